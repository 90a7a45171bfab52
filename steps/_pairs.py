"""Seeking keywords that were and were not said in transcribed speech, and keeping the evidence for each."""

from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from syllakit.acoustics.model.folder import ModelFolder
from syllakit.acoustics.model.scorers import Scorer
from syllakit.acoustics.neural.distortion import distort
from syllakit.acoustics.neural.inputs import RATE, analyse
from syllakit.api.opening import open_parts
from syllakit.errors import SyllakitError
from syllakit.language.language import Language
from syllakit.scripting.runtime.jobs import load_once, map_batches
from syllakit.search.spotting import Match
from syllakit.signal.audio.samples import Audio
from syllakit.signal.datadir import Utterance, read_data_dir
from syllakit.signal.pitch.rapt import PitchTrack, track_pitch
from syllakit.tasks.spotting import pairs
from syllakit.tasks.spotting.evidence import Evidence, EvidenceReader
from syllakit.tasks.spotting.lists import Keyword, pronounce_keywords, read_keywords
from syllakit.tasks.spotting.spotter import Spotter
from syllakit.tasks.spotting.spotting_pass import spot_stored
from syllakit.tasks.spotting.tone_scores import Context, ToneScores
from syllakit.utils.split_data_dir import shuffle_key

LISTED = "listed"  # A kind of pair, beside those that are drawn: a keyword of the user's list.
_RUNS = 6  # From each utterance.
_ABSENT_RUNS = 400
_ABSENT_CANDIDATES = 10
_LOOK_AHEAD_SHARE = 0.6  # For the long list. Noise fills the whole beam with matches that are too weak to matter.
_BATCH = 12  # Utterances, each of which has the others for its babble.
_MAX_SECONDS = 60.0


class Source(NamedTuple):
    """What a job needs to open the model."""

    layers: tuple[Path, ...]
    scorer: str

    def open(self) -> tuple[ModelFolder, Scorer]:
        return open_parts(ModelFolder(self.layers), self.scorer, heeds_environment=False)


class Transcribed(NamedTuple):
    seed: int  # Of what is drawn for it.
    utterance: Utterance
    clauses: list[pairs.Clause]


class Pair(NamedTuple):
    """A keyword's best match in an utterance."""

    kind: str
    is_right: bool
    evidence: Evidence


class Trial(NamedTuple):
    """An utterance, or a distorted copy of it."""

    pairs: list[Pair]
    has_listed: bool  # Whether it holds a keyword of the user's list.


class Sought(NamedTuple):
    trials: list[Trial]
    drawn: Counter[str]  # How many were sought of each kind that is an utterance's own. The search misses some.
    list_sizes: dict[str, int]  # Of the ABSENT and the LISTED, which are sought in every utterance.


def seek_pairs(
    data: Path, source: Source, language: Language, keywords: Path | None, copies: int, max_utterances: int, nj: int
) -> Sought:
    transcribed: list[Transcribed] = []
    for utterance in sorted(read_data_dir(data), key=lambda each: shuffle_key(each.id)):
        if len(transcribed) < max_utterances:
            with suppress(SyllakitError):  # The stage of labels has listed it.
                tokens = language.pronounce(utterance.text, utterance.reading)
                transcribed.append(Transcribed(len(transcribed), utterance, pairs.clauses_of(tokens, language)))

    random = np.random.default_rng(0)
    chosen = random.integers(len(transcribed), size=_ABSENT_RUNS).tolist() if transcribed else []
    runs = filter(None, (pairs.draw_run(transcribed[each].clauses, random) for each in chosen))
    absent = tuple(dict.fromkeys(map(pairs.as_keyword, runs)))
    listed = tuple(pronounce_keywords(read_keywords(keywords), language, quiet=True) if keywords else ())
    pool = [syllable for each in transcribed for clause in each.clauses for syllable in clause]

    sought = Sought([], Counter(), {pairs.ABSENT: len(absent), LISTED: len(listed)})
    seek = partial(_seek_in_batch, source, absent, listed, pool, copies)
    for trials, drawn in map_batches(seek, transcribed if absent else [], size=_BATCH, nj=nj, title="pairs"):
        sought.trials.extend(trials)
        sought.drawn.update(drawn)
    return sought


