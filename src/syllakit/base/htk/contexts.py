"""Spelling a dictionary's phones as the context-dependent models of a list, as HVite does (HTK Book, 12.8)."""

import re
from collections.abc import Collection
from dataclasses import replace

from syllakit.base.htk.config import Config, as_boolean, find_setting
from syllakit.base.htk.dictionary import Dictionary
from syllakit.errors import SyllakitError

_NAME = re.compile(r"(?:([^-+]+)-)?([^-+]+)(?:\+([^-+]+))?")


def expand_contexts(
    dictionary: Dictionary, models: Collection[str], config: Config, words: Collection[str | None] | None = None
) -> Dictionary:
    """The entries of `words`, or all of them, in the names of the models. Contexts end with the word.

    Nothing changes if every phone of the whole dictionary has a model, unless the config forces contexts.
    """
    is_forced = any(_is_set(config, name) for name in ("FORCECXTEXP", "FORCELEFTBI", "FORCERIGHTBI"))
    crosses = find_setting(config, "ALLOWXWRDEXP", ["HNET"])
    if is_forced and crosses and _is_set(config, "ALLOWXWRDEXP"):
        raise SyllakitError(f"{crosses.place}: cross-word contexts are not supported; use word-internal models")
    wanted = {word: entries for word, entries in dictionary.items() if words is None or word in words}
    if not is_forced and all(unit in models for own in dictionary.values() for each in own for unit in each.units):
        return wanted
    speller = _Speller(models, config)
    return {
        word: [replace(each, units=speller.spell(word, each.units)) for each in own] for word, own in wanted.items()
    }


def _is_set(config: Config, name: str, *, default: bool = False) -> bool:
    value = find_setting(config, name, ["HNET"])
    return as_boolean(name, value) if value else default


class _Speller:
    def __init__(self, models: Collection[str], config: Config) -> None:
        self._models = models
        names = models if _is_set(config, "ALLOWCXTEXP", default=True) else []
        parts = [found.groups() for found in map(_NAME.fullmatch, names) if found]
        self._dependent = {phone for left, phone, right in parts if left or right}
        # Any other phone, such as sp, is context-free: it is no one's context.
        self._contexts = {phone for left, _, right in parts for phone in (left, right)} | self._dependent
        self._has_left = any(left for left, _, _ in parts) and not _is_set(config, "FORCERIGHTBI")
        self._has_right = any(right for _, _, right in parts) and not _is_set(config, "FORCELEFTBI")
        self._stops_at_free = _is_set(config, "CFWORDBOUNDARY", default=True)

    def spell(self, word: str, phones: tuple[str, ...]) -> tuple[str, ...]:
        """Each phone in its context, or alone where the list lacks that."""
        names = []
        for place, phone in enumerate(phones):
            name = phone
            if phone in self._dependent:
                if self._has_left and (left := self._context(phones[:place][::-1])):
                    name = f"{left}-{name}"
                if self._has_right and (right := self._context(phones[place + 1 :])):
                    name = f"{name}+{right}"
            if name not in self._models and phone not in self._models:
                remedy = "use its own dictionary"
                if self._dependent:
                    remedy = "add it to the list (cross-word contexts are not supported)"
                raise SyllakitError(f"'{word}' needs the model '{name}', which is not defined; {remedy}")
            names.append(name if name in self._models else phone)
        return tuple(names)

    def _context(self, outwards: tuple[str, ...]) -> str | None:
        """From the phones on one side, the nearest first."""
        reach = outwards[:1] if self._stops_at_free else outwards
        return next((phone for phone in reach if phone in self._contexts), None)
