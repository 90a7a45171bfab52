"""Reading a TextGrid as a transcript, in which each interval tier is a speaker.

Praat's long and short formats are one sequence of numbers and quoted strings, with or without words between them.
They are read here, and not by praatio, so that a file that is cut short or mistyped is refused with its line.
"""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from syllakit.errors import bad_file
from syllakit.tasks.alignment.cues import Cue

_VALUE = re.compile(
    r'"(?P<string>(?:[^"]|"")*)"'
    r"|(?<![^\s=])(?P<number>[-+]?(?:\d+[.,]?\d*|\.\d+)(?:[eE][-+]?\d+)?)(?!\S)"
    r"|\[[^\]\n]*\]|!.*"  # An index in brackets, or a comment.
)
_WORD_TIERS = ("written", "words", "word")  # Of these, a speaker's first is taken.
_OTHER_TIERS = re.compile(
    "(phone|phoneme|unit|segment|syllable|tone|warning|note|comment|translation|gloss)(e?s)?( \\d+)?"
    "|pinyin|音素|音节|声调|拼音|备注|翻译"
)
_SILENCES = {"sil", "sp", "<sil>", "<eps>", "#", "_"}
_WORD_PAUSE_SECONDS = 0.3  # In a tier of words, a longer pause ends a cue.


class _Tier(NamedTuple):
    rank: int  # 0 for a speaker's own tier, and then in the order of _WORD_TIERS. The least is taken.
    cues: list[Cue]


def is_textgrid(text: str) -> bool:
    return bool(re.match(r'\s*(File type\s*=\s*)?"ooTextFile', text))


def parse_textgrid(text: str, path: Path) -> list[Cue]:
    """Tiers whose names say that they hold no transcript, as `phones` and `notes` do, are passed over."""
    tiers: dict[str, _Tier] = {}
    for name, cues in _tiers(_Values(text, path)):
        speaker, _, kind = name.rpartition(" - ")
        kind = kind.strip().lower()
        if not cues or _OTHER_TIERS.fullmatch(kind):
            continue
        if kind in _WORD_TIERS:
            rank = 1 + _WORD_TIERS.index(kind)
            cues = _joined(cues)
        else:
            rank = 0
            speaker = name
            while speaker in tiers and tiers[speaker].rank == 0:  # Praat lets tiers share a name.
                speaker += "+"
        if speaker not in tiers or rank < tiers[speaker].rank:
            tiers[speaker] = _Tier(rank, cues)
    if len(tiers) > 1:
        tiers.pop("", None)  # Words that belong to no speaker repeat what the other tiers say.
    return [cue._replace(speaker=speaker) for speaker, tier in tiers.items() for cue in tier.cues]


def _joined(words: list[Cue]) -> list[Cue]:
    cues = words[:1]
    for word in words[1:]:
        if cues[-1].span and word.span and word.span[0] - cues[-1].span[1] <= _WORD_PAUSE_SECONDS:
            cues[-1] = cues[-1]._replace(text=f"{cues[-1].text} {word.text}", span=(cues[-1].span[0], word.span[1]))
        else:
            cues.append(word)
    return cues


class _Values:
    """The numbers and strings of a TextGrid, taken one at a time. `line` is that of the last."""

    def __init__(self, text: str, path: Path) -> None:
        self._text = text
        self._path = path
        self._place = 0
        self.line = 1
        self._found = (found for found in _VALUE.finditer(text) if found.lastindex)

    def _next(self, group: str, what: str) -> str:
        found = next(self._found, None)
        if found is None:
            raise self.error("is cut short")
        self.line += self._text.count("\n", self._place, found.start())
        self._place = found.start()
        if found.lastgroup != group:
            raise self.error(f"lacks {what} here")
        return found[group]

    def string(self) -> str:
        return self._next("string", "a quoted text").replace('""', '"')

    def number(self) -> float:
        return float(self._next("number", "a number").replace(",", "."))

    def count(self) -> int:
        number = self.number()
        if not number.is_integer():
            raise self.error("lacks a count here")
        return int(number)

    def skip_span(self) -> None:
        """The start and the end of the grid or of a tier."""
        self.number()
        self.number()

    def check_end(self) -> None:
        if found := next(self._found, None):
            self.line += self._text.count("\n", self._place, found.start())
            raise self.error("has more intervals or tiers than its sizes say")

    def error(self, problem: str) -> Exception:
        return bad_file(self._path, f"{problem}; open it in Praat and save it again as a text file", self.line)


def _tiers(values: _Values) -> Iterator[tuple[str, list[Cue]]]:
    """The name of each interval tier, and its intervals that have text."""
    if not values.string().startswith("ooTextFile") or values.string() != "TextGrid":
        raise values.error("is not a TextGrid")
    values.skip_span()
    for _ in range(values.count()):
        kind = values.string()
        name = values.string()
        values.skip_span()
        cues = []
        for _ in range(values.count()):
            start = values.number()
            end = values.number() if kind == "IntervalTier" else start
            text = " ".join(values.string().split())
            if end < start:
                raise values.error("has an interval that ends before it starts")
            if end > start and text and text.lower() not in _SILENCES:
                cues.append(Cue(text, (max(start, 0), end), line=values.line))
        yield name.strip(), cues
    values.check_end()
