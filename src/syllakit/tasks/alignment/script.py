"""What one speaker is to say: the words of the cues in order, with their readings and the breaks between them."""

import re
from collections.abc import Iterator, Sequence
from enum import IntEnum
from typing import NamedTuple

from syllakit.language.language import Language
from syllakit.language.marks import strip_marks
from syllakit.language.written import Choice, WrittenWord
from syllakit.tasks.alignment.cues import Cue

_MAX_PIECE = 300  # Characters that are read at once, which keeps the time linear in a text without line breaks.
_CUTS = [re.compile(each) for each in (r".*(?:[。！？!?]+[”’」』]?|\. )", r".*[，；;]", r".*\D ")]
_SENTENCE_END = re.compile("[。！？!?.।]")
_CLAUSE_END = re.compile("[，,、；;：:…—()（）]")
_OPENING = re.compile(r"[“‘「『《〈（(¿¡]+$|(?<=\s)[\"']+$")
_UNKNOWN_SYLLABLES = 2


class Break(IntEnum):
    NONE = 0
    CLAUSE = 1
    SENTENCE = 2


class Hint(NamedTuple):
    """When a cue is thought to be said."""

    start: float
    end: float
    syllables: int


class Word(NamedTuple):
    text: str
    shown: str  # With its punctuation and spaces, so that those of a line add up to the line.
    parts: Sequence[Choice]  # None at all, if it cannot be pronounced.
    syllables: int
    closing: Break  # What follows it.
    doubt: str = ""
    hint: Hint | None = None
    ends_cue: bool = False

    @property
    def may_be_unsaid(self) -> bool:
        """As the 儿 of 哪儿, or a sign that a reader may pass over."""
        return bool(self.parts) and all(() in ways for ways in self.parts)


def read_script(cues: Sequence[Cue], language: Language) -> list[Word]:
    """One speaker's words, from their cues in order. A cue's end is a sentence's."""
    spaced = language.is_spaced("\n".join(cue.text for cue in cues))
    words = []
    for cue in cues:
        if own := list(_read_cue(cue, language, spaced)):
            hint = Hint(*cue.span, max(sum(word.syllables for word in own), 1)) if cue.span else None
            own[-1] = own[-1]._replace(closing=Break.SENTENCE, ends_cue=True)
            words += [word._replace(hint=hint) for word in own]
    return words


def text_of(words: Sequence[Word]) -> str:
    return "".join(word.shown for word in words).strip()


def _read_cue(cue: Cue, language: Language, spaced: bool) -> Iterator[Word]:
    if cue.reading:
        reading = strip_marks(cue.reading)
        for line in (" ".join(cue.text.split()), reading):
            if found := language.words_as_read(strip_marks(line, keep_places=True), reading, spaced=spaced):
                return _words(line, found, language)
        cue = Cue(cue.reading)
    lines = [" ".join(line.split()) for line in cue.text.splitlines()]
    return (word for line in lines for word in _words(line, _read_line(line, language, spaced), language))


def _read_line(line: str, language: Language, spaced: bool) -> list[WrittenWord]:
    spoken = strip_marks(line, keep_places=True)
    start = 0
    words = []
    while start < len(line):
        end = min(start + _MAX_PIECE, len(line))
        if end < len(line):
            end = _best_cut(spoken, start, end)
        found_words = language.written_words(spoken[start:end], spaced=spaced)
        words += [word._replace(start=start + word.start, end=start + word.end) for word in found_words]
        start = end
    return words


def _best_cut(text: str, start: int, limit: int) -> int:
    """The last end of a sentence before `limit`; or else of a clause, or of a word."""
    for cut in _CUTS:
        if found := cut.match(text, start, limit):
            return found.end()
    return limit


def _words(line: str, written: Sequence[WrittenWord], language: Language) -> Iterator[Word]:
    spoken = strip_marks(line, keep_places=True)
    start = 0
    for word, following in zip(written, [*written[1:], None], strict=False):
        between = spoken[word.end : following.start if following else None]
        closing = Break.CLAUSE if _CLAUSE_END.search(between) else Break.NONE
        if not following or _SENTENCE_END.search(between):
            closing = Break.SENTENCE
        end = word.end + len(_OPENING.sub("", between))
        shown = line[start:end] if following else f"{line[start:]}\n"
        tokens = [token for ways in word.parts for token, _ in ways[0]]
        syllables = len(language.syllabify(tokens)) if word.parts else _UNKNOWN_SYLLABLES
        yield Word(line[word.start : word.end], shown, word.parts, syllables, closing, word.doubt)
        start = end
