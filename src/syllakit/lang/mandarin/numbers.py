"""Digits as the characters that a reader would say."""

import re

_DIGITS = str.maketrans("0123456789.", "零一二三四五六七八九点")
_NUMBER = re.compile(r"(第?)([0-9]{1,3}(?:,[0-9]{3})+(?![0-9])|[0-9]+)(\.[0-9]+)?(%?)(?=(.?))")
_COUNTED_WITH_LIANG = set("个位只条本张次天岁种名人家件台万亿千点")
_MAX_CARDINAL_DIGITS = 10  # Longer ones are telephone numbers and the like.


def spell_numbers(text: str) -> str:
    return _NUMBER.sub(_spell, text)


def _spell(found: re.Match[str]) -> str:
    import cn2an  # Slow to import, and most texts have no digits.

    ordinal, written, fraction, percent, following = found.groups("")
    digits = written.replace(",", "")
    is_year = following == "年" and len(written) == 4 and not fraction and not percent
    if is_year or len(digits) > _MAX_CARDINAL_DIGITS or digits.startswith("0"):
        whole = digits.translate(_DIGITS)
    elif digits == "2" and following in _COUNTED_WITH_LIANG and not (ordinal or fraction or percent):
        whole = "两"
    else:
        whole = cn2an.an2cn(digits)
    return ordinal + "百分之" * bool(percent) + whole + fraction.translate(_DIGITS)
