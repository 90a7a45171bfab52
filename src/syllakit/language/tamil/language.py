"""Tamil, as the engine sees it: in syllable classes, or in phonemes."""

from abc import abstractmethod
from collections.abc import Sequence

from syllakit.base.htk.dictionary import Dictionary, Pronunciation
from syllakit.errors import SyllakitError
from syllakit.language.language import Language, Unit
from syllakit.language.limits import check_text
from syllakit.language.marks import strip_marks
from syllakit.language.symbols import BREAK, SHORT_PAUSE
from syllakit.language.tamil import classes, phonetics, script
from syllakit.language.tamil import malayalam_phonemes as malayalam
from syllakit.language.tamil.phonemes import syllabify, to_script
from syllakit.language.tamil.phonotactics import PHONEMES, WORD_END, near_phonemes
from syllakit.language.tamil.variants import VARIANTS, add_contexts, class_token, tamil_phoneme, ways_to_say
from syllakit.language.tamil.words import (
    check_numbers,
    is_malayalam,
    is_pronounceable,
    normalise,
    tokenise,
    word_phonemes,
)
from syllakit.language.written import Choice, WrittenWord, spaced_words

_PAUSE_MARKS = set(",.;:!?…—")


class _Tamil(Language):
    """The user's lexicon respells a word in Tamil letters, as it is said."""

    def words(self, text: str) -> list[str]:
        """Words in Tamil or Malayalam letters, with BREAK at punctuation."""
        check_text(text)
        text = strip_marks(text)
        check_numbers(text)
        words: list[str] = []
        for token in tokenise(text):
            if token.lower() in self.lexicon:
                words += self.lexicon[token.lower()]
            elif is_pronounceable(token):
                words.append(token)
            elif script.is_word(token):
                raise SyllakitError(f"'{token}' has letters that are not Tamil; respell it, there or in the lexicon")
            elif token == "&" and not is_malayalam(text):
                words.append("மற்றும்")
            elif script.is_spoken_sign(token):
                raise SyllakitError(f"cannot pronounce '{token}' in '{text[:40]}'; write it as a word")
            elif token in _PAUSE_MARKS and words and words[-1] != BREAK:
                words.append(BREAK)
        if not words:
            raise SyllakitError(f"'{text[:40]}' has nothing to pronounce; write it in Tamil")
        return words[:-1] if words[-1] == BREAK else words

    def pronounce(self, text: str, reading: str = "") -> list[str]:
        words = self.words(reading or text)
        tokens = []
        for word in words:
            tokens += [BREAK] if word == BREAK else self.tokens(word)
        return tokens

    def written_words(self, line: str, *, spaced: bool = False) -> list[WrittenWord]:
        """A number and its sign are one word where they are read together, as ரூ. 500 is."""
        words: list[WrittenWord] = []
        for start, end in spaced_words(line):
            parts = self._sounds(line[start:end], line)
            for count in (1, 2):  # Of earlier words. A sum may go on after a number, as in ₹3 கோடி 50 லட்சம்.
                if len(words) < count or not any(map(str.isdigit, line[words[-count].start : end])):
                    continue
                earlier = words[-count:]
                together = self._sounds(line[earlier[0].start : end], line)
                if together and together != _joined([*(ways for word in earlier for ways in word.parts), *parts]):
                    del words[-count:]
                    start = earlier[0].start
                    parts = together
                    break
            if parts or any(character.isalnum() or script.is_spoken_sign(character) for character in line[start:end]):
                words.append(WrittenWord(start, end, parts))
        return words

    def _sounds(self, text: str, line: str) -> list[Choice]:
        """The one way to say a stretch of a line. Empty if it cannot be pronounced."""
        try:
            if any(map(str.isnumeric, text)):
                check_numbers(line)
            words = [word for word in self.words(text) if word != BREAK]
        except SyllakitError:
            return []
        return [[tuple((token, word) for word in words for token in self.tokens(word))]]

    @abstractmethod
    def tokens(self, word: str) -> list[str]:
        """Those of one of the `words`."""

    def add_entry(self, word: str, reading: str) -> None:
        self.lexicon[normalise(word).lower()] = self.words(reading)

    def normalise(self, text: str) -> str:
        return " ".join(filter(script.is_word, tokenise(text)))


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
            syllables = [ways for word in words for ways in classes.full_spellings(word_phonemes(word))]
        return [[(*units, SHORT_PAUSE) for units in ways] for ways in syllables]

    def _names_classes(self, reading: str) -> bool:
        return bool(reading) and all(name in self.inventory for name in reading.split())


