"""Counting n-grams, and smoothing them after Katz (1987) or by modified Kneser-Ney (Chen and Goodman, 1998)."""

from typing import NamedTuple

import numpy as np

from syllakit.errors import SyllakitError, suggest
from syllakit.language.ngrams.ngram import NEVER, UNKNOWN_ID, NGram
from syllakit.language.ngrams.stream import Stream

SMOOTHINGS = KNESER_NEY, KATZ = "kneser-ney", "katz"
MAX_ORDER = 20
_KATZ_LIMIT = 5  # Higher counts are trusted.
_FALLBACK_DISCOUNTS = np.array([0.0, 0.5, 1.0, 1.5])  # Where the counts of counts are too few to go by.
_ALWAYS_KEPT = 2  # No n-gram of this length or less is pruned.


class _Counts(NamedTuple):
    """The n-grams of one length. `history` and `suffix` are places among those one shorter."""

    history: np.ndarray
    token: np.ndarray
    suffix: np.ndarray
    seen: np.ndarray
    predicted: np.ndarray
    unextended: np.ndarray  # How often it is predicted with nothing before it in reach.


def estimate(stream: Stream, order: int, smoothing: str = KNESER_NEY, *, min_count: int = 1, unit: str = "") -> NGram:
    """A back-off model of the stream, with n-grams of up to `order` tokens. `unit` names what the tokens are.

    Long n-grams that are seen less than `min_count` times leave their probability to the back-off.
    """
    if smoothing not in SMOOTHINGS:
        raise SyllakitError(f"unknown smoothing '{smoothing}'; {suggest(smoothing, SMOOTHINGS)}")
    if not 1 <= order <= MAX_ORDER:
        raise SyllakitError(f"the order cannot be {order}; give 1 to {MAX_ORDER}")
    levels = _count(stream, order)
    possible = levels[0].predicted > 0
    possible[UNKNOWN_ID] = True
    # These three are of the n-grams one shorter. Before the unigrams, that is the empty history alone.
    shorter = possible / possible.sum()  # Their probabilities; here, those that the unigrams back off to.
    nodes = np.zeros(1, np.int64)
    was_kept = np.ones(1, bool)
    node_count = 1
    parents, tokens, log_probabilities, back_offs = [], [], [], []
    for length, level in enumerate(levels, 1):
        kept = level.seen >= (min_count if length > _ALWAYS_KEPT else 0)
        lower = shorter[level.suffix] if length > 1 else shorter
        if smoothing == KATZ:
            probabilities, weights = _katz(level, kept, lower, len(nodes), interpolates=length == 1)
        else:
            longer = levels[length] if length < len(levels) else None
            probabilities, weights = _kneser_ney(level, longer, kept, lower, len(nodes))
        parents.append(nodes[level.history[kept]])
        tokens.append(level.token[kept])
        log_probabilities.append(_log(probabilities[kept]))
        if length > 1:
            back_offs.append(_log(weights[was_kept]))
        shorter = probabilities
        nodes = node_count + kept.cumsum() - 1
        was_kept = kept
        node_count += kept.sum()
    back_offs.append(np.zeros(was_kept.sum(), np.float32))
    parent, token, log_probability, back_off = map(np.concatenate, (parents, tokens, log_probabilities, back_offs))
    return NGram(stream.vocabulary, parent, token, log_probability, back_off, unit)


def _log(values: np.ndarray) -> np.ndarray:
    return np.log(values, out=np.full(len(values), NEVER), where=values > 0).astype(np.float32)


