"""Words from stems and endings (section 5.2).

Eqs. 6 to 9 mix several models, so they are no back-off n-gram that a search could walk. The morpheme n-gram
proposes words, and they choose among them, together with the models of the phases before.
"""

from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields
from functools import lru_cache
from itertools import chain
from typing import NamedTuple

import numpy as np

from syllakit.acoustics.model.folder import ModelFolder
from syllakit.language.ngrams.ngram import END_ID, NO_TOKEN, START_STATE
from syllakit.language.ngrams.stem_ending import States, Weights
from syllakit.language.tamil.phonotactics import WORD_END
from syllakit.search.graph import NONE
from syllakit.search.lattice import NO_WORD, SILENCE, TOLERANCE, Lattice, LatticeSize, Link, Scales
from syllakit.tasks.sentence_recognition.files import HYBRID_MODEL, MORPHEME_MODEL, load_model, load_stem_ending_model
from syllakit.tasks.sentence_recognition.grammars import MORPHEMES, Grammar, morpheme_loop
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
        """Those that the proposed words depend on."""
        return SegmentSearchSettings(**{each.name: getattr(self, each.name) for each in fields(SegmentSearchSettings)})


class _Proposal(NamedTuple):
    """A word with the pause after it; or a silence, whose stem and ending are NONE. Times are in rows."""

    start: int
    word_end: int
    end: int
    stem: int
    ending: int


# For each row, those that end there, likeliest first, with their scores without the n-gram's.
_Proposals = list[dict[_Proposal, float]]
_SENTENCE_END = _Proposal(0, 0, 0, END_ID, END_ID)


class _History(NamedTuple):
    """What the language models remember of a path. Paths that agree in it at a row have the same future."""

    stems: int  # These three are the `States` of eqs. 6 to 9.
    endings: int
    last_ending: int
    morphemes: int  # The state of the morpheme n-gram.
    sounds: int  # That of the hybrid model.


class _Path(NamedTuple):
    score: float
    history: _History
    words: tuple[_Proposal, ...]  # Silences are among them.


class _Extension(NamedTuple):
    """A path, and a proposal that starts where it ends."""

    path: _Path
    proposal: _Proposal
    acoustic: float


class _Row(NamedTuple):
    """Every extension that ends at one row, with its language score and the history after it; and those that go on."""

    extensions: list[_Extension]
    language: np.ndarray
    histories: np.ndarray  # With a column for each field of `_History`.
    paths: list[_Path]  # The best with different histories, best first.


