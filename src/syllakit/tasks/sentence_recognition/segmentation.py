"""The first phases: segments and their nearest templates, then their repair by the category bigram (section 3)."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from syllakit.acoustics.model.folder import ModelFolder
from syllakit.language.ngrams.ngram import NGram, state_of
from syllakit.language.tamil.phonotactics import PHONEMES, WORD_END, Penalties, broken_constraints
from syllakit.language.tamil.script import VOWELS
from syllakit.tasks.sentence_recognition import boundaries
from syllakit.tasks.sentence_recognition.articulation import LEVEL
from syllakit.tasks.sentence_recognition.files import CATEGORY_MODEL, PHONEME_MODEL, TEMPLATES, load_model, read_rules
from syllakit.tasks.sentence_recognition.hypothesis import PAUSE, Evidence, Hypothesis
from syllakit.tasks.sentence_recognition.templates import CATEGORIES, CATEGORY, Templates, plp_vectors

_MAX_PIECES = 4  # That one new segment may join.
_GEMINATE_FRAMES = 8


@dataclass(frozen=True)
class TemplateSettings:
    threshold: float = 0.25  # The least strength of a boundary.


class TemplatePhase:
    """Words at silences, phonemes at the jumps of the spectrum, and no language model."""

    Settings = TemplateSettings

    def __init__(self, model: ModelFolder) -> None:
        self._templates = Templates.load(model.path(TEMPLATES))

    def run(self, evidence: Evidence, _: Hypothesis, settings: TemplateSettings) -> Hypothesis:
        edges = boundaries.first_edges(evidence.strengths, evidence.spoken, settings.threshold)
        scores = self._templates.phonemes.scores(plp_vectors(evidence, edges[:-1], edges[1:]))
        labels = np.where(evidence.spoken[edges[:-1]], scores[:, :PAUSE].argmax(axis=1), PAUSE)
        return Hypothesis.of_segments(edges, labels)


@dataclass(frozen=True)
class SegmentationSettings:
    max_frames: int = 12  # A longer segment is split again.
    merge_distance: float = 0.3  # Nearer neighbours are joined.
    improbable: float = 0.03  # A pair of categories that is less likely is cut anew.
    acoustic_scale: float = 0.3
    segment_bonus: float = 1.5
    category_weight: float = 0.3  # Of Table 1's features, beside the PLP templates.
    split_geminates: bool = False  # Whether a long consonant may be cut at its peaks of amplitude.


class SegmentationPhase:
    Settings = SegmentationSettings

    def __init__(self, model: ModelFolder) -> None:
        """Its tables are of a label and the one after it."""
        self._templates = Templates.load(model.path(TEMPLATES))
        names = [*PHONEMES, WORD_END]
        of_categories = _bigrams(load_model(model, CATEGORY_MODEL), [*CATEGORIES, WORD_END])
        self._categories = of_categories[np.ix_(CATEGORY, CATEGORY)]
        self._categories[PAUSE, PAUSE] = 0.0
        penalties = Penalties(read_rules(model))
        self._constraints = np.array([[penalties(broken_constraints(one, other)) for other in names] for one in names])
        phonemes = load_model(model, PHONEME_MODEL)
        shares = np.exp(phonemes.unigrams[phonemes.encode(names)].astype(float))
        within_category = np.log(shares / np.bincount(CATEGORY, shares)[CATEGORY])
        self._following = self._categories + within_category + self._constraints  # Eq. 1.

    def run(self, evidence: Evidence, earlier: Hypothesis, settings: SegmentationSettings) -> Hypothesis:
        edges = boundaries.split_long(earlier.edges, evidence.strengths, evidence.spoken, settings.max_frames)
        edges = boundaries.merge_similar(edges, evidence.standardised, evidence.spoken, settings.merge_distance)
        labels = self._scores(evidence, edges[:-1], edges[1:], settings).argmax(axis=1)
        pairs = np.r_[PAUSE, labels], np.r_[labels, PAUSE]  # The labels on the two sides of each edge.
        is_improbable = self._categories[pairs] < np.log(max(settings.improbable, 1e-30))
        is_wrong = is_improbable | (self._constraints[pairs] < 0)
        is_wrong[[0, -1]] = False
        # A wrong pair loses its boundary, and both its segments may be cut at their weaker peaks.
        doubtful = [span for span, wrong in zip(pairwise(edges), is_wrong[:-1] | is_wrong[1:], strict=True) if wrong]
        offered = [edges, *(boundaries.inner_peaks(evidence.strengths, *span) for span in doubtful)]
        if settings.split_geminates:
            offered.append(_geminate_cuts(evidence, edges, labels))
        cuts = np.unique(np.concatenate(offered))
        is_fixed = np.isin(cuts, edges[~is_wrong])
        return Hypothesis.of_segments(*self._best_cuts(evidence, cuts, is_fixed, settings))

    def _scores(
        self, evidence: Evidence, starts: np.ndarray, ends: np.ndarray, settings: SegmentationSettings
    ) -> np.ndarray:
        categories = self._templates.articulation(evidence, starts, ends)
        own = self._templates.phonemes.scores(plp_vectors(evidence, starts, ends))
        return settings.acoustic_scale * (own + settings.category_weight * categories)

    def _best_cuts(
        self, evidence: Evidence, cuts: np.ndarray, is_fixed: np.ndarray, settings: SegmentationSettings
    ) -> tuple[np.ndarray, np.ndarray]:
        """The edges and labels of the best path through the cuts that keeps the fixed ones."""
        spans = [
            (first, last)
            for last in range(1, len(cuts))
            for first in range(max(last - _MAX_PIECES, 0), last)
            if not is_fixed[first + 1 : last].any()
        ]
        starts, ends = cuts[np.array(spans).T]
        scores = self._scores(evidence, starts, ends, settings) + settings.segment_bonus
        # For each cut, and each label of the segment that ends there.
        best = np.full((len(cuts), PAUSE + 1), -np.inf)
        previous_cut = np.zeros(best.shape, int)
        previous_label = np.zeros(best.shape, int)
        best[0, PAUSE] = 0
        for (first, last), own in zip(spans, scores, strict=True):
            arriving = best[first][:, None] + self._following
            totals = arriving.max(axis=0) + own
            better = totals > best[last]
            best[last, better] = totals[better]
            previous_cut[last, better] = first
            previous_label[last, better] = arriving.argmax(axis=0)[better]

        cut = len(cuts) - 1
        label = (best[cut] + self._following[:, PAUSE]).argmax()
        edges, labels = [cuts[cut]], []
        while cut:
            labels.append(label)
            cut, label = previous_cut[cut, label], previous_label[cut, label]
            edges.append(cuts[cut])
        return np.array(edges[::-1]), np.array(labels[::-1], int)


def _geminate_cuts(evidence: Evidence, edges: np.ndarray, labels: np.ndarray) -> np.ndarray:
    """A cut in each consonant that is long enough to be two. The spectrum has no jump there."""
    levels = evidence.articulation[:, LEVEL]
    cuts = [
        boundaries.geminate_cut(levels, start, end)
        for (start, end), label in zip(pairwise(edges), labels, strict=True)
        if end - start >= _GEMINATE_FRAMES and label != PAUSE and PHONEMES[label] not in VOWELS
    ]
    return np.array(cuts, int)


def _bigrams(model: NGram, names: list[str]) -> np.ndarray:
    """The log probability of each column's token after each row's."""
    tokens = model.encode(names)
    scores, _ = model.advance(state_of(tokens).repeat(len(tokens)), np.tile(tokens, len(tokens)))
    return scores.reshape(len(tokens), len(tokens))
