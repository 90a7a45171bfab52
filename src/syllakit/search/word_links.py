"""From the layers of a trellis to links between the ends of words.

A link is a word with the pauses before it. Were a pause a link of its own, a long one could be cut anywhere, and its
links would grow with the square of its length.
"""

import numpy as np

from syllakit.base.jit import kernel
from syllakit.search.graph import NONE
from syllakit.search.history import collect_garbage, with_room
from syllakit.search.language_search import STEP
from syllakit.search.lattice import TOLERANCE
from syllakit.search.trellis import Layer

# What a node of the graph does to a path, as flags.
RECORDS = 1  # It adds a step.
SPELLS = 2  # Its label is part of a word, and no pause.
CLOSES = 4  # A word that has been spelt ends here.

_MAX_PATHS = 100  # At one token.
_MAX_LINKS = 4  # For each frame, on average.
_THINNING_ROUNDS = 3

# A path since the lattice's node `source`. `word` is a hash of the nodes that spelt it, and 0 before the first.
_PATH = [("score", "f8"), ("language", "f8"), ("word", "u8"), ("source", "i4"), ("step", "i4")]
# `loss` is how far it falls short of the best link into its target.
_LINK = np.dtype([*_PATH, ("slack", "f8"), ("loss", "f8"), ("target", "i4"), ("time", "i4")])
_PATH_TYPE = np.dtype(_PATH)
_MIXER = np.uint64(0x9E3779B97F4A7C15)


class WordLinks:
    """It takes the layers in order. The lattice's nodes are numbered as they are reached, from 0 at the start.

    A link's `score` is that of the best path that ends with it, and its `language` is its own. Its `step` leads back
    through `steps` to one of node NONE, which stands for its source.
    """

    def __init__(self, roles: np.ndarray, beam: float) -> None:
        self.parts: list[np.ndarray] = []  # Of the links.
        self._roles = roles
        self._beam = beam + TOLERANCE
        self._time = 0
        self._steps = np.zeros(1 << 14, STEP)
        self._steps[0] = (0.0, NONE, 0, NONE, 0.0)
        self._counts = np.ones(2, np.int64)  # Of the lattice's nodes and of the steps.
        self._paths = np.zeros(0, _PATH_TYPE)  # At the tokens of the last layer.
        self._spans = np.zeros((0, 2), np.int64)  # For each of those tokens, where its paths start and end.

    @property
    def steps(self) -> np.ndarray:
        return self._steps[: self._counts[1]]

    @property
    def last_node(self) -> int:
        return int(self._counts[0]) - 1

    def add(self, layers: list[Layer], closing: np.ndarray | None = None) -> None:
        """With the last layers of all, `closing` is what it costs each token to end the sentence."""
        first_node = self._counts[0]
        found = [self._add_layer(layer) for layer in layers]
        if closing is not None:
            found.append(self._close(layers[-1], closing))
        links = np.concatenate(found)
        open_nodes = self._paths["source"] if closing is None else np.array([self.last_node])
        for _ in range(_THINNING_ROUNDS):
            links = links[_on_best_alignments(links, first_node, open_nodes, self._beam)]
        self.parts.append(_fewest(links, max(_MAX_LINKS * len(layers), 1000)))
        roots = [self._paths["step"], *(part["step"] for part in self.parts)]
        self._steps, self._counts[1] = collect_garbage(self.steps, roots, 1 << 12)

    def _add_layer(self, layer: Layer) -> np.ndarray:
        """Move the paths on to its tokens that are within the beam. Gives the links that end at its boundary."""
        is_near = layer.slack <= self._beam
        is_junction = np.zeros(len(is_near), bool)
        is_junction[layer.junctions] = True
        junctions = layer.junctions[is_near[layer.junctions]]
        tokens = np.concatenate([junctions, np.flatnonzero(is_near & ~is_junction)])
        ranks = np.full(len(is_near), NONE)
        ranks[tokens] = np.arange(len(tokens))
        moves = layer.moves[is_near[layer.moves["target"]]]
        moves = moves[ranks[moves["target"]].argsort(kind="stable")]

        most_steps = self._counts[1] + (_MAX_PATHS + 1) * len(junctions)
        if most_steps > len(self._steps):
            self._steps = with_room(self.steps, 2 * most_steps)
        paths = with_room(self._paths, len(self._paths) + _MAX_PATHS * len(tokens) + 1)
        spans = np.concatenate([self._spans, np.zeros((len(is_near), 2), np.int64)])
        links = np.empty(_MAX_PATHS * len(junctions), _LINK)
        ceilings = layer.scores + layer.slack
        given = (tokens, moves, layer.nodes, self._roles, ceilings, self._beam, self._time)
        used, link_count = _extend_paths(*given, paths, len(self._paths), spans, links, self._steps, self._counts)
        self._spans = (spans[len(self._spans) :] - len(self._paths)).clip(0)
        self._paths = paths[len(self._paths) : used].copy()
        self._time += 1
        return links[:link_count].copy()

    def _close(self, layer: Layer, closing: np.ndarray) -> np.ndarray:
        """The links into the lattice's last node."""
        costs = np.zeros(len(self._paths))
        for token in np.flatnonzero(self._spans[:, 1] > self._spans[:, 0]):
            costs[slice(*self._spans[token])] = closing[token]
        links = np.zeros(len(costs), _LINK)
        for name, _ in _PATH:
            links[name] = self._paths[name]
        links["score"] += costs
        links["language"] += costs
        links["slack"] = links["loss"] = (layer.scores + closing).max() - links["score"]
        links["target"], links["time"] = self._counts[0], self._time - 1
        self._counts[0] += 1
        return links[links["slack"] <= self._beam]


