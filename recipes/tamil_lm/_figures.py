"""This recipe's figures, and where the hypotheses behind them are."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

from syllakit.acoustics.model.scorers import NEURAL
from syllakit.language.tamil.phonemes import phonemes
from syllakit.recipes._runner.figures import Figure, Pairs, default_rung, ladder, read_hypotheses, rung_name
from syllakit.tasks.evaluation.edits import align_labels

LABELS = ("word", "phoneme")
HEADLINE = "word_error_rate"

# These hear any string of phonemes, and Tamil letters do not tell every two of them apart.
_PHONEME_SYSTEMS = ("templates", "segmentation", "recognition", "syllables")


def figures(work: Path, results: dict[str, Any]) -> Iterator[Figure]:
    default = default_system(results)
    for system, own in results.get("systems", {}).items():
        yield from _of_system(system, own, work / f"exp/{system}/test", system == default)
    for order, value in results.get("word_error_rate_by_order", {}).items():
        read = partial(_word_pairs, work / f"exp/correction/{order}")
        yield Figure(f"correction/{order}", "word_error_rate", value, read)
    for own in ladder(results):
        system = rung_name(own)
        yield from _of_system(system, own, work / own["decode"] if "decode" in own else None, system == default)
    yield Figure("morpheme", "perplexity", results.get("perplexity"), None, is_default=True)


def default_system(results: dict[str, Any]) -> str | None:
    """The one that model/ uses, once a stage has chosen it."""
    if rung := default_rung(results):
        return rung_name(rung)
    if results.get("best", {}).get("scorer") == NEURAL:
        return "neural_search"
    return results.get("system")


def _of_system(system: str, own: dict[str, Any], decode: Path | None, is_default: bool) -> Iterator[Figure]:
    words = partial(_word_pairs, decode) if decode else None
    sounds = partial(phoneme_pairs, decode) if decode and _has_phonemes(system, decode) else None
    yield Figure(system, "word_error_rate", own.get("word_error_rate"), words, is_default)
    yield Figure(system, "phoneme_accuracy", own.get("phoneme_accuracy"), sounds, is_default)
    yield Figure(system, "word_error_rate_in_vocabulary", own.get("word_error_rate_in_vocabulary"), None, is_default)


def _has_phonemes(system: str, decode: Path) -> bool:
    """Releases up to 0.5.0 stored the letters alone."""
    if system not in _PHONEME_SYSTEMS or not (decode / "hypotheses.tsv").exists():
        return True
    return all("phonemes" in row for row in read_hypotheses(decode))


def _word_pairs(decode: Path) -> Pairs:
    return {
        row["utterance"]: align_labels(row["said"].split(), row["heard"].split()) for row in read_hypotheses(decode)
    }


def phoneme_pairs(decode: Path) -> Pairs:
    pairs = {}
    for row in read_hypotheses(decode):
        heard = row["phonemes"].split() if "phonemes" in row else _pronounce(row["heard"])
        pairs[row["utterance"]] = align_labels(_pronounce(row["said"]), heard)
    return pairs


def _pronounce(text: str) -> list[str]:
    return [phoneme for word in text.split() for phoneme in phonemes(word)]
