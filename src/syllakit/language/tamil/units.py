"""The units in which Tamil is modelled: how each spells a word, and how far back its model looks."""

from collections.abc import Callable, Sequence
from functools import cache
from typing import NamedTuple

from syllakit.errors import SyllakitError, suggest
from syllakit.language.ngrams.estimate import KNESER_NEY, estimate
from syllakit.language.ngrams.ngram import NGram
from syllakit.language.ngrams.perplexity import WordScores, score_words
from syllakit.language.ngrams.stream import Speller, Spelt, Text, spell_text
from syllakit.language.tamil.morphology import Morphology
from syllakit.language.tamil.phonemes import phonemes, syllabify
from syllakit.language.tamil.phonotactics import CATEGORY_OF, WORD_END

SYLLABLE_JOINER = "-"

_phonemes = cache(phonemes)  # Several models are trained on one text.


def _phoneme(word: str) -> Spelt:
    return Spelt([*_phonemes(word), WORD_END])


def _category(word: str) -> Spelt:
    return Spelt([*map(CATEGORY_OF.__getitem__, _phonemes(word)), WORD_END])


def _intra_word(word: str) -> Spelt:
    return Spelt([*_phonemes(word), WORD_END], 1)


def _hybrid(word: str) -> Spelt:
    """Eq. 2: the word so far, and the last syllable of the word before."""
    spoken = _phonemes(word)
    last_syllable = syllabify(spoken)[-1] if spoken else ()
    return Spelt([*spoken, WORD_END], len(last_syllable) + 1)


def _syllable(word: str) -> Spelt:
    return Spelt([*map(SYLLABLE_JOINER.join, syllabify(_phonemes(word))), WORD_END])


class _Unit(NamedTuple):
    order: int
    speller: Callable[[str], Spelt] | None  # None where it depends on the vocabulary.
    min_count: int = 1


UNITS = {
    "category": _Unit(2, _category),
    "phoneme": _Unit(2, _phoneme),
    "intra-word": _Unit(10, _intra_word, min_count=2),
    "hybrid": _Unit(10, _hybrid, min_count=2),
    "syllable": _Unit(2, _syllable),
    "morpheme": _Unit(4, None),
    "word": _Unit(3, lambda word: Spelt([word])),
}


def morpheme_speller(morphology: Morphology) -> Speller:
    return lambda word: Spelt(morphology.split(word))


def speller_for(unit: str, vocabulary: Sequence[str]) -> Speller:
    """What turns a word into the tokens of a model of this unit. Morphemes need the model's `vocabulary`."""
    return _unit(unit).speller or morpheme_speller(Morphology(vocabulary))


def train_model(
    text: Text, unit: str, *, order: int | None = None, smoothing: str = KNESER_NEY, min_count: int | None = None
) -> NGram:
    """An n-gram model of the text in one of the UNITS, which also has the default `order` and `min_count`."""
    defaults = _unit(unit)
    speller = defaults.speller or morpheme_speller(Morphology.learn(text.counts()))
    if order is None:
        order = defaults.order
    return estimate(spell_text(text, speller), order, smoothing, min_count=min_count or defaults.min_count, unit=unit)


def score_text(model: NGram, text: Text) -> WordScores:
    """The model's score for each word of the text, spelt in the model's own unit."""
    return score_words(model, text, speller_for(model.unit, model.vocabulary))


def _unit(name: str) -> _Unit:
    if name not in UNITS:
        raise SyllakitError(f"unknown unit '{name}'; {suggest(name, UNITS)}")
    return UNITS[name]
