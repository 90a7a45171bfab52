"""The search, on scores that are made up from a known path."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from syllakit.acoustics.hmm.acoustic import AcousticModel
from syllakit.acoustics.neural.topology import make_hmms
from syllakit.language.mandarin.language import Mandarin
from syllakit.search.graph import GraphCompiler
from syllakit.search.network import Network
from syllakit.tasks.alignment.adaptation import adapt
from syllakit.tasks.alignment.cues import Cue
from syllakit.tasks.alignment.evidence import FreeLoop
from syllakit.tasks.alignment.follower import Follower
from syllakit.tasks.alignment.path import PathFinder
from syllakit.tasks.alignment.script import read_script
from syllakit.tasks.alignment.steering import steered_path
from tests.helpers import random_hmms, state_paths

LANGUAGE, STEP, RATE, BLOCK = Mandarin(), 0.03, 100, 1000
DICTIONARY, SPELLINGS = LANGUAGE.dictionary(), LANGUAGE.spellings()
STATES = {"sil": (0,), "sp": (0,)} | {unit: (number,) for number, unit in enumerate(LANGUAGE.units(), 1)}
COMPILER = GraphCompiler(make_hmms(STATES))
UNREFINED = SimpleNamespace(refine=lambda words, placed, *_: placed, frame_seconds=STEP)


def sentences(count, size=12):
    random = np.random.default_rng(0)
    return [list(random.choice(list(SPELLINGS), size)) for _ in range(count)]


def speech(said, sharpness=1.0):
    """Evidence in which each unit lasts four steps, and the step at which each sentence's syllables start."""
    states, starts = [], []
    for sentence in said:
        states += [0] * 15
        starts.append([len(states) + 8 * place for place in range(len(sentence))])
        states += [STATES[unit][0] for syllable in sentence for unit in SPELLINGS[syllable][:2] for _ in range(4)]
    states += [0] * 15
    scores = np.random.default_rng(1).normal(-5, 1, (len(states), len(STATES) - 1)).astype(np.float32)
    scores[range(len(states)), states] = 0
    return FreeLoop(DICTIONARY, COMPILER).weigh(sharpness * scores), starts


def follow(cues, evidence):
    """The step at which each word starts, by its number."""
    finder = PathFinder(SimpleNamespace(compiler=COMPILER, step=STEP), DICTIONARY, LANGUAGE)
    follower = Follower(read_script(cues, LANGUAGE), finder, UNREFINED, RATE)
    for start in range(0, len(evidence.scores), BLOCK):
        last = start + BLOCK >= len(evidence.scores)
        follower.feed(np.zeros(round(BLOCK * STEP * RATE)), evidence.between(start, start + BLOCK), last=last)
    return {each.number: each.start for each in follower.placed}


@pytest.mark.parametrize(
    ("spoken", "written", "sharpness"),
    [
        ([0, 1, 3, 4], [0, 2, 3, 4], 1),
        ([0, 1, 3, 4], [0, 2, 3, 4], 30),
        ([each for each in range(60) if each % 7], [each for each in range(60) if each % 5], 1),
        ([*range(5), *range(200, 230)], range(240), 1),
        ([*range(5), *range(100, 150), *range(5, 10)], range(10), 1),
    ],
    ids=["short", "on another scale", "several windows", "a chapter unsaid", "minutes unwritten"],
)
def test_each_sentence_that_is_both_said_and_written_is_found(spoken, written, sharpness):
    every = sentences(240)
    evidence, starts = speech([every[each] for each in spoken], sharpness)
    found = follow([Cue("\n".join(" ".join(every[each]) for each in written))], evidence)
    places = dict(zip(spoken, starts, strict=True))
    assert found == {
        12 * line + place: start
        for line, each in enumerate(written)
        for place, start in enumerate(places.get(each, []))
    }


def test_words_that_are_swallowed_in_hard_speech_are_not_skipped():
    """Every third sentence is as good as unheard."""
    said = sentences(9)
    evidence, starts = speech(said)
    evidence.scores[evidence.is_speech] -= 1.5
    for own in starts[1::3]:
        evidence.scores[own[0] : own[-1] + 8] -= 1.8
    found = follow([Cue("\n".join(map(" ".join, said)))], evidence)
    assert all(starts[number // 12][0] <= found[number] < starts[number // 12][-1] + 8 for number in range(108))


def test_a_jump_to_a_preview_is_taken_back():
    every = sentences(240)
    evidence, starts = speech([*every[100:103], *every[200:225], *every[:25]])
    found = follow([Cue("\n".join(map(" ".join, every[:120])))], evidence)
    assert found == dict(enumerate(start for own in starts[-25:] for start in own))


@pytest.mark.parametrize(("span", "take"), [((0.0, 1.5), 0), ((5.0, 6.0), 2)])
def test_a_hint_tells_two_takes_apart(span, take):
    word, other = sentences(2, 2)[0], sentences(2)[1]
    evidence, starts = speech([word, other, word])
    assert list(follow([Cue(" ".join(word), span)], evidence).values()) == starts[take]


def test_the_speech_overrules_hints_that_are_wrong():
    said = sentences(30)
    evidence, starts = speech(said)
    for shift in (-20, 4, 500):
        spans = [(own[0] * STEP + shift, own[-1] * STEP + shift) for own in starts]
        cues = [Cue(" ".join(each), span) for each, span in zip(said, spans, strict=True)]
        assert list(follow(cues, evidence).values()) == [start for own in starts for start in own]


@pytest.mark.parametrize("seed", range(4))
def test_a_steered_path_is_the_best_of_all(seed):
    model, random, units = AcousticModel(random_hmms(seed)), np.random.default_rng(seed), ["a", "b", "c"]
    scores, bonus = random.normal(0, 1, (8, model.hmms.state_count)), random.normal(0, 2, (8, 3))
    network = Network()
    network.finals.append(network.chain(0, network.junction("end"), units))
    owners = {state: place for place, unit in enumerate(units) for state in model.hmms.units[unit].states}
    best = max(
        weight + sum(scores[time, state] + bonus[time, owners[state]] for time, state in enumerate(states))
        for states, weight in state_paths(model.hmms, units, 8)
    )
    path = steered_path(model.compiler.compile(network), scores, np.arange(3), bonus.__getitem__)
    assert path[-1][2] == pytest.approx(best, abs=1e-4)


def test_adaptation_moves_gaussians_that_it_has_not_seen():
    hmms = random_hmms(0, {"a": 20})
    hmms = replace(hmms, variances=np.ones_like(hmms.variances))
    moved = hmms.means @ np.array([[0.8, 0.3, 0], [0, 1.2, 0], [-0.2, 0, 1]]) + [1, -2, 0.5]
    counts = np.where(hmms.owners < 15, 5000.0, 0)[:, None]
    adapted = adapt(hmms, counts * np.column_stack([np.ones(len(moved)), moved, moved**2 + 2]), np.array([], int))
    np.testing.assert_allclose(adapted.means, moved, atol=0.01)
    np.testing.assert_allclose(adapted.variances, 2, atol=0.01)
