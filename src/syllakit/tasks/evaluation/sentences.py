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
    errors = total = 0
    for reference, hypothesis in sentences:
        total += sum(map(is_known, reference))
        for is_wrong, run in groupby(align_labels(reference, hypothesis), key=lambda pair: pair[0] != pair[1]):
            known = [None if said is None else is_known(said) for said, _ in run]
            errors += is_wrong * (known.count(True) if False in known else len(known))
    return errors, total


def error_table(sentences: Iterable[tuple[Words, Words]], vowels: Collection[str]) -> dict[str, dict[str, int]]:
    """Table 7 of Saraswathi and Geetha. An added phoneme is placed in the word as it was heard."""
    counts: Counter[tuple[str, str]] = Counter()
    for reference, hypothesis in sentences:
        said_places, heard_places = iter(_places(reference)), iter(_places(hypothesis))
        for said, heard in align_labels(flatten(reference), flatten(hypothesis)):
            places = [next(own) for own, label in ((said_places, said), (heard_places, heard)) if label]
            if said != heard:
                kind = "replacement" if said and heard else "deletion" if said else "addition"
                counts[f"{'vowel' if (said or heard) in vowels else 'consonant'}_{kind}", places[0]] += 1
    rows = [f"{sound}_{kind}" for kind in ("addition", "deletion", "replacement") for sound in ("consonant", "vowel")]
    return {row: {place: counts[row, place] for place in _PLACES} for row in rows}


def flatten(words: Words) -> list[str]:
    return [phoneme for word in words for phoneme in word]


def _places(words: Words) -> list[str]:
    return [_PLACES[0 if not at else 2 if at == len(word) - 1 else 1] for word in words for at in range(len(word))]


def matched_boundaries(reference: np.ndarray, found: np.ndarray, tolerance: float) -> int:
    """How many of two sorted lists of times can be paired, each at most once."""
    matches = place = 0
    for time in reference:
        place = max(place, int(np.searchsorted(found, time - tolerance - 1e-9)))
        if place < len(found) and found[place] <= time + tolerance + 1e-9:
            matches, place = matches + 1, place + 1
    return matches
