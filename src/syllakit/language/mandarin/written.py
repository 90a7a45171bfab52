"""Cutting a line of Mandarin into its written words, each read in the context of the whole line."""

import re
from bisect import bisect_right
from collections.abc import Sequence
from difflib import SequenceMatcher

from syllakit.errors import SyllakitError
from syllakit.language.mandarin.dictionaries import word_boundaries
from syllakit.language.mandarin.notation import NEUTRAL, parse_reading, split_token
from syllakit.language.mandarin.script import CHINESE_RUN, has_chinese, to_simplified
from syllakit.language.mandarin.text import PAUSE, Ways
from syllakit.language.written import Span, WrittenWord

_PINYIN_WORD = re.compile(r"(?:[uU]:|[\w\u0300-\u036f˙'’-])+")
_LONGEST_MEAN_WORD = 3.0  # Characters. Where spaces are further apart, they set off phrases.


def is_spaced(text: str) -> bool:
    """Whether its writer has put spaces between the words."""
    runs, chunks = CHINESE_RUN.findall(" ".join(text.split())), [chunk for chunk in text.split() if has_chinese(chunk)]
    characters = len("".join(runs).replace(" ", ""))
    return any(" " in run.strip() for run in runs) and characters <= _LONGEST_MEAN_WORD * len(chunks)


def pinyin_words(line: str) -> list[Span]:
    """None unless the line is in pinyin or Zhuyin."""
    spans = [] if has_chinese(line) else [found.span() for found in _PINYIN_WORD.finditer(line)]
    return spans if any(_is_pinyin(line[start:end]) for start, end in spans) else []


def _is_pinyin(word: str) -> bool:
    try:
        return any(map(str.isalpha, word)) and bool(parse_reading(word))
    except SyllakitError:
        return False


def with_neutral_tones(words: list[WrittenWord]) -> list[WrittenWord]:
    """Beside toned pinyin, an unmarked syllable is neutral."""
    if not any(split_token(token)[1] for word in words for ways in word.parts for token, _ in ways[0]):
        return words

    def toned(ways: Sequence[tuple[tuple[str, str], ...]]) -> Ways:
        return [
            tuple((token if split_token(token)[1] else f"{token}{NEUTRAL}", own) for token, own in way) for way in ways
        ]

    return [word._replace(parts=[toned(ways) for ways in word.parts]) for word in words]


def group_pieces(line: str, pieces: Sequence[WrittenWord], *, spaced: bool) -> list[WrittenWord]:
    """Join characters, numbers and signs into words: between the writer's spaces, or else as the segmenter does."""
    simplified = _simplified(line)
    cuts = [] if spaced else sorted(word_boundaries(simplified))
    words: list[WrittenWord] = []
    for piece in pieces:
        if piece.parts == [PAUSE]:
            if not piece.doubt:
                continue
            piece = piece._replace(parts=[[()]])  # A sign that is not said, and is warned of.
        last = words[-1] if words else None
        if last and piece.start <= last.end and bool(last.parts) == bool(piece.parts):
            is_cut = bool(piece.parts) and piece.start == last.end and _is_among(piece.start, cuts)
            if not is_cut:
                words[-1] = WrittenWord(last.start, piece.end, [*last.parts, *piece.parts], last.doubt or piece.doubt)
                continue
        words.append(piece)
    return words


def _is_among(place: int, cuts: list[int]) -> bool:
    return bool(cuts) and cuts[bisect_right(cuts, place) - 1] == place


def in_line(pieces: Sequence[WrittenWord], plain: str, line: str) -> list[WrittenWord]:
    """Move pieces from their places in the line's plain form, which may be longer or shorter, to the line's own."""
    places: list[Span] = []
    for kind, start, end, first, last in SequenceMatcher(None, _simplified(line), plain, autojunk=False).get_opcodes():
        is_one_to_one = kind == "equal" or end - start == last - first
        places += (
            [(place, place + 1) for place in range(start, end)] if is_one_to_one else [(start, end)] * (last - first)
        )
    moved = []
    for piece in pieces:
        start, end = places[piece.start][0], places[piece.end - 1][1]
        written = line[start:end]
        start += len(written) - len(written.lstrip())
        moved.append(piece._replace(start=start, end=start + len(written.strip())))
    return moved


def _simplified(line: str) -> str:
    simplified = to_simplified(line)
    return simplified if len(simplified) == len(line) else line
