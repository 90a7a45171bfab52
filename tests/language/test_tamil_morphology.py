import itertools

import numpy as np
import pytest

from syllakit.acoustics.neural.topology import make_hmms
from syllakit.language.ngrams.stream import Text
from syllakit.language.tamil.morphology import Morphology, join
from syllakit.language.tamil.phonemes import phonemes
from syllakit.language.tamil.phonotactics import PHONEMES, Penalties, broken_constraints, broken_patterns, check_rules
from syllakit.language.tamil.script import normalise
from syllakit.language.tamil.units import train_model
from syllakit.local._tamil_demo_text import demo_sentences
from syllakit.search.graph import GraphCompiler
from syllakit.search.language_search import Pruning
from syllakit.tasks.sentence_recognition.grammars import Grammar, morpheme_loop

FAMILIES = ["மரம் மரத்தை மரங்கள் மரத்தில் மரங்களுக்கு", "பள்ளி பள்ளியில் பள்ளிக்கு பள்ளிகள்", "படித்தான் படிக்கிறேன் படிப்பார்கள் படிக்க"]


def test_the_forms_of_a_word_share_a_stem():
    morphology = Morphology.learn(" ".join(FAMILIES).split())
    assert [{morphology.split(word)[0] for word in family.split()} for family in FAMILIES] == [
        {"மர"},
        {"பள்ளி"},
        {"படி"},
    ]
    assert morphology.split("பள்ளிக்கு") == ("பள்ளி", "+க்கு")
    assert morphology.split("கோழிகள்") == ("கோழி", "+கள்")


def test_a_model_s_vocabulary_splits_its_text_as_training_did():
    words = sorted(set(" ".join(demo_sentences(800)).split()))
    learnt = Morphology.learn(words)
    again = Morphology({token for word in words for token in learnt.split(word)})
    assert all(again.split(word) == learnt.split(word) and join(*learnt.split(word)) == word for word in words)


def test_the_search_pronounces_a_stem_and_an_ending_as_their_word():
    words = ["காடு", "காடும்", "காட்டில்", "பஞ்சு", "பஞ்சை", "அவர்", "அவர்கள்", "அவன்", "அவன்தான்", "பூ", "பூதான்", "கடை", "கடைகள்"]
    model = train_model(Text.of([[word] for word in words]), "morpheme")
    states = {name: (number,) for number, name in enumerate(PHONEMES, 1)} | {"sil": (0,), "sp": (0,)}
    grammar = Grammar(morpheme_loop(model), model, GraphCompiler(make_hmms(states)))
    for word in words:
        scores = 100 * (np.eye(len(PHONEMES) + 1)[[states[each][0] for each in phonemes(word)]] - 1)
        outcome = grammar.search(scores, Pruning(500, 1000), 0)
        _, _, score = outcome.path[-1]
        assert score > -30
        assert [join(*(token.name for token in each)) for each in grammar.words(outcome)] == [word]


def test_only_the_cases_that_are_rare_in_text_are_penalised():
    penalties = Penalties(check_rules({"பழம்": 5000, "ராஜா": 1, "அறம்": 4999}))
    assert penalties(broken_constraints("_", "p")) == penalties(broken_constraints("m", "_")) == 0
    assert penalties(broken_constraints("_", "r")) == pytest.approx(np.log(1e-4 / 0.002))
    assert penalties(broken_constraints("ng", "t")) < penalties(broken_constraints("_", "r"))
    assert [penalties(broken_patterns(("R", "a"), is_first)) < 0 for is_first in (True, False)] == [True, False]
    assert not any(itertools.chain(broken_constraints("ng", "g"), broken_patterns(("k", "a", "l"), True)))


def test_a_converter_s_false_au_is_mended():
    assert [normalise(word) for word in ("வௌியே", "கௌரவம்")] == ["வெளியே", "கௌரவம்"]
