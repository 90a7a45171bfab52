"""Keyword lists: one keyword a line, or a table with the columns keyword, id, pinyin and threshold."""

import logging
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from syllakit.base.io.tables import Row, parse_table, write_table
from syllakit.base.io.text import read_text
from syllakit.errors import SyllakitError, bad_file, naming, place, suggest
from syllakit.language.language import Language
from syllakit.language.limits import MAX_KEYWORD, MAX_LIST, check_length
from syllakit.language.readings import MAX_READINGS
from syllakit.tasks.spotting.lines import Line, numbers_in, parse_line, parse_threshold
from syllakit.tasks.spotting.spreadsheets import ListRow, find_title_and_total, find_total

_COLUMNS = ("keyword", "id", "pinyin", "threshold")
_SYNONYMS = {
    "keyword": "keywords hotword hotwords 关键词 關鍵詞 关键字 關鍵字 热词 熱詞 唤醒词 喚醒詞",
    "id": "编号 編號",
    "pinyin": "拼音 注音 读音 讀音",
    "threshold": "阈值 閾值 阀值 门限 門限 门槛 門檻",
}
_OTHER_NAMES = {name: column for column, names in _SYNONYMS.items() for name in names.split()}
_MAX_HEADER_LINE = 20
_MAX_READING = 10 * MAX_KEYWORD  # Pinyin is longer than the characters that it spells.
_MAX_WARNINGS = 5
_PINYIN_REMEDY = ", or in a list with the header `keyword,pinyin`, as in `B股,bi4 gu3`"

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Keyword:
    """Characters or pinyin. Aliases share an `id`, which by default is the text. `reading` overrides the usual one."""

    text: str
    id: str = ""
    reading: str = ""
    threshold: float | None = None  # The least confidence of its hits.
    source: str = field(default="", kw_only=True, repr=False)  # Private: where it was given, for messages.
    tokens: tuple[str, ...] = field(default=(), kw_only=True, repr=False)  # Private: its likeliest reading.
    other_tokens: tuple[tuple[str, ...], ...] = field(default=(), kw_only=True, repr=False)  # Private.
    is_likeliest: bool = field(default=True, kw_only=True, repr=False)  # Private: false for an alias of those.


def check_threshold(threshold: float | None) -> None:
    if threshold is not None and not 0 <= threshold <= 1:
        raise SyllakitError(f"the threshold cannot be {threshold}; give a number from 0 to 1")


def read_keywords(path: Path) -> list[Keyword]:
    return parse_keywords(read_text(path), path)


def parse_keywords(text: str, path: Path) -> list[Keyword]:
    """The keywords in a list's text, not yet pronounced. `path` names the list in messages."""
    rows = parse_rows(text, path)
    if rows is None:
        keywords = _from_lines(text, path)
    else:
        for name in rows[0].cells if rows else []:
            if name not in _COLUMNS and (remedy := suggest(name, _COLUMNS)).startswith("did"):
                raise bad_file(path, f"has the unknown column '{name}'; {remedy}")
        keywords = [_from_cells(cells, place(path, line)) for line, cells in _without_total(rows, path)]
    keywords = [keyword for keyword in keywords if keyword.text or keyword.reading]
    if not keywords:
        raise bad_file(path, "has no keywords; write one a line")
    with naming(path):
        _check_lengths(keywords)
    return keywords


def parse_rows(text: str, path: Path) -> list[Row] | None:
    """None for a list without a header."""
    return parse_table(_with_our_header(text), path, ["keyword"])


def _with_our_header(text: str) -> str:
    """A name alone on its line is a header only at the top, as it may also be a keyword."""
    lines = text.split("\n", _MAX_HEADER_LINE)
    for number, line in enumerate(lines[:_MAX_HEADER_LINE]):
        cells = [cell.strip(' "').lower() for cell in re.split("([\t,;])", line)]
        names = [_OTHER_NAMES.get(cell, cell) for cell in cells]
        is_first = not "".join(lines[:number]).strip()
        if "keyword" in names and (is_first or sum(name in _COLUMNS for name in names) > 1):
            lines[number] = "".join(names)
            break
    return "\n".join(lines)


def _check_lengths(keywords: Sequence[Keyword]) -> None:
    for keyword in keywords:
        where = _where(keyword)
        check_length(len(keyword.text), MAX_KEYWORD, f"{where}a keyword", "write one a line")
        for reading in keyword.reading.split("|"):
            check_length(len(reading), _MAX_READING, f"{where}a keyword's reading", "write one keyword a line")
    check_length(sum(len(keyword.text) for keyword in keywords), MAX_LIST, "the list", "split it")


def _where(keyword: Keyword) -> str:
    return f"{keyword.source}: " if keyword.source else ""


