"""A set of HMMs whose states are mixtures of diagonal Gaussians, held in flat arrays."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from syllakit.base.htk.kinds import Kind


class Hmm(NamedTuple):
    states: tuple[int, ...]  # The emitting states, as columns of a score matrix.
    transitions: int  # An index into `HmmSet.transitions`.


@dataclass(frozen=True)
class HmmSet:
    kind: Kind
    hmms: dict[str, Hmm]
    transitions: list[np.ndarray]  # Probabilities; the first and last states emit nothing.
    offsets: np.ndarray  # State s owns the Gaussians from offsets[s] up to offsets[s + 1].
    weights: np.ndarray
    means: np.ndarray
    variances: np.ndarray
    variance_floor: np.ndarray | None = None
    borrowed: dict[str, str] = field(default_factory=dict)  # Logical names, and the HMM that each uses.
    # Names of shared parts, by HTK's macro letter and the part's index: "s" for a state, "t" for
    # transitions, and "m", "u" and "v" for a Gaussian, its mean and its variance.
    macros: dict[tuple[str, int], str] = field(default_factory=dict)

    @classmethod
    def without_gaussians(cls, hmms: dict[str, Hmm], transitions: list[np.ndarray]) -> "HmmSet":
        """A topology alone, for states that something else scores."""
        count, nothing = 1 + max(max(hmm.states) for hmm in hmms.values()), np.zeros((0, 0))
        return cls(Kind("USER"), hmms, transitions, np.zeros(count + 1, int), np.zeros(0), nothing, nothing)

    @property
    def state_count(self) -> int:
        return len(self.offsets) - 1

    @property
    def dimension(self) -> int:
        return self.means.shape[1]

    @cached_property
    def units(self) -> dict[str, Hmm]:
        """Every name that a dictionary may use."""
        return self.hmms | {logical: self.hmms[physical] for logical, physical in self.borrowed.items()}

    @cached_property
    def owners(self) -> np.ndarray:
        """The state of each Gaussian."""
        return np.repeat(np.arange(self.state_count), np.diff(self.offsets))

    @cached_property
    def gconsts(self) -> np.ndarray:
        """The log of (2 pi)^d times the determinant, for each Gaussian."""
        return np.log(2 * np.pi * self.variances.astype(float)).sum(axis=1)