class CorrectionPhase:
    Settings = CorrectionSettings

    def __init__(self, model: ModelFolder) -> None:
        self._scorer = SegmentScorer(model)
        self._morphemes = load_model(model, MORPHEME_MODEL)
        self._grammar = Grammar(morpheme_loop(self._morphemes), self._morphemes, self._scorer.compiler)
        self._stem_ending = load_stem_ending_model(model, self._morphemes)
        self._weights = model.section("stem_ending", Weights)
        self._hybrid = load_model(model, HYBRID_MODEL)
        self._hybrid_tokens = lru_cache(_REMEMBERED_WORDS)(self._spell_for_hybrid)

    def run(self, evidence: Evidence, earlier: Hypothesis, settings: CorrectionSettings) -> Hypothesis:
        """It gives `earlier` itself where no path reaches the end."""
        return self._choose(self._search(evidence, earlier, settings), earlier, settings)

    def run_each(
        self, evidence: Evidence, earlier: Hypothesis, variants: Sequence[CorrectionSettings]
    ) -> list[Hypothesis]:
        """Variants that differ only in how they choose among the words share one search."""
        searches = {each.of_search for each in variants}
        proposals = {settings: self._search(evidence, earlier, settings) for settings in searches}
        return [self._choose(proposals[each.of_search], earlier, each) for each in variants]

    def lattice(
        self, evidence: Evidence, earlier: Hypothesis, settings: CorrectionSettings, size: LatticeSize
    ) -> Lattice:
        """Of the choices that `run` weighs, which must have found a path. A node is a history at a row."""
        proposals = self._search(evidence, earlier, settings)
        frames = half_edges(earlier.edges).tolist()
        *rows, closing = self._sweep(proposals, settings)
        penalty = 2 * settings.penalty
        nodes = {(0, self._start().history): 0}
        times = {0: 0}
        links = []

        def add_node(row: int) -> int:
            times[len(times)] = frames[row]
            return len(times) - 1

        for end, row in enumerate(rows, 1):
            nodes |= {(end, path.history): add_node(end) for path in row.paths}
            histories = map(_History._make, row.histories.tolist())
            for extension, language, history in zip(row.extensions, row.language.tolist(), histories, strict=True):
                path, proposal, acoustic = extension
                if (end, history) not in nodes:
                    continue
                source, target = nodes[proposal.start, path.history], nodes[end, history]
                if proposal.stem == NONE:
                    links.append(Link(source, target, SILENCE, acoustic, 0.0))
                    continue
                word = MORPHEMES.word(self._tokens(proposal.stem, proposal.ending))
                word_end = target if proposal.word_end == end else add_node(proposal.word_end)
                links.append(Link(source, word_end, word, acoustic + language, language - penalty))
                if word_end != target:
                    links.append(Link(word_end, target, NO_WORD, 0.0, 0.0))
        last = add_node(len(rows))
        for extension, language in zip(closing.extensions, closing.language.tolist(), strict=True):
            links.append(Link(nodes[len(rows), extension.path.history], last, NO_WORD, language, language))
        for beam in size.beams(settings.beam):
            lattice = Lattice.of(times, links, last, beam + TOLERANCE, Scales(penalty=penalty))
            if lattice.holds(size.sentences):
                break
        return lattice

    def _search(self, evidence: Evidence, earlier: Hypothesis, settings: SegmentSearchSettings) -> _Proposals:
        """A path's steps are a stem, its ending and a pause, or a pause alone. So each pause closes a proposal."""
        rows = self._scorer.rows(evidence, earlier, settings)
        steps = self._grammar.search(rows, settings.pruning, settings.penalty, keep_all=True).steps
        tokens = self._grammar.emits[steps["node"]]
        acoustic = steps["score"] - steps["language"]
        times, previous = steps["time"], steps["previous"]
        pauses = np.flatnonzero((tokens == NONE) & (previous != NONE))
        proposals: _Proposals = [{} for _ in range(len(rows) + 1)]
        for pause in pauses[np.argsort(-steps["score"][pauses], kind="stable")].tolist():
            here = proposals[times[pause]]
            if len(here) == _WORDS:
                continue
            before = previous[pause]
            if tokens[before] == NONE:
                opening = before
                proposal = _Proposal(times[opening], times[opening], times[pause], NONE, NONE)
            else:
                stem = previous[before]
                opening = previous[stem]
                proposal = _Proposal(times[opening], times[before], times[pause], tokens[stem], tokens[before])
            here.setdefault(proposal, acoustic[pause] - acoustic[opening])
        return proposals

    def _choose(self, proposals: _Proposals, earlier: Hypothesis, settings: CorrectionSettings) -> Hypothesis:
        (closing,) = deque(self._sweep(proposals, settings), maxlen=1)
        if not closing.paths:
            return earlier
        frames = half_edges(earlier.edges).tolist()
        words = []
        for each in closing.paths[0].words:
            if each.stem not in (NONE, END_ID):
                sounds = MORPHEMES.phonemes(self._tokens(each.stem, each.ending))
                words.append(Word(sounds, frames[each.start], frames[each.word_end]))
        return earlier._replace(words=words)

    def _start(self) -> _Path:
        stems, endings, last_ending = (column.item() for column in self._stem_ending.start())
        return _Path(0.0, _History(stems, endings, last_ending, START_STATE, START_STATE), ())

    def _sweep(self, proposals: _Proposals, settings: CorrectionSettings) -> Iterator[_Row]:
        """Each row from 1 on, and then one more for the end of the sentence."""
        paths = [[self._start()]]
        for ending_here in proposals[1:]:
            extensions = [
                _Extension(path, proposal, acoustic)
                for proposal, acoustic in ending_here.items()
                if proposal.start < proposal.end
                for path in paths[proposal.start]
            ]
            row = self._extend(extensions, settings)
            paths.append(row.paths)
            yield row
        yield self._extend([_Extension(path, _SENTENCE_END, 0.0) for path in paths[-1]], settings)

    def _extend(self, extensions: list[_Extension], settings: CorrectionSettings) -> _Row:
        if not extensions:
            return _Row([], np.zeros(0), np.zeros(0), [])
        # Much quicker than an array made from the named tuples themselves.
        fields = chain.from_iterable(each.path.history for each in extensions)
        before = np.fromiter(fields, np.int64).reshape(len(extensions), -1)
        stems = np.array([each.proposal.stem for each in extensions])
        endings = np.array([each.proposal.ending for each in extensions])
        # A silence costs nothing, and the models do not see it.
        is_word = stems != NONE
        language = np.zeros(len(extensions))
        after = before.copy()
        if is_word.any():
            language[is_word], after[is_word] = self._predict(
                before[is_word], stems[is_word], endings[is_word], settings
            )
        totals = np.array([each.path.score + each.acoustic for each in extensions]) + language
        kept: dict[_History, _Path] = {}
        for number in np.argsort(-totals, kind="stable"):
            extension = extensions[number]
            history = _History(*after[number].tolist())
            if history not in kept:
                kept[history] = _Path(totals[number], history, (*extension.path.words, extension.proposal))
            if len(kept) == _PATHS:
                break
        return _Row(extensions, language, after, list(kept.values()))

    def _predict(
        self, histories: np.ndarray, stems: np.ndarray, endings: np.ndarray, settings: CorrectionSettings
    ) -> tuple[np.ndarray, np.ndarray]:
        """The score of each word after its history, and the history after it. Each is a row of `_History`'s fields."""
        of_stems, of_endings, last_endings, of_morphemes, of_sounds = histories.T
        prediction = self._stem_ending.predict(
            States(of_stems, of_endings, last_endings), stems, endings, self._weights
        )
        states = self._stem_ending.as_bigram(stems, endings) if settings.order == 2 else prediction.states

        morphemes = np.column_stack([stems, np.where(stems == END_ID, NO_TOKEN, endings)])
        by_ngram, of_morphemes = self._morphemes.advance(of_morphemes, morphemes)

        spelt = list(map(self._hybrid_tokens, stems.tolist(), endings.tolist()))
        width = max(map(len, spelt))
        padded = np.array([each + [NO_TOKEN] * (width - len(each)) for each in spelt])
        by_hybrid, of_sounds = self._hybrid.advance(of_sounds, padded)

        own = prediction.product + settings.smoothing_share * (prediction.smoothed - prediction.product)
        mixed = own + settings.ngram_share * (by_ngram - own) + settings.hybrid_share * (by_hybrid - own)
        return mixed + 2 * settings.penalty, np.column_stack([*states, of_morphemes, of_sounds])

    def _tokens(self, stem: int, ending: int) -> list[str]:
        return [self._morphemes.vocabulary[stem], self._morphemes.vocabulary[ending]]

    def _spell_for_hybrid(self, stem: int, ending: int) -> list[int]:
        if stem == END_ID:
            return [END_ID]
        return self._hybrid.encode([*MORPHEMES.phonemes(self._tokens(stem, ending)), WORD_END]).tolist()
