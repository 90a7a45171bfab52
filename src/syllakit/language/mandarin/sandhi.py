"""Tones as they are spoken: third-tone sandhi (Chung, 4.1), and the changes of 一 and 不."""

from collections.abc import Sequence

from syllakit.language.mandarin.notation import NEUTRAL, split_token

_NUMERALS = set("零〇一壹幺二三四五六七八九十")
# 一 keeps its first tone in ordinals, dates, strings of digits and at the end of a word.
_BEFORE_PLAIN_YI = _NUMERALS | set("第初统唯之万单专其逐周期划归合")
_AFTER_PLAIN_YI = _NUMERALS | set("月日号")


def looks_ahead(token: str, character: str) -> bool:
    """Whether its tone depends on the next syllable."""
    return token.endswith("3") or character in ("一", "不")


def looks_back(character: str) -> bool:
    return character == "一"


def apply_sandhi(tokens: Sequence[str], characters: Sequence[str]) -> list[str]:
    """`characters` has the simplified character of each token, or "" where it is not known."""
    bases, tones = zip(*map(split_token, tokens), strict=True)
    around = ["", *characters, ""]
    spoken = []
    for index, (base, tone, following) in enumerate(zip(bases, tones, [*tones[1:], 0], strict=True)):
        before, character, after = around[index : index + 3]
        is_plain_yi = before in _BEFORE_PLAIN_YI or after in _AFTER_PLAIN_YI or not following
        if tone == following == 3 or (character, base, tone, following) == ("不", "bu", 4, 4):
            tone = 2
        elif (character, base, tone) == ("一", "yi", 1) and not is_plain_yi:
            tone = 2 if following in (4, NEUTRAL) else 4
        spoken.append(f"{base}{tone or ''}")
    return spoken
