"""Mandarin, as the engine sees it."""

import re
from collections.abc import Sequence
from pathlib import Path

from syllakit.errors import SyllakitError
from syllakit.lang.language import Language, Unit
from syllakit.lang.mandarin import inventory
from syllakit.lang.mandarin.characters import Reading, pair_up, read_characters, simplify
from syllakit.lang.mandarin.notation import parse_reading, split_token
from syllakit.lang.mandarin.sandhi import apply_sandhi
from syllakit.search.grammars import BREAK, SHORT_PAUSE

_CHINESE = re.compile("[\u3007\u3400-\u9fff\uf900-\ufaff\U00020000-\U0003ffff]")


class Mandarin(Language):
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
            self._regional, self.lexicon = self.lexicon, {}

    def units(self) -> dict[str, Unit]:
        units = {}
        for _, initial, final in inventory.syllables().values():
            units[initial] = Unit(self.options["initial_states"], inventory.near_initials(initial))
            units[final] = Unit(self.options["final_states"], inventory.near_finals(final))
        return dict(sorted(units.items()))

    def spellings(self) -> dict[str, tuple[str, ...]]:
        return {name: (parts.initial, parts.final, SHORT_PAUSE) for name, parts in inventory.syllables().items()}

    def pronounce(self, text: str, reading: str = "") -> list[str]:
        pairs = self.read(text, reading)
        tokens = apply_sandhi(*zip(*pairs, strict=True)) if pairs else []
        tokens = [token for token, before in zip(tokens, [BREAK, *tokens], strict=False) if {token, before} != {BREAK}]
        if not tokens:
            raise SyllakitError(f"'{text[:40]}' has nothing to pronounce; write it in Chinese or pinyin")
        return tokens[:-1] if tokens[-1] == BREAK else tokens

    def read(self, text: str, reading: str = "") -> Reading:
        """The syllables before sandhi."""
        if reading:
            return pair_up(simplify(text), parse_reading(reading))
        known = simplify(text) in self.lexicon
        if not known and not _CHINESE.search(text) and any(character.isalpha() for character in text):
            return pair_up("", parse_reading(text))
        words = {word: tokens for word, tokens in self._regional.items() if len(word) > 1} | self.lexicon
        own = set("".join(self.lexicon))
        return [
            (token if character in own else self._regional.get(character, [token])[0], character)
            for token, character in read_characters(text, words)
        ]

    def add_entry(self, word: str, reading: str) -> None:
        self.lexicon[simplify(word)] = parse_reading(reading)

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
