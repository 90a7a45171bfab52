"""A user's keyword list again, with new thresholds and all else that it held."""

import csv
import io
from collections.abc import Mapping, Sequence
from pathlib import Path

from syllakit.errors import place
from syllakit.tasks.spotting.lists import Keyword, parse_rows


def with_thresholds(
    text: str, path: Path, keywords: Sequence[Keyword], thresholds: Mapping[str, float], delimiter: str
) -> str:
    """The list `text`, which was read from `path`, as a table. `thresholds` go by the `source` of its `keywords`."""
    table = parse_rows(text, path)
    if table is not None:
        rows = {place(path, line): cells for line, cells in table}
    else:
        rows = {each.source: {"keyword": each.text, "id": each.id, "pinyin": each.reading} for each in keywords}
        for column in ("id", "pinyin"):
            if not any(cells[column] for cells in rows.values()):
                rows = {source: _without(cells, column) for source, cells in rows.items()}
    for keyword in keywords:
        threshold = thresholds.get(keyword.source, keyword.threshold)
        rows[keyword.source]["threshold"] = "" if threshold is None else f"{threshold:g}"

    columns = list(dict.fromkeys(name for cells in rows.values() for name in cells))
    written = io.StringIO()
    writer = csv.DictWriter(written, columns, delimiter=delimiter, lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows.values())
    return written.getvalue()


def _without(cells: dict[str, str], column: str) -> dict[str, str]:
    return {name: cell for name, cell in cells.items() if name != column}
