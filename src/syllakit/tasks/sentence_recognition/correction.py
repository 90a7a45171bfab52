"""Words from stems and endings (section 5.2).

Eqs. 6 to 9 mix several models, so they are no back-off n-gram that a search could walk. The morpheme n-gram
proposes words, and they choose among them, together with the models of the phases before.
"""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from syllakit.acoustics.model.folder import ModelFolder
from syllakit.language.ngrams.ngram import END_ID, START_ID
from syllakit.language.ngrams.stem_ending import Weights
from syllakit.language.tamil.morphology import ENDING_MARK, join
from syllakit.language.tamil.phonemes import phonemes
from syllakit.language.tamil.phonotactics import WORD_END
from syllakit.search.graph import NONE
from syllakit.tasks.sentence_recognition.files import HYBRID_MODEL, MORPHEME_MODEL, load_model, load_stem_ending_model
from syllakit.tasks.sentence_recognition.grammars import Grammar, morpheme_loop
from syllakit.tasks.sentence_recognition.hypothesis import Evidence, Hypothesis, Word
from syllakit.tasks.sentence_recognition.segment_search import SegmentScorer, SegmentSearchSettings, half_edges

_PATHS = 12  # Kept at each row.
_WORDS = 40  # Tried at each row.
_REMEMBERED_WORDS = 20_000


@dataclass(frozen=True)
class CorrectionSettings(SegmentSearchSettings):
    smoothing_share: float = 0.3  # Of eq. 9 in a word's score; the rest is log P(S)P(E).
    ngram_share: float = 0.3  # Of the morpheme n-gram's score, beside theirs.
    hybrid_share: float = 0.3  # Of the score of eq. 2, which the phase before went by.
    order: int = 3  # Of eqs. 6 and 7: 2 or 3 (Table 6).

    @property
    def of_search(self) -> SegmentSearchSettings:
        """Those that the lattice depends on."""
        return SegmentSearchSettings(**{each.name: getattr(self, each.name) for each in fields(SegmentSearchSettings)})


class _Arc(NamedTuple):
    """A word with the pause after it, or with no stem a silence. Times are in rows."""

    start: int
    end: int
    word_end: int
    stem: int
    ending: int


class _Path(NamedTuple):
    score: float
    state: tuple[int, ...]
    arcs: tuple[_Arc, ...]


_Lattice = list[dict[_Arc, float]]


