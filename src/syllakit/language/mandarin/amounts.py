"""Percentages and measures, as the characters that a reader would say.

Each `read_` function, here and in money.py and dates.py, takes its pattern's match and the text on either side.
It gives a `Wording`, or an empty list if the match is not of its kind after all.
"""

import re

from syllakit.language.mandarin.numbers import in_context, quantity
from syllakit.language.readings import combine
from syllakit.language.symbols import BREAK

Wording = list[list[str]]  # Parts in order, each with its ways, likeliest first. A way may be empty.

CURRENCIES = {"¥": "元 块", "$": "美元 美金 元", "€": "欧元", "£": "英镑", "₩": "韩元", "₹": "卢比"}
CURRENCIES |= {"US$": "美元", "HK$": "港元 港币", "NT$": "元 块", "RMB": "元 块", "CNY": "元 块", "USD": "美元 美金"}
SHARES = {"%": "百分之", "‰": "千分之", "‱": "万分之"}
UNITS = CURRENCIES | {
    "°C": "摄氏度 度", "°F": "华氏度 度", "°": "度", "km/h": "公里每小时 千米每小时", "m/s": "米每秒",
    "km2": "平方公里 平方千米", "cm2": "平方厘米", "m2": "平方米 平米", "cm3": "立方厘米", "m3": "立方米",
    "km": "公里 千米", "cm": "厘米 公分", "mm": "毫米", "m": "米", "kg": "公斤 千克", "mg": "毫克", "g": "克",
    "ml": "毫升", "mL": "毫升", "L": "升", "min": "分钟", "h": "小时", "ms": "毫秒", "Hz": "赫兹", "kW": "千瓦",
    "KM": "公里 千米", "KG": "公斤 千克", "Kg": "公斤 千克", "ML": "毫升", "nm": "纳米", "μm": "微米", "V": "伏",
    "W": "瓦 万", "kWh": "千瓦时 度", "mAh": "毫安时 毫安", "kHz": "千赫", "MHz": "兆赫", "GHz": "吉赫",
    "dB": "分贝", "kcal": "千卡 大卡", "mmHg": "毫米汞柱",
}  # fmt: skip


def any_of(names: dict[str, str]) -> str:
    """A pattern for any of the keys, the longest first."""
    return "|".join(map(re.escape, sorted(names, key=len, reverse=True)))


_BARE_DECIMAL = r"(?<![0-9A-Za-z.])\.[0-9]+"  # As .5, but not in No.5 or after an ellipsis.
NUMBER = rf"(?:(?:[0-9]{{1,3}}(?:,[0-9]{{3}})+(?![0-9])|[0-9]+)(?:\.[0-9]+)?|{_BARE_DECIMAL})"
DASH = "[-~〜‐–—]"
_RANGE_TAIL = re.compile(rf"(?:{DASH}{{1,2}}|[至到、或]){NUMBER}")
_RANGE_HEAD = re.compile(rf"{NUMBER}%?(?:{DASH}{{1,2}}|[至到])$")
UNIT = re.compile(rf"({any_of(UNITS)})(?![A-Za-z0-9])")
_BEFORE_FULL_STOP = re.compile(r"[\w%‰)\]】》”’」』]")
_BEFORE_DECIMAL = re.compile("(?:[约为是到至达]|[大小等高低]于)$")
_AFTER_DATE = re.compile("[年月日号点时、]|[-:/.][0-9]")
REST_OF_EQUATION = re.compile(r"[-−+×*x÷/().0-9]*=")


def read_amount(found: re.Match[str], before: str, after: str) -> Wording:
    """A number, with its percent sign or unit if it has one."""
    number, share, unit = found.groups("")
    amount = _amount(number, share, unit, before, after)
    follows_word = found.start() > 0 and _BEFORE_FULL_STOP.match(found.string, found.start() - 1)
    if not (number.startswith(".") and follows_word):
        return amount
    # Right after a word, a point may as well be a full stop.
    if _AFTER_DATE.match(after) or re.match(",[0-9]", after):
        return []
    as_decimal = _whole_ways(amount)
    as_full_stop = [BREAK + way for way in _whole_ways(_amount(number[1:], share, unit, "", after))]
    if _BEFORE_DECIMAL.search(before):
        return [as_decimal + as_full_stop]
    if share or unit:
        return [[as_decimal[0], *as_full_stop, *as_decimal[1:]]]
    return [as_full_stop + as_decimal]


def _whole_ways(wording: Wording) -> list[str]:
    return ["".join(parts) for parts in combine([[(way,) for way in ways] for ways in wording])]


def _amount(number: str, share: str, unit: str, before: str, after: str) -> Wording:
    if unit:
        return [quantity(number, counts=True), UNITS[unit].split()]
    if share and _RANGE_HEAD.search(before):  # A range may say it once, at its start.
        return [[SHARES[share], ""], quantity(number)]
    if number == "100" and share == "%":
        return [["百分之一百", "百分之百", "百分百"]]
    if share:
        return [[SHARES[share]], quantity(number)]
    # What stands on either side of a range tells how both its ends are read.
    before = _RANGE_HEAD.sub("", before)
    tail = _RANGE_TAIL.match(after)
    if tail:
        after = after[tail.end() :]
    if after[:1] in SHARES:
        return [[SHARES[after[0]], ""], quantity(number)]
    if tail and number == "1":  # It counts nothing itself, so it may keep its first tone.
        return [in_context(number, before, "") + in_context(number, before, after)]
    if tail and UNIT.match(after):
        return [quantity(number, counts=True)]
    return [in_context(number, before, after)]
