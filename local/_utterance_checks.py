"""What may be wrong with one utterance: its text, its audio, or the two together."""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from syllakit.errors import SyllakitError
from syllakit.language.language import Language, make_language
from syllakit.language.symbols import BREAK
from syllakit.scripting.runtime.jobs import load_once
from syllakit.signal.audio.activity import has_speech
from syllakit.signal.audio.samples import FULL_SCALE, Audio
from syllakit.signal.datadir import Utterance

# Of the recipes.
_RATE = 16000
_FRAME_SECONDS = 0.01
_CLIPPED_SHARE = 0.01


class Problem(NamedTuple):
    kind: str
    place: str
    message: str
    is_fatal: bool = True  # A run would leave the item out.


def open_language(name: str, lexicon: Path | None) -> Language:
    """With the user's lexicon, if there is one."""
    language = make_language(name)
    if lexicon:
        language.read_lexicon(lexicon)
    return language


def check_utterance(
    name: str, lexicon: Path | None, max_seconds: float, utterance: Utterance
) -> tuple[float, list[Problem]]:
    """Its length in seconds, and the problems of both its text and its audio. `name` is the language's."""
    language = load_once(open_language, name, lexicon)
    problems = []
    needed = 0.0  # Seconds.
    try:
        tokens = [token for token in language.pronounce(utterance.text, utterance.reading) if token != BREAK]
        lengths = load_once(_least_seconds, name)
        needed = sum(lengths[language.word(token)] for token in tokens)
    except SyllakitError as error:
        problems.append(Problem("text that cannot be pronounced", "", str(error)))
    try:
        audio = utterance.load(max_seconds)
    except SyllakitError as error:
        return 0.0, [*problems, Problem("audio that cannot be read", "", str(error))]
    found = [
        Problem(kind, "", f"{utterance.audio}: {text}", is_fatal) for kind, text, is_fatal in _faults(audio, needed)
    ]
    return audio.seconds, problems + found


def _least_seconds(name: str) -> dict[str, float]:
    """How short each word of the dictionary can be, as each state takes a frame."""
    language = make_language(name)
    states = {unit: each.states for unit, each in language.units().items()}
    return {
        word: _FRAME_SECONDS * sum(states.get(unit, 0) for unit in units)
        for word, units in language.spellings().items()
    }


def _faults(audio: Audio, needed: float) -> Iterator[tuple[str, str, bool]]:
    """The kind of each, its message, and whether it is fatal."""
    if audio.seconds < max(needed + 2 * _FRAME_SECONDS, 5 * _FRAME_SECONDS):
        yield "audio that is too short", f"{audio.seconds:.2f} s is too short for its transcript; check both", True
    elif not has_speech(audio):
        yield "silent audio", "holds only silence; record it again", True
    if audio.rate < _RATE:
        yield "low sample rate", f"has {audio.rate} Hz, so accuracy will suffer; record at {_RATE} Hz or more", False
    share = np.mean(np.abs(audio.samples) >= FULL_SCALE - 1)
    if share > _CLIPPED_SHARE:
        yield "clipping", f"{share:.0%} of its samples are clipped; record it at a lower level", False
