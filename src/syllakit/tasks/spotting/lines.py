"""A line of a keyword list without a header: a keyword, and what people and other tools write after it.

FunASR writes `去机场 20`, and sherpa-onnx `q ù j ī ch ǎng :2.0 #0.6 @去机场`.
"""

import re
import unicodedata
from collections.abc import Iterable
from typing import NamedTuple

from syllakit.errors import SyllakitError

_NUMBER = r"[-+]?(?:\d+(?:[.．]\d*)?|[.．]\d+)(?:[eE][-+]?\d+)?"
_NAME = re.compile(r"\s@(\S+)")
# After a space, a comma or the like, or after sherpa-onnx's : or #. The colon of 2:30 is none of these.
_LAST_NUMBER = re.compile(
    rf"(?:\s+(?P<mark>[#:＃：])\s*|\s*[,;，；|]\s*|(?<!\d)[:：]\s*|\s+|(?P<hash>#)(?=0\.))"
    rf"(?P<number>0,\d+|{_NUMBER})(?P<percent> ?[%％])?$"
)
_THOUSANDS = re.compile(r"(?<![\d.])[1-9]\d{0,2}(?:,\d{3})+$")
_QUOTED = re.compile(r'"(.*)"')
_QUOTED_CELL = re.compile(r'([,;\t])"([^"]*)"(?=[,;\t]|\s*$)')  # Any but the first.
_TONE_MARK = "[āáǎàēéěèīíǐìōóǒòūúǔùǖǘǚǜ]"
_INITIAL = re.compile(r"(?<!\S)([zcs]h|[bpmfdtnlgkhjqxrzcsyw]) (?=[aeiouüv]|" + _TONE_MARK + ")")
_PINYIN_COLUMN = re.compile(rf"([^\t,;]+)[\t,;] *((?=.*(?:[a-z][1-5]|{_TONE_MARK}))(?:[a-zü: 1-5]|{_TONE_MARK})+)")
# A tab, or an id after or before a keyword. A comma between Chinese words is only a pause.
_COLUMNS = re.compile(r"\t|[^\x00-\x7f][,;][A-Za-z0-9_ -]+$|^\d+[,;] *[^\d\s]")


class Line(NamedTuple):
    text: str
    id: str = ""
    reading: str = ""
    threshold: float | None = None
    weight: str = ""  # As it was written. It boosts a keyword in other tools, and means nothing here.

    @property
    def numbers(self) -> list[float]:
        """Those after its keyword."""
        return numbers_in([self.weight]) + ([] if self.threshold is None else [self.threshold])


def parse_line(line: str) -> Line:
    name = ""
    if named := _NAME.search(line):
        name = named[1].replace("_", " ")
        line = line[: named.start()] + line[named.end() :]
    text, threshold, weight = _cut_numbers(_QUOTED_CELL.sub(r"\1\2", line))
    if quoted := _QUOTED.fullmatch(text):
        return Line(quoted[1], name, "", threshold, weight)
    if columns := _PINYIN_COLUMN.fullmatch(text):
        if not _is_pinyin(columns[1]):
            return Line(columns[1].strip(' "'), name, columns[2], threshold, weight)
    elif _COLUMNS.search(text):
        raise SyllakitError("has columns but no header; name them on a first line: keyword, id, pinyin, threshold")
    if re.search(_TONE_MARK, text):
        text = _INITIAL.sub(r"\1", text)
    if name and _is_pinyin(text):
        return Line(name, "", text, threshold, weight)
    if "".join(text.split()) == name:
        return Line(name, "", "", threshold, weight)
    return Line(text, name, "", threshold, weight)


def parse_threshold(written: str) -> float:
    """A share or a percentage, in any width and with either decimal mark."""
    plain = unicodedata.normalize("NFKC", written).replace(",", ".").replace("。", ".")
    try:
        threshold = float(plain.rstrip("% ")) / (100 if "%" in plain else 1)
        if 0 <= threshold <= 1:
            return threshold
    except ValueError:
        pass
    raise SyllakitError(f"the threshold cannot be '{written}'; give a number from 0 to 1")


def numbers_in(cells: Iterable[str]) -> list[float]:
    """Of the cells that hold nothing else."""
    return [float(unicodedata.normalize("NFKC", cell)) for cell in cells if re.fullmatch(_NUMBER, cell)]


def _cut_numbers(line: str) -> tuple[str, float | None, str]:
    """The line without the numbers after its keyword, and the threshold and the weight among them."""
    threshold = None
    weight = ""
    text = _trimmed(line)
    while (found := _LAST_NUMBER.search(text)) and not _THOUSANDS.search(text):
        rest = _trimmed(text[: found.start()])
        written = found["number"] + (found["percent"] or "")
        is_spaced = found[0].startswith(" ") and not found["mark"]
        if not rest or (is_spaced and (found["percent"] or not any(map(str.isalpha, rest)))):
            break  # It belongs to the keyword, as in 增长 5% or 138 1234 5678.
        mark = unicodedata.normalize("NFKC", found["mark"] or found["hash"] or "")
        is_share = found["percent"] or re.match(r"[0０]?[.,．]|.*[eE]-", written)
        if mark == "#" or (is_share and not mark):
            threshold = parse_threshold(written)
        else:
            weight = written
        text = rest
    return text, threshold, weight


def _trimmed(text: str) -> str:
    """Without the empty cells that a spreadsheet saves."""
    return text.strip().rstrip(",;\t ")


def _is_pinyin(text: str) -> bool:
    return re.fullmatch(rf"(?:[a-zü:,' 0-5]|{_TONE_MARK})+", text) is not None and text.islower()
