"""Mandarin, as the engine sees it."""

import re
from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise
from pathlib import Path

from syllakit.errors import SyllakitError
from syllakit.language.language import Language, Unit
from syllakit.language.limits import check_text
from syllakit.language.mandarin import inventory, phonetics, written
from syllakit.language.mandarin.notation import ERHUA, NEUTRAL, parse_reading, split_token
from syllakit.language.mandarin.sandhi import apply_sandhi, looks_ahead, looks_back
from syllakit.language.mandarin.script import has_chinese, simplify
from syllakit.language.mandarin.text import PAUSE, TextReader, Way, Ways, pair_up, plain_form
from syllakit.language.marks import strip_marks
from syllakit.language.readings import Part, Readings, combine
from syllakit.language.symbols import BREAK, SHORT_PAUSE
from syllakit.language.written import Choice, Sound, WrittenWord

_REMEMBERED_GROUPS = 4096  # Most are a single character.
_PARTICLES = set("啊呀啦哇嘛吗呢吧呗咯喽")  # Whatever tone the dictionary gives them.
_INITIALS = re.compile("[A-Z]{2,3}")  # As AI, which is pinyin too.


class Mandarin(Language):
    """Tokens are tonal syllables, dictionary words are toneless ones, and units are initials and finals."""

    name = "mandarin"
    tones = 5

    def __init__(self, initial_states: int = 3, final_states: int = 5, readings: str = "mainland") -> None:
        if readings not in ("mainland", "taiwan"):
            raise SyllakitError(f"readings cannot be '{readings}'; choose mainland or taiwan")
        if min(initial_states, final_states) < 1:
            raise SyllakitError("initial_states and final_states must be at least 1")
        super().__init__(initial_states=initial_states, final_states=final_states, readings=readings)
        self._regional: dict[str, list[str]] = {}
        if readings == "taiwan":
            self.read_lexicon(Path(__file__).with_name("taiwan_readings.txt"))
            self._regional = self.lexicon
            self.lexicon = {}

    def units(self) -> dict[str, Unit]:
        units = {}
        for _, initial, final in inventory.syllables().values():
            units[initial] = Unit(self.options["initial_states"], inventory.near_initials(initial))
            units[final] = Unit(self.options["final_states"], inventory.near_finals(final))
        return dict(sorted(units.items()))

    def phonetic_classes(self) -> dict[str, set[str]]:
        return phonetics.phonetic_classes()

    def spellings(self) -> dict[str, tuple[str, ...]]:
        return {name: (parts.initial, parts.final, SHORT_PAUSE) for name, parts in inventory.syllables().items()}

    def pronounce(self, text: str, reading: str = "") -> list[str]:
        return self.readings(text, reading).without_doubts().likeliest

    def readings(self, text: str, reading: str = "") -> Readings:
        check_text(text + reading)
        if reading:
            parts = _from_pinyin(simplify(text), strip_marks(reading))
            doubts: list[str] = []
        else:
            parts, doubts = self._read(strip_marks(text))
        parts = _without_idle_pauses(parts)
        if not any(token != BREAK for ways in parts for token, _ in ways[0]):
            unknown = f"'{text[:40]}' has nothing to pronounce; write it in Chinese or pinyin"
            raise SyllakitError(doubts[0] if doubts else unknown)
        groups = [tuple(map(tuple, group)) for group in _sandhi_groups(parts)]  # As tuples, to be remembered.
        return Readings([_as_spoken(group) for group in groups], doubts)

    def _read(self, text: str) -> tuple[list[Ways], list[str]]:
        """The syllables before sandhi, and the doubts about them."""
        if has_chinese(text) or not any(map(str.isalpha, text)) or simplify(text) in self.lexicon:
            return self._read_characters(text)
        try:
            pinyin = _from_pinyin("", text)
        except SyllakitError as error:
            try:
                return self._read_characters(text)  # As CEO or 5km.
            except SyllakitError:
                raise error from None
        if _INITIALS.fullmatch(text):
            letters, doubts = self._read_characters(text)
            return [combine(letters) + combine(pinyin)], doubts
        return pinyin, []

    def _read_characters(self, text: str) -> tuple[list[Ways], list[str]]:
        reader = self._reader(text)
        return self._localised(reader.parts), reader.doubts

    def _reader(self, text: str, *, lenient: bool = False) -> TextReader:
        words = {word: tokens for word, tokens in self._regional.items() if len(word) > 1} | self.lexicon
        return TextReader(text, words, lenient=lenient)

    def _localised(self, parts: Sequence[Choice]) -> list[Ways]:
        """With the regional reading of each single character, unless a word of the user's has that character."""

        def localise(token: str, character: str) -> Sound:
            if character in self._regional and not any(character in word for word in self.lexicon):
                return self._regional[character][0], character
            return token, character

        return [[tuple(localise(*sound) for sound in way) for way in ways] for ways in parts]

    def written_words(self, line: str, *, spaced: bool = False) -> list[WrittenWord]:
        if spans := written.pinyin_words(line):
            words = [
                self._pinyin_word(line, start, end) for start, end in spans if any(map(str.isalnum, line[start:end]))
            ]
            return written.with_neutral_tones(words)
        reader = self._reader(line, lenient=True)
        pieces = written.in_line([written.without_full_stop(piece) for piece in reader.pieces], reader.plain, line)
        words = written.group_pieces(line, pieces, spaced=spaced)
        return [word._replace(parts=self._localised(word.parts)) for word in words]

    def _pinyin_word(self, line: str, start: int, end: int) -> WrittenWord:
        try:
            parts, doubts = self._read(line[start:end])
        except SyllakitError:
            return WrittenWord(start, end, [])
        return WrittenWord(start, end, [ways for ways in parts if ways != PAUSE], "".join(doubts[:1]))

    def words_as_read(self, line: str, reading: str, *, spaced: bool = False) -> list[WrittenWord] | None:
        try:
            parts = [ways for ways in _from_pinyin("", reading) if ways != PAUSE]
        except SyllakitError:
            return None
        places = [place for place, character in enumerate(line) if character.isalnum()]
        if len(places) != len(parts):
            return None
        pieces = []
        for place, ways in zip(places, parts, strict=True):
            character = simplify(line[place])
            paired = [tuple((token, character) for token, _ in way) for way in ways]
            pieces.append(WrittenWord(place, place + 1, [paired]))
        return written.group_pieces(line, pieces, spaced=spaced)

    def is_spaced(self, text: str) -> bool:
        return written.is_spaced(text)

    def as_spoken(self, sounds: Sequence[Sound]) -> list[str]:
        return apply_sandhi(sounds)

    def is_enclitic(self, sound: Sound) -> bool:
        token, character = sound
        return self.tone(token) == NEUTRAL or character in _PARTICLES

    def add_entry(self, word: str, reading: str) -> None:
        self.lexicon[plain_form(word).lower()] = parse_reading(reading)

    def word(self, token: str) -> str:
        return split_token(token)[0]

    def tone(self, token: str) -> int:
        return split_token(token)[1]

    def tone_choices(self, tokens: Sequence[str]) -> list[tuple[int, ...]]:
        """The word after a keyword is unknown, and may turn a last third tone into a second."""
        *inner, last = super().tone_choices(tokens)
        return [*inner, (2, 3) if last == (3,) else last]

    def normalise(self, text: str) -> str:
        return "".join(simplify(text).split())


