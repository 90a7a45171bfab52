"""Fit the confidence that a keyword was said, and set the thresholds of a hit. Run it on dev, once MODEL is tuned.

Each utterance is heard as it is and distorted. In it are sought runs of its own syllables, the same with one syllable
changed or some added, and a long list of runs from other utterances, with --keywords if given. The confidence is the
probability of being right where half of the utterances hold a keyword of the list, and near misses are as common
for a short list, and rarer for a long one.

The threshold lets --near-miss-share of the changed runs pass, each sought alone. With the list, it lets
--false-alarm-share of the utterances without a keyword raise an alarm.

Reads   DATA and the layers of MODEL
Writes  the layer TUNED/model.yaml. If that is one of MODEL's, it keeps its other settings
"""

import logging
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path

import numpy as np

from syllakit.acoustics.model.folder import ModelFolder, write_settings
from syllakit.acoustics.model.scorers import GAUSSIAN
from syllakit.scripting.runtime.script import run_script
from syllakit.steps._pairs import LISTED, Pair, Sought, Source, seek_pairs
from syllakit.tasks.spotting.calibration import default_threshold
from syllakit.tasks.spotting.pairs import ABSENT, ADDED, CHANGED, SAID
from syllakit.tasks.spotting.verification import SECTION, SHORT_LIST, Verification, fit_verification, near_miss_rate

_MIN_PAIRS = 50  # Right ones, and wrong ones.
_LIST_SIZES = (1, SHORT_LIST, 1000)
_PRIOR_SHARES = {SAID: 1 / 2, CHANGED: 1 / 3, ADDED: 1 / 6}  # Of the utterances.
_LISTED_SHARE = 0.5  # Of the longest list.
_LEAST_THRESHOLD = 0.25
_FOR_SCORES_ALONE = ("odds_per_score", "odds_per_syllable", "odds_offset", "threshold", "list_size")

log = logging.getLogger("syllakit")


def calibrate_spotting(
    data: Path,
    model: Sequence[Path],
    tuned: Path,
    *,
    scorer: str = GAUSSIAN,
    keywords: Path | None = None,
    copies: int = 3,
    max_utterances: int = 300,
    near_miss_share: float = 0.05,
    false_alarm_share: float = 0.05,
    nj: int = 1,
) -> bool:
    """Gives whether the data was enough."""
    source = Source(tuple(model), scorer)
    folder, opened = source.open()  # A damaged model must stop the step before the jobs start.
    kept = ModelFolder([tuned]).settings if tuned in model else {}
    sought = seek_pairs(data, source, folder.language, keywords, copies, max_utterances, nj)
    pairs = [pair for trial in sought.trials for pair in trial.pairs]
    is_right = np.array([pair.is_right for pair in pairs], bool)
    if min(is_right.sum(), (~is_right).sum()) < _MIN_PAIRS:
        log.info(f"  {data.name} has too few runs of syllables to verify the {scorer} scorer's keywords by")
        write_settings(tuned, kept)
        return False

    weights = {size: _weigh(pairs, sought, size) for size in _LIST_SIZES}
    verification = fit_verification([pair.evidence for pair in pairs], is_right, weights)
    fitted = {name: float(f"{value:.5g}") for name, value in asdict(verification).items()}
    thresholds = _thresholds(verification, sought, near_miss_share, false_alarm_share)
    stored = ModelFolder(model).settings.get(opened.section("spotting"), {})
    spotting = {name: value for name, value in stored.items() if name not in _FOR_SCORES_ALONE}
    write_settings(tuned, kept | {opened.section("spotting"): spotting, opened.section(SECTION): fitted | thresholds})
    return True


def _weigh(pairs: Sequence[Pair], sought: Sought, list_size: int) -> np.ndarray:
    """How often each pair would be met in as many utterances, with a list of that size."""
    trials = len(sought.trials)
    near_misses = near_miss_rate(list_size)
    listed_right = sum(pair.is_right and pair.kind == LISTED for pair in pairs)
    # The user's keywords have one share of the right and of the wrong. Else their kind would seem to tell which.
    listed = _LISTED_SHARE * np.log(list_size) / np.log(_LIST_SIZES[-1]) if listed_right else 0.0
    right = {
        SAID: (1 - listed) * _PRIOR_SHARES[SAID] * trials / max(sought.drawn[SAID], 1),
        LISTED: listed * _PRIOR_SHARES[SAID] * trials / max(listed_right, 1),
        ABSENT: 0.0,
    }
    wrong = {kind: near_misses * _PRIOR_SHARES[kind] * trials / max(sought.drawn[kind], 1) for kind in (CHANGED, ADDED)}
    wrong[LISTED] = listed * list_size / max(sought.list_sizes[LISTED], 1)
    wrong[ABSENT] = (1 - listed) * list_size / sought.list_sizes[ABSENT]
    return np.array([(right if pair.is_right else wrong)[pair.kind] for pair in pairs])


def _thresholds(
    verification: Verification, sought: Sought, near_miss_share: float, false_alarm_share: float
) -> dict[str, float]:
    def alone(kind: str) -> np.ndarray:
        """With 0 for each that the search did not reach."""
        pairs = [pair for trial in sought.trials for pair in trial.pairs if pair.kind == kind]
        confidences = [verification.confidence(pair.evidence, 1) for pair in pairs]
        return np.pad(confidences, (0, sought.drawn[kind] - len(pairs)))

    kind = LISTED if sought.list_sizes[LISTED] else ABSENT
    size = sought.list_sizes[kind]
    alarms = []
    for trial in sought.trials:
        if not trial.has_listed:
            wrong = [pair for pair in trial.pairs if pair.kind == kind and not pair.is_right]
            alarms.append(max((verification.confidence(pair.evidence, size) for pair in wrong), default=0.0))
    for_one = max(default_threshold(alone(CHANGED), near_miss_share), _LEAST_THRESHOLD)
    for_list = max(default_threshold(np.array(alarms), false_alarm_share), _LEAST_THRESHOLD)
    found = 100 * np.mean(alone(SAID) >= for_one)
    count = sum(len(trial.pairs) for trial in sought.trials)
    log.info(f"  from {count} pairs: a threshold of {for_one:.2f} alone, which finds {found:.1f}%")
    log.info(f"  and of {for_list:.2f} in a list of {size}")
    return {"threshold_alone": round(for_one, 4), "threshold": round(for_list, 4), "list_size": size}


if __name__ == "__main__":
    run_script(calibrate_spotting, __doc__)