def _parse_lines(text: str, path: Path) -> dict[int, Line]:
    """By their numbers, without those that are empty."""
    lines = {}
    for number, written in enumerate(text.split("\n"), 1):
        source = place(path, number)
        if len(written) > _MAX_READING:  # A book is refused before it is parsed.
            _check_lengths([Keyword(written, source=source)])
        try:
            line = parse_line(written)
        except SyllakitError as error:
            raise bad_file(source, str(error)) from None
        if line.text or line.reading:
            lines[number] = line
    return lines


def _from_lines(text: str, path: Path) -> list[Keyword]:
    lines = _parse_lines(text, path)
    rows = [ListRow(number, line.text, line.numbers) for number, line in lines.items()]
    for number in find_title_and_total(rows, path):
        del lines[number]
    keywords = []
    weighted = []
    for number, line in lines.items():
        source = place(path, number)
        keywords.append(Keyword(line.text, line.id, line.reading, line.threshold, source=source))
        if line.weight:
            weighted.append(f"{source}: the {line.weight} after '{line.text}'")
    if weighted:
        others = f", like those of {len(weighted) - 1} more lines" if len(weighted) > 1 else ""
        log.warning(f"{weighted[0]} is taken for a weight and ignored{others}; if it is said, put the line in quotes")
    return keywords


def _without_total(rows: list[Row], path: Path) -> list[Row]:
    """Only the user's own columns are evidence, since ids and thresholds may add up by chance."""
    listed = [
        ListRow(line, cells["keyword"], numbers_in(cell for name, cell in cells.items() if name not in _COLUMNS))
        for line, cells in rows
    ]
    left_out = find_total(listed, path)
    return [row for row in rows if row.line not in left_out]


def _from_cells(cells: dict[str, str], source: str) -> Keyword:
    try:
        threshold = parse_threshold(cells["threshold"]) if cells.get("threshold") else None
    except SyllakitError as error:
        raise bad_file(source, str(error)) from None
    reading = cells.get("pinyin", "")
    return Keyword(cells["keyword"] or reading, cells.get("id", ""), reading, threshold, source=source)


def write_keywords(path: Path, keywords: Iterable[Keyword]) -> None:
    rows = []
    for keyword in keywords:
        readings = " | ".join(" ".join(each.tokens) for each in each_reading(keyword))
        rows.append((keyword.text, keyword.id, readings, "" if keyword.threshold is None else keyword.threshold))
    write_table(path, _COLUMNS, rows)


def each_reading(keyword: Keyword) -> list[Keyword]:
    """A pronounced keyword as aliases of one reading each, likeliest first."""
    others = [replace(keyword, tokens=tokens, other_tokens=(), is_likeliest=False) for tokens in keyword.other_tokens]
    return [keyword, *others]


def pronounce_keywords(keywords: Sequence[Keyword], language: Language, *, quiet: bool = False) -> list[Keyword]:
    """The keywords with their tokens, each once. One that cannot be pronounced is left out, with a warning."""
    _check_lengths(keywords)
    kept: dict[tuple[str, tuple[str, ...]], Keyword] = {}
    by_sound: dict[tuple[str, ...], Keyword] = {}
    failures = []
    guesses = []
    remarks = []
    remedy = _PINYIN_REMEDY if language.tones else ""
    for keyword in keywords:
        where = _where(keyword)
        try:
            (tokens, *others), doubts = _pronounce(keyword, language)
        except SyllakitError as error:
            failures.append(f"{where}{error}{remedy}")
            continue
        guesses += [f"{where}{doubt}{remedy}" for doubt in doubts]
        keyword = replace(keyword, id=keyword.id or keyword.text, tokens=tokens, other_tokens=tuple(others))
        if kept.setdefault((keyword.text, tokens), keyword) is not keyword:
            remarks.append(f"{where}'{keyword.text}' is listed twice; the first is kept")
        elif (twin := by_sound.setdefault(tokens, keyword)).id != keyword.id:
            remarks.append(f"{where}'{keyword.text}' sounds like '{twin.text}'; both will be reported")
    if not kept:
        raise SyllakitError(failures[0] if failures else "there are no keywords; give at least one")
    if len(remarks) > _MAX_WARNINGS:
        remarks[_MAX_WARNINGS:] = [f"{len(remarks) - _MAX_WARNINGS} more keywords repeat or sound like another"]
    if not quiet:
        for message in [f"keyword skipped: {failure}" for failure in failures] + guesses + remarks:
            log.warning(message)
    return list(kept.values())


def _pronounce(keyword: Keyword, language: Language) -> tuple[list[tuple[str, ...]], list[str]]:
    """Its readings, likeliest first, and the doubts about them."""
    given = [reading.strip() for reading in keyword.reading.split("|") if reading.strip()]
    found = [language.readings(keyword.text, reading) for reading in given[:MAX_READINGS] or [""]]
    readings = list(dict.fromkeys(tokens for each in found for tokens in each.whole()))
    if not readings:
        raise SyllakitError(f"'{keyword.text}' has nothing to pronounce; give its reading")
    return readings[:MAX_READINGS], [doubt for each in found for doubt in each.doubts]
