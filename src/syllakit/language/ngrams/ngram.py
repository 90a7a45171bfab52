"""A back-off n-gram model as a tree in flat arrays, which is also the state machine that a search walks."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import numpy as np

from syllakit.base.io.arrays import read_arrays, write_arrays
from syllakit.base.jit import kernel, lean_kernel
from syllakit.errors import bad_file

START, END, UNKNOWN = "<s>", "</s>", "<unk>"
SPECIAL = (UNKNOWN, START, END)  # The first three tokens of every vocabulary.
UNKNOWN_ID, START_ID, END_ID = range(3)
# A state is the node of a history. The empty one comes first, and then each token alone: see `state_of`.
ROOT = 0
START_STATE = START_ID + 1
NO_TOKEN = -1  # It pads a row of tokens.
NEVER = -99 * np.log(10)  # ARPA's log probability for a token that is only ever a context.


class Tree(NamedTuple):
    """A node for each n-gram, by length, then by parent and token. Logarithms are natural."""

    token: np.ndarray
    first_child: np.ndarray
    log_probability: np.ndarray
    back_off: np.ndarray
    suffix: np.ndarray  # The longest shorter n-gram that it ends in.


def state_of(tokens: np.ndarray) -> np.ndarray:
    """The states that remember these tokens and nothing before them, in any model."""
    return tokens + 1


class NGram:
    """Tokens are numbered by their place in `vocabulary`."""

    def __init__(
        self,
        vocabulary: Sequence[str],
        parents: np.ndarray,
        tokens: np.ndarray,
        log_probabilities: np.ndarray,
        back_offs: np.ndarray,
        unit: str = "",
    ) -> None:
        """The arrays leave out the root. `unit` names what the tokens are."""
        self.vocabulary = list(vocabulary)
        self.parents = parents.astype(np.int32)
        self.unit = unit
        first_child = 1 + np.r_[0, np.bincount(parents, minlength=len(parents) + 1).cumsum()]
        self.tree = Tree(
            np.r_[0, tokens].astype(np.int32),
            first_child.astype(np.int32),
            np.r_[0, log_probabilities].astype(np.float32),
            np.r_[0, back_offs].astype(np.float32),
            np.zeros(len(parents) + 1, np.int32),
        )
        _link_suffixes(self.tree)

    @cached_property
    def ids(self) -> dict[str, int]:
        return {token: number for number, token in enumerate(self.vocabulary)}

    @cached_property
    def levels(self) -> list[range]:
        """The nodes of each length, from 1 up."""
        first_child = self.tree.first_child
        levels = [range(1, first_child[1])]
        while deeper := range(first_child[levels[-1].start], first_child[levels[-1].stop]):
            levels.append(deeper)
        return levels

    @property
    def unigrams(self) -> np.ndarray:
        """Each token's log probability with no history."""
        return self.tree.log_probability[1 : len(self.vocabulary) + 1]

    def encode(self, tokens: Iterable[str]) -> np.ndarray:
        """Their numbers; UNKNOWN_ID for one that is not in the vocabulary."""
        return np.array([self.ids.get(token, UNKNOWN_ID) for token in tokens], np.int32)

    def score(self, tokens: np.ndarray) -> np.ndarray:
        """The log probability of each token after those before it. START begins anew, and scores 0."""
        return _score_in_turn(self.tree, tokens)

    def follow(self, state: int, token: str) -> tuple[float, int]:
        """The token's log probability in a state, and the next state."""
        return follow(self.tree, state, self.ids.get(token, UNKNOWN_ID))

    def advance(self, states: np.ndarray, tokens: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """For each state and its token, or its padded row of them: the log probability, and the next state."""
        rows = np.ascontiguousarray(tokens[:, None] if tokens.ndim == 1 else tokens, np.int64)
        return _advance_each(self.tree, states.astype(np.int64), rows)

    def only_child(self, states: np.ndarray) -> np.ndarray:
        """For histories that one token at most has followed: each with that token, or else ROOT."""
        first, end = self.tree.first_child[states], self.tree.first_child[states + 1]
        return np.where(first < end, first, ROOT)

    def save(self, path: Path) -> None:
        text = np.frombuffer("\n".join([self.unit, *self.vocabulary]).encode(), np.uint8)
        own = {name: getattr(self.tree, name)[1:] for name in ("token", "log_probability", "back_off")}
        write_arrays(path, {"unit_and_vocabulary": text, "parent": self.parents, **own})

    @classmethod
    def load(cls, path: Path) -> "NGram":
        arrays = read_arrays(path, ("unit_and_vocabulary", "parent", "token", "log_probability", "back_off"))
        unit, *vocabulary = arrays["unit_and_vocabulary"].tobytes().decode(errors="replace").split("\n")
        parents, tokens = arrays["parent"], arrays["token"]
        log_probabilities, back_offs = arrays["log_probability"], arrays["back_off"]
        shapes = {each.shape for each in (parents, tokens, log_probabilities, back_offs)}
        if shapes != {(parents.size,)} or not _is_tree(vocabulary, parents, tokens):
            raise bad_file(path, "is not a language model of syllakit's; copy or make it again")
        return cls(vocabulary, parents, tokens, log_probabilities, back_offs, unit)


def _is_tree(vocabulary: list[str], parents: np.ndarray, tokens: np.ndarray) -> bool:
    """What the kernels trust: every token is a unigram, the nodes are in order, and each comes after its parent."""
    if parents.dtype != np.int32 or tokens.dtype != np.int32 or tuple(vocabulary[: len(SPECIAL)]) != SPECIAL:
        return False
    size = len(vocabulary)
    keys = parents.astype(np.int64) * size + tokens
    in_range = (tokens >= 0) & (tokens < size) & (parents <= np.arange(len(parents)))
    return bool(np.array_equal(keys[:size], np.arange(size)) and (np.diff(keys) > 0).all() and in_range.all())


@lean_kernel
def follow(tree: Tree, state: int, token: int) -> tuple[float, int]:
    """The token's log probability in a state, and the shortest state that predicts as the longer history would."""
    total, node = _find(tree, state, token)
    total += tree.log_probability[node]
    while node != ROOT and tree.first_child[node] == tree.first_child[node + 1] and tree.back_off[node] == 0:
        node = tree.suffix[node]
    return total, node


@lean_kernel
def _find(tree: Tree, state: int, token: int) -> tuple[float, int]:
    """The back-off weights on the way to the longest n-gram that ends in the token, and its node."""
    tokens = tree.token
    total = 0.0
    while state != ROOT:
        low, high = tree.first_child[state], tree.first_child[state + 1]
        while low < high:
            middle = (low + high) >> 1
            if tokens[middle] == token:
                return total, middle
            if tokens[middle] < token:
                low = middle + 1
            else:
                high = middle
        total += tree.back_off[state]
        state = tree.suffix[state]
    return total, token + 1


@lean_kernel
def _link_suffixes(tree: Tree) -> None:
    """Fill `tree.suffix`: a node's is what its token leads to from its parent's."""
    for parent in range(1, len(tree.token)):
        for node in range(tree.first_child[parent], tree.first_child[parent + 1]):
            # Adding 0 widens the numbers, so that `_find` is compiled once.
            tree.suffix[node] = _find(tree, tree.suffix[parent] + 0, tree.token[node] + 0)[1]


@kernel
def _score_in_turn(tree: Tree, tokens: np.ndarray) -> np.ndarray:
    """See `NGram.score`."""
    scores = np.zeros(len(tokens))
    state = ROOT
    for place, token in enumerate(tokens):
        if token == START_ID:
            state = START_STATE
        else:
            scores[place], state = follow(tree, state, token)
    return scores


@kernel
def _advance_each(tree: Tree, states: np.ndarray, tokens: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Walk each row of `tokens` from its state. Gives each row's log probability, and the state that it ends in."""
    scores = np.zeros(len(tokens))
    following = states.copy()
    for place, row in enumerate(tokens):
        for token in row:
            if token != NO_TOKEN:
                score, following[place] = follow(tree, following[place], token)
                scores[place] += score
    return scores, following
