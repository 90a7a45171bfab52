"""The title above a keyword list and the total below it, which a spreadsheet saves like any other row.

Either may be a real keyword, as 合计 is at a till. So a row is left out only where both its words and the rest of
the list speak against it, and never without a warning.
"""

import logging
import math
import re
import unicodedata
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from syllakit.errors import place

_KEYWORDS = r"关键[词字]|關鍵[詞字]|热词|熱詞|(?:key|hot) ?words?"
_LIST = "列表|清单|清單|名单|名單|一[览覽]表?|[汇彙][总總]表?|表|库|庫|list|table"
_TITLE = re.compile(
    rf"(?:(?:{_KEYWORDS}) ?(?:{_LIST})?|(?:唤醒|喚醒|命令)[词詞](?:{_LIST}))"
    r"(?:[\W\d_年月日版v]*| ?\(.*\))$"  # A date or a remark may follow.
)
_TOTAL = re.compile(
    r"(?:[合总總共小][计計]|[总總][数數和共]|共|(?:grand |sub)?total|sum|மொத்தம்)"
    rf"[ :,]*(?:(?P<count>\d+) ?[个個条條项項]? ?(?:{_KEYWORDS})?)?"
)
_MAX_TITLE_ROWS = 2  # A title, and names of columns that we do not know.
_MIN_PATTERN_ROWS = 3  # Fewer may all have a number by chance.

log = logging.getLogger(__name__)


class ListRow(NamedTuple):
    line: int
    text: str
    numbers: Sequence[float]  # In its other cells.


def find_title_and_total(rows: Sequence[ListRow], path: Path) -> set[int]:
    """The lines to leave out of a list without a header. Those that are only doubtful stay, with a warning."""
    if len(rows) < 2:
        return set()
    has_total = bool(_TOTAL.fullmatch(_plain(rows[-1].text)))
    titles, doubtful = _titles(rows[:-1] if has_total else rows)
    for row in titles:
        _warn(row, path, "is taken for a title and left out; if it is a keyword, move it down the list")
    for row in doubtful:
        _warn(row, path, "may be a title, but is kept; delete it, or if it is a keyword, move it down the list")
    total = find_total([row for row in rows if row not in titles], path)
    if has_total and not total:
        _warn(rows[-1], path, "may be a total, but is kept; delete it, or if it is a keyword, move it up the list")
    return {row.line for row in titles} | total


def find_total(rows: Sequence[ListRow], path: Path) -> set[int]:
    """The last line, if it is named as a total and gives the count of the keywords above or the sum of a column."""
    if len(rows) < 3 or not (named := _TOTAL.fullmatch(_plain(rows[-1].text))):
        return set()
    *above, last = rows
    if not _adds_up([float(named["count"])] if named["count"] else last.numbers, above):
        return set()
    _warn(last, path, "is taken for a total and left out; if it is a keyword, move it up the list")
    return {last.line}


def _titles(rows: Sequence[ListRow]) -> tuple[list[ListRow], list[ListRow]]:
    """The sure ones and the doubtful. A title names the list, lacks the others' numbers, or has the only gap below."""
    numbered = sum(bool(row.numbers) for row in rows)
    has_a_column = numbered >= _MIN_PATTERN_ROWS and all(row.numbers for row in rows[_MAX_TITLE_ROWS:])
    above_gaps = [row for row, following in pairwise(rows) if following.line > row.line + 1]
    sure = []
    doubtful = []
    for row in rows[:-1][:_MAX_TITLE_ROWS]:
        is_named = _TITLE.search(_plain(row.text))
        lacks_number = has_a_column and not row.numbers
        if is_named and (lacks_number or above_gaps == [row]):
            sure.append(row)
        elif is_named or lacks_number:
            doubtful.append(row)
        else:
            break
    return sure, doubtful


def _adds_up(totals: Sequence[float], rows: Sequence[ListRow]) -> bool:
    """Whether one is a column's sum or the rows' count. One that a keyword has too may be just another weight."""
    columns = max(len(row.numbers) for row in rows)
    sums = [sum(row.numbers[column] for row in rows if column < len(row.numbers)) for column in range(columns)]
    own = {number for row in rows for number in row.numbers}
    return any(math.isclose(total, each) for total in set(totals) - own for each in [*sums, len(rows)])


def _plain(text: str) -> str:
    return unicodedata.normalize("NFKC", text).lower()


def _warn(row: ListRow, path: Path, message: str) -> None:
    log.warning(f"{place(path, row.line)}: '{row.text}' {message}")
