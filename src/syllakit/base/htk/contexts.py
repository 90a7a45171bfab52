"""Spelling a dictionary's phones as the context-dependent models of a list, as HVite does (HTK Book, 12.8)."""

import re
from collections.abc import Collection, Sequence
from dataclasses import replace

from syllakit.base.htk.config import Config, as_boolean, find_setting
from syllakit.base.htk.dictionary import Dictionary
from syllakit.base.htk.hmm_set import Hmm, HmmSet
from syllakit.errors import SyllakitError

_NAME = re.compile(r"(?:([^-+]+)-)?([^-+]+)(?:\+([^-+]+))?")


def crosses_words(dictionary: Dictionary, models: Collection[str], config: Config) -> bool:
    """Whether contexts reach across words: if the config allows it, and either forces contexts or leaves no choice."""
    if not _is_set(config, "ALLOWXWRDEXP") or not _is_set(config, "ALLOWCXTEXP", default=True):
        return False
    if _is_forced(config):
        return True
    try:
        expand_contexts(dictionary, models, config)
    except SyllakitError:
        return True
    return False


def expand_contexts(
    dictionary: Dictionary, models: Collection[str], config: Config, words: Collection[str | None] | None = None
) -> Dictionary:
    """The entries of `words`, or all of them, in the names of the models. Contexts end with the word.

    Nothing changes if every phone of the whole dictionary has a model, unless the config forces contexts.
    """
    wanted = {word: entries for word, entries in dictionary.items() if words is None or word in words}
    phones = {unit for own in dictionary.values() for each in own for unit in each.units}
    if not _is_forced(config) and all(phone in models for phone in phones):
        return wanted
    speller = _Speller(models, config)
    return {
        word: [replace(each, units=speller.spell(word, each.units)) for each in own] for word, own in wanted.items()
    }


def _is_forced(config: Config) -> bool:
    return any(_is_set(config, name) for name in ("FORCECXTEXP", "FORCELEFTBI", "FORCERIGHTBI"))


def context_name(left: str | None, phone: str, right: str | None) -> str:
    return (f"{left}-" if left else "") + phone + (f"+{right}" if right else "")


def _is_set(config: Config, name: str, *, default: bool = False) -> bool:
    value = find_setting(config, name, ["HNET"])
    return as_boolean(name, value) if value else default


class _NamedContexts:
    """What the names in a list of models say of their contexts."""

    def __init__(self, models: Collection[str], config: Config) -> None:
        self._models = models
        names = models if _is_set(config, "ALLOWCXTEXP", default=True) else []
        parts = [found.groups() for found in map(_NAME.fullmatch, names) if found]
        self._dependent = {phone for left, phone, right in parts if left or right}
        # Any other phone, such as sp, is context-free: it is no one's context.
        self._contexts = {phone for left, _, right in parts for phone in (left, right)} | self._dependent
        self._has_left = any(left for left, _, _ in parts) and not _is_set(config, "FORCERIGHTBI")
        self._has_right = any(right for _, _, right in parts) and not _is_set(config, "FORCELEFTBI")


class _Speller(_NamedContexts):
    def __init__(self, models: Collection[str], config: Config) -> None:
        super().__init__(models, config)
        self._stops_at_free = _is_set(config, "CFWORDBOUNDARY", default=True)

    def spell(self, word: str, phones: tuple[str, ...]) -> tuple[str, ...]:
        """Each phone in its context, or alone where the list lacks that."""
        names = []
        for place, phone in enumerate(phones):
            name = phone
            if phone in self._dependent:
                left = self._context(phones[:place][::-1]) if self._has_left else None
                right = self._context(phones[place + 1 :]) if self._has_right else None
                name = context_name(left, phone, right)
            if name not in self._models and phone not in self._models:
                remedy = "use its own dictionary"
                if self._dependent:
                    remedy = "add it to the list, or for cross-word contexts give a config with ALLOWXWRDEXP = T"
                raise SyllakitError(f"'{word}' needs the model '{name}', which is not defined; {remedy}")
            names.append(name if name in self._models else phone)
        return tuple(names)

    def _context(self, outwards: tuple[str, ...]) -> str | None:
        """From the phones on one side, the nearest first."""
        reach = outwards[:1] if self._stops_at_free else outwards
        return next((phone for phone in reach if phone in self._contexts), None)


class CrossWordContexts(_NamedContexts):
    """The HMM of a phone between any two others, for the search (see `search.contexts.Contexts`)."""

    edges: Sequence[str] = ("",)

    def __init__(self, hmms: HmmSet, models: Collection[str], config: Config) -> None:
        super().__init__(models, config)
        self._units = hmms.units
        self._silence = min((phone for phone in self._contexts - self._dependent if phone), default="")

    def is_free(self, unit: str) -> bool:
        return unit not in self._contexts

    def as_left(self, unit: str) -> str:
        return unit if self._has_left else ""

    def as_right(self, unit: str) -> str:
        return unit if self._has_right else ""

    def hmm(self, left: str, unit: str, right: str) -> Hmm:
        """Where the list lacks the context, the phone is used alone; or at a network's edge, as if by silence."""
        name = context_name(left, unit, right) if unit in self._dependent else unit
        if name in self._models:
            return self._units[name]
        by_silence = context_name(self.as_left(left or self._silence), unit, self.as_right(right or self._silence))
        for choice in (unit, by_silence):
            if choice in self._models:
                return self._units[choice]
        raise SyllakitError(f"its words need the model '{name}', which is not defined; add it with HHEd's AU command")

    def cut(self, unit: str) -> None:
        return None