class _Seeker:
    """A spotter that raises no hit. It stands in for the spotter's confidence, and so is handed all the evidence."""

    threshold = 1.0

    def __init__(self, model: ModelFolder, scorer: Scorer, kinds: dict[Keyword, str], candidates: int) -> None:
        self.model = model
        self._kinds = {keyword.id: kind for keyword, kind in kinds.items()}
        self._reader = EvidenceReader(model, scorer)
        self._seen: dict[tuple[str, float], tuple[Keyword, Evidence]] = {}
        self.spotter = Spotter(model, scorer, list(kinds), confidence=self, candidates=candidates)

    def __call__(self, keyword: Keyword, match: Match, score: float, tones: ToneScores, context: Context) -> float:
        self._seen[keyword.id, score] = keyword, self._reader.read(keyword.tokens, match, score, tones, context)
        return 0.0

    def least_score(self, threshold: float, tokens: int) -> float:
        return np.inf

    def seek(self, rows: np.ndarray, track: PitchTrack | None, transcript: pairs.SpokenText) -> list[Pair]:
        self._seen.clear()
        found = []
        for candidate in spot_stored(self.spotter, rows, track).candidates:
            keyword, evidence = self._seen[candidate.id, candidate.score]
            found.append(Pair(self._kinds[keyword.id], transcript.holds(keyword), evidence))
        return found


def _load_list(
    layers: tuple[Path, ...], scorer: str, absent: tuple[Keyword, ...], listed: tuple[Keyword, ...]
) -> _Seeker:
    kinds = dict.fromkeys(absent, pairs.ABSENT) | dict.fromkeys(listed, LISTED)
    seeker = _Seeker(*Source(layers, scorer).open(), kinds, _ABSENT_CANDIDATES)
    seeker.spotter.scoring.search.look_ahead_beam *= _LOOK_AHEAD_SHARE
    return seeker


def _seek_in_batch(
    source: Source,
    absent: tuple[Keyword, ...],
    listed: tuple[Keyword, ...],
    pool: Sequence[pairs.SyllableTokens],
    copies: int,
    batch: Sequence[Transcribed],
) -> tuple[list[Trial], Counter[str]]:
    long_list = load_once(_load_list, source.layers, source.scorer, absent, listed)
    model = long_list.model
    scorer = long_list.spotter.scorer
    pitch_options = long_list.spotter.scoring.pitch_options
    recordings: dict[int, Audio] = {}
    for seed, utterance, _ in batch:
        with suppress(SyllakitError):  # The stage of features has listed it.
            recordings[seed] = utterance.load(_MAX_SECONDS).at_rate(RATE)

    trials = []
    drawn = Counter[str]()
    for seed, utterance, clauses in batch:
        random = np.random.default_rng(seed)
        transcript = pairs.SpokenText(utterance.text, clauses, model.language, model.dictionary)
        kinds = _draw_own(clauses, transcript, pool, random)
        if seed not in recordings or not kinds:
            continue
        own = _Seeker(model, scorer, kinds, len(kinds))
        audio = recordings[seed]
        voices = [other.samples for other in recordings.values() if other is not audio]
        is_listed = any(keyword.text in utterance.text for keyword in listed)
        analysed = analyse(audio)
        for copy in [audio, *(distort(audio, analysed, random, voices) for _ in range(copies))]:
            rows = scorer.stream()(copy.at_rate(scorer.rate).samples, last=True)
            track = track_pitch(copy, pitch_options) if pitch_options else None
            found = own.seek(rows, track, transcript) + long_list.seek(rows, track, transcript)
            trials.append(Trial(found, is_listed or any(each.is_right and each.kind == LISTED for each in found)))
            drawn.update(kinds.values())
    return trials, drawn


def _draw_own(
    clauses: list[pairs.Clause],
    transcript: pairs.SpokenText,
    pool: Sequence[pairs.SyllableTokens],
    random: np.random.Generator,
) -> dict[Keyword, str]:
    kinds = {}
    for _ in range(_RUNS):
        if run := pairs.draw_run(clauses, random):
            changed = pairs.change_one(run, pool, random)
            added = pairs.add_some(run, pool, random)
            for kind, syllables in ((pairs.SAID, run), (pairs.CHANGED, changed), (pairs.ADDED, added)):
                keyword = pairs.as_keyword(syllables)
                kinds[keyword] = pairs.SAID if transcript.holds(keyword) else kind
    return kinds