def _on_best_alignments(links: np.ndarray, first_node: int, open_nodes: np.ndarray, beam: float) -> np.ndarray:
    """Which links to keep, so that every sequence of words keeps its best alignment and loses most others.

    Where two words lead from one node to another, only the best boundary between them is of use. Nodes before
    `first_node` have more links into them than these, and `open_nodes` may get more out of them.
    """
    # Each link is paired with those after it that keep the pair within the beam.
    order = np.lexsort((links["slack"], links["source"]))
    width = 2 * beam + 1
    places = links["source"][order] * width + links["slack"][order]
    starts = np.searchsorted(places, links["target"] * width - TOLERANCE)
    ends = np.searchsorted(places, links["target"] * width + beam - links["loss"], "right")
    sizes = np.maximum(ends - starts, 0)
    first = np.repeat(np.arange(len(links)), sizes)
    second = order[np.arange(len(first)) + np.repeat(starts - (sizes.cumsum() - sizes), sizes)]

    words = _numbered(links["word"])
    beginnings = _numbered(links["source"] * np.int64(len(links)) + words)
    endings = _numbered(links["target"] * np.int64(len(links)) + words)
    groups = _numbered(beginnings[first] * len(links) + endings[second])
    totals = links["score"][second] - links["loss"][first]
    best = np.full(len(totals), -np.inf)
    np.maximum.at(best, groups, totals)
    wins = totals >= best[groups] - TOLERANCE

    leads_on = np.isin(links["target"], open_nodes)
    leads_on[first[wins]] = True
    is_reached = links["source"] < first_node
    is_reached[second[wins]] = True
    return leads_on & is_reached


def _numbered(keys: np.ndarray) -> np.ndarray:
    """Equal keys get one number, from 0 up."""
    return np.unique(keys, return_inverse=True)[1]


def _fewest(links: np.ndarray, count: int) -> np.ndarray:
    """About `count` of the links, with the least slack."""
    if len(links) <= count:
        return links
    return links[links["slack"] <= np.partition(links["slack"], count)[count] + TOLERANCE]