def _count(stream: Stream, order: int) -> list[_Counts]:
    """For each length that occurs, from 1 up."""
    size = len(stream.vocabulary)
    levels = []
    ending_here = stream.tokens.copy()  # At each place, the number of the n-gram that ends there.
    for length in range(1, order + 1):
        places = np.flatnonzero(stream.reach >= length)
        if length == 1:
            keys, inverse = np.arange(size), stream.tokens
        elif len(places):
            keys, inverse = np.unique(
                ending_here[places - 1] * np.int64(size) + stream.tokens[places], return_inverse=True
            )
        else:
            break
        suffix = np.zeros(len(keys), np.int32)
        suffix[inverse] = ending_here[places]
        ending_here[places] = inverse
        predicted = stream.predicted[places]
        unextended = predicted & (stream.reach[places] == length)
        histories, tokens = np.divmod(keys, size)
        occurrences = (inverse, inverse[predicted], inverse[unextended])
        counts = [np.bincount(each, minlength=len(keys)).astype(np.int32) for each in occurrences]
        levels.append(_Counts(histories.astype(np.int32), tokens.astype(np.int32), suffix, *counts))
    return levels


def _kneser_ney(
    level: _Counts, longer: _Counts | None, kept: np.ndarray, lower: np.ndarray, histories: int
) -> tuple[np.ndarray, np.ndarray]:
    """Each n-gram's probability, and each history's back-off weight. `lower` is its suffix's probability."""
    counts = level.predicted
    if longer:  # A shorter n-gram counts the different tokens that come before it.
        counts = level.unextended + np.bincount(longer.suffix[longer.predicted > 0], minlength=len(counts))
    discounts = _kneser_ney_discounts(counts)
    totals = np.maximum(np.bincount(level.history, counts, histories), 1)
    own = (counts - discounts[counts.clip(max=3)]) * kept / totals[level.history]
    weights = 1 - np.bincount(level.history, own, histories)
    return own + weights[level.history] * lower, weights


def _kneser_ney_discounts(counts: np.ndarray) -> np.ndarray:
    """What is taken from a count of 0, 1, 2, and 3 or more."""
    of_count = np.bincount(counts.clip(max=5), minlength=6)[1:5]  # How many n-grams have each count, from 1 to 4.
    if not of_count.all():
        return _FALLBACK_DISCOUNTS
    ratio = of_count[0] / (of_count[0] + 2 * of_count[1])
    small = np.arange(1, 4)
    found = small - (small + 1) * ratio * of_count[1:] / of_count[:-1]
    return np.r_[0, found] if (found > 0).all() else _FALLBACK_DISCOUNTS


def _katz_shares(counts: np.ndarray) -> np.ndarray:
    """The share that is left of each count from 1 to the limit, by Good and Turing where they can be followed."""
    small = np.arange(1, _KATZ_LIMIT + 1)
    fallback = 1 - _FALLBACK_DISCOUNTS[1] / small
    of_count = np.bincount(counts.clip(max=_KATZ_LIMIT + 2), minlength=_KATZ_LIMIT + 3)[1:-1]
    if not of_count.all():
        return fallback
    trusted = (_KATZ_LIMIT + 1) * of_count[-1] / of_count[0]
    if trusted >= 1:
        return fallback
    found = ((small + 1) * of_count[1:] / (small * of_count[:-1]) - trusted) / (1 - trusted)
    return np.where((found > 0) & (found < 1), found, fallback)


def _katz(
    level: _Counts, kept: np.ndarray, lower: np.ndarray, histories: int, *, interpolates: bool
) -> tuple[np.ndarray, np.ndarray]:
    """As `_kneser_ney`. Unless it `interpolates`, only an n-gram with no count of its own takes from `lower`."""
    counts = level.predicted
    discounted = counts * np.r_[0, _katz_shares(counts), 1][counts.clip(max=_KATZ_LIMIT + 1)] * kept
    totals = np.bincount(level.history, counts, histories)
    totals += np.bincount(level.history, discounted, histories) > totals - 1e-9  # Or nothing would be left over.
    own = discounted / totals[level.history]
    weights = 1 - np.bincount(level.history, own, histories)
    if interpolates:
        return own + weights[level.history] * lower, weights
    alphas = weights / np.maximum(1 - np.bincount(level.history, lower * (own > 0), histories), 1e-12)
    return np.where(own > 0, own, alphas[level.history] * lower), alphas
