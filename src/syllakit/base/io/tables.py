"""Tables with a header, as spreadsheets save them. Every cell stays text."""

import csv
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from syllakit.base.io.files import write_text
from syllakit.base.io.text import read_text
from syllakit.errors import bad_file, place

_DELIMITERS = "\t,;"
_MAX_TITLE_LINES = _MAX_CELL_LINES = 20


class Row(NamedTuple):
    line: int
    cells: dict[str, str]  # By the column's name in lower case.


Skip = Callable[[str, str], None]  # Takes the place of a bad row, and what is wrong with it.


def read_table(path: Path, required: Sequence[str], *, quoting: bool = True, skip: Skip | None = None) -> list[Row]:
    """The rows of a TSV or CSV file whose header has the `required` columns.

    Without `quoting`, a quote is a letter like any other. Without `skip`, a bad row is an error.
    """
    rows = parse_table(read_text(path), path, required, quoting=quoting, skip=skip)
    if rows is None:
        raise bad_file(path, f"needs a header line with the columns {', '.join(required)}", 1)
    return rows


def parse_table(
    text: str, path: Path, required: Sequence[str], *, quoting: bool = True, skip: Skip | None = None
) -> list[Row] | None:
    """The rows under the first line that names the `required` columns, or None without such a line."""
    lines = text.split("\n")
    for start in range(min(len(lines), _MAX_TITLE_LINES)):
        header = lines[start]
        delimiter = max(_DELIMITERS, key=header.count)
        names = [name.strip().strip('"').strip().lower() for name in header.split(delimiter)]
        if set(required) <= set(names):
            break
    else:
        return None
    for name in names:
        if name and names.count(name) > 1:
            raise bad_file(path, f"has two columns named '{name}'; rename one", start + 1)
    rows = []
    for number, cells in _records(lines, start + 1, delimiter, len(names), quoting):
        cells = [cell.strip() for cell in cells]
        if any(cells[len(names) :]):
            problem = (
                f"has {len(cells)} cells under {len(names)} columns; put quotes round a cell that holds {delimiter!r}"
            )
            if not skip:
                raise bad_file(path, problem, number)
            skip(place(path, number), problem)
        elif any(cells) and [cell.lower() for cell in cells] != names:
            rows.append(Row(number, dict(zip(names, cells + [""] * len(names), strict=False))))
    return rows


def _records(
    lines: list[str], start: int, delimiter: str, columns: int, quoting: bool
) -> Iterator[tuple[int, list[str]]]:
    """The line number and the cells of each row, from `lines[start]` on."""
    index = start
    while index < len(lines):
        quoted = None
        if quoting and '"' in lines[index]:
            quoted = _quoted_record(lines[index : index + _MAX_CELL_LINES], delimiter, columns)
        cells, line_count = quoted or (lines[index].split(delimiter), 1)
        yield index + 1, cells
        index += line_count


def _quoted_record(lines: list[str], delimiter: str, columns: int) -> tuple[list[str], int] | None:
    """The cells of the row that opens these lines, and how many lines it takes. None if its quotes do not close.

    A quoted cell may hold line breaks, but a stray quote never swallows the whole rows below it.
    """
    for count, last in enumerate(lines, 1):
        are_whole_rows = min(lines[0].count(delimiter), last.count(delimiter)) >= columns - 1
        if count > 1 and are_whole_rows:
            break
        with suppress(csv.Error):
            return next(csv.reader([" ".join(lines[:count])], delimiter=delimiter, strict=True)), count
    return None


def write_table(path: Path, columns: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Tab-separated, under a header. Tabs and line breaks in a cell become spaces."""
    write_text(path, format_table(columns, rows))


def format_table(columns: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """Tab-separated values that `read_table` gives back unchanged."""
    return "".join("\t".join(map(_cell, row)) + "\n" for row in [columns, *rows])


def _cell(value: object) -> str:
    text = str(value).replace("\t", " ").replace("\n", " ")
    return '"' + text.replace('"', '""') + '"' if text.startswith('"') else text
