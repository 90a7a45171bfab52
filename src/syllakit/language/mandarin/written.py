"""Cutting a line of Mandarin into its written words, each read in the context of the whole line."""

import re
from collections.abc import Sequence
from difflib import SequenceMatcher

from syllakit.errors import SyllakitError
from syllakit.language.mandarin.dictionaries import word_boundaries
from syllakit.language.mandarin.notation import NEUTRAL, parse_reading
from syllakit.language.mandarin.script import CHINESE_RUN, has_chinese, to_simplified
from syllakit.language.mandarin.text import PAUSE, Ways
from syllakit.language.symbols import BREAK
from syllakit.language.written import Choice, Span, WrittenWord

_PINYIN_WORD = re.compile(r"(?:[uU]:|[\w\u0300-\u036f˙'’-])+")
_LONGEST_MEAN_WORD = 3.0  # Characters. Where spaces are further apart, they set off phrases.


def is_spaced(text: str) -> bool:
    """Whether its writer has put spaces between the words."""
    runs = CHINESE_RUN.findall(" ".join(text.split()))
    chunks = [chunk for chunk in text.split() if has_chinese(chunk)]
    characters = len("".join(runs).replace(" ", ""))
    return any(" " in run.strip() for run in runs) and characters <= _LONGEST_MEAN_WORD * len(chunks)


def pinyin_words(line: str) -> list[Span]:
    """The start and end of each word of a line in pinyin or Zhuyin. Any other line gives an empty list."""
    spans = [] if has_chinese(line) else [found.span() for found in _PINYIN_WORD.finditer(line)]
    return spans if any(_is_pinyin(line[start:end]) for start, end in spans) else []


def _is_pinyin(word: str) -> bool:
    try:
        return any(map(str.isalpha, word)) and bool(parse_reading(word))
    except SyllakitError:
        return False


def with_neutral_tones(words: list[WrittenWord]) -> list[WrittenWord]:
    """Beside toned pinyin, an unmarked syllable is neutral."""
    if not any(_has_tone(token) for word in words for ways in word.parts for token, _ in ways[0]):
        return words

    def toned(token: str) -> str:
        return token if _has_tone(token) else f"{token}{NEUTRAL}"

    def toned_ways(ways: Choice) -> Ways:
        return [tuple((toned(token), character) for token, character in way) for way in ways]

    return [word._replace(parts=[toned_ways(ways) for ways in word.parts]) for word in words]


def _has_tone(token: str) -> bool:
    return token[-1].isdigit()


def without_full_stop(piece: WrittenWord) -> WrittenWord:
    """A written word holds no pause. Where the point of .5 is likeliest a full stop, the word starts after it."""
    pause = (BREAK, "")
    if not piece.parts or piece.parts == [PAUSE]:
        return piece
    likeliest = piece.parts[0][0]
    start = piece.start + 1 if pause in likeliest else piece.start
    parts = [[tuple(sound for sound in way if sound != pause) for way in ways] for ways in piece.parts]
    return piece._replace(start=start, parts=parts)


def group_pieces(line: str, pieces: Sequence[WrittenWord], *, spaced: bool) -> list[WrittenWord]:
    """Join characters, numbers and signs into words: between the writer's spaces, or else as the segmenter does."""
    simplified = _simplified(line)
    cuts = set() if spaced else word_boundaries(simplified)
    words: list[WrittenWord] = []
    for piece in pieces:
        if piece.parts == [PAUSE]:
            if not piece.doubt:
                continue
            piece = piece._replace(parts=[[()]])  # A sign that is not said, and is warned of.
        last = words[-1] if words else None
        if last and piece.start <= last.end and bool(last.parts) == bool(piece.parts):
            is_cut = bool(piece.parts) and piece.start == last.end and piece.start in cuts
            if not is_cut:
                words[-1] = WrittenWord(last.start, piece.end, [*last.parts, *piece.parts], last.doubt or piece.doubt)
                continue
        words.append(piece)
    return words


def in_line(pieces: Sequence[WrittenWord], plain: str, line: str) -> list[WrittenWord]:
    """Move pieces from their places in the line's plain form, which may be longer or shorter, to the line's own."""
    places: list[Span] = []  # For each character of `plain`, the stretch of the line that it came from.
    matcher = SequenceMatcher(None, _simplified(line), plain, autojunk=False)
    for _, start, end, plain_start, plain_end in matcher.get_opcodes():
        if end - start == plain_end - plain_start:
            places += [(place, place + 1) for place in range(start, end)]
        else:
            places += [(start, end)] * (plain_end - plain_start)
    moved = []
    for piece in pieces:
        start, _ = places[piece.start]
        _, end = places[piece.end - 1]
        written = line[start:end]
        start += len(written) - len(written.lstrip())
        moved.append(piece._replace(start=start, end=start + len(written.strip())))
    return moved


def _simplified(line: str) -> str:
    simplified = to_simplified(line)
    return simplified if len(simplified) == len(line) else line
