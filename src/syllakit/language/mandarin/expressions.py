"""Finding dates, times, amounts and signs in a text, and reading the signs that stand between numbers."""

import re
from collections.abc import Callable

from syllakit.language.mandarin.amounts import (
    CURRENCIES,
    DASH,
    NUMBER,
    REST_OF_EQUATION,
    SHARES,
    UNIT,
    UNITS,
    Wording,
    any_of,
    read_amount,
)
from syllakit.language.mandarin.dates import (
    AFTER_SCORE,
    DAY,
    MONTH,
    WEEKDAY,
    YEAR,
    is_in_list,
    read_date,
    read_date_with_year_last,
    read_day,
    read_fraction,
    read_month,
    read_time,
    read_years,
    with_zeros,
)
from syllakit.language.mandarin.money import MONEY, read_money, read_yuan
from syllakit.language.mandarin.numbers import cardinal, code

_CONTEXT = 24  # Characters on either side.
_OPERATORS = {
    "+": "加", "−": "减", "×": "乘 乘以", "*": "乘 乘以", "x": "乘 乘以", "÷": "除以", "/": "除以 杠", "=": "等于",
    "<": "小于", ">": "大于", "<=": "小于等于", ">=": "大于等于", ":": "比", "∶": "比",
}  # fmt: skip
_DIGITS = "0123456789"
_NUMERAL = "[一二两三四五六七八九十]"
_AFTER_NUMBER = re.compile(rf"[0-9](?:[%‰]|{any_of(UNITS)}|[\u3400-\u9fff]{{1,2}})?$")
_AFTER_PRICE = re.compile(rf"(?:{any_of(CURRENCIES)}){NUMBER}$")
_TEMPERATURE = re.compile(rf"{NUMBER}(?:[-~至到]-?{NUMBER})?(?:度|°|摄氏)")


def read_expression(text: str, start: int, context_start: int = 0) -> tuple[Wording, int] | None:
    """The expression that begins at `start`, if one does, and where it ends.

    The first rule that matches and gives a wording wins. What stands before `context_start` is no part of its context.
    """
    for pattern, read in _RULES:
        found = pattern.match(text, start)
        if not found:
            continue
        before = text[max(start - _CONTEXT, context_start) : start].replace(" ", "")
        after = text[found.end() : found.end() + _CONTEXT].replace(" ", "")
        if wording := read(found, before, after):
            return wording, found.end()
    return None


def _dotted(found: re.Match[str], *_: str) -> Wording:
    """A version or an address."""
    ways = ["点".join(map(with_zeros, found[0].split("."))), *code(found[0])]
    return [[way.replace("一点", "壹点") for way in ways]]  # 壹 keeps its first tone.


def _country_code(*_: object) -> Wording:
    return [["加八六", "八六"]]


def _telephone(found: re.Match[str], *_: str) -> Wording:
    return [code(found[0])]


def _dash(found: re.Match[str], before: str, after: str) -> Wording:
    """Before a number: a subtraction, a score, a range, a sign, or the hyphen of a name."""
    is_hyphen = found[0] in "-‐"
    if is_hyphen and re.search("[0-9%)]$", before) and REST_OF_EQUATION.match(after):
        return [["减"]]
    if is_hyphen and before[-1:].isdecimal():
        is_score = re.search("比分.?[0-9]+$", before) or AFTER_SCORE.match(after.lstrip(_DIGITS))
        return [["比", "到"] if is_score else ["到", "至", "比", "杠", ""]]
    if found[0] != "−" and _is_range(before, after):
        return [["到", "至"]]
    if found[0] in "~〜":
        if re.search(f"(?:[0-9]|{_NUMERAL}).?.?$", before):
            return [["到", "至", "约", ""]]
        return [["", "约", "到"] if before[-1:].isalpha() else ["约", "", "到"]]  # After a word it is mostly a drawl.
    if found[0] not in "-‐–−" or re.search("[0-9]$", before):
        return []
    if re.search("[A-Za-z]$", before):
        return [["", "杠"]]
    if _TEMPERATURE.match(after):
        return [["零下", "负"]]
    return [["负", ""]] if is_hyphen and before[-1:].isalpha() else [["负"]]


def _is_range(before: str, after: str) -> bool:
    """Whether a dash there joins two amounts. In 5到-3 and in 5日-3°C it is a sign."""
    if _repeats_unit(before, after):
        return True
    is_measurement = _TEMPERATURE.match(after) or re.match(f"{NUMBER}%", after)
    if re.search("[到至为是达约]$", before) or (is_measurement and re.search("[年月日号点时天]$", before)):
        return False
    return bool(_AFTER_NUMBER.search(before))


