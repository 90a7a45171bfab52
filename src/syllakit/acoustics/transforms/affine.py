"""The map from x to Ax + b."""

from typing import NamedTuple

import numpy as np


class Affine(NamedTuple):
    matrix: np.ndarray  # Outputs by inputs.
    bias: np.ndarray

    @classmethod
    def identity(cls, dimension: int) -> "Affine":
        return cls(np.eye(dimension), np.zeros(dimension))

    @classmethod
    def from_extended(cls, extended: np.ndarray) -> "Affine":
        return cls(extended[:, 1:], extended[:, 0])

    @property
    def extended(self) -> np.ndarray:
        """W = [b A], which multiplies (1, x)."""
        return np.column_stack([self.bias, self.matrix])

    @property
    def log_determinant(self) -> float:
        return float(np.linalg.slogdet(self.matrix)[1])

    def apply(self, rows: np.ndarray) -> np.ndarray:
        """Each row transformed, as float32."""
        return rows.astype(np.float32, copy=False) @ self.matrix.T.astype(np.float32) + self.bias.astype(np.float32)

    def then(self, later: "Affine") -> "Affine":
        """This transform followed by the later one, as one."""
        return Affine(later.matrix @ self.matrix, later.matrix @ self.bias + later.bias)


def extend(rows: np.ndarray) -> np.ndarray:
    """Each x as (1, x)."""
    return np.column_stack([np.ones(len(rows), rows.dtype), rows])
