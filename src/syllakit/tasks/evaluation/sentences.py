"""Figures for recognised sentences: word errors, phoneme errors by kind and place, and boundaries."""

from collections import Counter
from collections.abc import Callable, Collection, Iterable, Sequence
from itertools import groupby

import numpy as np

from syllakit.tasks.evaluation.edits import align_labels

Words = Sequence[Sequence[str]]  # Each as its phonemes.
_PLACES = ("beginning", "middle", "end")


def errors_on_known_words(
    sentences: Iterable[tuple[Sequence[str], Sequence[str]]], is_known: Callable[[str], bool]
) -> tuple[int, int]:
    """The errors and the count of the reference's known words.

    An unknown word is often heard as several, so an insertion in a run of errors with one in it is not counted.
    """
    errors = 0
    total = 0
    for reference, hypothesis in sentences:
        total += sum(map(is_known, reference))
        for is_wrong, run in groupby(align_labels(reference, hypothesis), key=lambda pair: pair[0] != pair[1]):
            if not is_wrong:
                continue
            pairs = list(run)
            known = [is_known(said) for said, _ in pairs if said is not None]
            errors += len(pairs) if all(known) else sum(known)
    return errors, total


def error_table(sentences: Iterable[tuple[Words, Words]], vowels: Collection[str]) -> dict[str, dict[str, int]]:
    """Table 7 of Saraswathi and Geetha. An added phoneme is placed in the word as it was heard."""
    counts: Counter[tuple[str, str]] = Counter()
    for reference, hypothesis in sentences:
        said_places = iter(_places(reference))
        heard_places = iter(_places(hypothesis))
        for said, heard in align_labels(flatten(reference), flatten(hypothesis)):
            said_place = next(said_places) if said else ""
            heard_place = next(heard_places) if heard else ""
            if said != heard:
                counts[_error_kind(said, heard, vowels), said_place or heard_place] += 1
    rows = [f"{sound}_{kind}" for kind in ("addition", "deletion", "replacement") for sound in ("consonant", "vowel")]
    return {row: {place: counts[row, place] for place in _PLACES} for row in rows}


def _error_kind(said: str | None, heard: str | None, vowels: Collection[str]) -> str:
    sound = "vowel" if (said or heard) in vowels else "consonant"
    if not said:
        return f"{sound}_addition"
    return f"{sound}_replacement" if heard else f"{sound}_deletion"


def flatten(words: Words) -> list[str]:
    """The phonemes of all the words, in one list."""
    return [phoneme for word in words for phoneme in word]


def _places(words: Words) -> list[str]:
    """Where each phoneme is in its word."""
    places = []
    for word in words:
        for index in range(len(word)):
            if index == 0:
                places.append("beginning")
            else:
                places.append("end" if index == len(word) - 1 else "middle")
    return places


def matched_boundaries(reference: np.ndarray, found: np.ndarray, tolerance: float) -> int:
    """How many of two sorted lists of times can be paired, each at most once."""
    matches = 0
    place = 0  # The first time in `found` that is still free.
    for time in reference:
        place = max(place, int(np.searchsorted(found, time - tolerance - 1e-9)))
        if place < len(found) and found[place] <= time + tolerance + 1e-9:
            matches += 1
            place += 1
    return matches
