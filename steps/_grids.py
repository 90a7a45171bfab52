"""Searching a grid of settings on dev. A winner at its edge may not be the best, so it widens or is warned of."""

import logging
import math
from collections.abc import Callable, Mapping, Sequence
from itertools import product
from typing import Any

from syllakit.base.io.settings import Settings

Grid = Mapping[str, Sequence[Any]]

_MAX_WIDENINGS = 4
# The values that make sense, by the end of a setting's name.
_LIMITS = {
    "second_weight": (0.02, 0.98),  # At 0 or 1, a feature set would be gone.
    "share": (0.0, 1.0),
    "miscount_penalty": (-math.inf, 0.0),
    "order": (2, 3),
    **dict.fromkeys(["weight", "offset", "agreement", "threshold", "scale", "db", "frames"], (0.0, math.inf)),
}

log = logging.getLogger("syllakit")


def combinations(grid: Grid) -> list[Settings]:
    return [dict(zip(grid, values, strict=True)) for values in product(*grid.values())]


def search_grid(grid: Grid, measure: Callable[[list[Settings]], list[float]]) -> tuple[list[Settings], int]:
    """All that were tried, and the place of the best, or of the first among equals. `measure` gives their qualities."""
    tried = combinations(grid)
    qualities = measure(tried)
    for _ in range(_MAX_WIDENINGS):
        winner = tried[qualities.index(max(qualities))]
        further = [winner | {name: value} for name, value in _beyond_the_edges(tried, qualities).items()]
        if not further:
            break
        tried = tried + further
        qualities = qualities + measure(further)
    warn_of_edges(tried, qualities)
    return tried, qualities.index(max(qualities))


def warn_of_edges(tried: Sequence[Settings], qualities: Sequence[float]) -> None:
    winner = tried[qualities.index(max(qualities))]
    for name, value in _beyond_the_edges(tried, qualities).items():
        log.warning(f"the best {name} on dev, {winner[name]:g}, is the edge of those tried; add {value:g} to its list")


def _beyond_the_edges(tried: Sequence[Settings], qualities: Sequence[float]) -> Settings:
    """The next value to try, for each setting whose least or greatest value beats all its others."""
    best = max(qualities)
    beyond = {}
    for name, edge in tried[qualities.index(best)].items():
        others = {each[name] for each in tried} - {edge}
        is_tied = any(each[name] != edge and quality == best for each, quality in zip(tried, qualities, strict=True))
        if isinstance(edge, bool | str) or not others or is_tied or min(others) < edge < max(others):
            continue
        inner = min(others, key=lambda other: abs(other - edge))
        # The same ratio again, or where there is none the same step.
        value = edge * edge / inner if edge * inner > 0 else 2 * edge - inner
        low, high = next((limits for end, limits in _LIMITS.items() if name.endswith(end)), (-math.inf, math.inf))
        value = min(max(value, min(low, edge)), max(high, edge))
        value = round(value) if isinstance(edge, int) else float(f"{value:.3g}")
        if math.isfinite(value) and value != edge and value not in others:
            beyond[name] = value
    return beyond
