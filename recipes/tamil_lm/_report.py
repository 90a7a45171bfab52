"""This recipe's report, with the paper's tables."""

from collections.abc import Collection
from typing import Any

from syllakit.acoustics.model.folder import ModelFolder
from syllakit.language.tamil.phonemes import to_script
from syllakit.language.tamil.phonotactics import PHONEMES
from syllakit.recipes._runner.figures import default_rung, read_hypotheses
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
from syllakit.recipes.tamil_lm._figures import default_system, phoneme_pairs
from syllakit.scripting.report.page import Section, folded, paragraph, side_by_side, table
from syllakit.tasks.evaluation.edits import Counts
from syllakit.tasks.sentence_recognition.files import read_rules

_NAMES = {phoneme: f"{to_script([phoneme])} {phoneme}" for phoneme in PHONEMES}
_PAPER_PHASES = {"segmentation": (74.11, None), "recognition": (84.11, None), "correction": (87.1, 12.9)}
_PAPER_PERPLEXITY = {
    "phoneme": 22.3,
    "intra_word": 4.1,
    "hybrid": 2.09,
    "stem_ending_bigram": 125.36,
    "stem_ending_trigram": 113.2,
}
_PAPER_BOUNDARIES = 79.6
_PAPER_BY_ORDER = {"bigram": 13.5, "trigram": 12.9}  # Table 6.
_PAPER_PLACES = {  # Table 7: the percentage at the beginning, in the middle and at the end.
    "consonant_addition": "23/64/13",
    "vowel_addition": "40/33/27",
    "consonant_deletion": "10/45/45",
    "vowel_deletion": "none",
    "consonant_replacement": "24/70/6",
    "vowel_replacement": "50/36/14",
}
_HEADLINES = {
    "phoneme_accuracy": "phoneme accuracy",
    "word_error_rate": "word error rate",
    "word_error_rate_in_vocabulary": "on known words",
    "perplexity": "perplexity a word",
}
_SPREAD = {"word_error_rate": "Word errors, %", "phoneme_accuracy": "Phoneme accuracy, %"}


def describe(recipe: Recipe, finished: Collection[str]) -> Description:
    results = recipe.results
    sections = []
    if "lm" in finished:
        sections.append(Section("Language models", _language_models(recipe)))
    if "train" in finished:
        sections.append(training({"PLP": recipe / "exp/hmms"}, names=_NAMES))
    if "systems" in results:
        sections += [
            Section("Beside the paper", _phases(results)),
            tied_ladder(results),
            speaker_spread(recipe.work, _SPREAD),
            *_errors(recipe),
        ]
    best = results | results.get("best", {})
    return Description({name: best.get(key) for key, name in _HEADLINES.items()}, sections)


def _errors(recipe: Recipe) -> list[Section]:
    """Of the system that was chosen, or else of the latest."""
    system = default_system(recipe.results) or list(recipe.results["systems"])[-1]
    rung = default_rung(recipe.results)
    decode = recipe / (rung["decode"] if rung else f"exp/{system}/test")
    pairs = phoneme_pairs(decode)
    named = [(_NAMES[said], _NAMES[heard]) for own in pairs.values() for said, heard in own if said and heard]
    mistakes = [Mistake(row["utterance"], row["said"], row["heard"]) for row in read_hypotheses(decode)]
    mistakes = [each for each in mistakes if each.said != each.heard]
    mistakes.sort(key=lambda each: Counts.of_pairs(pairs[each.utterance]).accuracy)
    return [
        Section("Confusions", [confusions(f"The phonemes that {system} most often takes for another:", named)]),
        worst_errors(recipe, f"The sentences in which {system} has the most phonemes wrong, each aligned.", mistakes),
    ]


def _language_models(recipe: Recipe) -> list[str]:
    text = recipe.results["text"]
    rows = [
        (name, own["per_token"], own["per_word"], own["out_of_vocabulary"], _PAPER_PERPLEXITY.get(name))
        for name, own in recipe.results["language_models"].items()
    ]
    rules = [
        (each.rule, each.sounds, f"{each.share:.3%}", each.penalty)
        for each in read_rules(ModelFolder([recipe / "exp/lm"]))
    ]
    return [
        paragraph(f"Trained on {text['train']['words']:,} words, and measured on {text['test']['words']:,} others."),
        paragraph(f"Left out: {text['dropped_words']:,} signs and words in other scripts."),
        paragraph(f"Copies of held-out sentences that were left out of training: {text['held_out_copies']:,}."),
        table(["model", "perplexity a token", "a word", "unknown words, %", "the paper"], rows),
        paragraph("The paper's perplexities are of selected contexts, or of a model that does not sum to one."),
        folded("What the paper's rules forbid and the text has", table(["rule", "sounds", "words", "penalty"], rules)),
    ]


def _phases(results: dict[str, Any]) -> list[str]:
    tables = [_accuracies(results["systems"]), _boundaries(results.get("boundaries", {}))]
    if "word_error_rate_by_order" in results:
        rows = [(name, own, _PAPER_BY_ORDER[name]) for name, own in results["word_error_rate_by_order"].items()]
        tables.append(table(["stems and endings", "word errors", "the paper"], rows, "Eqs. 6 to 9 alone, % (Table 6)"))
    return [paragraph(PAPERS_DATA), side_by_side(*tables), _error_places(results["systems"])]


def _accuracies(systems: dict[str, Any]) -> str:
    rows = []
    for name, own in systems.items():
        paper_phonemes, paper_words = _PAPER_PHASES.get(name, (None, None))
        words = own["word_error_rate"], own["word_error_rate_in_vocabulary"]
        rows.append((name, own["phoneme_accuracy"], paper_phonemes, *words, paper_words))
    columns = ["after", "phonemes right", "the paper", "word errors", "on known words", "the paper"]
    return table(columns, rows, "Percent on test")


def _boundaries(boundaries: dict[str, Any]) -> str:
    rows = [(name, own["found"], own["precision"]) for name, own in boundaries.items()]
    rows.append(("the paper", _PAPER_BOUNDARIES, None))
    return table(["after", "found", "precision"], rows, "Boundaries within 20 ms, %")


def _error_places(systems: dict[str, Any]) -> str:
    rows = []
    for kind, paper in _PAPER_PLACES.items():
        ours = ["/".join(map(str, own["phoneme_errors"][kind].values())) for own in systems.values()]
        rows.append((kind.replace("_", " "), *ours, paper))
    caption = "Errors at the beginning / middle / end of a word (Table 7)"
    return table(["errors", *systems, "the paper, %"], rows, caption)
