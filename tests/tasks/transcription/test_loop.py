from types import SimpleNamespace

import numpy as np
import pytest

from syllakit.acoustics.model.scorers import GAUSSIAN
from syllakit.base.htk.dictionary import Pronunciation
from syllakit.search.graph import GraphCompiler
from syllakit.search.lattice import LatticeSize
from syllakit.tasks.transcription.loop import UNHEARD, LoopRecogniser
from tests.helpers import random_hmms

HMMS = random_hmms(0, {"a": 1, "b": 3, "c": 1, "d": 1})
DICTIONARY = {word: [Pronunciation((*word, "sp"))] for word in ["ab", "c", "d"]}
A, B, C, D = (HMMS.units[unit].states for unit in "abcd")


def make_loop(unheard="", **settings):
    model = SimpleNamespace(
        dictionary=DICTIONARY, settings={UNHEARD: unheard}, section=lambda _, kind, overrides: kind(**overrides)
    )
    scorer = SimpleNamespace(name=GAUSSIAN, section=str, compiler=GraphCompiler(HMMS))
    return LoopRecogniser(model, scorer, penalty=-1.0, **settings)


def frames_of(*states):
    return np.where(np.eye(HMMS.state_count)[list(states)], 0, -30).astype(np.float32)


def test_a_recording_that_stops_within_a_word_keeps_the_words_of_the_best_survivor():
    """No path ends within the beam. One that has been in "ab" from the start survives too, well behind."""
    scores = np.maximum(frames_of(*D, *D, *A, B[0]), frames_of(*A, B[0], B[1], B[1]) - 3)
    loop = make_loop(beam=20.0)
    assert [word[:3] for word in loop.decode([scores[:3], scores[:0], scores[3:]])] == [("d", 0, 2)]
    _, lattice = loop.decode_with_lattice([scores], LatticeSize(20.0))
    texts = [each.text for each in lattice.best(5)]
    assert texts[0] == "d"
    assert "" in texts


def test_no_frames_give_no_words():
    assert make_loop().decode([frames_of()]) == []
    assert make_loop().decode_with_lattice([], LatticeSize())[1].best(2)[0].words == []


@pytest.mark.parametrize(("unheard", "expected"), [("c", "d"), ("d", "c")])
def test_a_word_that_training_never_heard_yields_to_one_that_sounds_like_it(unheard, expected):
    scores = np.maximum(frames_of(*C * 3), frames_of(*D * 3))
    words, lattice = make_loop(unheard, unheard_penalty=-10.0).decode_with_lattice([scores], LatticeSize(20.0))
    assert [word.name for word in words] == [expected]
    assert {(link.word.name, link.language) for link in lattice.links if link.word.text} == {
        (expected, 0),
        (unheard, -10),
    }
