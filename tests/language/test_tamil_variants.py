"""Scores that spell one way of saying a word must find that word, in the dictionary and in the morpheme search."""

import numpy as np
import pytest

from syllakit.acoustics.neural.topology import make_hmms
from syllakit.language.ngrams.stream import Text
from syllakit.language.tamil.language import TamilPhonemes
from syllakit.language.tamil.morphology import join
from syllakit.language.tamil.units import train_model
from syllakit.search.decoder import Decoder
from syllakit.search.grammars import sentence
from syllakit.search.graph import GraphCompiler
from syllakit.search.language_search import Pruning
from syllakit.tasks.sentence_recognition.grammars import Grammar, morpheme_loop

SPOKEN = TamilPhonemes(spoken=True)
STATES = {name: (number,) for number, name in enumerate(SPOKEN.units(), 1)} | {"sil": (0,), "sp": (0,)}
COMPILER = GraphCompiler(make_hmms(STATES))
SAID = [
    ("நாடு", "nh aa D U"),
    ("நாடு", "nh aa D u"),
    ("காற்று", "k aa T r U"),
    ("காற்று", "k aa t t U"),
    ("ஒன்று", "o n D R U"),
    ("ஒன்று", "v o n n U"),
    ("நின்றான்", "nh i n D r aa n"),
    ("பலம்", "b a l a m"),
    ("சட்டை", "S a T T a y"),
    ("அவர்கள்", "a v a r g a L"),
]


def scores_of(said):
    return 100 * (np.eye(len(STATES) - 1, dtype=np.float32)[[STATES[unit][0] for unit in said.split()]] - 1)


def fit(language, word, said):
    decoder = Decoder(sentence(language.dictionary(), language.pronounce(word)), COMPILER)
    return sum(each.score for each in decoder.decode(scores_of(said)))


@pytest.mark.parametrize(("word", "said"), SAID)
def test_the_audio_chooses_the_variant(word, said):
    assert fit(SPOKEN, word, said) > -6


@pytest.mark.parametrize(("word", "said"), [("புலி", "p U l i"), ("அப்பா", "a b b aa"), ("மரம்", "m a T a m")])
def test_a_variant_holds_in_its_context_alone(word, said):
    assert fit(SPOKEN, word, said) < -90


def test_the_morpheme_search_knows_the_variants():
    words = [*dict(SAID), "நாடும்", "நின்றாள்", "நின்றார்", "அவர்", "காற்றில்"]
    model = train_model(Text.of([[word] for word in words]), "morpheme")
    grammar = Grammar(morpheme_loop(model, spoken=True), model, COMPILER)
    for word, said in SAID:
        outcome = grammar.search(scores_of(said), Pruning(500, 1000), 0)
        assert outcome.path[-1][2] > -30
        assert [join(*(token.name for token in each)) for each in grammar.words(outcome)] == [word]


def test_a_keyword_shows_its_syllables():
    assert SPOKEN.syllables(SPOKEN.pronounce("ஒன்று வா")) == [("ஒன்", 2), ("று", 2), ("வா", 2)]


def test_a_recorded_class_keeps_its_voicing_and_has_either_length():
    tokens = SPOKEN.pronounce("க", "ga")
    assert [entry.units for token in tokens for entry in SPOKEN.dictionary()[token]] == [
        ("g",),
        ("a", "sp"),
        ("aa", "sp"),
    ]
