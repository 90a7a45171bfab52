"""A transcript is a list of cues: stretches of text, each with what is known of its speaker and its time."""

from collections.abc import Sequence
from typing import NamedTuple


class Cue(NamedTuple):
    """A subtitle, an interval of a TextGrid, an utterance of a corpus, or the whole of a plain text."""

    text: str
    span: tuple[float, float] | None = None  # In seconds. It is only a hint, and its end may be infinite.
    speaker: str = ""
    reading: str = ""  # Pinyin or the like, where a corpus gives it.
    channel: int | None = None
    line: int | None = None  # In its file.


def by_speaker(cues: Sequence[Cue]) -> dict[str, list[Cue]]:
    """Each one's cues in order of time. One name on two channels is two speakers."""
    voices: dict[tuple[str, int | None], list[Cue]] = {}
    for cue in cues:
        voices.setdefault((cue.speaker, cue.channel), []).append(cue)
    names = [name for name, _ in voices]
    speakers = {}
    for (name, channel), own in voices.items():
        label = name if names.count(name) == 1 else f"{name} channel {channel}".strip()
        speakers[label] = sorted(own, key=_start)
    return speakers


def joined_text(cues: Sequence[Cue]) -> str:
    """All their text on one line, in order of time, whoever says it."""
    return " ".join(cue.text for cue in sorted(cues, key=_start))


def _start(cue: Cue) -> float:
    return cue.span[0] if cue.span else 0.0
