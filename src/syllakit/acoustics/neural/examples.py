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
_LONG_OPENING_SHARE, _LONG_OPENING_FRAMES = 0.3, 100  # Noise that no speech has been heard before is not so easy.
_FRESH_SHARE = 0.6  # Of utterances, which start a recording. The others follow another speaker, as in a stream.
_GAP_STEPS = 6  # No layer reaches across so many.
_DISTORTED_SHARE = 0.7  # Of the hearings of an utterance, at most.
_MOST_CUT_WORDS, _MOST_CUT_SYLLABLES = 2, 4  # The latter where each of the dictionary's words is one entry.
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


def without_speech(analysed: np.ndarray) -> Example:
    return Example(analysed, np.full(len(analysed), SILENT_STATE, np.int32), np.zeros(len(analysed), np.int8), [])


def make_strip(
    examples: Sequence[Example],
    random: np.random.Generator,
    options: TrainingOptions,
    noises: Sequence[np.ndarray],
    encoder: EncoderInputs | None = None,
) -> Strip:
    width = CHANNELS + PITCH_VALUES + (encoder.projection.shape[1] if encoder else 0)
    inputs, labels, sentences, steps = [], [], [], 0
    for number, example in enumerate(examples, 1):
        is_cut = options.cut_words > 0 and random.random() < options.cut_words
        is_fresh = number == 1 or is_cut or random.random() < _FRESH_SHARE
        if is_fresh:
            normaliser, steps = Normaliser(), steps + _GAP_STEPS
            inputs.append(np.zeros((STACK * _GAP_STEPS, width), np.float32))
            labels.append(np.zeros((3, STACK * _GAP_STEPS), np.int64))
        sources, words = _excerpt(example, random, is_cut)
        stored = _choose_version(example, random)
        is_distorted = stored != example.stored
        analysed = (read_parameters(stored).frames if is_distorted else example.analysed)[sources]
        if options.augment and len(sources) > 2 * STACK:
            analysed, kept = augment.vary_tempo(analysed, random, random.uniform(*_SPEED_ALONE) if is_cut else 1.0)
            analysed, sources = augment.vary_voice(analysed, random), sources[kept]
            if not is_distorted:
                analysed = augment.vary_room(analysed, random, noises)
            analysed = augment.vary_microphone(analysed, random)
        count = max(len(sources) // STACK, 1)
        whole_steps = np.arange(count * STACK).clip(max=len(sources) - 1)
        analysed, sources = analysed[whole_steps], sources[whole_steps]
        if is_fresh and options.preview > 0 and random.random() < options.preview:
            normaliser.preview(analysed)
        inputs.append(normaliser.feed(analysed))
        if options.augment:
            augment.mask(inputs[-1], random)
        if encoder:
            values = encoder.at_frames(read_parameters(encoded_path(stored)).frames, sources)
            inputs[-1] = np.hstack([inputs[-1], augment.blur(values, random) if options.augment else values])
        labels.append(np.array([np.full(len(sources), number), example.states[sources], example.tones[sources]]))
        sentences.append((slice(steps, steps + count), tuple(entry for word in words for entry in word.entries)))
        steps += count
    owners, states, tones = np.concatenate(labels, axis=1).reshape(3, -1, STACK)
    return Strip(np.concatenate(inputs), owners[:, 0], states, tones[:, STACK // 2], sentences)


def _choose_version(example: Example, random: np.random.Generator) -> Path:
    count = len(example.copies)
    if count and random.random() < min(_DISTORTED_SHARE, count / (count + 1)):
        return example.copies[int(random.integers(count))]
    return example.stored


def _excerpt(example: Example, random: np.random.Generator, is_cut: bool) -> tuple[np.ndarray, Sequence[Word]]:
    """The frames and the words of the speech, or of a word or two of it, between a little of its own silence."""
    before, after = random.integers(0, _MARGIN_FRAMES, 2) + len(example.states) * (random.random() < _WHOLE_SHARE)
    if is_cut and random.random() < _TIGHT_SHARE:
        before, after = random.integers(0, STACK, 2)
    elif random.random() < _LONG_OPENING_SHARE:
        before += random.integers(_LONG_OPENING_FRAMES)
    speech, words = example.speech, example.words
    spoken = np.arange(speech.start, speech.stop)
    if is_cut and words:
        first = int(random.integers(len(words)))
        most = _MOST_CUT_WORDS if any(len(word.entries) > 1 for word in words) else _MOST_CUT_SYLLABLES
        words = words[first : first + int(random.integers(most)) + 1]
        spoken = np.arange(words[0].start, words[-1].end)
    opening = np.arange(max(speech.start - before, 0), speech.start)
    closing = np.arange(speech.stop, min(speech.stop + after, len(example.states)))
    return np.concatenate([opening, spoken, closing]), words
