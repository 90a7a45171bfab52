"""Comparing a hypothesis with its reference, as HResults does."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from syllakit.base.jit import kernel

_SUBSTITUTION, _GAP = 10, 7  # HResults's costs.

Pair = tuple[str | None, str | None]  # Reference and hypothesis; None is a gap.


@dataclass(frozen=True)
class Counts:
    hits: int = 0
    deletions: int = 0
    substitutions: int = 0
    insertions: int = 0

    @classmethod
    def of_pairs(cls, pairs: Sequence[Pair]) -> "Counts":
        hits = sum(said == heard for said, heard in pairs)
        deletions = sum(heard is None for _, heard in pairs)
        insertions = sum(said is None for said, _ in pairs)
        return cls(hits, deletions, len(pairs) - hits - deletions - insertions, insertions)

    @property
    def total(self) -> int:
        return self.hits + self.deletions + self.substitutions

    @property
    def accuracy(self) -> float:
        return 100 * (self.hits - self.insertions) / max(self.total, 1)

    def __str__(self) -> str:
        counts = f"H={self.hits}, D={self.deletions}, S={self.substitutions}, I={self.insertions}, N={self.total}"
        return f"%Corr={100 * self.hits / max(self.total, 1):.2f}, Acc={self.accuracy:.2f} [{counts}]"


def count_edits(sentences: Iterable[tuple[Sequence[str], Sequence[str]]]) -> Counts:
    """Totals over pairs of reference and hypothesis."""
    return Counts.of_pairs(
        [pair for reference, hypothesis in sentences for pair in align_labels(reference, hypothesis)]
    )


def align_labels(reference: Sequence[str], hypothesis: Sequence[str]) -> list[Pair]:
    """The alignment of least cost, as pairs in order."""
    numbers: dict[str, int] = {}
    said = np.array([numbers.setdefault(label, len(numbers)) for label in reference], np.int64)
    heard = np.array([numbers.setdefault(label, len(numbers)) for label in hypothesis], np.int64)
    costs = _edit_costs(said, heard)
    row, column = len(said), len(heard)
    pairs: list[Pair] = []
    while row or column:  # Ties go to a match, then to a deletion.
        mismatch = _SUBSTITUTION if row and column and said[row - 1] != heard[column - 1] else 0
        if row and column and costs[row, column] == costs[row - 1, column - 1] + mismatch:
            row, column = row - 1, column - 1
            pairs.append((reference[row], hypothesis[column]))
        elif row and costs[row, column] == costs[row - 1, column] + _GAP:
            row -= 1
            pairs.append((reference[row], None))
        else:
            column -= 1
            pairs.append((None, hypothesis[column]))
    return pairs[::-1]


@kernel
def _edit_costs(said: np.ndarray, heard: np.ndarray) -> np.ndarray:
    """From two rows of label numbers, the table whose [i, j] is the least cost of turning said[:i] into heard[:j].

    That is the least of [i-1, j-1] plus a match or a substitution, and of [i-1, j] or [i, j-1] plus a gap.
    """
    costs = np.empty((len(said) + 1, len(heard) + 1), np.int32)
    for row in range(len(said) + 1):
        for column in range(len(heard) + 1):
            if row == 0 or column == 0:
                costs[row, column] = _GAP * (row + column)
            else:
                diagonal = costs[row - 1, column - 1] + _SUBSTITUTION * (said[row - 1] != heard[column - 1])
                costs[row, column] = min(diagonal, costs[row - 1, column] + _GAP, costs[row, column - 1] + _GAP)
    return costs