def _from_pinyin(text: str, reading: str) -> list[Ways]:
    parts: list[Ways] = []
    for token, character in pair_up(text, parse_reading(reading)):
        ways: Ways = [((token, character),)]
        if token == ERHUA and parts:
            ways.append(())
        parts.append(ways)
    return parts


def _without_idle_pauses(parts: list[Ways]) -> list[Ways]:
    """None at either end, and never two together."""
    kept: list[Ways] = []
    for ways in parts:
        if ways != PAUSE or (kept and kept[-1] != PAUSE):
            kept.append(ways)
    return kept[:-1] if kept[-1:] == [PAUSE] else kept


def _sandhi_groups(parts: list[Ways]) -> list[list[Ways]]:
    """Cut wherever no tone depends on the other side, whichever ways are taken."""
    groups = [[parts[0]]]
    for before, ways in pairwise(parts):
        reaches_forward = any(not way or looks_ahead(way[-1]) for way in before)
        reaches_back = any(not way or looks_back(way[0]) for way in ways)
        if reaches_forward or reaches_back:
            groups[-1].append(ways)
        else:
            groups.append([ways])
    return groups


@lru_cache(_REMEMBERED_GROUPS)
def _as_spoken(group: tuple[tuple[Way, ...], ...]) -> Part:
    """The likeliest ways through a group of parts, each as its tokens after sandhi."""
    spoken = (tuple(apply_sandhi(way)) for way in combine(group))
    return tuple(dict.fromkeys(spoken))
