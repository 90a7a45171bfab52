"""Dates and times, and the fractions and scores that are written like them, as a reader would say them."""

import re

from syllakit.language.mandarin.amounts import DASH, REST_OF_EQUATION, Wording
from syllakit.language.mandarin.numbers import cardinal, hour, one_by_one, quantity

YEAR = "(?:1[89]|20)[0-9]{2}"
MONTH = "1[0-2]|0?[1-9]"
DAY = "3[01]|[12][0-9]|0?[1-9]"
WEEKDAY = "(?:周|星期|礼拜)[一二三四五六日天]"
_DATE_RANGE_HEAD = re.compile(rf"{YEAR}([/.])[0-9]+\1[0-9]+(?:{DASH}|[至到])$")
_BEFORE_SCORE = re.compile("(?:(?<![可所])以|比[分例].?)$")
AFTER_SCORE = re.compile("[战险大获完]?胜|击败|负于|不敌|领先|落后|的?比[分例]|稀释|混合|兑水")


def read_date(found: re.Match[str], _: str, after: str) -> Wording:
    """Year, month and day, as in 2021-09-03."""
    year, month, day = found.group("year", "month", "day")
    return [[f"{one_by_one(year)}年{cardinal(month)}月{cardinal(day)}"], _day_endings(after)]


def _day_endings(after: str) -> list[str]:
    return [""] if re.match("[日号](?![期志程码])", after) else ["日", "号"]


def read_date_with_year_last(found: re.Match[str], _: str, after: str) -> Wording:
    """The month may come first or second."""
    one, other, year = found.groups()
    orders = [(month, day) for month, day in [(one, other), (other, one)] if int(month) <= 12]
    days = [f"{one_by_one(year)}年{cardinal(month)}月{cardinal(day)}" for month, day in orders]
    return [days, _day_endings(after)] if days else []


def read_years(found: re.Match[str], _: str, after: str) -> Wording:
    """A school year or a season."""
    first, last = found.groups()
    is_next = int(last) == int(first) + 1 and (after.startswith("年") or not after[:1].isalpha())
    if not is_next and not after.startswith(("学年", "赛季", "财年", "年度")):
        return []
    return [[one_by_one(first), quantity(first)[0]], ["到", "至", ""], [one_by_one(last), quantity(last)[0]]]


def read_month(found: re.Match[str], _: str, after: str) -> Wording:
    """A year and a month, as in 2024-03."""
    year, month = found.groups()
    ending = "" if after.startswith("月") else "月"
    return [[f"{one_by_one(year)}年{cardinal(month)}{ending}"]]


def read_day(found: re.Match[str], before: str, after: str) -> Wording:
    """Without a year, where it can be no fraction or decimal."""
    month, mark, day = found.groups()
    is_marked = "0" in (month[0], day[0]) or day == "1" or re.match(rf"日(?!元)|号|\(?{WEEKDAY}", after)
    if _DATE_RANGE_HEAD.search(before) or (mark == "/" and is_marked and not is_in_list(before, after)):
        return [[f"{cardinal(month)}月{cardinal(day)}"], _day_endings(after)]
    return []


def is_in_list(before: str, after: str) -> bool:
    """Whether two numbers with a slash between them are items of a list, as in 1/2/3 or 1/2号线."""
    return bool(re.search("[0-9]/$", before) or re.match("/[0-9]|号[线楼]", after))


def with_zeros(digits: str) -> str:
    """As minutes are read: 05 is 零五, and 15 is 十五."""
    return one_by_one(digits) if digits.startswith("0") else cardinal(digits)


def read_time(found: re.Match[str], before: str, after: str) -> Wording:
    """It may be a score or a ratio, too."""
    first, minute, second = found.groups("00")
    hours = f"{hour(first)}点"
    minutes = "零" if minute == "00" else with_zeros(minute)
    if second != "00":
        return [[f"{hours}{minutes}分{with_zeros(second)}秒"]]
    if minute == "00" and re.match("点(?![名火击餐菜到])", after):
        return [[hour(first), hours]]
    if minute == "00":
        return [[hours, hours + minutes if after.startswith("分") else f"{hours}整"]]
    if after.startswith("分"):
        return [[hours + minutes]]
    ways = [f"{hours}{minutes}分", hours + minutes]
    if minute == "30":
        ways.append(f"{hours}半")
    if (_BEFORE_SCORE.search(before) and not after.startswith("为")) or AFTER_SCORE.match(after):
        return [[f"{cardinal(first)}比{cardinal(minute)}", *ways]]
    return [ways]


def read_fraction(found: re.Match[str], before: str, after: str) -> Wording:
    """It may be a day of a month, a division, or a pair such as a blood pressure."""
    if is_in_list(before, after):
        return []
    above, below = map(int, found.groups())
    top, bottom = cardinal(found[1]), cardinal(found[2])
    ways = [f"{way}分之{top}" for way in ([bottom] if below == 2 else quantity(found[2]))]
    if re.fullmatch("10{2,4}", found[2]):
        ways.append(f"{bottom[1:]}分之{top}")
    if above >= below and REST_OF_EQUATION.match(after):
        return [[f"{top}除以{bottom}", *ways]]
    if above >= below and above > 12:
        return [[top + bottom, f"{top}杠{bottom}", f"{top}比{bottom}", *ways]]
    if 1 <= above <= 12 and (10 < below <= 31 or 0 < below <= above):
        ways += [f"{top}月{bottom}{ending}" for ending in "日号"]
    return [ways]
