"""This recipe's report, with the paper's tables."""

from collections.abc import Collection
from typing import Any

from syllakit.acoustics.model.folder import ModelFolder
from syllakit.acoustics.model.scorers import NEURAL
from syllakit.base.io.tables import read_table
from syllakit.language.tamil.phonemes import phonemes, to_script
from syllakit.language.tamil.phonotactics import PHONEMES
from syllakit.recipes._runner.report import PAPERS_DATA, Description, Mistake, confusions, training, worst_errors
from syllakit.recipes._runner.stages import Recipe
from syllakit.scripting.report.page import Section, folded, paragraph, side_by_side, table
from syllakit.tasks.evaluation.edits import count_edits
from syllakit.tasks.sentence_recognition.files import read_rules
from syllakit.tasks.sentence_recognition.recogniser import NEURAL_SEARCH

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
    "consonant_addition": "23 / 64 / 13", "vowel_addition": "40 / 33 / 27", "consonant_deletion": "10 / 45 / 45",
    "vowel_deletion": "none", "consonant_replacement": "24 / 70 / 6", "vowel_replacement": "50 / 36 / 14",
}  # fmt: skip


def describe(recipe: Recipe, finished: Collection[str]) -> Description:
    results, sections = recipe.results, []
    if "lm" in finished:
        sections.append(Section("Language models", _language_models(recipe)))
    if "train" in finished:
        sections.append(training({"PLP": recipe / "exp/hmms"}, names=_NAMES))
    if systems := results.get("systems"):
        system = results.get("system", list(systems)[-1])
        if results.get("best", {}).get("scorer") == NEURAL:
            system = NEURAL_SEARCH
        rows = [
            Mistake(row.cells["utterance"], row.cells["said"], row.cells["heard"])
            for row in read_table(recipe / f"exp/{system}/test/hypotheses.tsv", ["utterance"])
        ]
        sounds = {each: (_sounds(each.said), _sounds(each.heard)) for each in rows if each.said != each.heard}
        worst = sorted(sounds, key=lambda each: count_edits([sounds[each]]).accuracy)
        sections += [
            Section("Beside the paper", _phases(results)),
            Section(
                "Confusions", [confusions(f"The phonemes that {system} most often takes for another:", sounds.values())]
            ),
            worst_errors(recipe, f"The sentences in which {system} has the most phonemes wrong, each aligned.", worst),
        ]
    names = {
        "phoneme_accuracy": "phoneme accuracy",
        "word_error_rate": "word error rate",
        "word_error_rate_in_vocabulary": "on known words",
        "perplexity": "perplexity a word",
    }
    return Description({name: (results | results.get("best", {})).get(key) for key, name in names.items()}, sections)


def _sounds(text: str) -> list[str]:
    return [_NAMES[phoneme] for word in text.split() for phoneme in phonemes(word)]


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
    systems = results["systems"]
    rows = [
        (
            name,
            own["phoneme_accuracy"],
            paper[0],
            own["word_error_rate"],
            own["word_error_rate_in_vocabulary"],
            paper[1],
        )
        for name, own in systems.items()
        for paper in [_PAPER_PHASES.get(name, (None, None))]
    ]
    boundaries = [(name, own["found"], own["precision"]) for name, own in results.get("boundaries", {}).items()]
    errors = [
        (
            kind.replace("_", " "),
            *(" / ".join(map(str, own["phoneme_errors"][kind].values())) for own in systems.values()),
            paper,
        )
        for kind, paper in _PAPER_PLACES.items()
    ]
    orders = [(name, own, _PAPER_BY_ORDER[name]) for name, own in results.get("word_error_rate_by_order", {}).items()]
    by_order = table(["stems and endings", "word errors", "the paper"], orders, "Eqs. 6 to 9 alone, % (Table 6)")
    return [
        paragraph(PAPERS_DATA),
        side_by_side(
            table(
                ["after", "phonemes right", "the paper", "word errors", "on known words", "the paper"],
                rows,
                "Percent on test",
            ),
            table(
                ["after", "found", "precision"],
                [*boundaries, ("the paper", _PAPER_BOUNDARIES, None)],
                "Boundaries within 20 ms, %",
            ),
            by_order if orders else "",
        ),
        table(
            ["errors", *systems, "the paper, %"], errors, "Errors at the beginning / middle / end of a word (Table 7)"
        ),
    ]
