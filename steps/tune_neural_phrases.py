"""Calibrate the probability of a phrase, and set the threshold below which none is named. Run it on dev.

Each utterance is tried on lists of several sizes drawn from PHRASES, and on that of DATA's own phrases, each once
with its phrase and once without. So the probabilities take a listed and an unlisted phrase to be equally likely.
Single syllables say nothing of phrases, and are left out; with nothing else, the usual settings stay.

Reads   DATA, the list PHRASES, which has DATA's phrases among others, and the layers of MODEL
Writes  the layer TUNED/model.yaml
"""

import logging
from collections.abc import Sequence
from dataclasses import asdict
from functools import partial
from pathlib import Path

import numpy as np

from syllakit.acoustics.model.folder import write_settings
from syllakit.scripting.runtime.jobs import load_once, map_items
from syllakit.scripting.runtime.script import run_script
from syllakit.signal.datadir import Utterance
from syllakit.steps._neural_phrases import load_task
from syllakit.steps._phrase_scores import References
from syllakit.tasks.phrase_recognition.neural import SECTION, WEIGHTS, Fits, probabilities
from syllakit.tasks.spotting.calibration import fit_choice
from syllakit.utils.split_data_dir import shuffle_key

Trial = tuple[np.ndarray, int | None]  # The evidence for its best phrases, and the row of the one said, if listed.

_NO_PRUNING = np.inf
_MAX_UTTERANCES = 300
_LIST_SIZES = (10, 100, 1000, 10000)
_CANDIDATES = 30
_SPREAD = np.array([0.1, 0.1, 0.1, 0.2, 1.0])  # Narrow, as the trials of one utterance are far from independent.
_LEAST = np.array([0.05, -9, -9, -9, -99])
_MIN_RIGHT_ANSWERS = 100
_MAX_THRESHOLD = 0.5

log = logging.getLogger("syllakit")


def tune_neural_phrases(
    data: Path,
    phrases: Path,
    model: Sequence[Path],
    tuned: Path,
    *,
    beam: float = 30.0,
    refused_share: float = 0.05,
    nj: int = 1,
) -> None:
    """The threshold refuses about `refused_share` of the right answers. `beam` is only stored."""
    layers = tuple(model)
    language, listed, recogniser = load_once(load_task, layers, phrases, _NO_PRUNING)
    places = {language.normalise(phrase.text): place for place, phrase in enumerate(listed)}
    references = References(data, language)
    utterances = {key: each for key, each in references.utterances.items() if references.lengths[key] > 1}
    listed_keys = [key for key, each in utterances.items() if language.normalise(each.text) in places]
    chosen = {key: utterances[key] for key in sorted(listed_keys, key=shuffle_key)[:_MAX_UTTERANCES]}
    said = {key: places[language.normalise(each.text)] for key, each in chosen.items()}
    fitted, _ = map_items(partial(_fit, layers, phrases), chosen, nj=nj, title=data.name)

    random = np.random.default_rng(0)
    own = np.unique(list(said.values()))
    sizes = sorted({min(size, len(listed)) for size in _LIST_SIZES})
    trials: list[Trial] = []
    for key, fits in fitted.items():
        if fits:
            for members in [own, *(random.permutation(len(listed))[:size] for size in sizes)]:
                trials += _trials(fits, members, said[key])
    weights = fit_choice(trials, recogniser.settings.weights, _SPREAD, _LEAST)

    chances = [(probabilities(rows @ weights), right) for rows, right in trials if right is not None]
    of_right_answers = [each.sum() for each, right in chances if each.argmax() == right]
    threshold = recogniser.settings.threshold
    if len(of_right_answers) >= _MIN_RIGHT_ANSWERS:
        threshold = min(float(np.quantile(of_right_answers, min(max(refused_share, 0), 1))), _MAX_THRESHOLD)
    settings = dict(zip(WEIGHTS, weights.round(4).tolist(), strict=True)) | {"threshold": round(threshold, 4)}
    log.info("  " + ", ".join(f"{name} {value:.3g}" for name, value in settings.items()))
    write_settings(tuned, {SECTION: asdict(recogniser.settings) | {"beam": beam} | settings})


def _trials(fits: Fits, members: np.ndarray, said: int) -> list[Trial]:
    """The list with the phrase that was said, and without it."""
    if not np.isfinite(fits.scores[said]):
        return []
    rivals = members[members != said]
    best = rivals[np.argsort(-fits.scores[rivals], kind="stable")[:_CANDIDATES]]
    rows = fits.evidence(np.r_[said, best[np.isfinite(fits.scores[best])]], len(rivals) + 1)
    return [(rows, 0), (rows[1:], None)]


def _fit(layers: tuple[Path, ...], phrases: Path, utterance: Utterance) -> Fits | None:
    return load_once(load_task, layers, phrases, _NO_PRUNING).recogniser.fit(utterance.load(), 1)


if __name__ == "__main__":
    run_script(tune_neural_phrases, __doc__)
