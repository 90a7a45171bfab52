"""This recipe's report, with the paper's tables."""

from collections.abc import Collection
from contextlib import suppress
from typing import Any

from syllakit.base.io.tables import read_table
from syllakit.errors import SyllakitError
from syllakit.language.language import load_language
from syllakit.language.symbols import BREAK
from syllakit.language.tamil.classes import Shape
from syllakit.recipes._runner.report import PAPERS_DATA, Description, Mistake, confusions, training, worst_errors
from syllakit.recipes._runner.stages import Recipe
from syllakit.scripting.report.page import Section, folded, paragraph, side_by_side, table
from syllakit.scripting.report.plots import bar_plot, line_plot
from syllakit.tasks.evaluation.edits import count_edits

_PAPER_BY_LENGTH, _PAPER_OVERALL = {"2": 83.33, "3": 86.36, "4": 90.22, "5": 93.78}, 88.74  # Table 7.
_PAPER_BY_ROUNDS = {2: 85.83, 3: 87.0, 4: 87.94, 5: 88.74, 6: 88.97}  # Table 6.


def describe(recipe: Recipe, finished: Collection[str]) -> Description:
    results, sections = recipe.results, []
    if "train" in finished:
        title, parts = training({name.upper(): recipe / "exp/hmms" / name for name in ("mfcc", "lpcc")})
        rows = read_table(recipe / "exp/hmms/classes/examples.tsv", ["word", "examples"])
        classes = {_named(row.cells["word"]): int(row.cells["examples"]) for row in rows}
        sections.append(Section(title, [*parts, bar_plot("Examples of each syllable class", classes)]))
    if "decode" in finished:
        mistakes = _mistakes(recipe)
        pairs = confusions("The classes that are most often taken for another, in wrong phrases:", mistakes.values())
        homophones = folded(
            f"{len(results['homophones'])} groups of homophones",
            table(["phrases"], [[", ".join(each)] for each in results["homophones"]]),
        )
        sections += [
            Section("Beside the paper", _tables(results)),
            Section("Confusions", [pairs, homophones * bool(results["homophones"])]),
        ]
        worst = sorted(mistakes, key=lambda mistake: count_edits([mistakes[mistake]]).accuracy)
        sections.append(worst_errors(recipe, "The answers that are furthest from what was said, each aligned.", worst))
    headlines = {
        "phrase accuracy": results.get("phrase_accuracy"),
        "with the network": results.get("neural", {}).get("phrase_accuracy"),
        "phrases in the list": results.get("phrases"),
    }
    return Description(headlines, sections)


def _named(name: str) -> str:
    return f"{Shape.parse(name).script()} {name}"


def _tables(results: dict[str, Any]) -> list[str]:
    lengths = sorted({*results["phrase_accuracy_by_length"], *_PAPER_BY_LENGTH}, key=int)
    rows = [
        (f"{name} decoder", *map(own["by_length"].get, lengths), own["test"])
        for name, own in results["decoders"].items()
    ]
    if neural := results.get("neural"):
        rows.append(("the network", *map(neural["phrase_accuracy_by_length"].get, lengths), neural["phrase_accuracy"]))
    by_features = [
        (f"{name} decoder", *(own["by_features"][features]["test"] for features in ("mfcc", "lpcc", "both")))
        for name, own in results["decoders"].items()
        if "by_features" in own
    ]
    rows.append(("the paper", *map(_PAPER_BY_LENGTH.get, lengths), _PAPER_OVERALL))
    ours = [(int(count), own["phrase_accuracy"]) for count, own in results.get("phrase_accuracy_by_rounds", {}).items()]
    rounds = line_plot(
        "By the rounds trained on (Table 6)",
        "rounds",
        "phrases right, %",
        {"ours": ours, "the paper": list(_PAPER_BY_ROUNDS.items())},
    )
    return [
        paragraph(PAPERS_DATA),
        side_by_side(table(["syllables", *lengths, "all"], rows, "Phrases right, % (Table 7)"), rounds * bool(ours)),
        table(["", "MFCC", "LPCC", "both"], by_features, "Phrases right by feature set, each tuned for itself, %"),
    ]


def _mistakes(recipe: Recipe) -> dict[Mistake, tuple[list[str], list[str]]]:
    """Each with the classes that were said, and those heard."""
    language, mistakes = load_language(recipe / "exp/lang"), {}
    for _, cells in read_table(recipe / f"exp/decode/{recipe.results['decoder']}/test/hypotheses.tsv", ["utterance"]):
        mistake = Mistake(cells["utterance"], cells["said"], cells["heard"])
        with suppress(SyllakitError):
            if language.normalise(mistake.said) != language.normalise(mistake.heard):
                said, heard = (
                    [_named(each) for each in language.pronounce(text) if each != BREAK] for text in mistake[1:3]
                )
                mistakes[mistake] = said, heard
    return mistakes
