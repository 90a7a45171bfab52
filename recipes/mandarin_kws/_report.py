"""This recipe's report, with the thesis's tables."""

from collections.abc import Collection, Iterator
from itertools import chain
from typing import Any

from syllakit.base.io.files import read_json
from syllakit.recipes._runner.figures import default_rung
from syllakit.recipes._runner.report import (
    PAPERS_DATA,
    Description,
    Mistake,
    confusions,
    tied_ladder,
    training,
    worst_errors,
)
from syllakit.recipes._runner.spread import speaker_spread
from syllakit.recipes._runner.stages import Recipe
from syllakit.recipes.mandarin_kws._figures import syllable_pairs
from syllakit.scripting.report.page import Section, paragraph, side_by_side, table
from syllakit.scripting.report.plots import line_plot
from syllakit.steps._spotting import read_trials
from syllakit.tasks.common.results import Interval
from syllakit.tasks.evaluation.keywords import margin

_THESIS_TOP_N = {  # Tables 5.1 to 5.3.
    "base": [93.5, 95.84, 96.23, 96.62, 96.75, 96.75, 96.88, 96.88, 96.88, 96.88],
    "duration": [94.54, 96.23, 96.75, *[96.88] * 7],
    "tone": [95.32, 96.1, 96.62, 96.75, *[96.88] * 6],
}
_THESIS = {"syllable_accuracy": 66.42, "tone_accuracy": 74.67, "keyword_top1": 95.32, "keyword_top10": 96.88}
_NAMES = {
    "syllable_accuracy": "syllable accuracy",
    "tone_accuracy": "tone accuracy",
    "keyword_top1": "keyword Top-1",
    "keyword_top10": "keyword Top-10",
    "keyword_found_at_5pct": "found at 5% false alarms",
}
_SPREAD = {"syllable_accuracy": "Syllable accuracy, %", "keyword_top1": "Keyword Top-1, %"}
_SPOTTING_FOLDERS = {"spot": "exp/base/test", "duration": "exp/duration/test", "rescore": "exp/tone/test"}  # By stage.


def describe(recipe: Recipe, finished: Collection[str]) -> Description:
    results = recipe.results
    best = results.get("best", results)
    is_neural = best.get("scorer") == "neural"
    sections = []
    if "train" in finished:
        losses = [_losses(recipe)] if "network" in finished else []
        sections.append(training({"MFCC": recipe / "exp/hmms"}, *losses))
    if "syllables" in finished:
        sections += [
            Section("Beside the thesis", _tables(results)),
            tied_ladder(results),
            speaker_spread(recipe.work, _SPREAD),
            Section("Misses and false alarms", _detection(results)),
            Section("Confusions", _confusions(recipe, is_neural)),
        ]
    spotted = [folder for stage, folder in _SPOTTING_FOLDERS.items() if stage in finished]
    if is_neural:
        spotted.append("exp/neural_spot/test")
    if rung := default_rung(results):
        spotted.append(rung["spotted"])
    if spotted:
        note = "The trials in which a wrong keyword leads by the most. The lower tier is that keyword's path."
        sections.append(worst_errors(recipe, note, _mistakes(recipe, spotted[-1])))
    return Description({name: best.get(key) for key, name in _NAMES.items()}, sections)


def _losses(recipe: Recipe) -> str:
    epochs = read_json(recipe / "exp/network/training.json")["epochs"]
    series = {name: [(number, each[name]) for number, each in enumerate(epochs, 1)] for name in epochs[0]}
    return line_plot("The network's losses by epoch", "epoch", "nats a step", series)


def _tables(results: dict[str, Any]) -> list[str]:
    neural = results.get("neural", {})
    rows = [(_NAMES[key], results.get(key), neural.get(key), theirs) for key, theirs in _THESIS.items()]
    curves = dict(results.get("keyword_top_n", {}))
    if "keyword_top_n" in neural:
        curves["neural"] = neural["keyword_top_n"]
    top_n = [(f"{name}, ours", *own) for name, own in curves.items()]
    top_n += [(f"{name}, the thesis", *own) for name, own in _THESIS_TOP_N.items()]
    parts = [
        paragraph(PAPERS_DATA),
        table(["percent on test", "ours", "ours, neural", "the thesis"], rows),
        table(["Top", *map(str, range(1, 11))], top_n, "Keywords among the N best (Tables 5.1 to 5.3)"),
    ]
    if "keyword_errors" in results:
        columns = ["system", "same boundaries", "different length", "different boundaries", "unaligned"]
        errors = [(name, *counts.values()) for name, counts in results["keyword_errors"].items()]
        parts.append(table(columns, errors, "Wrong answers (2.4)"))
    return parts


def _detection(results: dict[str, Any]) -> list[str]:
    measured = {name: own for name, own in results.get("detection", {}).items() if "detection_curve" in own}
    if not measured:
        return []
    curves = {
        name: [(each["clips_with_alarm"], 100 - each["found"]) for each in own["detection_curve"]]
        for name, own in measured.items()
    }
    x_name = "clips without a keyword that raise an alarm, %"
    plot = line_plot("As the threshold falls", x_name, "keywords missed, %", curves)
    columns = ["scorer", "found, %", "clips with an alarm, %", "alarms an hour"]
    rows = [(name, *own["at_default_threshold"].values()) for name, own in measured.items()]
    return [side_by_side(plot, table(columns, rows, "At the model's own threshold"))]


def _confusions(recipe: Recipe, is_neural: bool) -> list[str]:
    decode = "exp/neural_loop/test" if is_neural else "exp/syllables/test"
    if rung := default_rung(recipe.results):
        decode = rung["decode"]
    pairs = syllable_pairs(recipe.work, decode)
    parts = [confusions("The syllables that are most often taken for another:", chain.from_iterable(pairs.values()))]
    results = recipe.results["neural"] if is_neural else recipe.results
    if "tone_confusion" in results:
        rows = [(f"tone {tone}", *row) for tone, row in enumerate(results["tone_confusion"], 1)]
        columns = ["said", *(f"heard as {tone}" for tone in range(1, len(rows) + 1))]
        parts.append(table(columns, rows, "Tones", shaded=True))
    return parts


def _mistakes(recipe: Recipe, folder: str) -> Iterator[Mistake]:
    found = read_json(recipe / folder / "found.json")
    answers = read_trials(recipe / "exp/trials/test.tsv")
    lists = {key: found[key]["candidates"] for key, wanted in answers.items() if wanted and found[key]["candidates"]}

    def lead(key: str) -> float:
        """A keyword that is not among the candidates scored less than the last."""
        scores = [each["score"] for each in lists[key]]
        return max(margin(answers[key], [each["id"] for each in lists[key]], scores), scores[-1] - scores[0])

    wrong = [key for key, candidates in lists.items() if candidates[0]["id"] != answers[key]]
    for key in sorted(wrong, key=lead):
        first = lists[key][0]
        timed = [Interval(each["syllable"], each["start"], each["end"]) for each in first["syllables"]]
        yield Mistake(key, answers[key], first["keyword"], timed)
