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
from syllakit.search.graph import GraphCompiler
from syllakit.search.language_search import Pruning
from syllakit.search.lattice import Lattice, LatticeSize, Scales
from syllakit.tasks.sentence_recognition.files import HYBRID_MODEL, SYLLABLE_MODEL, TEMPLATES, load_model, read_rules
from syllakit.tasks.sentence_recognition.grammars import PIECES, Grammar, piece_loop
from syllakit.tasks.sentence_recognition.hypothesis import PAUSE, Evidence, Hypothesis
from syllakit.tasks.sentence_recognition.templates import Templates, plp_vectors

_STOPS = [label for label, name in enumerate(PHONEMES) if CATEGORY_OF[name].endswith("stop")]
_WORST = -12.0  # Below a row's best label: a badly cut segment must not forbid the right phoneme.
_HALF_WEIGHT = 0.5  # Of a half's own distances, beside its segment's.
_HALVES = _FIRST_HALF, _SECOND_HALF = range(2)  # Of a segment.
_STATES = _ONSET, _REST = range(2)  # Of a label: for its first row, and for those that follow.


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
    """It makes the rows of scores, and compiles networks for them. A row has each label's two states in turn."""

    def __init__(self, model: ModelFolder) -> None:
        self._templates = Templates.load(model.path(TEMPLATES))
        transitions = [onset_and_rest(), _pause_transitions(1.0), _pause_transitions(self._templates.pause_share)]
        of_phoneme, of_silence, of_short_pause = range(len(transitions))
        hmms = {
            name: Hmm((_column(label, _ONSET), _column(label, _REST)), of_phoneme)
            for label, name in enumerate(PHONEMES)
        }
        hmms[SILENCE] = Hmm((_column(PAUSE, _ONSET),), of_silence)
        hmms[SHORT_PAUSE] = Hmm((_column(PAUSE, _ONSET),), of_short_pause)
        self.compiler = GraphCompiler(HmmSet.without_gaussians(hmms, transitions))

    def rows(self, evidence: Evidence, earlier: Hypothesis, settings: SegmentSearchSettings) -> np.ndarray:
        """A row for each half of each of the earlier phase's segments."""
        by_label = self._label_scores(evidence, earlier, settings)
        by_half = by_label.reshape(-1, len(_HALVES), PAUSE + 1)
        scores = np.stack([by_half for _ in _STATES], axis=-1)  # Segment, half, label, state.
        scores[:, :, :PAUSE, _ONSET] += settings.phoneme_bonus
        scores[:, _SECOND_HALF, :PAUSE, _ONSET] += settings.split_penalty
        scores[:, _FIRST_HALF, :, _REST] += settings.join_penalty
        return scores.reshape(len(by_label), -1)

    def _label_scores(self, evidence: Evidence, earlier: Hypothesis, settings: SegmentSearchSettings) -> np.ndarray:
        """Halves by labels."""
        templates = self._templates.phonemes
        starts, ends = earlier.edges[:-1], earlier.edges[1:]
        of_segments = templates.scores(plp_vectors(evidence, starts, ends)).repeat(len(_HALVES), axis=0)
        of_halves = templates.scores(plp_vectors(evidence, *_half_spans(earlier.edges)))
        scores = (1 - _HALF_WEIGHT) * of_segments + _HALF_WEIGHT * of_halves
        if settings.category_weight:
            categories = self._templates.articulation(evidence, starts, ends)
            scores += settings.category_weight * categories.repeat(len(_HALVES), axis=0)
        below_best = scores - scores.max(axis=1, keepdims=True)
        scores = np.maximum(settings.acoustic_scale * below_best, _WORST) / len(_HALVES)
        scores[:, _STOPS] = np.maximum(scores[:, _STOPS], scores[:, [PAUSE]] + settings.closure_penalty)
        scores[np.arange(len(scores)), earlier.labels] += settings.agreement
        return scores


def _column(label: int, state: int) -> int:
    return len(_STATES) * label + state


def _pause_transitions(entered: float) -> np.ndarray:
    """One state, which is entered with this probability, or else skipped. Staying in it and leaving it are free."""
    return np.array([[0, entered, 1 - entered], [0, 1, 1], [0, 0, 0]], float)


def half_edges(edges: np.ndarray) -> np.ndarray:
    """The segments' edges with their middles between them: the frame at which each row starts, and the end."""
    middles = (edges[:-1] + edges[1:]) // 2
    return np.sort(np.concatenate([edges, middles]))


def _half_spans(edges: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The start and the end of each half. A segment of one frame gives that frame to both."""
    halves = half_edges(edges)
    starts = np.minimum(halves[:-1], edges[-1] - 1)
    ends = np.minimum(np.maximum(halves[1:], halves[:-1] + 1), edges[-1])
    return starts, ends


class RecognitionPhase:
    """Phonemes, by the templates and the hybrid model of eq. 2."""

    Settings = SegmentSearchSettings

    def __init__(self, model: ModelFolder) -> None:
        self._scorer = SegmentScorer(model)
        self._grammar = self._make_grammar(model)

    def _make_grammar(self, model: ModelFolder) -> Grammar:
        hybrid = load_model(model, HYBRID_MODEL)
        return Grammar(piece_loop(hybrid), hybrid, self._scorer.compiler, PIECES, mark_states=True)

    def run(self, evidence: Evidence, earlier: Hypothesis, settings: SegmentSearchSettings) -> Hypothesis:
        """It gives `earlier` itself where no path reaches the end."""
        rows = self._scorer.rows(evidence, earlier, settings)
        outcome = self._grammar.search(rows, settings.pruning, settings.penalty)
        if outcome.end < len(rows):
            return earlier
        labels = self._grammar.decoder.states(outcome.path) // len(_STATES)
        words = self._grammar.spoken_words(outcome, half_edges(earlier.edges).item)
        return Hypothesis(words, earlier.edges, labels)

    def lattice(
        self, evidence: Evidence, earlier: Hypothesis, settings: SegmentSearchSettings, size: LatticeSize
    ) -> Lattice:
        rows = self._scorer.rows(evidence, earlier, settings)
        lattice = self._grammar.lattice(rows, settings.pruning, settings.penalty, size, Scales())
        return lattice.retimed(half_edges(earlier.edges).item)


class SyllablePhase(RecognitionPhase):
    """Syllables, by eq. 5: their phonemes' templates and articulation, their bigram, and Table 5's penalties."""

    def _make_grammar(self, model: ModelFolder) -> Grammar:
        syllables = load_model(model, SYLLABLE_MODEL)
        network = piece_loop(syllables, Penalties(read_rules(model)))
        return Grammar(network, syllables, self._scorer.compiler, PIECES, mark_states=True)