def _repeats_unit(before: str, after: str) -> bool:
    """Whether the same word follows the numbers on both sides, as in 3个小时 and 5个小时."""
    unit = re.search(r"[0-9]([\u3400-\u9fff]{1,5})$", before)
    return bool(unit and re.match(NUMBER + unit[1], after))


def _dash_before_word(found: re.Match[str], before: str, after: str) -> Wording:
    """A range whose end does not begin with a digit."""
    is_named = re.match(f"{WEEKDAY}|(?:[上中下]午|[早晚]上|凌晨|次日|第)[0-9]", after)
    if is_named and (_AFTER_NUMBER.search(before) or re.search(f"{WEEKDAY}$", before)):
        return [["到", "至", ""]]
    if found[0] in "~〜" and re.search(f"{_NUMERAL}[月日号点]?$", before) and re.match(_NUMERAL, after):
        return [["到", "至", ""]]
    return []


def _operator(found: re.Match[str], before: str, after: str) -> Wording:
    sign = found[0]
    if sign == "/" and _AFTER_PRICE.search(before):
        return []
    if sign == "/" and before[-1:].isdecimal() and is_in_list(before.rstrip(_DIGITS), after.lstrip(_DIGITS)):
        return [["除以"] if REST_OF_EQUATION.match(after) else ["", "杠"]]
    if re.search("[0-9%)]$", before) or (sign == "*" and _AFTER_NUMBER.search(before)):
        return [_OPERATORS[sign].split()]
    if sign == "+":
        return [["加", "正", ""]]
    return [_OPERATORS[sign].split()] if sign[0] in "<>=" else []


def _power(found: re.Match[str], before: str, _: str) -> Wording:
    if not re.search("[0-9)]$", before):
        return []
    minus, exponent = found.groups()
    sign = "负" if minus else ""
    return [[f"的{sign}{cardinal(exponent)}次方"]]


def _per(found: re.Match[str], before: str, after: str) -> Wording:
    """Between amounts of one kind, as in 3月/4月, the slash is only a pause."""
    if not _AFTER_NUMBER.search(before) or _repeats_unit(before, after):
        return []
    per = ["每", "一", ""]
    unit = found[1]
    return [per, UNITS[unit].split()] if unit else [per]


_NO_MORE_DIGITS = r"(?![0-9]|\.[0-9])"
_NOT_GRAMS = "(?!g(?:网|手机|信号|基站|流量|套餐|内存))"
_PATTERNS: list[tuple[str, Callable[[re.Match[str], str, str], Wording]]] = [
    (rf"(?P<year>[12][0-9]{{3}})([-/.])(?P<month>{MONTH})\2(?P<day>{DAY})(?![0-9])", read_date),
    (rf"({DAY})/({DAY})/({YEAR})(?![0-9])", read_date_with_year_last),
    (r"[0-9]{1,4}(?:\.[0-9]{1,4}){2,}(?![0-9])", _dotted),
    (r"(?:0[0-9]{1,3}-[0-9]{4,8}(?:-[0-9]{1,6})?|[0-9]{3,4}([- ])[0-9]{3,4}\1[0-9]{3,4})(?![0-9])", _telephone),
    (rf"1[3-9][0-9]{{9}}{_NO_MORE_DIGITS}(?![元美人个])", _telephone),  # A mobile's, however round.
    (r"\+86[- ]?(?=1[0-9]{2}[- ]?[0-9]{4})", _country_code),
    (rf"({YEAR})(?:{DASH}|/)({YEAR}|[0-9]{{2}}){_NO_MORE_DIGITS}", read_years),
    (rf"({YEAR})(?:/|-(?=[0-9]{{2}}))({MONTH}){_NO_MORE_DIGITS}(?![万亿元个人件=])", read_month),
    (rf"({MONTH})([/.])({DAY}){_NO_MORE_DIGITS}(?!=)", read_day),
    (r"(2[0-4]|[01]?[0-9]):([0-5][0-9])(?::([0-5][0-9]))?(?![0-9])", read_time),
    (rf"([0-9]{{1,8}}) ?[/⁄] ?([0-9]{{1,8}}){_NO_MORE_DIGITS}", read_fraction),
    (MONEY, read_money),
    (rf"(?=[0-9,]+\.)({NUMBER}) ?元", read_yuan),
    (rf"({NUMBER})(?: ?({any_of(SHARES)})| ?{_NOT_GRAMS}{UNIT.pattern})?", read_amount),
    (rf"(?:{DASH}{{1,2}}?|−)(?= ?-?[¥$€£]?\.?[0-9])", _dash),
    (DASH, _dash_before_word),
    (rf"(?:{any_of(_OPERATORS)})(?= ?[-(]?\.?[0-9])", _operator),
    (r"\^(-?)([0-9]+)", _power),
    (f"/(?:{UNIT.pattern})?", _per),
]
_RULES = [(re.compile(pattern), read) for pattern, read in _PATTERNS]
