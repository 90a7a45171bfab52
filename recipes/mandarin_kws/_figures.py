"""This recipe's figures, and where the hypotheses behind them are."""

from collections.abc import Iterator
from functools import cache, partial
from pathlib import Path
from typing import Any

from syllakit.acoustics.model.scorers import GAUSSIAN, NEURAL
from syllakit.base.htk.labels import read_mlf
from syllakit.base.io.files import read_json, safe_name
from syllakit.language.symbols import BREAK
from syllakit.recipes._runner.figures import Figure, Pairs, default_rung, ladder, rung_name
from syllakit.signal.datadir import read_sequences
from syllakit.steps._spotting import Found, read_trials
from syllakit.tasks.evaluation.edits import align_labels

LABELS = ("keyword", "syllable")
HEADLINE = "keyword_top1"

_FAILED = "(failed)"


def figures(work: Path, results: dict[str, Any]) -> Iterator[Figure]:
    loop, spotter = _default_systems(results)
    for system, own, decode in _loops(results):
        read = partial(syllable_pairs, work, decode) if decode else None
        yield Figure(system, "syllable_accuracy", own.get("syllable_accuracy"), read, system == loop)
    yield Figure(GAUSSIAN, "tone_accuracy", results.get("tone_accuracy"), None, loop != NEURAL)
    yield Figure(NEURAL, "tone_accuracy", results.get("neural", {}).get("tone_accuracy"), None, loop == NEURAL)

    trials = _Trials(work)
    detection = results.get("detection", {})
    scorers = {"exp/tone/test": GAUSSIAN, "exp/neural_spot/test": NEURAL, "exp/tied_spot/test": "tied"}
    for system, own, spotted in _spotters(results):
        is_default = system == spotter
        for n in (1, 10):
            read = partial(trials.top, spotted, n) if spotted else None
            yield Figure(system, f"keyword_top{n}", own.get(f"keyword_top{n}"), read, is_default)
        detected = detection.get(scorers.pop(spotted, ""), {})  # The ladder repeats the thesis's system.
        usual = detected.get("at_default_threshold", {})
        alarms = partial(trials.alarms, spotted)
        yield Figure(system, "keyword_found", usual.get("found"), partial(trials.hits, spotted), is_default)
        yield Figure(system, "clips_with_alarm", usual.get("clips_with_alarm"), alarms, is_default)
        yield Figure(system, "keyword_found_at_5pct", detected.get("keyword_found_at_5pct"), None, is_default)


def _default_systems(results: dict[str, Any]) -> tuple[str, str]:
    """Those that model/ uses for free syllables, and for keywords."""
    if rung := default_rung(results):
        return rung_name(rung), rung_name(rung)
    if results.get("best", {}).get("scorer") == NEURAL:
        return NEURAL, NEURAL
    return GAUSSIAN, "tone"


def _loops(results: dict[str, Any]) -> Iterator[tuple[str, dict[str, Any], str]]:
    """Each system for free syllables: its name, its figures and its folder."""
    yield GAUSSIAN, results, "exp/syllables/test"
    yield NEURAL, results.get("neural", {}), "exp/neural_loop/test"
    for rung in ladder(results):
        yield rung_name(rung), rung, rung.get("decode", "")


def _spotters(results: dict[str, Any]) -> Iterator[tuple[str, dict[str, Any], str]]:
    """Each system for keywords: its name, its figures and its folder."""
    for system, curve in results.get("keyword_top_n", {}).items():
        yield system, {"keyword_top1": curve[0], "keyword_top10": curve[9]}, f"exp/{system}/test"
    yield NEURAL, results.get("neural", {}), "exp/neural_spot/test"
    for rung in ladder(results):
        yield rung_name(rung), rung, rung.get("spotted", "")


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
            if key in found:  # Some systems are run only on the trials with a keyword.
                yield key, wanted, found[key]


def _answer(wanted: str, candidates: list[Found]) -> str:
    """The wanted keyword if it is there, and else the first."""
    ids = [each["id"] for each in candidates]
    if wanted in ids:
        return wanted
    return ids[0] if ids else ""
