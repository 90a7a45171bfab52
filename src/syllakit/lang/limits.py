"""How long a text may be. It is checked before anything is built from the text."""

import re

from syllakit.errors import SyllakitError

MAX_KEYWORD, MAX_PHRASE, MAX_LIST, MAX_TEXT = 200, 1_000, 500_000, 200_000  # In characters.
_CHINESE_A_SECOND, _OTHERS_A_SECOND = 20, 100  # Characters: over twice the fastest speech.
_SPARE_SECONDS = 1.0  # For the marks and tags round a single word.


def check_length(length: int, limit: int, what: str, remedy: str) -> None:
    if length > limit:
        raise SyllakitError(f"{what} has {length:,} characters, and the limit is {limit:,}; {remedy}")


def check_text(text: str) -> None:
    check_length(len(text), MAX_TEXT, "the text", "cut it, and its recording, into shorter ones")


def check_fits(text: str, seconds: float) -> None:
    """Refuse a text that nobody could say in that time."""
    characters = len("".join(text.split()))
    chinese = len(re.sub("[^\u3400-\u9fff]+", "", text))
    if chinese / _CHINESE_A_SECOND + (characters - chinese) / _OTHERS_A_SECOND > seconds + _SPARE_SECONDS:
        sizes = f"{seconds:.1f} s for {characters:,} characters"
        raise SyllakitError(f"too short for its transcript ({sizes}); check the text")
