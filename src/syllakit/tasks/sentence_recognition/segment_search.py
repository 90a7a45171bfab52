"""Searching over segments in place of frames, for the recognition and correction phases (sections 4 and 5.1).

Each segment is two rows of scores, so that a search can also split one or join two.
"""

from dataclasses import dataclass

import numpy as np

from syllakit.acoustics.hmm.edit import onset_and_rest
from syllakit.acoustics.model.folder import ModelFolder
from syllakit.base.htk.hmm_set import Hmm, HmmSet
from syllakit.language.symbols import SHORT_PAUSE, SILENCE
from syllakit.language.tamil.phonotactics import CATEGORY_OF, PHONEMES, Penalties
from syllakit.language.tamil.units import SYLLABLE_JOINER
from syllakit.search.graph import GraphCompiler
from syllakit.search.language_search import Pruning
from syllakit.tasks.sentence_recognition.files import HYBRID_MODEL, SYLLABLE_MODEL, TEMPLATES, load_model, read_rules
from syllakit.tasks.sentence_recognition.grammars import Grammar, piece_loop
from syllakit.tasks.sentence_recognition.hypothesis import PAUSE, Evidence, Hypothesis, Word
from syllakit.tasks.sentence_recognition.templates import Templates, plp_vectors

_STOPS = [label for label, name in enumerate(PHONEMES) if CATEGORY_OF[name].endswith("stop")]
_WORST = -12.0  # Below a row's best label: a badly cut segment must not forbid the right phoneme.
_HALF_WEIGHT = 0.5  # Of a half's own distances, beside its segment's.


@dataclass(frozen=True)
class SegmentSearchSettings:
    acoustic_scale: float = 0.3
    penalty: float = 0.0  # For each token.
    phoneme_bonus: float = 0.5
    closure_penalty: float = -0.5  # For each row of silence that is taken as a stop's closure.
    split_penalty: float = -2.0  # For a phoneme that starts inside a segment.
    join_penalty: float = -1.0  # For one that goes on into the next.
    agreement: float = 0.0  # For each row that keeps the label of the phase before.
    category_weight: float = 0.0  # Of the articulatory features, beside the templates (eqs. 3 and 5).
    beam: float = 12.0
    max_active: int = 600

    @property
    def pruning(self) -> Pruning:
        return Pruning(self.beam, self.max_active)


class SegmentScorer:
    """A label has two columns: one for its first row, and one for the rows that follow."""

    def __init__(self, model: ModelFolder) -> None:
        self._templates = Templates.load(model.path(TEMPLATES))
        paused = self._templates.pause_share
        silence, pause = (np.array([[0, enter, 1 - enter], [0, 1, 1], [0, 0, 0.0]]) for enter in (1, paused))
        hmms = {name: Hmm((2 * label, 2 * label + 1), 0) for label, name in enumerate(PHONEMES)}
        hmms |= {SILENCE: Hmm((2 * PAUSE,), 1), SHORT_PAUSE: Hmm((2 * PAUSE,), 2)}
        self.compiler = GraphCompiler(HmmSet.without_gaussians(hmms, [onset_and_rest(), silence, pause]))

    def rows(self, evidence: Evidence, earlier: Hypothesis, settings: SegmentSearchSettings) -> np.ndarray:
        edges, templates = earlier.edges, self._templates.phonemes
        halves = half_edges(edges)
        starts, ends = (
            np.minimum(halves[:-1], edges[-1] - 1),
            np.maximum(halves[1:], halves[:-1] + 1).clip(max=edges[-1]),
        )
        whole = templates.scores(plp_vectors(evidence, edges[:-1], edges[1:])).repeat(2, axis=0)
        scores = (1 - _HALF_WEIGHT) * whole + _HALF_WEIGHT * templates.scores(plp_vectors(evidence, starts, ends))
        if settings.category_weight:
            categories = self._templates.articulation(evidence, edges[:-1], edges[1:])
            scores += settings.category_weight * categories.repeat(2, axis=0)
        scores = np.maximum(settings.acoustic_scale * (scores - scores.max(axis=1, keepdims=True)), _WORST) / 2
        scores[:, _STOPS] = np.maximum(scores[:, _STOPS], scores[:, [PAUSE]] + settings.closure_penalty)
        scores[np.arange(len(scores)), earlier.labels] += settings.agreement
        rows = scores.repeat(2, axis=1)
        rows[:, : 2 * PAUSE : 2] += settings.phoneme_bonus
        rows[1::2, : 2 * PAUSE : 2] += settings.split_penalty
        rows[::2, 1::2] += settings.join_penalty
        return rows


def half_edges(edges: np.ndarray) -> np.ndarray:
    return np.append(np.column_stack([edges[:-1], (edges[:-1] + edges[1:]) // 2]), edges[-1])


class RecognitionPhase:
    """Phonemes, by the templates and the hybrid model of eq. 2."""

    Settings = SegmentSearchSettings

    def __init__(self, model: ModelFolder) -> None:
        self._scorer = SegmentScorer(model)
        self._grammar = self._make_grammar(model)

    def _make_grammar(self, model: ModelFolder) -> Grammar:
        hybrid = load_model(model, HYBRID_MODEL)
        return Grammar(piece_loop(hybrid), hybrid, self._scorer.compiler, mark_states=True)

    def run(self, evidence: Evidence, earlier: Hypothesis, settings: SegmentSearchSettings) -> Hypothesis:
        outcome = self._grammar.search(
            self._scorer.rows(evidence, earlier, settings), settings.pruning, settings.penalty
        )
        if outcome.end < len(earlier.labels):
            return earlier
        states, lengths = self._grammar.decoder.state_runs(outcome.path).T
        times = half_edges(earlier.edges).tolist()
        words = [
            Word(
                [each for token in word for each in token.name.split(SYLLABLE_JOINER)],
                times[word[0].start],
                times[word[-1].end],
            )
            for word in self._grammar.words(outcome)
        ]
        return Hypothesis(words, earlier.edges, (states // 2).repeat(lengths))


class SyllablePhase(RecognitionPhase):
    """Syllables, by eq. 5: their phonemes' templates and articulation, their bigram, and Table 5's penalties."""

    def _make_grammar(self, model: ModelFolder) -> Grammar:
        syllables = load_model(model, SYLLABLE_MODEL)
        network = piece_loop(syllables, Penalties(read_rules(model)))
        return Grammar(network, syllables, self._scorer.compiler, mark_states=True)
