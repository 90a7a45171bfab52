"""All the ways through the tokens that a beam search kept, and how far each falls short of the best.

The search remembers only the winner at each token. Here the losers are found again, a boundary at a time.
"""

from dataclasses import dataclass

import numpy as np

from syllakit.base.jit import kernel
from syllakit.language.ngrams.ngram import Tree, follow
from syllakit.search.graph import NONE, Graph
from syllakit.search.language_search import LanguageSearch, find_slot

_ROUNDING = 1e-6  # Of a single sum.

_MOVE = np.dtype([("score", "f8"), ("language", "f8"), ("source", "i4"), ("target", "i4")])


@dataclass
class Layer:
    """The tokens that one boundary made, and the moves into them.

    A move's `source` counts through the tokens of the layer before and on through these; its `target` through these
    alone. Every move into a token comes before any move out of it.
    """

    nodes: np.ndarray
    scores: np.ndarray  # Of the best path to each token.
    old_scores: np.ndarray  # Those of the layer before.
    junctions: np.ndarray  # The tokens that are in one, in the graph's order.
    moves: np.ndarray
    slack: np.ndarray  # For each token, how far the best whole path through it falls short of the best of all.


class Trellis:
    """The latest layers of a search. `language_weights` is the language score of each of the graph's arcs."""

    def __init__(self, search: LanguageSearch, beam: float, language_weights: np.ndarray) -> None:
        self.layers: list[Layer] = []
        self.move_count = 0
        self._search = search
        self._beam = float(beam)
        self._language_weights = language_weights
        self._tokens = search.tokens.copy()
        self._scores = np.zeros(0)

    def add(self, frame: np.ndarray) -> None:
        """Call it each time that the search has crossed one boundary, into `frame`."""
        graph, (emits, model, penalty) = self._search.graph, self._search.language
        old, new = self._tokens, self._search.tokens.copy()
        nodes = new["node"].copy()
        junctions = np.flatnonzero(graph.state[nodes] == NONE)
        junctions = junctions[nodes[junctions].argsort()]
        sources = np.concatenate([np.flatnonzero(graph.state[old["node"]] != NONE), len(old) + junctions])
        weights = (emits, model.tree, float(penalty), self._language_weights)
        moves = _find_moves(graph, *weights, frame, old, new, sources, self._search.table, self._beam).copy()
        scores = new["score"].copy()
        self.layers.append(Layer(nodes, scores, self._scores, junctions, moves, np.zeros(0)))
        self.move_count += len(moves)
        self._tokens, self._scores = new, scores

    def measure_slack(self, last: np.ndarray) -> None:
        """Set every layer's `slack`, backwards from that of the last layer's tokens."""
        slack = last
        for layer in reversed(self.layers):
            old_count = len(layer.old_scores)
            both = np.concatenate([np.full(old_count, np.inf), slack])
            _pass_back(layer.moves, np.concatenate([layer.old_scores, layer.scores]), both, old_count)
            layer.slack = both[old_count:].copy()
            slack = both[:old_count]

    def take(self, count: int) -> list[Layer]:
        """Hand over the oldest layers."""
        taken, self.layers = self.layers[:count], self.layers[count:]
        self.move_count -= sum(len(layer.moves) for layer in taken)
        return taken


@kernel
def _find_moves(
    graph: Graph,
    emits: np.ndarray,
    tree: Tree,
    penalty: float,
    language_weights: np.ndarray,
    frame: np.ndarray,
    old: np.ndarray,
    new: np.ndarray,
    sources: np.ndarray,
    table: np.ndarray,
    beam: float,
) -> np.ndarray:
    """The moves from `sources`, in their order, that reach a token of `new` within `beam` of its score.

    One that would beat that score was pruned by the search, and stays so. `table` is an empty hash table, and is
    left empty.
    """
    slots = np.empty(len(new), np.int64)
    for index in range(len(new)):
        slots[index] = find_slot(table, new, new[index]["node"], new[index]["history"])
        table[slots[index]] = index
    room = 0
    for source in sources:
        node = old[source]["node"] if source < len(old) else new[source - len(old)]["node"]
        room += graph.first_arc[node + 1] - graph.first_arc[node]

    moves = np.empty(room, _MOVE)
    count = 0
    for source in sources:
        token = old[source] if source < len(old) else new[source - len(old)]
        for arc in range(graph.first_arc[token["node"]], graph.first_arc[token["node"] + 1]):
            node = graph.target[arc]
            score = np.float64(graph.weight[arc])
            language = 0.0
            history = token["history"] + 0  # With 64 bits, as in the search.
            if graph.state[node] != NONE:
                score += frame[graph.state[node]]
            elif emits[node] != NONE:
                language, history = follow(tree, history, emits[node])
                score += language + penalty
            target = table[find_slot(table, new, node, history)]
            if target != NONE and -_ROUNDING <= new[target]["score"] - (token["score"] + score) <= beam:
                move = moves[count]
                move["score"], move["language"] = score, language + language_weights[arc]
                move["source"], move["target"] = source, target
                count += 1
    for slot in slots:
        table[slot] = NONE
    return moves[:count]


@kernel
def _pass_back(moves: np.ndarray, scores: np.ndarray, slack: np.ndarray, old_count: int) -> None:
    """Lower each source's `slack` to the least, over its moves, of the target's plus what the move loses there.

    `scores` and `slack` run through the `old_count` tokens of the layer before, and on through the moves' own.
    """
    for place in range(len(moves) - 1, -1, -1):
        move = moves[place]
        source, target = move["source"], old_count + move["target"]
        loss = scores[target] - (scores[source] + move["score"])
        slack[source] = min(slack[source], slack[target] + loss)
