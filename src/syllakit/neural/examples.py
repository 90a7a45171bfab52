"""Aligned utterances, joined into the strips that the network trains on."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from syllakit.neural import augment
from syllakit.neural.inputs import CHANNELS, PITCH_VALUES, STACK, Normaliser
from syllakit.neural.topology import SILENT_STATE
from syllakit.search.graph import Graph

_MARGIN_FRAMES = 30  # The most silence that is kept at each end, as a rule: it is quickly learnt.
_WHOLE_SHARE = 0.1
_FRESH_SHARE = 0.6  # Of utterances, which start a recording. The others follow another speaker, as in a stream.
_GAP_STEPS = 6  # No layer reaches across so many.


class Example(NamedTuple):
    analysed: np.ndarray
    states: np.ndarray  # For each frame.
    tones: np.ndarray  # For each frame; 0 where there is none.
    sentence: Graph

    @property
    def speech(self) -> slice:
        spoken = np.flatnonzero(self.states != SILENT_STATE)
        return slice(spoken[0], spoken[-1] + 1) if len(spoken) else slice(0, len(self.states))


class Strip(NamedTuple):
    """Utterances end to end, with a label for each step."""

    inputs: np.ndarray
    owners: np.ndarray  # The number of its utterance from 1, or 0 in a gap between recordings.
    states: np.ndarray
    tones: np.ndarray
    sentences: list[tuple[slice, Graph]]


def make_strip(examples: Sequence[Example], random: np.random.Generator, *, augmented: bool) -> Strip:
    inputs, labels, sentences, steps = [], [], [], 0
    for number, example in enumerate(examples, 1):
        if number == 1 or random.random() < _FRESH_SHARE:
            normaliser, steps = Normaliser(), steps + _GAP_STEPS
            inputs.append(np.zeros((STACK * _GAP_STEPS, CHANNELS + PITCH_VALUES), np.float32))
            labels.append(np.zeros((3, _GAP_STEPS), np.int64))
        analysed, sources = _excerpt(example, random, augmented)
        inputs.append(normaliser.feed(analysed))
        if augmented:
            augment.mask(inputs[-1], random)
        middles = sources[STACK // 2 :: STACK]
        labels.append(np.array([np.full(len(middles), number), example.states[middles], example.tones[middles]]))
        sentences.append((slice(steps, steps + len(middles)), example.sentence))
        steps += len(middles)
    owners, states, tones = np.concatenate(labels, axis=1)
    return Strip(np.concatenate(inputs), owners, states, tones, sentences)


def _excerpt(example: Example, random: np.random.Generator, augmented: bool) -> tuple[np.ndarray, np.ndarray]:
    """Whole steps of the utterance with little silence round it, and the original frame of each frame."""
    before, after = random.integers(0, _MARGIN_FRAMES, 2) + len(example.states) * (random.random() < _WHOLE_SHARE)
    speech = example.speech
    sources = np.arange(max(speech.start - before, 0), min(speech.stop + after, len(example.states)))
    analysed = example.analysed[sources]
    if augmented and len(sources) > 2 * STACK:
        analysed, kept = augment.vary_tempo(analysed, random)
        analysed, sources = augment.vary_room(augment.vary_voice(analysed, random), random), sources[kept]
    whole = np.arange(max(len(sources) // STACK, 1) * STACK).clip(max=len(sources) - 1)
    return analysed[whole], sources[whole]
