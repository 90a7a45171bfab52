"""Tamil, as the engine sees it: in syllable classes."""

from abc import abstractmethod
from collections.abc import Sequence

from syllakit.errors import SyllakitError
from syllakit.lang.language import Language, Unit
from syllakit.lang.tamil import classes, script
from syllakit.lang.tamil.phonemes import phonemes
from syllakit.search.grammars import BREAK, SHORT_PAUSE

_PAUSE_MARKS = set(",.;:!?…—")


class _Tamil(Language):
    """The user's lexicon respells a word in Tamil letters, as it is said."""

    def words(self, text: str) -> list[str]:
        """Tamil words, with BREAK at punctuation."""
        words: list[str] = []
        for token in script.tokenise(text):
            if token.lower() in self.lexicon:
                words += self.lexicon[token.lower()]
            elif script.TAMIL_WORD.fullmatch(token):
                words.append(token)
            elif script.is_word(token):
                raise SyllakitError(f"'{token}' has letters that are not Tamil; respell it, there or in the lexicon")
            elif token in _PAUSE_MARKS and words and words[-1] != BREAK:
                words.append(BREAK)
        if not words:
            raise SyllakitError(f"'{text[:40]}' has nothing to pronounce; write it in Tamil")
        return words[:-1] if words[-1] == BREAK else words

    def pronounce(self, text: str, reading: str = "") -> list[str]:
        words = self.words(reading or text)
        return [token for word in words for token in ([BREAK] if word == BREAK else self.tokens(word))]

    @abstractmethod
    def tokens(self, word: str) -> list[str]: ...

    def add_entry(self, word: str, reading: str) -> None:
        self.lexicon[script.normalise(word).lower()] = self.words(reading)

    def normalise(self, text: str) -> str:
        return " ".join(filter(script.is_word, script.tokenise(text)))


class TamilSyllables(_Tamil):
    """Each class is first trained as its onset, vowel and coda, which it shares with other classes."""

    name = "tamil_syllables"

    def __init__(
        self, onset_states: int = 2, vowel_states: int = 3, coda_states: int = 2, inventory: Sequence[str] = ()
    ) -> None:
        if min(onset_states, vowel_states, coda_states) < 1:
            raise SyllakitError("onset_states, vowel_states and coda_states must be at least 1")
        self.inventory = {name: classes.Shape.parse(name) for name in inventory or classes.read_inventory()}
        states = {"onset_states": onset_states, "vowel_states": vowel_states, "coda_states": coda_states}
        super().__init__(**states, inventory=list(self.inventory))
        self._fitted: dict[classes.Shape, str] = {}

    def units(self) -> dict[str, Unit]:
        return {
            part: Unit(self.options[f"{role}_states"], classes.near_parts(part))
            for role, parts in classes.PARTS.items()
            for part in parts
        }

    def spellings(self) -> dict[str, tuple[str, ...]]:
        return {name: (*shape.parts, SHORT_PAUSE) for name, shape in self.inventory.items()}

    def pronounce(self, text: str, reading: str = "") -> list[str]:
        return reading.split() if self._names_classes(reading) else super().pronounce(text, reading)

    def tokens(self, word: str) -> list[str]:
        for shape in set(classes.word_shapes(word)) - self._fitted.keys():
            self._fitted[shape] = classes.nearest(shape, self.inventory)
        return [self._fitted[shape] for shape in classes.word_shapes(word)]

    def spell_in_full(self, text: str, reading: str = "") -> list[list[tuple[str, ...]]]:
        """For each syllable, the units of each way to say it."""
        if self._names_classes(reading):
            syllables = [[self.inventory[name].parts] for name in reading.split()]
        else:
            words = [word for word in self.words(reading or text) if word != BREAK]
            syllables = [ways for word in words for ways in classes.full_spellings(phonemes(word))]
        return [[(*units, SHORT_PAUSE) for units in ways] for ways in syllables]

    def _names_classes(self, reading: str) -> bool:
        return bool(reading) and all(name in self.inventory for name in reading.split())
