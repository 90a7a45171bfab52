"""The ways in which a text may be said, among which the audio chooses."""

from collections.abc import Sequence
from typing import NamedTuple, TypeVar

from syllakit.errors import SyllakitError
from syllakit.language.symbols import BREAK

MAX_READINGS = 16  # Of a keyword, and of each part of a transcript.

Item = TypeVar("Item")
Part = Sequence[tuple[str, ...]]  # The ways to say a stretch of text, each as tokens, likeliest first.


class Readings(NamedTuple):
    """Any way of each part may follow any way of the part before it."""

    parts: Sequence[Part]
    doubts: Sequence[str] = ()  # What was guessed or left out, each with its remedy.

    @property
    def likeliest(self) -> list[str]:
        return [token for ways in self.parts for token in ways[0]]

    @property
    def has_choices(self) -> bool:
        return any(len(ways) > 1 for ways in self.parts)

    def without_doubts(self) -> "Readings":
        """For a text that is trained on or scored, where a guess would do harm."""
        if self.doubts:
            raise SyllakitError(self.doubts[0])
        return self

    def whole(self) -> list[tuple[str, ...]]:
        """The likeliest readings of the whole text, in that order, without its pauses."""
        spoken = (tuple(token for token in tokens if token != BREAK) for tokens in combine(self.parts))
        return [tokens for tokens in dict.fromkeys(spoken) if tokens]


def combine(parts: Sequence[Sequence[tuple[Item, ...]]]) -> list[tuple[Item, ...]]:
    """The likeliest paths through the parts: those for which the ranks of the ways taken have the least sum."""
    paths: list[dict[int, int]] = [{}]  # The rank of the way taken at each place, where that is not the first.
    for place, ways in enumerate(parts):
        if len(ways) > 1:
            paths += [path | {place: rank} for path in paths for rank in range(1, len(ways))]
            paths = sorted(paths, key=lambda path: sum(path.values()))[:MAX_READINGS]
    return [tuple(item for place, ways in enumerate(parts) for item in ways[path.get(place, 0)]) for path in paths]


def format_parts(parts: Sequence[Part]) -> str:
    """As in `hen3 ; zhang3 | chang2`."""
    return " ; ".join(" | ".join(" ".join(way) for way in ways) for ways in parts)


def parse_parts(line: str) -> tuple[Part, ...]:
    """The inverse of `format_parts`."""
    return tuple(tuple(tuple(way.split()) for way in part.split("|")) for part in line.split(";"))
