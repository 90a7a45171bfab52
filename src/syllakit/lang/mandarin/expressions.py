"""Dates, times, fractions, amounts and signs as the characters that a reader would say."""

import re
from collections.abc import Callable

from syllakit.lang.mandarin.numbers import cardinal, code, hour, in_context, one_by_one, quantity

Phrase = list[list[str]]  # Parts in order, each with its ways, likeliest first. A way may be empty.

_CONTEXT = 24  # Characters on either side.
_CURRENCIES = {"¥": "元 块", "$": "美元 美金 元", "€": "欧元", "£": "英镑", "₩": "韩元", "₹": "卢比"}
_CURRENCIES |= {"US$": "美元", "HK$": "港元 港币", "NT$": "元 块"}
_SHARES = {"%": "百分之", "‰": "千分之", "‱": "万分之"}
_UNITS = _CURRENCIES | {
    "°C": "摄氏度 度", "°F": "华氏度 度", "°": "度", "km/h": "公里每小时 千米每小时", "m/s": "米每秒",
    "km2": "平方公里 平方千米", "cm2": "平方厘米", "m2": "平方米 平米", "cm3": "立方厘米", "m3": "立方米",
    "km": "公里 千米", "cm": "厘米 公分", "mm": "毫米", "m": "米", "kg": "公斤 千克", "mg": "毫克", "g": "克",
    "ml": "毫升", "mL": "毫升", "L": "升", "min": "分钟", "h": "小时", "ms": "毫秒", "Hz": "赫兹", "kW": "千瓦",
}  # fmt: skip
_OPERATORS = {
    "+": "加", "−": "减", "×": "乘 乘以", "*": "乘 乘以", "x": "乘 乘以", "÷": "除以", "/": "除以 杠", "=": "等于",
    "<": "小于", ">": "大于", "<=": "小于等于", ">=": "大于等于", ":": "比", "∶": "比",
}  # fmt: skip


def _any_of(names: dict[str, str]) -> str:
    return "|".join(map(re.escape, sorted(names, key=len, reverse=True)))


_NUMBER = r"(?:[0-9]{1,3}(?:,[0-9]{3})+(?![0-9])|[0-9]+)(?:\.[0-9]+)?"
_DASH = "[-~〜‐–—]"
_RANGE_TAIL = re.compile(rf"(?:{_DASH}{{1,2}}|[至到、或]){_NUMBER}")
_RANGE_HEAD = re.compile(rf"[0-9]%?(?:{_DASH}{{1,2}}|[至到])$")
_AFTER_NUMBER = re.compile(rf"[0-9](?:[%‰]|{_any_of(_UNITS)}|[\u3400-\u9fff]{{1,2}})?$")
_BEFORE_SCORE, _AFTER_SCORE = re.compile("(?:以|比[分例]).?$"), re.compile("[战险大获]?胜|击败|负于|领先|落后|的?比")
_TEMPERATURE = re.compile(rf"{_NUMBER}(?:[~至到]-?{_NUMBER})?(?:度|°|摄氏)")


def read_expression(text: str, start: int) -> tuple[Phrase, int] | None:
    """The expression that begins at `start`, if one does, and where it ends."""
    for pattern, read in _RULES:
        if found := pattern.match(text, start):
            before = text[max(start - _CONTEXT, 0) : start].replace(" ", "")
            after = text[found.end() : found.end() + _CONTEXT].replace(" ", "")
            if phrase := read(found, before, after):
                return phrase, found.end()
    return None


def _date(found: re.Match[str], _: str, after: str) -> Phrase:
    year, month, day = found.group("year", "month", "day")
    ending = [""] if after.startswith(("日", "号")) else ["日", "号"]
    return [[f"{one_by_one(year)}年{cardinal(month)}月{cardinal(day)}"], ending]


def _dotted(found: re.Match[str], *_: str) -> Phrase:
    """A version or an address."""
    return [["点".join(map(cardinal, found[0].split("."))), *code(found[0])]]


def _telephone(found: re.Match[str], *_: str) -> Phrase:
    return [code(found[0])]


def _time(found: re.Match[str], before: str, after: str) -> Phrase:
    """It may be a score, too."""
    first, minute, second = found.groups()
    hours = f"{hour(first)}点"
    minutes = one_by_one(minute) if minute.startswith("0") else cardinal(minute)
    if second:
        return [[f"{hours}{minutes}分{cardinal(second)}秒"]]
    if minute == "00":
        return [[hours, f"{hours}整"]]
    if after.startswith("分"):
        return [[hours + minutes]]
    ways = [f"{hours}{minutes}分", hours + minutes]
    if minute == "30":
        ways.append(f"{hours}半")
    if _BEFORE_SCORE.search(before) or _AFTER_SCORE.match(after):
        return [[f"{cardinal(first)}比{cardinal(minute)}", *ways]]
    return [ways]


