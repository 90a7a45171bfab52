"""This recipe's report, with the thesis's tables."""

from collections.abc import Collection, Iterator
from typing import Any

from syllakit.base.htk.labels import read_mlf
from syllakit.base.io.files import read_json, safe_name
from syllakit.language.symbols import BREAK
from syllakit.recipes._runner.report import PAPERS_DATA, Description, Mistake, confusions, training, worst_errors
from syllakit.recipes._runner.stages import Recipe
from syllakit.scripting.report.page import Section, paragraph, side_by_side, table
from syllakit.scripting.report.plots import line_plot
from syllakit.signal.datadir import read_sequences
from syllakit.steps._spotting import read_trials
from syllakit.tasks.common.results import Interval
from syllakit.tasks.evaluation.keywords import margin

_THESIS_TOP_N = {  # Tables 5.1 to 5.3.
    "base": [93.5, 95.84, 96.23, 96.62, 96.75, 96.75, 96.88, 96.88, 96.88, 96.88],
    "duration": [94.54, 96.23, 96.75, *[96.88] * 7],
    "tone": [95.32, 96.1, 96.62, 96.75, *[96.88] * 6],
}
_THESIS = {"syllable_accuracy": 66.42, "tone_accuracy": 74.67, "keyword_top1": 95.32, "keyword_top10": 96.88}
_NAMES = {"syllable_accuracy": "syllable accuracy", "tone_accuracy": "tone accuracy", "keyword_top1": "keyword Top-1",
          "keyword_top10": "keyword Top-10", "keyword_found_at_5pct": "found at 5% false alarms"}  # fmt: skip
_SPOTTING_FOLDERS = {"spot": "base", "duration": "duration", "rescore": "tone", "neural_spot": "neural_spot"}


def describe(recipe: Recipe, finished: Collection[str]) -> Description:
    results, sections = recipe.results, []
    best = results.get("best", results)
    is_neural = best.get("scorer") == "neural"
    if "train" in finished:
        sections.append(training({"MFCC": recipe / "exp/hmms"}, *([_losses(recipe)] if "network" in finished else [])))
    if "syllables" in finished:
        sections += [
            Section("Beside the thesis", _tables(results)),
            Section("Misses and false alarms", _detection(results)),
        ]
        sections.append(Section("Confusions", _confusions(recipe, is_neural)))
    if spotted := [
        folder
        for stage, folder in _SPOTTING_FOLDERS.items()
        if stage in finished and (is_neural or "neural" not in stage)
    ]:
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
    curves = results.get("keyword_top_n", {}) | (
        {"neural": neural["keyword_top_n"]} if "keyword_top_n" in neural else {}
    )
    top_n = [(f"{name}, ours", *own) for name, own in curves.items()] + [
        (f"{name}, the thesis", *own) for name, own in _THESIS_TOP_N.items()
    ]
    errors = [(name, *counts.values()) for name, counts in results.get("keyword_errors", {}).items()]
    return [
        paragraph(PAPERS_DATA),
        table(["percent on test", "ours", "ours, neural", "the thesis"], rows),
        table(["Top", *map(str, range(1, 11))], top_n, "Keywords among the N best (Tables 5.1 to 5.3)"),
        table(
            ["system", "same boundaries", "different length", "different boundaries", "unaligned"],
            errors,
            "Wrong answers (2.4)",
        )
        * bool(errors),
    ]


def _detection(results: dict[str, Any]) -> list[str]:
    measured = {name: own for name, own in results.get("detection", {}).items() if "detection_curve" in own}
    curves = {
        name: [(each["clips_with_alarm"], 100 - each["found"]) for each in own["detection_curve"]]
        for name, own in measured.items()
    }
    rows = [(name, *own["at_default_threshold"].values()) for name, own in measured.items()]
    usual = table(
        ["scorer", "found, %", "clips with an alarm, %", "alarms an hour"], rows, "At the model's own threshold"
    )
    plot = line_plot(
        "As the threshold falls", "clips without a keyword that raise an alarm, %", "keywords missed, %", curves
    )
    return [side_by_side(plot, usual)] * bool(measured)


def _confusions(recipe: Recipe, is_neural: bool) -> list[str]:
    heard = read_mlf(recipe / "exp" / ("neural_loop" if is_neural else "syllables") / "test/hypotheses.mlf")
    sentences = (
        (
            [word for word in words if word != BREAK],
            [each.name for each in heard.get(f"*/{safe_name(key)}.rec", [[]])[0]],
        )
        for key, words in read_sequences(recipe / "exp/labels/test/words").items()
    )
    tones = (recipe.results["neural"] if is_neural else recipe.results).get("tone_confusion", [])
    rows = [(f"tone {tone}", *row) for tone, row in enumerate(tones, 1)]
    matrix = table(["said", *(f"heard as {tone}" for tone in range(1, len(rows) + 1))], rows, "Tones", shaded=True)
    return [confusions("The syllables that are most often taken for another:", sentences), matrix * bool(rows)]


def _mistakes(recipe: Recipe, folder: str) -> Iterator[Mistake]:
    found, answers = read_json(recipe / f"exp/{folder}/test/found.json"), read_trials(recipe / "exp/trials/test.tsv")
    lists = {key: found[key]["candidates"] for key, wanted in answers.items() if wanted and found[key]["candidates"]}

    def lead(key: str) -> float:
        """A keyword that is not among the candidates scored less than the last."""
        scores = [each["score"] for each in lists[key]]
        return max(margin(answers[key], [each["id"] for each in lists[key]], scores), scores[-1] - scores[0])

    for key in sorted((key for key, own in lists.items() if own[0]["id"] != answers[key]), key=lead):
        timed = [Interval(each["syllable"], each["start"], each["end"]) for each in lists[key][0]["syllables"]]
        yield Mistake(key, answers[key], lists[key][0]["keyword"], timed)
