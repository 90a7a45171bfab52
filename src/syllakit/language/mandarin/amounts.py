"""Sums of money, percentages and measures, as the characters that a reader would say."""

import re

from syllakit.language.mandarin.numbers import in_context, one_by_one, quantity

Phrase = list[list[str]]  # Parts in order, each with its ways, likeliest first. A way may be empty.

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
    return "|".join(map(re.escape, sorted(names, key=len, reverse=True)))


NUMBER = r"(?:[0-9]{1,3}(?:,[0-9]{3})+(?![0-9])|[0-9]+)(?:\.[0-9]+)?"
DASH = "[-~〜‐–—]"
_RANGE_TAIL = re.compile(rf"(?:{DASH}{{1,2}}|[至到、或]){NUMBER}")
_RANGE_HEAD = re.compile(rf"{NUMBER}%?(?:{DASH}{{1,2}}|[至到])$")
UNIT = re.compile(rf"({any_of(UNITS)})(?![A-Za-z0-9])")
_CURRENCY_NAME = re.compile("[美欧港日韩澳加]?元|块|英镑|美金|港币|新?台币|卢比")
REST_OF_EQUATION = re.compile(r"[-−+×*x÷/().0-9]*=")


def read_money(found: re.Match[str], _: str, after: str) -> Phrase:
    sign, number, last, scale = found.groups("")
    amounts = _sum(number)
    if last:
        amounts = [f"{amounts[0]}到{way}" for way in _sum(last)]
    names = [""] if _CURRENCY_NAME.match(after) else CURRENCIES[sign].split()
    ways = [amount + scale + name for name in names for amount in amounts]
    if sign in ("¥", "RMB", "CNY") and not last + scale and names != [""]:
        ways += _in_coins(number)
    return [ways]


def read_yuan(found: re.Match[str], *_: str) -> Phrase:
    return [[f"{way}元" for way in _sum(found[1])] + _in_coins(found[1])]


def _sum(number: str) -> list[str]:
    return quantity(number.removesuffix(".00"), counts=True)


def _in_coins(number: str) -> list[str]:
    """A price with a decimal point as it is said in a shop."""
    if not (price := re.fullmatch(r"([0-9]+)\.(?!0+$)([0-9])([0-9]?)", number)):
        return []
    yuan, jiao, fen = _sum(price[1])[0], one_by_one(price[2]), one_by_one(price[3].strip("0"))
    if jiao == "零":
        return [f"{fen}分" if yuan == "零" else f"{yuan}块零{fen}"]
    coins = f"{_sum(price[2])[0]}毛{fen}"
    return [coins] if yuan == "零" else [f"{yuan}块{jiao}{fen}", f"{yuan}块{coins}"]


def read_amount(found: re.Match[str], before: str, after: str) -> Phrase:
    number, share, unit = found.groups("")
    if unit:
        return [quantity(number, counts=True), UNITS[unit].split()]
    if share and _RANGE_HEAD.search(before):  # A range may say it once, at its start.
        return [[SHARES[share], ""], quantity(number)]
    if (number, share) == ("100", "%"):
        return [["百分之一百", "百分之百", "百分百"]]
    if share:
        return [[SHARES[share]], quantity(number)]
    # What stands on either side of a range tells how both its ends are read.
    before = _RANGE_HEAD.sub("", before)
    if tail := _RANGE_TAIL.match(after):
        after = after[tail.end() :]
    if after[:1] in SHARES:
        return [[SHARES[after[0]], ""], quantity(number)]
    if tail and number == "1":  # It counts nothing itself, so it may keep its first tone.
        return [in_context(number, before, "") + in_context(number, before, after)]
    return [quantity(number, counts=True) if tail and UNIT.match(after) else in_context(number, before, after)]
