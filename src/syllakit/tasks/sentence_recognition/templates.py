"""Templates of phonemes and of their categories, compared by Euclidean distance (Saraswathi and Geetha, 4)."""

import warnings
from pathlib import Path
from typing import NamedTuple

import numpy as np
import scipy.cluster.vq
from scipy.special import log_softmax

from syllakit.base.io.arrays import read_arrays, write_arrays
from syllakit.errors import bad_file
from syllakit.language.tamil.phonotactics import CATEGORY_OF, PHONEMES
from syllakit.tasks.sentence_recognition.articulation import segment_features, span_means
from syllakit.tasks.sentence_recognition.hypothesis import PAUSE, Evidence

CATEGORIES = list(dict.fromkeys(CATEGORY_OF.values()))
CATEGORY = np.array([*(CATEGORIES.index(CATEGORY_OF[each]) for each in PHONEMES), len(CATEGORIES)])  # Of each label.

_PARTS = 3
_EXAMPLES_A_TEMPLATE = 15
_SHRINKAGE = 0.05
_LONGEST = 30  # Frames: a longer pause is no more of a pause.


def plp_vectors(evidence: Evidence, starts: np.ndarray, ends: np.ndarray) -> np.ndarray:
    """The mean of each third of a segment, and its length."""
    lengths = np.log(np.minimum(ends - starts, _LONGEST))
    return np.column_stack([span_means(evidence.standardised, starts, ends, _PARTS), lengths])


def articulatory_vectors(evidence: Evidence, starts: np.ndarray, ends: np.ndarray) -> np.ndarray:
    """The features of Table 1, for each segment."""
    return segment_features(evidence.articulation, starts, ends)


class TemplateSet(NamedTuple):
    """Vectors are first scaled and turned so that one class's examples spread equally in every direction."""

    whitening: np.ndarray
    templates: np.ndarray
    starts: np.ndarray  # Each class's first template.

    @classmethod
    def train(cls, vectors: np.ndarray, classes: np.ndarray, count: int, most: int) -> "TemplateSet":
        """At `most` so many templates for each of `count` classes. One without examples gets one that is far off."""
        groups = [vectors[classes == number] for number in range(count)]
        spread = np.cov(np.concatenate([group - group.mean(axis=0) for group in groups if len(group)]).T)
        values, axes = np.linalg.eigh(spread + _SHRINKAGE * np.diag(vectors.var(axis=0) + 1e-6))
        whitening = axes / np.sqrt(values)
        found = [_centres(group @ whitening, most) for group in groups]
        return cls(whitening, np.concatenate(found), np.cumsum([0, *map(len, found[:-1])]))

    def scores(self, vectors: np.ndarray) -> np.ndarray:
        """Minus half the squared distance to each class's nearest template, less its usual value."""
        white = vectors @ self.whitening
        squares = (white**2).sum(axis=1)[:, None] - 2 * white @ self.templates.T + (self.templates**2).sum(axis=1)
        return (white.shape[1] - np.minimum.reduceat(squares, self.starts, axis=1)) / 2


def _centres(vectors: np.ndarray, most: int) -> np.ndarray:
    if not len(vectors):
        return np.full((1, vectors.shape[1]), 1e3)
    size = min(max(len(vectors) // _EXAMPLES_A_TEMPLATE, 1), most)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # An empty cluster keeps the example that it started from.
        return scipy.cluster.vq.kmeans2(vectors, vectors[:: len(vectors) // size][:size], minit="matrix")[0]


class Templates(NamedTuple):
    phonemes: TemplateSet
    categories: TemplateSet
    pause_share: float  # Of the joints between words, those with a pause.

    def articulation(self, evidence: Evidence, starts: np.ndarray, ends: np.ndarray) -> np.ndarray:
        """For each span and label, the log probability of the label's category by the features of Table 1."""
        return log_softmax(self.categories.scores(articulatory_vectors(evidence, starts, ends)), axis=1)[:, CATEGORY]

    def save(self, path: Path) -> None:
        arrays = _named("phonemes", self.phonemes) | _named("categories", self.categories)
        write_arrays(path, arrays | {"pause_share": np.array(self.pause_share)})

    @classmethod
    def load(cls, path: Path) -> "Templates":
        of_phonemes, of_categories = _array_names("phonemes"), _array_names("categories")
        arrays = read_arrays(path, [*of_phonemes, *of_categories, "pause_share"])
        phonemes = TemplateSet(*(arrays[name] for name in of_phonemes))
        categories = TemplateSet(*(arrays[name] for name in of_categories))
        if (phonemes.starts.shape, categories.starts.shape) != ((PAUSE + 1,), (len(CATEGORIES) + 1,)):
            raise bad_file(path, "does not hold Tamil templates; copy the whole model again")
        return cls(phonemes, categories, float(arrays["pause_share"]))


def _array_names(kind: str) -> list[str]:
    return [f"{kind}_{field}" for field in TemplateSet._fields]


def _named(kind: str, templates: TemplateSet) -> dict[str, np.ndarray]:
    return dict(zip(_array_names(kind), templates, strict=True))
