"""How long a text may be. It is checked before anything is built from the text."""

import re

from syllakit.errors import SyllakitError

# In characters.
MAX_KEYWORD = 200
MAX_PHRASE = 1_000
MAX_LIST = 500_000
MAX_TEXT = 200_000
_LABEL = re.compile(r"[\u3400-\u9fff]|[^\s\u3400-\u9fff]+")


def check_length(length: int, limit: int, what: str, remedy: str) -> None:
    """Refuse `what`, such as "the text", if its `length` in characters is over the limit."""
    if length > limit:
        raise SyllakitError(f"{what} has {length:,} characters, and the limit is {limit:,}; {remedy}")


def check_text(text: str) -> None:
    """Refuse a transcript of more than MAX_TEXT characters."""
    check_length(len(text), MAX_TEXT, "the text", "cut it, and its recording, into shorter ones")


def count_labels(text: str) -> int:
    """Of a text that has not been read yet: each Chinese character, and each other word."""
    return len(_LABEL.findall(text))


def check_fits(label_count: int, frame_count: int) -> None:
    """Refuse a transcript that no recording of this length could hold, as every label takes a frame at least."""
    if label_count > frame_count:
        sizes = f"{frame_count:,} frames for {label_count:,} labels"
        raise SyllakitError(f"too short for its transcript ({sizes}); check the text")
