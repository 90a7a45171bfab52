"""This recipe's report, with the paper's tables."""

from collections.abc import Collection
from contextlib import suppress
from itertools import chain
from typing import Any

from syllakit.base.io.tables import read_table
from syllakit.errors import SyllakitError
from syllakit.language.language import Language, load_language
from syllakit.language.symbols import BREAK
from syllakit.language.tamil.classes import Shape
from syllakit.recipes._runner.figures import read_hypotheses
from syllakit.recipes._runner.report import PAPERS_DATA, Description, Mistake, confusions, training, worst_errors
from syllakit.recipes._runner.spread import speaker_spread
from syllakit.recipes._runner.stages import Recipe
from syllakit.scripting.report.page import Section, folded, paragraph, side_by_side, table
from syllakit.scripting.report.plots import bar_plot, line_plot
from syllakit.tasks.evaluation.edits import Counts, Pair, align_labels

_PAPER_BY_LENGTH = {"2": 83.33, "3": 86.36, "4": 90.22, "5": 93.78}  # Table 7.
_PAPER_OVERALL = 88.74
_PAPER_BY_ROUNDS = {2: 85.83, 3: 87.0, 4: 87.94, 5: 88.74, 6: 88.97}  # Table 6.


def describe(recipe: Recipe, finished: Collection[str]) -> Description:
    results = recipe.results
    sections = []
    if "train" in finished:
        title, parts = training({name.upper(): recipe / "exp/hmms" / name for name in ("mfcc", "lpcc")})
        rows = read_table(recipe / "exp/hmms/classes/examples.tsv", ["word", "examples"])
        classes = {_named(row.cells["word"]): int(row.cells["examples"]) for row in rows}
        sections.append(Section(title, [*parts, bar_plot("Examples of each syllable class", classes)]))
    if "decode" in finished:
        mistakes = _mistakes(recipe)
        worst = sorted(mistakes, key=lambda mistake: Counts.of_pairs(mistakes[mistake]).accuracy)
        sections += [
            Section("Beside the paper", _tables(results)),
            speaker_spread(recipe.work, {"phrase_accuracy": "Phrases right, %"}),
            Section("Confusions", _confusions(mistakes, results["homophones"])),
            worst_errors(recipe, "The answers that are furthest from what was said, each aligned.", worst),
        ]
    headlines = {
        "phrase accuracy": results.get("phrase_accuracy"),
        "with the network": results.get("neural", {}).get("phrase_accuracy"),
        "phrases in the list": results.get("phrases"),
    }
    return Description(headlines, sections)


def _named(name: str) -> str:
    return f"{Shape.parse(name).script()} {name}"


def _tables(results: dict[str, Any]) -> list[str]:
    studied = results.get("phrase_accuracy_by_rounds")
    rounds = _by_rounds(studied) if studied else ""
    return [paragraph(PAPERS_DATA), side_by_side(_by_length(results), rounds), _by_features(results["decoders"])]


def _by_length(results: dict[str, Any]) -> str:
    lengths = sorted({*results["phrase_accuracy_by_length"], *_PAPER_BY_LENGTH}, key=int)
    rows = [
        (f"{name} decoder", *map(own["by_length"].get, lengths), own["test"])
        for name, own in results["decoders"].items()
    ]
    if neural := results.get("neural"):
        rows.append(("the network", *map(neural["phrase_accuracy_by_length"].get, lengths), neural["phrase_accuracy"]))
    rows.append(("the paper", *map(_PAPER_BY_LENGTH.get, lengths), _PAPER_OVERALL))
    return table(["syllables", *lengths, "all"], rows, "Phrases right, % (Table 7)")


def _by_rounds(studied: dict[str, Any]) -> str:
    ours = [(int(count), own["phrase_accuracy"]) for count, own in studied.items()]
    series = {"ours": ours, "the paper": list(_PAPER_BY_ROUNDS.items())}
    return line_plot("By the rounds trained on (Table 6)", "rounds", "phrases right, %", series)


def _by_features(decoders: dict[str, Any]) -> str:
    rows = [
        (f"{name} decoder", *(own["by_features"][features]["test"] for features in ("mfcc", "lpcc", "both")))
        for name, own in decoders.items()
        if "by_features" in own  # The first releases did not measure them apart.
    ]
    if not rows:
        return ""
    return table(["", "MFCC", "LPCC", "both"], rows, "Phrases right by feature set, each tuned for itself, %")


def _confusions(mistakes: dict[Mistake, list[Pair]], homophones: list[list[str]]) -> list[str]:
    caption = "The classes that are most often taken for another, in wrong phrases:"
    parts = [confusions(caption, chain.from_iterable(mistakes.values()))]
    if homophones:
        groups = table(["phrases"], [[", ".join(each)] for each in homophones])
        parts.append(folded(f"{len(homophones)} groups of homophones", groups))
    return parts


def _mistakes(recipe: Recipe) -> dict[Mistake, list[Pair]]:
    """Each with the classes that were said, aligned with those heard."""
    language = load_language(recipe / "exp/lang")
    mistakes = {}
    for row in read_hypotheses(recipe / f"exp/decode/{recipe.results['decoder']}/test"):
        mistake = Mistake(row["utterance"], row["said"], row["heard"])
        with suppress(SyllakitError):
            if language.normalise(mistake.said) != language.normalise(mistake.heard):
                mistakes[mistake] = align_labels(_classes(mistake.said, language), _classes(mistake.heard, language))
    return mistakes


def _classes(text: str, language: Language) -> list[str]:
    return [_named(each) for each in language.pronounce(text) if each != BREAK]
