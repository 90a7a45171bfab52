"""Trees against a brute force that refits Gaussians to the frames themselves."""

from itertools import combinations

import numpy as np
import pytest

from syllakit.acoustics.tied.growing import TreeGrower
from syllakit.base.htk.trees import LEFT, RIGHT, Question, find_leaf, questions_in
from syllakit.language.language import make_language

UNITS = list("abcde")
QUESTIONS = [
    Question(f"{side}{''.join(units)}", side, frozenset(units))
    for side in (LEFT, RIGHT)
    for size in (1, 2)
    for units in combinations(UNITS, size)
]
MIN_FRAMES = 25


def draw(seed):
    """For a unit's two states: frames, and their neighbours. The first heeds the left, and the second the right."""
    random = np.random.default_rng(seed)
    states = []
    for side in (LEFT, RIGHT):
        neighbours = random.choice(4, (300, 2), p=[0.5, 0.25, 0.2, 0.05])  # No frame has `e`.
        means, deviations = random.normal(0, 2, (4, 3)), random.uniform(0.5, 2, (4, 3))
        states.append((random.normal(means[neighbours[:, side]], deviations[neighbours[:, side]]), neighbours))
    return states


def grow(states, leaves, min_gain=0.0):
    moments = {}
    for place, (frames, neighbours) in enumerate(states):
        powers = np.column_stack([np.ones(len(frames)), frames, frames**2])
        moments["x", place] = np.array([np.eye(len(UNITS))[own].T @ powers for own in neighbours.T])
    return TreeGrower(QUESTIONS, UNITS, MIN_FRAMES, np.zeros(3)).grow(moments, leaves, min_gain)


def log_likelihood(frames):
    return -((frames - frames.mean(axis=0)) ** 2 / frames.var(axis=0) + np.log(frames.var(axis=0))).sum() / 2


def brute_force(states, leaves):
    """Each leaf, as its state and the numbers of its frames."""
    found = [(place, np.arange(300)) for place in range(2)]
    while len(found) < leaves:
        splits = []
        for number, (place, own) in enumerate(found):
            frames, neighbours = states[place]
            for question in QUESTIONS:
                is_yes = np.array([UNITS[each] in question.units for each in neighbours[own, question.side]])
                if question.side == place and min(is_yes.sum(), (~is_yes).sum()) >= MIN_FRAMES:
                    parts = [own[is_yes], own[~is_yes]]
                    gain = sum(log_likelihood(frames[part]) for part in parts) - log_likelihood(frames[own])
                    splits.append((gain, number, [(place, part) for part in parts]))
        _, number, parts = max(splits, key=lambda split: split[0])
        found[number : number + 1] = parts
    return {(place, tuple(own)) for place, own in found}


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("leaves", [3, 5])
def test_the_splits_are_those_of_brute_force(seed, leaves):
    states = draw(seed)
    trees, moments = grow(states, leaves)
    found = {}
    for place, (_, neighbours) in enumerate(states):
        for number, (left, right) in enumerate(neighbours):
            found.setdefault((place, find_leaf(trees["x", place], UNITS[left], UNITS[right])), []).append(number)
    assert {(place, tuple(own)) for (place, _), own in found.items()} == brute_force(states, leaves)
    for (place, name), own in found.items():
        assert moments[name][1:4] == pytest.approx(states[place][0][own].sum(axis=0))
    assert find_leaf(trees["x", 0], "e", "e") in moments


def test_no_leaf_is_small_and_no_split_is_idle():
    trees, moments = grow(draw(0), 100)
    assert min(own[0] for own in moments.values()) >= MIN_FRAMES
    assert [{each.side for each in questions_in(tree)} for tree in trees.values()] == [{LEFT}, {RIGHT}]
    assert len(grow(draw(0), 100, min_gain=1e9)[1]) == 2


@pytest.mark.parametrize(("name", "options"), [("mandarin", {}), ("tamil_phonemes", {"spoken": True})])
def test_phonetic_classes_name_every_unit_and_nothing_else(name, options):
    language = make_language(name, **options)
    classes = language.phonetic_classes().values()
    assert all(classes)
    assert set().union(*classes) == set(language.units())
