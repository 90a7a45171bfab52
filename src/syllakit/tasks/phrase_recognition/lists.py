"""Phrase lists: one phrase a line."""

from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from syllakit.base.io.files import write_lines
from syllakit.base.io.text import read_lines
from syllakit.errors import SyllakitError, bad_file, naming, place
from syllakit.language.language import Language
from syllakit.language.limits import MAX_LIST, MAX_PHRASE, check_length
from syllakit.language.symbols import BREAK
from syllakit.signal.datadir import Skipped

_HEADERS = {"phrase", "phrases", "text"}


class Phrase(NamedTuple):
    text: str
    syllables: tuple[str, ...]
    reading: str = ""


def make_phrase(text: str, language: Language, reading: str = "") -> Phrase:
    """`reading` says how it is pronounced, where its spelling does not."""
    tokens = language.pronounce(text, reading)
    return Phrase(text, tuple(language.word(token) for token in tokens if token != BREAK), reading)


def read_phrases(path: Path, language: Language) -> tuple[list[Phrase], list[Skipped]]:
    """The phrases, each once, and the lines that cannot be pronounced. A tab may set off a reading."""
    phrases: dict[tuple[str, tuple[str, ...]], Phrase] = {}
    skipped = []
    lines = read_lines(path)
    characters = sum(len(line.partition("\t")[0]) for _, line in lines)
    with naming(path):
        check_length(characters, MAX_LIST, "the list", "split it")
    for number, line in lines:
        text, _, reading = (part.strip() for part in line.rstrip(",; ").partition("\t"))
        if not text or (text.lower() in _HEADERS and not phrases):
            continue
        try:
            check_length(max(len(text), len(reading)), MAX_PHRASE, "a phrase", "write one a line")
            unquoted = text[1:-1] if text[0] == text[-1] == '"' else text
            phrase = make_phrase(unquoted, language, reading)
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
