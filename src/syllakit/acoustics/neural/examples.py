"""Aligned utterances, joined into the strips that the network trains on."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from syllakit.acoustics.neural import augment
from syllakit.acoustics.neural.encoded import EncoderInputs, encoded_path
from syllakit.acoustics.neural.inputs import CHANNELS, PITCH_VALUES, STACK, Normaliser
from syllakit.acoustics.neural.options import TrainingOptions
from syllakit.acoustics.neural.topology import SILENT_STATE
from syllakit.base.htk.parameters import read_parameters

_MARGIN_FRAMES = 30  # The most silence that is kept at each end, as a rule: it is quickly learnt.
_WHOLE_SHARE = 0.1
_LONG_OPENING_SHARE = 0.3  # Noise that comes before any speech is harder.
_LONG_OPENING_FRAMES = 100
_FRESH_SHARE = 0.6  # Of utterances, which start a recording. The others follow another speaker, as in a stream.
_GAP_STEPS = 6  # No layer reaches across so many.
_DISTORTED_SHARE = 0.7  # Of the epochs, for any utterance, at most.
_MOST_CUT_WORDS = 2
_MOST_CUT_SYLLABLES = 4  # In its place, where each word is one entry of the dictionary.
_TIGHT_SHARE = 0.4  # Of cut words, which have next to no silence, as in a trimmed recording.
_SPEED_ALONE = (0.65, 1.0)  # A word that is said alone is said slowly.


class Word(NamedTuple):
    start: int  # In frames.
    end: int
    entries: tuple[str, ...]  # Of the dictionary.


class Example(NamedTuple):
    analysed: np.ndarray
    states: np.ndarray  # For each frame.
    tones: np.ndarray  # For each frame; 0 where there is none.
    words: Sequence[Word]
    copies: Sequence[Path] = ()  # Distorted, with the same frames.
    stored: Path = Path()  # The file of `analysed`, beside which an encoder's outputs are found.

    @property
    def speech(self) -> slice:
        spoken = np.flatnonzero(self.states != SILENT_STATE)
        return slice(spoken[0], spoken[-1] + 1) if len(spoken) else slice(0, len(self.states))


class Strip(NamedTuple):
    """Utterances end to end, with a label for each step."""

    inputs: np.ndarray
    owners: np.ndarray  # The number of its utterance from 1, or 0 in a gap between recordings.
    states: np.ndarray  # A row for each step, with the states of its frames.
    tones: np.ndarray
    sentences: list[tuple[slice, tuple[str, ...]]]  # The steps and the dictionary's entries of each utterance.


class _Sample(NamedTuple):
    """An example as one epoch has it: trimmed and varied, in whole steps."""

    analysed: np.ndarray
    sources: np.ndarray  # For each frame, the example's frame that it came from.
    words: Sequence[Word]
    stored: Path  # The example's own file, or the distorted copy that was used.


def without_speech(analysed: np.ndarray) -> Example:
    """An example of noise alone."""
    return Example(analysed, np.full(len(analysed), SILENT_STATE, np.int32), np.zeros(len(analysed), np.int8), [])


def make_strip(
    examples: Sequence[Example],
    random: np.random.Generator,
    options: TrainingOptions,
    noises: Sequence[np.ndarray],
    encoder: EncoderInputs | None = None,
) -> Strip:
    """The examples in order, each varied at random. `noises` are analysed recordings to mix in."""
    width = CHANNELS + PITCH_VALUES + (encoder.projection.shape[1] if encoder else 0)
    inputs = []
    labels = []  # For each piece, rows of its frames' owners, states and tones.
    sentences = []
    steps = 0
    for number, example in enumerate(examples, 1):
        is_cut = options.cut_words > 0 and random.random() < options.cut_words
        is_fresh = number == 1 or is_cut or random.random() < _FRESH_SHARE
        if is_fresh:
            normaliser = Normaliser()
            inputs.append(np.zeros((STACK * _GAP_STEPS, width), np.float32))
            labels.append(np.zeros((3, STACK * _GAP_STEPS), np.int64))
            steps += _GAP_STEPS

        sample = _draw_sample(example, random, options, noises, is_cut)
        if is_fresh and options.preview > 0 and random.random() < options.preview:
            normaliser.preview(sample.analysed)
        normalised = normaliser.feed(sample.analysed)
        if options.augment:
            augment.mask(normalised, random)
        if encoder:
            values = encoder.at_frames(read_parameters(encoded_path(sample.stored)).frames, sample.sources)
            normalised = np.hstack([normalised, augment.blur(values, random) if options.augment else values])
        inputs.append(normalised)

        sources = sample.sources
        labels.append(np.array([np.full(len(sources), number), example.states[sources], example.tones[sources]]))
        entries = tuple(entry for word in sample.words for entry in word.entries)
        count = len(sources) // STACK
        sentences.append((slice(steps, steps + count), entries))
        steps += count
    owners, states, tones = np.concatenate(labels, axis=1).reshape(3, -1, STACK)
    return Strip(np.concatenate(inputs), owners[:, 0], states, tones[:, STACK // 2], sentences)


def _draw_sample(
    example: Example, random: np.random.Generator, options: TrainingOptions, noises: Sequence[np.ndarray], is_cut: bool
) -> _Sample:
    sources, words = _excerpt(example, random, is_cut)
    stored = _choose_version(example, random)
    is_distorted = stored != example.stored
    whole = read_parameters(stored).frames if is_distorted else example.analysed
    analysed = whole[sources]
    if options.augment and len(sources) > 2 * STACK:
        speed = random.uniform(*_SPEED_ALONE) if is_cut else 1.0
        analysed, kept = augment.vary_tempo(analysed, random, speed)
        sources = sources[kept]
        analysed = augment.vary_voice(analysed, random)
        if not is_distorted:
            analysed = augment.vary_room(analysed, random, noises)
        analysed = augment.vary_microphone(analysed, random)
    steps = max(len(sources) // STACK, 1)
    frames = np.arange(steps * STACK).clip(max=len(sources) - 1)
    return _Sample(analysed[frames], sources[frames], words, stored)


def _choose_version(example: Example, random: np.random.Generator) -> Path:
    count = len(example.copies)
    if count and random.random() < min(_DISTORTED_SHARE, count / (count + 1)):
        return example.copies[int(random.integers(count))]
    return example.stored


def _excerpt(example: Example, random: np.random.Generator, is_cut: bool) -> tuple[np.ndarray, Sequence[Word]]:
    """The frames and the words of the speech, or of a word or two of it, between a little of its own silence."""
    before, after = random.integers(0, _MARGIN_FRAMES, 2)
    if random.random() < _WHOLE_SHARE:
        before = after = len(example.states)
    if is_cut and random.random() < _TIGHT_SHARE:
        before, after = random.integers(0, STACK, 2)
    elif random.random() < _LONG_OPENING_SHARE:
        before += random.integers(_LONG_OPENING_FRAMES)
    speech = example.speech
    words = example.words
    spoken = np.arange(speech.start, speech.stop)
    if is_cut and words:
        first = int(random.integers(len(words)))
        most = _MOST_CUT_WORDS if any(len(word.entries) > 1 for word in words) else _MOST_CUT_SYLLABLES
        words = words[first : first + int(random.integers(most)) + 1]
        spoken = np.arange(words[0].start, words[-1].end)
    opening = np.arange(max(speech.start - before, 0), speech.start)
    closing = np.arange(speech.stop, min(speech.stop + after, len(example.states)))
    return np.concatenate([opening, spoken, closing]), words