class TamilPhonemes(_Tamil):
    """The last phoneme of a word has a name of its own in the dictionary, as a pause may follow it.

    With `spoken`, it has Malayalam's phonemes too, and the dictionary has the variants of spoken Tamil.
    """

    name = "tamil_phonemes"
    has_short_units = True

    def __init__(self, states: int = 3, spoken: bool = False) -> None:
        if states < 1:
            raise SyllakitError("states must be at least 1")
        super().__init__(states=states)
        if spoken:
            self.options["spoken"] = True
        self.is_spoken = spoken

    def units(self) -> dict[str, Unit]:
        neighbours = {phoneme: near_phonemes(phoneme) for phoneme in PHONEMES}
        if self.is_spoken:
            neighbours |= {"U": ["u"], "rt": ["T", "t"], "rd": ["D", "d"]}
        return {phoneme: Unit(self.options["states"], near) for phoneme, near in neighbours.items()}

    def phonetic_classes(self) -> dict[str, set[str]]:
        return phonetics.phonetic_classes()

    def spellings(self) -> dict[str, tuple[str, ...]]:
        units = self.units()
        return {each: (each,) for each in units} | {each + WORD_END: (each, SHORT_PAUSE) for each in units}

    def dictionary(self) -> Dictionary:
        dictionary = super().dictionary()
        if not self.is_spoken:
            return dictionary
        for token in VARIANTS:
            ways = ways_to_say(token)
            dictionary[token] = [Pronunciation(units, probability=odds) for units, odds in ways]
            dictionary[token + WORD_END] = [
                Pronunciation((*units, SHORT_PAUSE), probability=odds) for units, odds in ways
            ]
        return dictionary

    def pronounce(self, text: str, reading: str = "") -> list[str]:
        """A reading may also name the syllable classes of recorded rounds, which tell the voicing of their stops."""
        if not classes.are_names(reading):
            return super().pronounce(text, reading)
        tokens = []
        for name in reading.split():
            phonemes = classes.Shape.parse(name).phonemes
            tokens += _as_word([class_token(each) for each in phonemes] if self.is_spoken else phonemes)
        return tokens

    def tokens(self, word: str) -> list[str]:
        if self.is_spoken and is_malayalam(word):
            return _as_word(malayalam.phonemes(word))
        phonemes = word_phonemes(word)
        return _as_word(add_contexts(phonemes) if self.is_spoken else phonemes)

    def labels(self, text: str) -> list[tuple[str, int]]:
        return [(word, len(self.tokens(word))) for word in self.words(text) if word != BREAK]

    def syllables(self, tokens: Sequence[str]) -> list[tuple[str, int]]:
        return self.syllabify(tokens) if self.is_spoken else super().syllables(tokens)

    def syllabify(self, tokens: Sequence[str]) -> list[tuple[str, int]]:
        return [(to_script(syllable), len(syllable)) for syllable in _syllables(tokens)]


def _syllables(tokens: Sequence[str]) -> list[Sequence[str]]:
    """The phonemes of each. None spans two words."""
    syllables: list[Sequence[str]] = []
    word = []
    for count, token in enumerate(tokens, 1):
        word.append(tamil_phoneme(token))
        if token.endswith(WORD_END) or count == len(tokens):
            syllables += syllabify(word)
            word = []
    return syllables


def _joined(parts: Sequence[Choice]) -> list[Choice]:
    return [[tuple(sound for ways in parts for sound in ways[0])]]


def _as_word(tokens: Sequence[str]) -> list[str]:
    return [*tokens[:-1], tokens[-1] + WORD_END]
