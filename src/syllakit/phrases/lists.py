"""Phrase lists: one phrase a line."""

from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from syllakit.datadir import Skipped
from syllakit.errors import SyllakitError, bad_file, place
from syllakit.io.files import write_lines
from syllakit.io.text import read_lines
from syllakit.lang.language import Language
from syllakit.search.grammars import BREAK

_HEADERS = {"phrase", "phrases", "text"}


class Phrase(NamedTuple):
    text: str
    syllables: tuple[str, ...]
    reading: str = ""


def make_phrase(text: str, language: Language, reading: str = "") -> Phrase:
    return Phrase(
        text, tuple(language.word(token) for token in language.pronounce(text, reading) if token != BREAK), reading
    )


def read_phrases(path: Path, language: Language) -> tuple[list[Phrase], list[Skipped]]:
    """The phrases, each once, and the lines that cannot be pronounced. A tab may set off a reading."""
    phrases: dict[tuple[str, tuple[str, ...]], Phrase] = {}
    skipped = []
    for number, line in read_lines(path):
        text, _, reading = (part.strip() for part in line.rstrip(",; ").partition("\t"))
        if not text or (text.lower() in _HEADERS and not phrases):
            continue
        try:
            phrase = make_phrase(text[1:-1] if text[0] == text[-1] == '"' else text, language, reading)
            phrases.setdefault((language.normalise(text), phrase.syllables), phrase)
        except SyllakitError as error:
            skipped.append(Skipped(place(path, number), str(error)))
    if not phrases:
        raise bad_file(path, f"has no phrase to recognise; {skipped[0].reason if skipped else 'write one a line'}")
    return list(phrases.values()), skipped


def write_phrases(path: Path, phrases: Iterable[Phrase]) -> None:
    write_lines(path, (f"{phrase.text}\t{phrase.reading}".strip() for phrase in phrases))


def homophones(phrases: Iterable[Phrase]) -> list[list[Phrase]]:
    """The groups of phrases that have the same syllables."""
    groups: dict[tuple[str, ...], list[Phrase]] = {}
    for phrase in phrases:
        groups.setdefault(phrase.syllables, []).append(phrase)
    return [group for group in groups.values() if len(group) > 1]