class CorrectionPhase:
    Settings = CorrectionSettings

    def __init__(self, model: ModelFolder) -> None:
        self._scorer, morphemes = SegmentScorer(model), load_model(model, MORPHEME_MODEL)
        self._grammar = Grammar(morpheme_loop(morphemes), morphemes, self._scorer.compiler)
        self._words, self._weights = load_stem_ending_model(model, morphemes), model.section("stem_ending", Weights)
        self._hybrid, self._spelt = load_model(model, HYBRID_MODEL), lru_cache(_REMEMBERED_WORDS)(self._spell)
        self._is_ending = np.array([token.startswith(ENDING_MARK) for token in morphemes.vocabulary] + [False])

    def run_each(
        self, evidence: Evidence, earlier: Hypothesis, variants: Sequence[CorrectionSettings]
    ) -> list[Hypothesis]:
        """Variants that differ only in how they choose among the words share one search."""
        searches = {each.of_search for each in variants}
        lattices = {settings: self._search(evidence, earlier, settings) for settings in searches}
        return [self._choose(lattices[each.of_search], earlier, each) for each in variants]

    def _search(self, evidence: Evidence, earlier: Hypothesis, settings: SegmentSearchSettings) -> _Lattice:
        rows = self._scorer.rows(evidence, earlier, settings)
        steps = self._grammar.search(rows, settings.pruning, settings.penalty, keep_all=True).steps
        return self._lattice(steps, len(rows))

    def _choose(self, lattice: _Lattice, earlier: Hypothesis, settings: CorrectionSettings) -> Hypothesis:
        best = self._best_path(lattice, settings)
        if best is None:
            return earlier
        names, times = self._grammar.model.vocabulary, half_edges(earlier.edges).tolist()
        words = [
            Word(phonemes(join(names[arc.stem], names[arc.ending])), times[arc.start], times[arc.word_end])
            for arc in best.arcs
            if arc.stem != NONE
        ]
        return earlier._replace(words=words)

    def _lattice(self, steps: np.ndarray, row_count: int) -> _Lattice:
        """The arcs that end at each row, likeliest first, with their scores without the n-gram's."""
        said, plain, times = self._grammar.emits[steps["node"]], steps["score"] - steps["language"], steps["time"]
        lattice: _Lattice = [{} for _ in range(row_count + 1)]
        pauses = np.flatnonzero((said == NONE) & (steps["previous"] != NONE))
        for pause in pauses[np.argsort(-steps["score"][pauses], kind="stable")].tolist():
            arcs, first = lattice[times[pause]], steps["previous"][pause]
            if len(arcs) < _WORDS:
                last, word = first, (NONE, NONE)
                if self._is_ending[said[last]]:
                    stem = steps["previous"][last]
                    first, word = steps["previous"][stem], (said[stem], said[last])
                arcs.setdefault(_Arc(times[first], times[pause], times[last], *word), plain[pause] - plain[first])
        return lattice

    def _best_path(self, lattice: _Lattice, settings: CorrectionSettings) -> _Path | None:
        paths = [[_Path(0.0, (*self._words.start()[0], START_ID + 1, START_ID + 1), ())]]
        for arcs in lattice[1:]:
            pairs = [
                (path, arc, score) for arc, score in arcs.items() if arc.start < arc.end for path in paths[arc.start]
            ]
            paths.append(self._extend(pairs, settings))
        closing = _Arc(0, 0, 0, END_ID, END_ID)
        ended = self._extend([(path, closing, 0.0) for path in paths[-1]], settings)
        return ended[0]._replace(arcs=ended[0].arcs[:-1]) if ended else None

    def _extend(self, pairs: list[tuple[_Path, _Arc, float]], settings: CorrectionSettings) -> list[_Path]:
        """The best paths with different states, best first."""
        if not pairs:
            return []
        states, words = np.array([path.state for path, _, _ in pairs]), np.array([arc[3:] for _, arc, _ in pairs])
        language, following = self._predict(states, words[:, 0].clip(0), words[:, 1].clip(0), settings)
        is_word = words[:, 0] != NONE
        totals = np.array([path.score + score for path, _, score in pairs]) + language * is_word
        following, kept = np.where(is_word[:, None], following, states).tolist(), dict[tuple[int, ...], _Path]()
        for number in np.argsort(-totals, kind="stable"):
            (path, arc, _), state = pairs[number], tuple(following[number])
            kept.setdefault(state, _Path(totals[number], state, (*path.arcs, arc)))
            if len(kept) == _PATHS:
                break
        return list(kept.values())

    def _predict(
        self, states: np.ndarray, stems: np.ndarray, endings: np.ndarray, settings: CorrectionSettings
    ) -> tuple[np.ndarray, np.ndarray]:
        """The score of each word in its state, and the next state: that of eqs. 6 to 9, then the two n-grams'."""
        product, smoothed, following = self._words.predict(states, stems, endings, self._weights)
        if settings.order == 2:
            following = self._words.as_bigram(stems, endings)
        morphemes = np.column_stack([stems, np.where(stems == END_ID, -1, endings)])
        spelt = list(map(self._spelt, stems.tolist(), endings.tolist()))
        width = max(map(len, spelt))
        by_ngram, history = self._grammar.model.advance(states[:, -2], morphemes)
        by_hybrid, sounds = self._hybrid.advance(
            states[:, -1], np.array([each + [-1] * (width - len(each)) for each in spelt])
        )
        own = product + settings.smoothing_share * (smoothed - product)
        mixed = own + settings.ngram_share * (by_ngram - own) + settings.hybrid_share * (by_hybrid - own)
        return mixed + 2 * settings.penalty, np.column_stack([following, history, sounds])

    def _spell(self, stem: int, ending: int) -> list[int]:
        """A word in the hybrid model's tokens."""
        names = self._grammar.model.vocabulary
        return (
            [END_ID]
            if stem == END_ID
            else self._hybrid.encode([*phonemes(join(names[stem], names[ending])), WORD_END]).tolist()
        )
