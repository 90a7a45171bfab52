"""Sums of money, as a reader would say them. A sign that is written before a sum is said after all of it."""

import re

from syllakit.language.mandarin.amounts import CURRENCIES, DASH, NUMBER, Wording, any_of
from syllakit.language.mandarin.numbers import MEASURE, ORDINAL, one_by_one, quantity

_CURRENCY_NAME = re.compile("[美欧港日韩澳加]?元|块|英镑|美金|港币|新?台币|卢比")
_YUAN_SIGNS = ("¥", "RMB", "CNY")
_SCALE = r"(?:百(?!分)|千(?![克米瓦])|[万亿]|[多余](?=[万亿元块]|\W|$))"
_AFTER_SCALE = "(?<=[百千万亿])"
# The 5千 of 3万5千, and the -5万 of 3万-5万.
_SCALED_GROUP = (
    rf"{_AFTER_SCALE}(?!(?<=万) ?[0-9.]+[百千]?[万亿])"  # What follows 万 in one sum is smaller.
    rf"(?: ?|{DASH})(?:零?{NUMBER} ?|[零一二两三四五六七八九十]+){_SCALE}+"
)
# The 5 of 3万5 and the 500 of 3万500, unless it counts something else, as in ¥100万3年.
_LAST_GROUP = (
    rf"{_AFTER_SCALE}零?"
    rf"(?:[0-9],(?=[0-9]{{3}}))?"
    rf"(?:[0-9]+(?={_CURRENCY_NAME.pattern}|\W|$)|(?:[0-9]*0|[0-9])(?!{MEASURE.pattern}|{ORDINAL.pattern}))"
    r"(?![0-9A-Za-z%‰°]|[-.,:/][0-9])"
)
MONEY = (
    rf"({any_of(CURRENCIES)}) ?({NUMBER})(?:{DASH}({NUMBER}))? ?"
    rf"({_SCALE}*(?:{_SCALED_GROUP})*)({_LAST_GROUP})?"
)


def read_money(found: re.Match[str], _: str, after: str) -> Wording:
    """A match of MONEY."""
    sign, number, range_end, scaled_groups, last_group = found.groups("")
    amounts = _sum(number)
    if range_end:
        amounts = [f"{amounts[0]}到{way}" for way in _sum(range_end)]
    rest = re.sub(NUMBER, lambda digits: _sum(digits[0])[0], scaled_groups.replace(" ", ""))
    rest = re.sub(DASH, "到", rest)
    rest += re.sub("[0-9]+", _read_last_group, last_group.replace(",", ""))

    is_named_after = _CURRENCY_NAME.match(after)
    names = [""] if is_named_after else CURRENCIES[sign].split()
    ways = [amount + rest + name for name in names for amount in amounts]
    if sign in _YUAN_SIGNS and not is_named_after:
        if last_group:
            ways.append(amounts[0] + rest)  # 三万五 needs no 元.
        elif not range_end and not rest:
            ways += _in_coins(number)
    return [ways]


def _read_last_group(digits: re.Match[str]) -> str:
    zero = "零" if digits[0].startswith("0") else ""
    return zero + quantity(digits[0])[0]


def read_yuan(found: re.Match[str], *_: str) -> Wording:
    """A price with a decimal point, and 元 after it."""
    return [[f"{way}元" for way in _sum(found[1])] + _in_coins(found[1])]


def _sum(number: str) -> list[str]:
    return quantity(number.removesuffix(".00") or "0", counts=True)


def _in_coins(number: str) -> list[str]:
    """A price with a decimal point as it is said in a shop."""
    price = re.fullmatch(r"(?P<yuan>[0-9]*)\.(?!0+$)(?P<jiao>[0-9])(?P<fen>[0-9]?)", number)
    if not price:
        return []
    yuan = _sum(price["yuan"])[0]
    jiao = one_by_one(price["jiao"])
    fen = one_by_one(price["fen"].strip("0"))
    if jiao == "零":
        return [f"{fen}分" if yuan == "零" else f"{yuan}块零{fen}"]
    coins = f"{_sum(price['jiao'])[0]}毛{fen}"
    return [coins] if yuan == "零" else [f"{yuan}块{jiao}{fen}", f"{yuan}块{coins}"]
