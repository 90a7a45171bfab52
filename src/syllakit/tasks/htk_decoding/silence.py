"""The silence of a model that HTK trained, and the networks that allow it around words."""

from collections.abc import Collection, Sequence

from syllakit.base.htk.dictionary import Dictionary, Pronunciation
from syllakit.base.htk.hmm_set import HmmSet
from syllakit.base.htk.lattice import Link, WordNetwork, loop_of

# Words of our own, which print nothing. No text can hold them, as they have a space.
_SILENCE, _PAUSE = " silence", " pause"
# In lower case, the likeliest first.
_SILENCE_MODELS = ("sil", "silence", "<sil>", "_sil_", "silb", "sile", "h#", "pau")
_SILENCE_WORDS = ("sil", "silence", "<sil>", "!sil", "[sil]", "sent-start", "<s>", "!enter")

Choices = list[str | None]  # The words that may stand in one place. None is no word.


class Silence:
    """A silence is long, as HTK's `sil` is. A pause is short, as `sp` is, and can usually be passed in no time."""

    def __init__(self, dictionary: Dictionary, hmms: HmmSet, models: Collection[str]) -> None:
        self._skippable = {name for name in models if hmms.transitions[hmms.units[name].transitions][0, -1] > 0}
        pauses = [name for name in models if name.lower() == "sp"] or sorted(self._skippable)
        self._pause = pauses[0] if pauses else None
        silences = self._find_silences(dictionary, models)
        self._quiet_units = {*pauses[:1], *(unit for units in silences for unit in units)}
        self._own_words = list(dictionary)
        # A text may name these models even if the dictionary does not.
        self.dictionary = {unit: [Pronunciation((unit,))] for unit in sorted(self._quiet_units)} | dictionary
        if silences:
            self.dictionary[_SILENCE] = [Pronunciation(units, output="") for units in silences]
        if self._pause:
            self.dictionary[_PAUSE] = [Pronunciation((self._pause,), output="")]

    def _find_silences(self, dictionary: Dictionary, models: Collection[str]) -> list[tuple[str, ...]]:
        """The models that are named as silence; or else the units of a word that is; or of one that prints nothing."""
        by_name = {name.lower(): name for name in models}
        named = [by_name[name] for name in _SILENCE_MODELS if name in by_name and by_name[name] not in self._skippable]
        silent = [each.units for own in dictionary.values() for each in own if each.output == ""]
        silent = [units for units in silent if self._takes_time(units) and set(units) <= set(models)]
        if confirmed := [units for units in silent if set(units) & set(named)]:
            return list(dict.fromkeys(confirmed))
        if named:
            return [(name,) for name in named if name.lower() in ("silb", "sile") or name == named[0]]
        # The word SIL may also be a name, which has several phones.
        worded = [own[0].units for word, own in dictionary.items() if word.lower() in _SILENCE_WORDS]
        worded = [units for units in worded if len(units) == 1 and self._takes_time(units) and units[0] in models]
        return (worded or silent)[:1]

    def _takes_time(self, units: Sequence[str]) -> bool:
        return not self._skippable.issuperset(units)

    def takes_time(self, word: str) -> bool:
        return all(self._takes_time(each.units) for each in self.dictionary[word])

    def _is_quiet(self, word: str) -> bool:
        return all(each.units and self._quiet_units.issuperset(each.units) for each in self.dictionary[word])

    def _ends_quietly(self, word: str) -> bool:
        return any(self._quiet_units.intersection(each.units[-1:]) for each in self.dictionary[word])

    def _optional(self, *words: str) -> Choices:
        """The first of these that the model has. A model that can be skipped sets its own price for that."""
        word = next((word for word in words if word in self.dictionary), None)
        return [word] if word is None or not self.takes_time(word) else [None, word]

    def _edges(self, words: Sequence[str]) -> Choices:
        """A dictionary whose only way to pause is the word `sp` means it for the edges too, as P2FA's do."""
        ends_words = any(self._ends_quietly(word) and not self._is_quiet(word) for word in words)
        has_silent_word = any(self._is_quiet(word) for word in self._own_words if self.dictionary[word][0].output == "")
        if self._pause in self._own_words and not ends_words and not has_silent_word:
            return self._optional(_PAUSE)
        return self._optional(_SILENCE, _PAUSE)

    def sentence(self, words: Sequence[str], edge: str | None = None) -> WordNetwork:
        """The words in order. Silence is allowed wherever neither the text nor the dictionary has it already."""
        edges = [None, edge] if edge else self._edges(words)
        places: list[Choices] = []
        if not self._is_quiet(words[0]):
            places.append(edges)
        for word, following in zip(words, [*words[1:], None], strict=True):
            places.append([word])
            if self._ends_quietly(word) or (following and self._is_quiet(following)):
                continue
            if following:
                places.append(self._optional(_PAUSE, _SILENCE))
            elif _PAUSE not in edges:
                places.append(self._optional(_PAUSE))
        if not self._is_quiet(words[-1]):
            places.append(edges)
        links = [Link(place, place + 1, word) for place, choices in enumerate(places) for word in choices]
        return WordNetwork([None] * (len(places) + 1), links)

    def loop(self) -> WordNetwork:
        """Any words in any order, and silence if none of them is."""
        words = [word for word in self._own_words if self.takes_time(word)]
        if _SILENCE in self.dictionary and not any(map(self._is_quiet, words)):
            words.append(_SILENCE)
        return loop_of(words)
