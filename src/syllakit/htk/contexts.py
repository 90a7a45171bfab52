"""Spelling a dictionary's phones as the context-dependent models of a list, as HVite does (HTK Book, 12.8)."""

import re
from collections.abc import Collection, Mapping
from dataclasses import replace
from itertools import groupby

from syllakit.errors import SyllakitError
from syllakit.htk.config import ConfigValue
from syllakit.htk.dictionary import Dictionary

_NAME = re.compile(r"(?:([^-+]+)-)?([^-+]+)(?:\+([^-+]+))?")


def expand_contexts(dictionary: Dictionary, models: Collection[str], config: Mapping[str, ConfigValue]) -> Dictionary:
    """Contexts end with the word. Nothing changes if every phone has a model, unless FORCECXTEXP is set."""
    forced, crosses = (
        name in config and config[name].text.upper()[:1] == "T" for name in ("FORCECXTEXP", "ALLOWXWRDEXP")
    )
    if forced and crosses:
        raise SyllakitError(
            f"{config['ALLOWXWRDEXP'].place}: cross-word contexts are not supported; use word-internal models"
        )
    if not forced and all(unit in models for entries in dictionary.values() for each in entries for unit in each.units):
        return dictionary
    parts = [found.groups() for found in map(_NAME.fullmatch, models) if found]
    contexts = {phone for left, _, right in parts for phone in (left, right)}
    dependent = {phone for left, phone, right in parts if left or right}
    has_left, has_right = (any(part[side] for part in parts) for side in (0, 2))

    def expand(word: str, phones: tuple[str, ...]) -> tuple[str, ...]:
        names = []
        for _, group in groupby(phones, key=lambda phone: phone in contexts or phone in dependent):
            run = list(group)
            for left, phone, right in zip(["", *run], run, [*run[1:], ""], strict=False):
                full = f"{left}-" * bool(left and has_left) + phone + f"+{right}" * bool(right and has_right)
                names.append(full if phone in dependent else phone)
        if missing := [name for name in names if name not in models]:
            remedy = (
                "add it to the list (cross-word contexts are not supported)" if dependent else "use its own dictionary"
            )
            raise SyllakitError(f"'{word}' needs the model '{missing[0]}', which is not defined; {remedy}")
        return tuple(names)

    return {word: [replace(each, units=expand(word, each.units)) for each in own] for word, own in dictionary.items()}
