"""Words in either script that the Tamil recipes take: Tamil's own, and Malayalam's."""

from syllakit.errors import SyllakitError
from syllakit.language.tamil import malayalam_script as malayalam
from syllakit.language.tamil import script
from syllakit.language.tamil.malayalam_phonemes import tamil_phonemes
from syllakit.language.tamil.phonemes import phonemes, to_script


def is_malayalam(text: str) -> bool:
    """Whether it has a word in that script, and none in Tamil's."""
    return bool(malayalam.MALAYALAM_WORD.search(text)) and not script.TAMIL_WORD.search(text)


def normalise(text: str) -> str:
    return script.normalise(malayalam.normalise(text))


def tokenise(text: str) -> list[str]:
    return script.tokenise(malayalam.normalise(text))


def check_numbers(text: str) -> None:
    """Digits are read as Tamil, which a speaker of Malayalam would not say."""
    if is_malayalam(text) and any(map(str.isnumeric, malayalam.normalise(text))):
        raise SyllakitError(f"'{text[:40]}' has digits among Malayalam words; write the number in words")


def is_pronounceable(token: str) -> bool:
    return bool(script.TAMIL_WORD.fullmatch(token) or malayalam.MALAYALAM_WORD.fullmatch(token))


def word_phonemes(word: str) -> list[str]:
    """In the 43 phonemes of Tamil."""
    return tamil_phonemes(word) if is_malayalam(word) else phonemes(word)


def in_tamil_script(word: str) -> str:
    """As a recogniser would write it."""
    return to_script(word_phonemes(word))
