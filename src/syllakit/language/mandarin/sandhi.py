"""Tones as they are spoken: third-tone sandhi (Chung, 4.1), and the changes of 一 and 不."""

from collections.abc import Sequence

from syllakit.language.mandarin.notation import NEUTRAL, split_token
from syllakit.language.written import Sound

_NUMERALS = set("零〇一壹幺二三四五六七八九十")
# 一 keeps its first tone in ordinals, dates, strings of digits and at the end of a word.
_BEFORE_PLAIN_YI = _NUMERALS | set("第初统唯之万单专其逐周期划归合")
_AFTER_PLAIN_YI = _NUMERALS | set("月日号")


def looks_ahead(sound: Sound) -> bool:
    """Whether its tone depends on the next syllable."""
    token, character = sound
    return token.endswith("3") or character in ("一", "不")


def looks_back(sound: Sound) -> bool:
    """Whether its tone depends on the syllable before."""
    _, character = sound
    return character == "一"


def apply_sandhi(sounds: Sequence[Sound]) -> list[str]:
    """The tokens as spoken, from each in its dictionary tone with its simplified character, or "" if unknown."""
    syllables = [split_token(token) for token, _ in sounds]
    tones = [*(tone for _, tone in syllables), 0]
    characters = ["", *(character for _, character in sounds), ""]
    spoken = []
    for index, (base, tone) in enumerate(syllables):
        next_tone = tones[index + 1]
        before, character, after = characters[index : index + 3]
        is_bu = character == "不" and base == "bu" and tone == 4
        is_yi = character == "一" and base == "yi" and tone == 1
        if (tone == 3 and next_tone == 3) or (is_bu and next_tone == 4):
            tone = 2
        elif is_yi and next_tone and before not in _BEFORE_PLAIN_YI and after not in _AFTER_PLAIN_YI:
            tone = 2 if next_tone in (4, NEUTRAL) else 4
        spoken.append(f"{base}{tone or ''}")
    return spoken
