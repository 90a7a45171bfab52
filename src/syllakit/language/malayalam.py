"""Malayalam, as the engine sees it."""

from syllakit.errors import SyllakitError
from syllakit.language.symbols import BREAK
from syllakit.language.tamil.language import TamilPhonemes
from syllakit.language.tamil.malayalam_script import MALAYALAM_WORD


class Malayalam(TamilPhonemes):
    """It has the units of spoken Tamil, so that a model of either language can start from one of the other."""

    name = "malayalam"

    def __init__(self, states: int = 3) -> None:
        super().__init__(states, spoken=True)
        self.options = {"states": states}

    def words(self, text: str) -> list[str]:
        words = super().words(text)
        if not all(word == BREAK or MALAYALAM_WORD.fullmatch(word) for word in words):
            raise SyllakitError(f"'{text[:40]}' is not all in Malayalam letters; respell it, there or in the lexicon")
        return words
