"""This recipe's figures, and where the hypotheses behind them are."""

from collections.abc import Iterator
from functools import cache, partial
from pathlib import Path
from typing import Any

from syllakit.acoustics.model.scorers import GAUSSIAN, NEURAL
from syllakit.base.htk.labels import read_mlf
from syllakit.base.io.files import read_json, safe_name
from syllakit.language.symbols import BREAK
from syllakit.recipes._runner.figures import Figure, Pairs, ladder
from syllakit.signal.datadir import read_sequences
from syllakit.steps._spotting import Found, read_trials
from syllakit.tasks.evaluation.edits import align_labels

LABELS = ("keyword", "syllable")
HEADLINE = "keyword_top1"

_FAILED = "(failed)"


def figures(work: Path, results: dict[str, Any]) -> Iterator[Figure]:
    best = results.get("best", {}).get("scorer", GAUSSIAN)
    rung = results.get("tied", {}).get("default") if best == GAUSSIAN else None
    default = rung or best
    trials = _Trials(work)

    for scorer, own, folder in [(GAUSSIAN, results, "syllables"), (NEURAL, results.get("neural", {}), "neural_loop")]:
        read = partial(syllable_pairs, work, f"exp/{folder}/test")
        yield Figure(scorer, "syllable_accuracy", own.get("syllable_accuracy"), read, scorer == default)
        yield Figure(scorer, "tone_accuracy", own.get("tone_accuracy"), None, scorer == best)

    curves = dict(results.get("keyword_top_n", {}))
    if "keyword_top_n" in results.get("neural", {}):
        curves[NEURAL] = results["neural"]["keyword_top_n"]
    spotter = "tone" if default == GAUSSIAN else default
    for system, curve in curves.items():
        spotted = "exp/neural_spot/test" if system == NEURAL else f"exp/{system}/test"
        for n in (1, 10):
            yield Figure(system, f"keyword_top{n}", curve[n - 1], partial(trials.top, spotted, n), system == spotter)

    for scorer, system, spotted in [(GAUSSIAN, "tone", "exp/tone/test"), (NEURAL, NEURAL, "exp/neural_spot/test")]:
        own = results.get("detection", {}).get(scorer, {})
        usual = own.get("at_default_threshold", {})
        is_default = system == spotter
        yield Figure(system, "keyword_found", usual.get("found"), partial(trials.hits, spotted), is_default)
        yield Figure(
            system, "clips_with_alarm", usual.get("clips_with_alarm"), partial(trials.alarms, spotted), is_default
        )
        yield Figure(system, "keyword_found_at_5pct", own.get("keyword_found_at_5pct"), None, is_default)

    for own in ladder(results):
        system = f"tied/{own['name']}"
        is_default = own["name"] == rung
        loop = partial(syllable_pairs, work, own["decode"]) if "decode" in own else None
        yield Figure(system, "syllable_accuracy", own.get("syllable_accuracy"), loop, is_default)
        for n in (1, 10):
            top = partial(trials.top, own["spotted"], n) if "spotted" in own else None
            yield Figure(system, f"keyword_top{n}", own.get(f"keyword_top{n}"), top, is_default)


def syllable_pairs(work: Path, decode: str) -> Pairs:
    """An utterance that failed has all its syllables deleted."""
    hypotheses = read_mlf(work / decode / "hypotheses.mlf")
    pairs = {}
    for key, words in read_sequences(work / "exp/labels/test/words").items():
        said = [word for word in words if word != BREAK]
        labels = hypotheses.get(f"*/{safe_name(key)}.rec", [[]])[0]
        pairs[key] = align_labels(said, [label.name for label in labels])
    return pairs


class _Trials:
    """Each method takes the folder in which a system stored what it found in test."""

    def __init__(self, work: Path) -> None:
        self._work = work
        self._read_json = cache(read_json)

    def top(self, spotted: str, n: int) -> Pairs:
        """A keyword is heard if it is among the `n` best."""
        return {
            key: [(wanted, _answer(wanted, found["candidates"][:n]))]
            for key, wanted, found in self._read(spotted)
            if wanted
        }

    def hits(self, spotted: str) -> Pairs:
        """A keyword is heard if it is above the model's threshold."""
        return {key: [(wanted, _answer(wanted, found["hits"]))] for key, wanted, found in self._read(spotted) if wanted}

    def alarms(self, spotted: str) -> Pairs:
        """The clips without a keyword. One that failed counts as an alarm."""
        return {
            key: [("", _FAILED if found.get("duration") == 0 else _answer("", found["hits"]))]
            for key, wanted, found in self._read(spotted)
            if not wanted
        }

    def _read(self, spotted: str) -> Iterator[tuple[str, str, Found]]:
        found = self._read_json(self._work / spotted / "found.json")
        for key, wanted in read_trials(self._work / "exp/trials/test.tsv").items():
            yield key, wanted, found[key]


def _answer(wanted: str, candidates: list[Found]) -> str:
    """The wanted keyword if it is there, and else the first."""
    ids = [each["id"] for each in candidates]
    if wanted in ids:
        return wanted
    return ids[0] if ids else ""
