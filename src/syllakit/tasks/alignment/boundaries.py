"""Setting the boundaries of a path frame by frame, with Gaussians that are adapted to the recording.

The units stay those of the path, and each pays for straying from where the path has it. So the Gaussians move a
boundary to where the sound changes, and cannot lose the way.
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from syllakit.acoustics.hmm import gaussians
from syllakit.acoustics.hmm.statistics import Statistics
from syllakit.base.htk.hmm_set import HmmSet
from syllakit.language.symbols import SILENCE
from syllakit.search.decoder import Decoder, Segment
from syllakit.search.grammars import PAUSE_LABEL
from syllakit.search.graph import NONE, GraphCompiler
from syllakit.search.network import Network
from syllakit.tasks.alignment.adaptation import select_states
from syllakit.tasks.alignment.evidence import rival_scores
from syllakit.tasks.alignment.path import UNKNOWN_UNIT, Placed
from syllakit.tasks.alignment.steering import distances, steered_path, with_states

_MARGIN_SECONDS = 0.3
_MAX_PHRASE_SECONDS = 10.0
_FREE_SECONDS = 0.02  # So far a unit may stray at no cost.
_STRAYING = 50.0  # Log-likelihood a frame, for each second beyond that.
_NEW_PAUSE = 30.0  # Where the path has none.


class Boundaries:
    """The phrases of a path, ready to be aligned again. Its times are rows of `frames`, `step` seconds apart."""

    def __init__(self, placed: Sequence[Placed], frames: np.ndarray, compiler: GraphCompiler, step: float) -> None:
        words = [[unit for token in word.tokens for unit in token.units] for word in placed]
        self._placed = placed
        self._phrases = [
            _Phrase(own, frames[start:end], start, compiler, step)
            for own, start, end in _cut_phrases(words, 0, len(frames), step)
        ]

    def moments(self, hmms: HmmSet) -> np.ndarray:
        """What `Statistics` gathers for each Gaussian of `hmms`, along the best boundaries."""
        moments = Statistics.empty(hmms).moments
        for phrase in self._phrases:
            phrase.align(hmms, moments)
        return moments

    def best(self, hmms: HmmSet) -> list[Placed]:
        """The same words, with the boundaries that suit `hmms` best."""
        units = iter([unit for phrase in self._phrases for unit in phrase.align(hmms)])
        return [word.with_units(lambda _: next(units)) for word in self._placed]


def _cut_phrases(
    words: Sequence[list[Segment]], start: int, end: int, frame_seconds: float
) -> Iterator[tuple[Sequence[list[Segment]], int, int]]:
    """Cut at the longest pauses, until each phrase is short and holds no long one. Gives each with its frames."""
    margin = round(_MARGIN_SECONDS / frame_seconds)
    start = max(start, words[0][0].start - margin)
    end = min(end, words[-1][-1].end + margin)
    pauses = [following[0].start - word[-1].end for word, following in pairwise(words)]
    if not pauses or (max(pauses) <= 2 * margin and (end - start) * frame_seconds <= _MAX_PHRASE_SECONDS):
        yield words, start, end
        return
    # Of equally long pauses, the one nearest the middle.
    cut = 1 + max(range(len(pauses)), key=lambda place: (pauses[place], -abs(2 * place - len(pauses))))
    middle = words[cut][0].start - pauses[cut - 1] // 2
    yield from _cut_phrases(words[:cut], start, middle, frame_seconds)
    yield from _cut_phrases(words[cut:], middle, end, frame_seconds)


class _Phrase:
    """The units of some words in a row, with optional pauses. `first` is the number of the first of its frames."""

    def __init__(
        self, words: Sequence[list[Segment]], frames: np.ndarray, first: int, compiler: GraphCompiler, step: float
    ) -> None:
        self._units = [unit for word in words for unit in word]
        self._frames = frames
        self._first = first
        self._step = step
        network = Network()
        spans = []  # For each arc, the frames in which the path has it.
        unknown_arcs = []

        def add_pause(source: int, start: int, end: int) -> int:
            target = network.connect(source, network.junction(PAUSE_LABEL))
            network.connect(target, target, SILENCE, -_NEW_PAUSE if start == end else 0.0)
            spans.extend([(start, end)] * 2)
            return target

        junction = 0
        time = first
        for word in words:
            for unit in word:
                if unit is word[0] or unit.start > time:
                    junction = add_pause(junction, time, unit.start)
                if unit.name == UNKNOWN_UNIT:
                    unknown_arcs.append(len(network.arcs))
                model = SILENCE if unit.name == UNKNOWN_UNIT else unit.name
                junction = network.connect(junction, network.junction(unit.name), model)
                time = unit.end
                spans.append((unit.start, unit.end))
        network.finals.append(add_pause(junction, time, first + len(frames)))

        self._spans = np.array(spans) - first
        self._decoder = Decoder(network, compiler, mark_states=True)
        graph = self._decoder.graph
        self._states = np.unique(graph.state[graph.state != NONE])
        columns = np.where(graph.state == NONE, NONE, self._states.searchsorted(graph.state)).astype(np.int32)
        self._decoder.graph = with_states(graph._replace(state=columns), unknown_arcs, len(self._states))
        self._has_unknown = bool(unknown_arcs)

    def align(self, hmms: HmmSet, moments: np.ndarray | None = None) -> list[Segment]:
        """The units, which keep the path's times if the frames are too few for their states. It adds to `moments`."""
        own, rows = select_states(hmms, self._states)
        mixtures = gaussians.pack(own)
        scores = gaussians.score_states(mixtures, self._frames)
        if self._has_unknown:
            scores = np.column_stack([scores, rival_scores(scores)])
        path = steered_path(self._decoder.graph, scores, np.arange(len(self._spans)), self._bonus)
        if path is None:
            return self._units
        if moments is not None:
            states = self._decoder.states(path)
            known = np.flatnonzero(states < len(self._states))
            statistics = Statistics.empty(own)
            statistics.accumulate_path(states[known], scores[known, states[known]], mixtures, self._frames[known])
            moments[rows] += statistics.moments
        return [
            Segment(name, self._first + start, self._first + end) for name, start, end, _ in self._decoder.words(path)
        ]

    def _bonus(self, frames: np.ndarray) -> np.ndarray:
        return -_STRAYING * np.maximum(distances(frames + 0.5, self._spans) * self._step - _FREE_SECONDS, 0)