@kernel
def _extend_paths(
    tokens: np.ndarray,
    moves: np.ndarray,
    nodes: np.ndarray,
    roles: np.ndarray,
    ceilings: np.ndarray,
    beam: float,
    time: int,
    paths: np.ndarray,
    used: int,
    spans: np.ndarray,
    links: np.ndarray,
    steps: np.ndarray,
    counts: np.ndarray,
) -> tuple[int, int]:
    """Give each of a layer's `tokens` its paths, along `moves`, which are sorted by target in the same order.

    A path at token t has the slack `ceilings[t]` less its score. `paths[:used]` are those of the layer before, and
    `spans` runs through both layers as the moves' sources do. Paths that close become `links` into a new node, from
    which one path goes on. `counts` has the number of nodes and that of `steps`. Returns those of paths and of links.
    """
    old_count = len(spans) - len(nodes)
    place = link_count = 0
    for token in tokens:
        first = used
        if time == 0 and token == 0:
            used = _begin_path(paths, used, 0.0, 0, 0)
        while place < len(moves) and moves[place]["target"] == token:
            move = moves[place]
            place += 1
            for index in range(spans[move["source"], 0], spans[move["source"], 1]):
                if ceilings[token] - (paths[index]["score"] + move["score"]) <= beam:
                    paths[used] = paths[index]
                    paths[used]["score"] += move["score"]
                    paths[used]["language"] += move["language"]
                    used = _admit(paths, first, used)

        role = roles[nodes[token]]
        if role & RECORDS:
            for index in range(first, used):
                path = paths[index]
                path["step"] = _record(steps, counts, nodes[token], time, path["score"], path["language"], path["step"])
                if role & SPELLS:
                    path["word"] = (path["word"] + np.uint64(nodes[token] + 1)) * _MIXER
        if role & CLOSES:
            first_link = link_count
            arrived = used
            used = first
            best = -np.inf
            for index in range(first, arrived):
                path = paths[index]
                if path["word"] == 0:  # It has only paused so far, and goes on.
                    paths[used] = path
                    used += 1
                    continue
                link = links[link_count]
                link["score"], link["language"], link["word"] = path["score"], path["language"], path["word"]
                link["source"], link["target"], link["step"] = path["source"], counts[0], path["step"]
                link["slack"], link["time"] = max(ceilings[token] - path["score"], 0.0), time
                link_count += 1
                best = max(best, path["score"])
            if link_count > first_link:
                for index in range(first_link, link_count):
                    links[index]["loss"] = best - links[index]["score"]
                used = _begin_path(paths, used, best, counts[0], _record(steps, counts, NONE, time, best, 0.0, NONE))
                counts[0] += 1
        spans[old_count + token, 0], spans[old_count + token, 1] = first, used
    return used, link_count


@kernel
def _begin_path(paths: np.ndarray, used: int, score: float, source: int, step: int) -> int:
    """Add a path that has just left a node of the lattice, and return how many there are."""
    path = paths[used]
    path["score"], path["language"], path["word"] = score, 0.0, 0
    path["source"], path["step"] = source, step
    return used + 1


@kernel
def _admit(paths: np.ndarray, first: int, used: int) -> int:
    """Let `paths[used]` join a token's `paths[first:used]`, and return where they now end.

    It competes with the one that has its source and word; or else, if the token is full, with the worst.
    """
    new = paths[used]
    rival = first
    for index in range(first, used):
        if paths[index]["source"] == new["source"] and paths[index]["word"] == new["word"]:
            rival = index
            break
        if paths[index]["score"] < paths[rival]["score"]:
            rival = index
    else:
        if used - first < _MAX_PATHS:
            return used + 1
    if new["score"] > paths[rival]["score"]:
        paths[rival] = new
    return used


@kernel
def _record(
    steps: np.ndarray, counts: np.ndarray, node: int, time: int, score: float, language: float, previous: int
) -> int:
    """Add a step, and return its number."""
    step = steps[counts[1]]
    step["score"], step["language"] = score, language
    step["node"], step["time"], step["previous"] = node, time, previous
    counts[1] += 1
    return counts[1] - 1