def _fraction(found: re.Match[str], *_: str) -> Phrase:
    """It may be a day of a month, or a month of a year."""
    above, below = found.groups()
    if len(above) == 4 and len(below) <= 2 and 1 <= int(below) <= 12:
        return [[f"{one_by_one(above)}年{cardinal(below)}月"]]
    ways = [f"{cardinal(below)}分之{cardinal(above)}"]
    if 1 <= int(above) <= 12 and 10 < int(below) <= 31:
        ways += [f"{cardinal(above)}月{cardinal(below)}{ending}" for ending in "日号"]
    return [ways]


def _money(found: re.Match[str], _: str, after: str) -> Phrase:
    sign, number, last, scale = found.groups("")
    amounts = quantity(number, counts=True)
    if last:
        amounts = [f"{amounts[0]}到{way}" for way in quantity(last, counts=True)]
    names = [""] if re.match("[美欧港]?元|块|英镑|美金", after) else _CURRENCIES[sign].split()
    ways = [amount + scale + name for name in names for amount in amounts]
    if sign == "¥" and not last + scale and (price := re.fullmatch(r"([1-9][0-9]*)\.([1-9])([0-9]?)", number)):
        yuan, jiao, fen = quantity(price[1], counts=True)[0], one_by_one(price[2]), one_by_one(price[3].strip("0"))
        ways += [f"{yuan}块{jiao}{fen}", f"{yuan}块{jiao}毛{fen}"]
    return [ways]


def _amount(found: re.Match[str], before: str, after: str) -> Phrase:
    number, share, unit = found.groups("")
    if unit:
        return [quantity(number, counts=True), _UNITS[unit].split()]
    if share:  # A range may say it once, at its start.
        return [[_SHARES[share], ""] if _RANGE_HEAD.search(before) else [_SHARES[share]], quantity(number)]
    if tail := _RANGE_TAIL.match(after):  # What follows a range tells how both its ends are read.
        after = after[tail.end() :]
    if after[:1] in _SHARES:
        return [[_SHARES[after[0]], ""], quantity(number)]
    return [in_context(number, before, after)]


def _dash(found: re.Match[str], before: str, after: str) -> Phrase:
    """Before a number: a range, a sign, or the hyphen of a name."""
    is_hyphen = found[0] in "-‐"
    if _AFTER_NUMBER.search(before) and found[0] != "−":
        if is_hyphen and re.match(f"{_NUMBER}=", after):
            return [["减"]]
        return [["到", "至", "比", "杠", ""] if is_hyphen and before[-1].isdecimal() else ["到", "至"]]
    if found[0] in "~〜":
        return [["到", "至", "约"]]
    if found[0] not in "-‐–−" or re.search("[0-9]$", before):
        return []
    if re.search("[A-Za-z]$", before):
        return [["", "杠"]]
    if _TEMPERATURE.match(after):
        return [["零下", "负"]]
    return [["负", ""]] if is_hyphen and before[-1:].isalpha() else [["负"]]


def _operator(found: re.Match[str], before: str, _: str) -> Phrase:
    if re.search("[0-9%)]$", before):
        return [_OPERATORS[found[0]].split()]
    if found[0] == "+":
        return [["加", "正", ""]]
    return [_OPERATORS[found[0]].split()] if found[0][0] in "<>=" else []


def _per(_: re.Match[str], before: str, __: str) -> Phrase:
    return [["每", "一", ""]] if _AFTER_NUMBER.search(before) else []


_PATTERNS: list[tuple[str, Callable[[re.Match[str], str, str], Phrase]]] = [
    (r"(?P<year>[12][0-9]{3})([-/.])(?P<month>1[0-2]|0?[1-9])\2(?P<day>3[01]|[12][0-9]|0?[1-9])(?![0-9])", _date),
    (r"[0-9]{1,4}(?:\.[0-9]{1,4}){2,}(?![0-9])", _dotted),
    (r"(?:0[0-9]{1,3}-[0-9]{4,8}(?:-[0-9]{1,6})?|[0-9]{3,4}([- ])[0-9]{3,4}\1[0-9]{3,4})(?![0-9])", _telephone),
    (r"(2[0-4]|[01]?[0-9]):([0-5][0-9])(?::([0-5][0-9]))?(?![0-9])", _time),
    (r"([0-9]{1,8}) ?[/⁄] ?([0-9]{1,8})(?![0-9]|\.[0-9])", _fraction),
    (rf"({_any_of(_CURRENCIES)}) ?({_NUMBER})(?:{_DASH}({_NUMBER}))? ?([百千万亿]*)", _money),
    (rf"({_NUMBER})(?: ?({_any_of(_SHARES)})| ?({_any_of(_UNITS)})(?![A-Za-z0-9]))?", _amount),
    (rf"(?:{_DASH}{{1,2}}?|−)(?= ?-?[¥$€£]?[0-9])", _dash),
    (rf"(?:{_any_of(_OPERATORS)})(?= ?[-(]?[0-9])", _operator),
    ("/", _per),
]
_RULES = [(re.compile(pattern), read) for pattern, read in _PATTERNS]
