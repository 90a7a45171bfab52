"""Digits as the characters that a reader would say. Each function gives its ways, likeliest first."""

import re

_DIGITS = str.maketrans("0123456789.", "零一二三四五六七八九点", "-,() ")
_MAX_CARDINAL_DIGITS = 16
_PHONE_DIGITS = 7
_PLAIN_ONE = "壹"  # It keeps its first tone, which 一 would lose before 点 or 加.
MEASURE = re.compile(
    "[个位只条本张次天岁种名人家件台万亿千百点年周秒斤米元块毛角倍度吨升克辆架艘间座场部首篇页片份杯瓶碗盒包双对套支把根颗粒头匹棵"
    "项门节句声步遍趟回所封批组类股亩里寸尺磅枚届轮局票例处户口笔款道段行卷集分多余]|小时|星期|公[里斤顷分]|[厘毫]米|毫[升克]|平方|立方"
    "|[美欧日港][元币]|英[镑里尺寸]|摄氏"
)
ORDINAL = re.compile("[月日号楼班级期路线]|年级|分之")
_BEFORE_CODE = re.compile("(?:[拨打]|电话|号码|热线|手机|编号|邮编|[密证]码|航班|房间|[A-Za-z]-?)[是为:]?$")
_AFTER_CODE = re.compile("房|室|热线|报警|急救|电话|航班")
_BEFORE_DURATION = re.compile("[了有达约近历续]$")
_AFTER_DURATION = re.compile("年(?:的?(?:历史|文明)|[前来]|之久)")
_BEFORE_SMALLER_UNIT = re.compile(
    "[0-9一二两三四五六七八九十](?:[点时分秒块元米]|个?小时|分钟)$"
)  # As in 12点01 and 3米05.
_TWO_THOUSAND = re.compile("(?<![十零])二(?=[千万亿])")
_TWO_HUNDRED = re.compile("二(?=百)")


def one_by_one(digits: str) -> str:
    """Each digit by its name, and a point as 点. Separators are dropped."""
    return digits.translate(_DIGITS)


def code(digits: str) -> list[str]:
    """A telephone number or the like, in which 1 is mostly 幺."""
    plain = one_by_one(digits)
    return [plain.replace("一", "幺"), plain]


def cardinal(digits: str) -> str:
    """A whole number with 十, 百, 千, 万 and 亿. One that is too long for those is read digit by digit."""
    import cn2an  # Slow to import, and most texts have no digits.

    if len(digits) > _MAX_CARDINAL_DIGITS:
        return one_by_one(digits)
    return cn2an.an2cn(int(digits))


def hour(digits: str) -> str:
    """The number before 点 on a clock."""
    return {1: _PLAIN_ONE, 2: "两"}.get(int(digits)) or cardinal(digits)


def quantity(written: str, *, counts: bool = False) -> list[str]:
    """With commas and a decimal point. A 2 that `counts` something is 两."""
    whole, _, fraction = written.replace(",", "").partition(".")
    if not whole:
        ways = ["零", ""]
    elif whole == "2":
        ways = ["两", "二"] if counts and not fraction else ["二", "两"]
    elif whole == "1" and fraction:
        ways = [_PLAIN_ONE]
    else:
        plain = cardinal(whole)
        usual = _TWO_THOUSAND.sub("两", plain)
        ways = [usual, _TWO_HUNDRED.sub("两", usual), plain]
    return [way + one_by_one(f".{fraction}") if fraction else way for way in ways]


def in_context(written: str, before: str, after: str) -> list[str]:
    """A number without a sign or unit of its own, by the few characters on either side."""
    if not written.isdecimal():
        return quantity(written)
    if len(written) > 1 and written.startswith("0"):
        return _with_leading_zero(written, before, after)
    if before.endswith("第") or (len(written) < 3 and ORDINAL.match(after)):
        return [cardinal(written)]
    if after.startswith("年") and 2 <= len(written) <= 4:
        return _years(written, before, after)
    if written == "1" and not after[:1].isalpha():
        return [_PLAIN_ONE]
    if MEASURE.match(after):
        ways = quantity(written, counts=True)
        return ways + code(written) if after.startswith("次") and len(written) > 2 else ways  # A train's number.
    if len(written) < 3:
        return quantity(written)
    is_long = len(written) >= _PHONE_DIGITS and not written.endswith("000")
    if is_long or _BEFORE_CODE.search(before) or _AFTER_CODE.match(after):
        return code(written) if len(written) > 10 else code(written) + quantity(written)
    return quantity(written) + code(written)


def _with_leading_zero(written: str, before: str, after: str) -> list[str]:
    """The zero may pad a date, a time, a rank or a count. Only otherwise is the number a code, with 幺."""
    padded = one_by_one(written)
    plain = cardinal(written)
    if after.startswith("年"):
        return [padded]
    if len(written) > 2:
        return [padded, plain, *code(written)] if before.endswith("第") else code(written)
    if after.startswith("点") and written in ("01", "02"):
        return [hour(written), plain, padded]
    if after.startswith(("月", "日", "号", "点", "时")) or before.endswith("第"):
        return [plain, padded]
    if MEASURE.match(after):
        return [padded, plain]
    if _BEFORE_SMALLER_UNIT.search(before):
        return [padded]
    if ORDINAL.match(after):
        return [padded, plain, *code(written)]
    return code(written)


def _years(written: str, before: str, after: str) -> list[str]:
    """A date is said digit by digit, and a length of time as a quantity."""
    number = int(written)
    date = [one_by_one(written)]
    length = quantity(written)
    is_round = number % 100 == 0
    seems_a_length = _BEFORE_DURATION.search(before) or _AFTER_DURATION.match(after)
    if number > 2200:
        return length if is_round else length + date
    if number < 1000:
        return date + length if before.endswith(("公元", "公元前")) else length + date
    if is_round and (number == 1000 or seems_a_length):
        return length + date
    if is_round or 2000 < number < 2010 or seems_a_length:
        return date + length
    return date
