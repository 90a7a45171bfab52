"""Tamil, as the engine sees it: in syllable classes, or in phonemes."""

from abc import abstractmethod
from collections.abc import Sequence

from syllakit.errors import SyllakitError
from syllakit.lang.language import Language, Unit
from syllakit.lang.tamil import classes, script
from syllakit.lang.tamil.phonemes import phonemes
from syllakit.lang.tamil.phonotactics import PHONEMES, WORD_END, near_phonemes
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


class TamilPhonemes(_Tamil):
    """The last phoneme of a word has a name of its own in the dictionary, as a pause may follow it."""

    name = "tamil_phonemes"

    def __init__(self, states: int = 3) -> None:
        if states < 1:
            raise SyllakitError("states must be at least 1")
        super().__init__(states=states)

    def units(self) -> dict[str, Unit]:
        return {phoneme: Unit(self.options["states"], near_phonemes(phoneme)) for phoneme in PHONEMES}

    def spellings(self) -> dict[str, tuple[str, ...]]:
        return {each: (each,) for each in PHONEMES} | {each + WORD_END: (each, SHORT_PAUSE) for each in PHONEMES}

    def tokens(self, word: str) -> list[str]:
        *inner, last = phonemes(word)
        return [*inner, last + WORD_END]

    def labels(self, text: str) -> list[tuple[str, int]]:
        return [(word, len(phonemes(word))) for word in self.words(text) if word != BREAK]
