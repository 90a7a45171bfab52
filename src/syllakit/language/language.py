"""What the engine asks of a language, and the folder in which a recipe keeps its answers."""

import importlib
from abc import ABC, abstractmethod
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

from syllakit.base.htk.dictionary import Dictionary, Pronunciation
from syllakit.base.io.files import write_lines
from syllakit.base.io.settings import read_yaml, write_yaml
from syllakit.base.io.text import read_lines
from syllakit.errors import SyllakitError, bad_file, place, suggest
from syllakit.language.readings import Readings
from syllakit.language.symbols import BREAK, SILENCE, SILENCE_WORD
from syllakit.language.written import Choice, Sound, WrittenWord, spaced_words

_BUILT_IN = {
    "mandarin": "syllakit.language.mandarin.language:Mandarin",
    "tamil_syllables": "syllakit.language.tamil.language:TamilSyllables",
    "tamil_phonemes": "syllakit.language.tamil.language:TamilPhonemes",
    "malayalam": "syllakit.language.malayalam:Malayalam",
}


class Unit(NamedTuple):
    """What gets an HMM of its own."""

    states: int
    neighbours: list[str]  # The units whose model it may borrow, nearest first.


class Language(ABC):
    """Text becomes tokens, such as `ni2`; a token is a dictionary word, such as `ni`, made of units."""

    name: str
    tones = 0
    has_short_units = False  # Phonemes, which may last a single step of the network and may be doubled.

    def __init__(self, **options: Any) -> None:
        self.options = options
        self.lexicon: dict[str, list[str]] = {}  # The user's own readings.

    @abstractmethod
    def units(self) -> dict[str, Unit]:
        """Every unit but the silences, by its name."""

    @abstractmethod
    def spellings(self) -> dict[str, tuple[str, ...]]:
        """The units of each dictionary word."""

    @abstractmethod
    def pronounce(self, text: str, reading: str = "") -> list[str]:
        """The tokens of `text`, or of its `reading` if there is one, with BREAK at punctuation."""

    @abstractmethod
    def add_entry(self, word: str, reading: str) -> None:
        """Put a user's reading in the lexicon."""

    def readings(self, text: str, reading: str = "") -> Readings:
        """Every likely way to say it. The likeliest is that of `pronounce`, which refuses a text with doubts."""
        return Readings([[tuple(self.pronounce(text, reading))]])

    def written_words(self, line: str, *, spaced: bool = False) -> list[WrittenWord]:
        """The words of a line, for an alignment. It refuses nothing. `spaced` is what `is_spaced` says of the text."""
        return [WrittenWord(start, end, self._choices(line[start:end])) for start, end in spaced_words(line)]

    def words_as_read(self, line: str, reading: str, *, spaced: bool = False) -> list[WrittenWord] | None:
        """As `written_words`, in a corpus's own reading. None if the two do not pair up word by word."""
        spans = spaced_words(line)
        readings = reading.split()
        if len(spans) != len(readings):
            return None
        return [WrittenWord(*span, self._choices("", own)) for span, own in zip(spans, readings, strict=True)]

    def _choices(self, word: str, reading: str = "") -> list[Choice]:
        """The parts of a word, without pauses. Empty if it cannot be pronounced."""
        try:
            parts = self.readings(word, reading).parts
        except SyllakitError:
            return []
        return [[_as_sounds(way) for way in ways] for ways in parts]

    def is_spaced(self, text: str) -> bool:
        """Whether spaces set off its words."""
        return True

    def as_spoken(self, sounds: Sequence[Sound]) -> list[str]:
        """The tokens of a phrase, once its readings are chosen and each can change its neighbours."""
        return [token for token, _ in sounds]

    def is_enclitic(self, sound: Sound) -> bool:
        """Whether a word that starts so leans on the one before it, and so seldom follows a pause."""
        return False

    def phonetic_classes(self) -> dict[str, set[str]]:
        """Named sets of units for decision trees to ask about. By default, each unit with those nearest to it."""
        return {f"near_{name}": {name, *unit.neighbours} for name, unit in self.units().items()}

    def word(self, token: str) -> str:
        """The dictionary word of a token."""
        return token

    def labels(self, text: str) -> list[tuple[str, int]]:
        """Its syllables or words, each with its number of tokens."""
        return [(token, 1) for token in self.pronounce(text) if token != BREAK]

    def syllables(self, tokens: Sequence[str]) -> list[tuple[str, int]]:
        """What a spotted keyword shows, each with its number of tokens."""
        return [(token, 1) for token in tokens]

    def syllabify(self, tokens: Sequence[str]) -> list[tuple[str, int]]:
        """Its syllables, also where a word is cut short, each with its number of tokens."""
        return self.syllables(tokens)

    def tone(self, token: str) -> int:
        """From 1 to `tones`, or 0 where it has none."""
        return 0

    def tone_choices(self, tokens: Sequence[str]) -> list[tuple[int, ...]]:
        """The tones in which each token of a keyword may be heard; none if any will do."""
        return [(tone,) if tone else () for tone in map(self.tone, tokens)]

    def normalise(self, text: str) -> str:
        """A form in which two spellings of the same text are equal."""
        return text

    def dictionary(self) -> Dictionary:
        """The pronunciations of every dictionary word, and of silence."""
        words = {word: [Pronunciation(units)] for word, units in self.spellings().items()}
        return words | {SILENCE_WORD: [Pronunciation((SILENCE,), output="")]}

    def read_lexicon(self, path: Path) -> None:
        """Lines of a word and its reading."""
        for number, line in read_lines(path):
            if line.startswith("#"):
                continue
            word, *reading = line.replace(",", " ").replace(";", " ").split() or [line]
            if not reading:
                raise bad_file(path, f"'{word}' has no reading; write it after the word and a space", number)
            try:
                self.add_entry(word, " ".join(reading))
            except SyllakitError as error:
                raise SyllakitError(f"{place(path, number)}: {error}") from None


def _as_sounds(tokens: Sequence[str]) -> tuple[Sound, ...]:
    return tuple((token, "") for token in tokens if token != BREAK)


def make_language(name: str, **options: Any) -> Language:
    """A built-in language, whose class takes the `options`. Only that language's modules are imported."""
    if name not in _BUILT_IN:
        raise SyllakitError(f"unknown language '{name}'; {suggest(name, _BUILT_IN)}")
    module, _, factory = _BUILT_IN[name].partition(":")
    return getattr(importlib.import_module(module), factory)(**options)


def save_language(language: Language, folder: Path) -> None:
    """Write its name and options to language.yaml, and the user's readings to lexicon.txt."""
    write_yaml(folder / "language.yaml", {"name": language.name, **language.options})
    write_lines(folder / "lexicon.txt", (" ".join([word, *tokens]) for word, tokens in language.lexicon.items()))


def load_language(folder: Path) -> Language:
    """The language that `save_language` wrote into a folder."""
    try:
        language = make_language(**read_yaml(folder / "language.yaml"))
    except TypeError:
        raise bad_file(folder / "language.yaml", "does not describe a language; copy it again") from None
    language.read_lexicon(folder / "lexicon.txt")
    return language
