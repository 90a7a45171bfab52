"""Keyword lists: one keyword a line, or a table with the columns keyword, id, pinyin and threshold."""

import logging
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from syllakit.errors import SyllakitError, bad_file, place, suggest
from syllakit.io.tables import parse_table, write_table
from syllakit.io.text import read_text
from syllakit.lang.language import Language
from syllakit.search.grammars import BREAK

_COLUMNS = ("keyword", "id", "pinyin", "threshold")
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
    tokens: tuple[str, ...] = field(default=(), kw_only=True, repr=False)  # Private.


def check_threshold(threshold: float | None) -> None:
    if threshold is not None and not 0 <= threshold <= 1:
        raise SyllakitError(f"the threshold cannot be {threshold}; give a number from 0 to 1")


def read_keywords(path: Path) -> list[Keyword]:
    text = read_text(path)
    rows = parse_table(text, path, ["keyword"])
    if rows is None:
        keywords = [_plain(line.strip(), path, number) for number, line in enumerate(text.split("\n"), 1)]
    else:
        for name in rows[0].cells if rows else []:
            if name not in _COLUMNS and (remedy := suggest(name, _COLUMNS)).startswith("did"):
                raise bad_file(path, f"has the unknown column '{name}'; {remedy}")
        keywords = [_from_cells(cells, place(path, line)) for line, cells in rows]
    keywords = [keyword for keyword in keywords if keyword.text or keyword.reading]
    if not keywords:
        raise bad_file(path, "has no keywords; write one a line")
    return keywords


def _plain(line: str, path: Path, number: int) -> Keyword:
    if "\t" in line:
        raise bad_file(path, f"has columns but no header; name them on a first line: {', '.join(_COLUMNS)}", number)
    line = line.rstrip(",;").strip()  # As a spreadsheet saves one column.
    return Keyword(line[1:-1] if line[:1] == line[-1:] == '"' else line, source=place(path, number))


def _from_cells(cells: dict[str, str], source: str) -> Keyword:
    written = cells.get("threshold", "")
    try:
        threshold = float(written.replace(",", ".").rstrip("% ")) / (100 if "%" in written else 1) if written else None
        if threshold is not None and not 0 <= threshold <= 1:
            raise ValueError
    except ValueError:
        raise SyllakitError(f"{source}: the threshold cannot be '{written}'; give a number from 0 to 1") from None
    reading = cells.get("pinyin", "")
    return Keyword(cells["keyword"] or reading, cells.get("id", ""), reading, threshold, source=source)


def write_keywords(path: Path, keywords: Iterable[Keyword]) -> None:
    rows = [
        (keyword.text, keyword.id, " ".join(keyword.tokens), "" if keyword.threshold is None else keyword.threshold)
        for keyword in keywords
    ]
    write_table(path, _COLUMNS, rows)


def pronounce_keywords(keywords: Sequence[Keyword], language: Language, *, quiet: bool = False) -> list[Keyword]:
    """The keywords with their tokens, each once. One that cannot be pronounced is left out, with a warning."""
    kept: dict[tuple[str, tuple[str, ...]], Keyword] = {}
    by_sound: dict[tuple[str, ...], Keyword] = {}
    failures, remarks = [], []
    for keyword in keywords:
        where = f"{keyword.source}: " if keyword.source else ""
        try:
            tokens = tuple(token for token in language.pronounce(keyword.text, keyword.reading) if token != BREAK)
        except SyllakitError as error:
            failures.append(f"{where}{error}{_PINYIN_REMEDY if language.tones else ''}")
            continue
        keyword = replace(keyword, id=keyword.id or keyword.text, tokens=tokens)
        if kept.setdefault((keyword.text, tokens), keyword) is not keyword:
            remarks.append(f"{where}'{keyword.text}' is listed twice; the first is kept")
        elif (twin := by_sound.setdefault(tokens, keyword)).id != keyword.id:
            remarks.append(f"{where}'{keyword.text}' sounds like '{twin.text}'; both will be reported")
    if not kept:
        raise SyllakitError(failures[0] if failures else "there are no keywords; give at least one")
    if len(remarks) > _MAX_WARNINGS:
        remarks[_MAX_WARNINGS:] = [f"{len(remarks) - _MAX_WARNINGS} more keywords repeat or sound like another"]
    for message in [] if quiet else [f"keyword skipped: {failure}" for failure in failures] + remarks:
        log.warning(message)
    return list(kept.values())
