import random

import pytest

from syllakit.errors import SyllakitError
from syllakit.language.language import load_language, make_language, save_language
from syllakit.language.tamil.language import TamilPhonemes, TamilSyllables
from syllakit.language.tamil.malayalam_phonemes import phonemes
from syllakit.language.tamil.malayalam_script import MALAYALAM_WORD, normalise
from syllakit.language.tamil.words import in_tamil_script


@pytest.mark.parametrize(
    ("word", "said"),
    [
        ("അവൻ", "a v a n"),
        ("അവന്", "a v a n U"),
        ("അവനു്", "a v a n U"),
        ("അവനു", "a v a n u"),
        ("പലം", "p a l a m"),
        ("ബലം", "b a l a m"),
        ("ഭാരതം", "b aa r a d a m"),
        ("മകൾ", "m a h a L"),
        ("നന്ദി", "nh a nh d i"),
        ("എന്റെ", "e n rd e"),
        ("കാറ്റ്", "k aa rt rt U"),
        ("പഞ്ചസാര", "p a ny j a S aa r a"),
        ("കൃഷി", "k R i sh i"),
        ("പ്രശ്നം", "p R a s n a m"),
        ("ദുഃഖം", "d u H k a m"),
        ("മൗനം", "m au n a m"),
    ],
)
def test_worked_examples(word, said):
    assert phonemes(normalise(word)) == said.split()


@pytest.mark.parametrize(
    "spellings",
    [
        ["അവൾ", "അവള്\u200d"],
        ["അവർക്ക്", "അവര്\u200dക്ക്", "അവര്\u200dക്ക്\u200c"],
        ["എന്റെ", "എന്\u200dറെ", "എൻ്റെ", "എൻറെ"],
        ["കൊടി", "ക\u0d46\u0d3eടി"],
        ["മരം", "മര൦"],
    ],
)
def test_every_spelling_of_a_word_is_said_alike(spellings):
    assert len({tuple(make_language("malayalam").pronounce(each)) for each in spellings}) == 1


def test_a_word_that_tamil_has_too_is_spelt_and_classed_as_there():
    for malayalam, tamil in [("പഴം", "பழம்"), ("മകൻ", "மகன்"), ("നാട്", "நாடு"), ("കാറ്റ്", "காற்று"), ("പന്ത്", "பந்து")]:
        assert in_tamil_script(malayalam) == tamil
        for language in (TamilPhonemes(), TamilSyllables()):
            assert language.pronounce(malayalam) == language.pronounce(tamil)


def test_any_word_has_units_in_every_language_that_takes_it():
    chance, letters = random.Random(0), [chr(code) for code in range(0x0D00, 0x0D80)]
    words = [normalise("".join(chance.choices(letters, k=chance.randint(1, 5)))) for _ in range(3000)]
    words = list(filter(MALAYALAM_WORD.fullmatch, words))
    assert len(words) > 300
    for language in (make_language("malayalam"), TamilPhonemes(), TamilSyllables()):
        assert {token for word in words for token in language.pronounce(word)} <= language.dictionary().keys()


def test_it_is_a_language_of_its_own(tmp_path):
    save_language(make_language("malayalam", states=2), tmp_path)
    language = load_language(tmp_path)
    assert (language.name, language.units()["U"].states) == ("malayalam", 2)
    with pytest.raises(SyllakitError, match="not all in Malayalam"):
        language.pronounce("അവൻ வந்தான்")


def test_its_digits_are_not_read_as_tamil():
    with pytest.raises(SyllakitError, match="write the number in words"):
        TamilPhonemes(spoken=True).pronounce("അവൻ 12 വന്നു")
