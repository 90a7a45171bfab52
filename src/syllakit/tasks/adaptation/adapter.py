"""Adapting each part of a model within a copy of it, and putting back those that do no better on held-out speech."""

import logging
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from syllakit.acoustics.model.folder import ADAPTIVE, ModelFolder
from syllakit.acoustics.model.scorers import NeuralScorer, Scorer
from syllakit.base.htk.mmf_writer import write_hmms
from syllakit.base.io.files import copy_file, remove_file
from syllakit.errors import SyllakitError, naming
from syllakit.signal.audio.activity import has_speech
from syllakit.signal.audio.samples import Audio
from syllakit.tasks.adaptation.doubt import measure_doubt
from syllakit.tasks.adaptation.gaussians import GaussianAdapter
from syllakit.tasks.adaptation.joint import gaussians_can_help, recognise_jointly
from syllakit.tasks.adaptation.network import NetworkAdapter
from syllakit.tasks.adaptation.parts import Part, copy_model, find_groups
from syllakit.tasks.adaptation.recognition import Recogniser
from syllakit.tasks.adaptation.sentences import Sentence, aligned_sentences, cut_sentences, hold_out, total_seconds
from syllakit.tasks.alignment.aligner import Aligner
from syllakit.tasks.alignment.cues import Cue
from syllakit.tasks.common.sounds import SoundReader

ACCURACY, AGREEMENT, LIKELIHOOD = "accuracy", "agreement", "likelihood"
_SHOWN_FAILURES = 5

log = logging.getLogger(__name__)


class Recording(NamedTuple):
    name: Path
    load: Callable[[], Audio]
    cues: Sequence[Cue] = ()  # All the recordings of an adaptation have some, or none has.


class Measure(NamedTuple):
    name: str
    before: float
    after: float


class Outcome(NamedTuple):
    part: Part
    measures: list[Measure]  # On the held-out speech.

    @property
    def is_better(self) -> bool:
        return bool(self.measures) and all(each.after > each.before for each in self.measures)


class Options(NamedTuple):
    max_seconds: float
    lexicon: Path | None = None
    encoder: Path | None = None
    progress: Callable[[str, Sequence[Any]], Iterable[Any]] = lambda _, items: items


class Adapter:
    """`draft` is an empty folder, which gets the adapted model."""

    def __init__(self, model: Path, draft: Path, recordings: Sequence[Recording], options: Options) -> None:
        self._model = model
        self._draft = draft
        self._recordings = recordings
        self._options = options
        self._has_transcripts = any(each.cues for each in recordings)

    def adapt(self) -> Iterator[Outcome]:
        copy_model(self._model, self._draft)
        for parts in find_groups(self._model, self._options.encoder is not None):
            learnt, held = hold_out(self._sentences(parts[-1]))
            log.info(f"learning from {total_seconds(learnt):.0f} s, and measuring on {total_seconds(held):.0f} s")
            for part in parts:
                if part.is_network:
                    outcome = Outcome(part, self._try_network(part, learnt, held))
                else:
                    outcome = Outcome(part, self._try_gaussians(part, learnt, held, teacher=parts[-1]))
                if not outcome.is_better:
                    self._put_back(part)
                yield outcome

    def _open(self, part: Part) -> tuple[ModelFolder, Scorer]:
        """From the draft as it now is, and as a user would open it."""
        return part.open(self._draft, self._options.encoder)

    def _labeller(self, teacher: Part) -> Callable[[Audio, Sequence[Cue]], list[Sentence]]:
        folder, scorer = self._open(teacher)
        if self._options.lexicon:
            folder.language.read_lexicon(self._options.lexicon)
        if self._has_transcripts:
            aligner = Aligner(folder, scorer, SoundReader(folder.feature_options, scorer.rate))
            return partial(aligned_sentences, aligner, folder)
        recogniser = Recogniser(folder, scorer)

        def guess(audio: Audio, _: Sequence[Cue]) -> list[Sentence]:
            words = recogniser.words(audio) if has_speech(audio) else []
            if not words:
                raise SyllakitError("no speech was heard in it")
            return list(cut_sentences(audio, words, 0.0, audio.seconds))

        return guess

    def _sentences(self, teacher: Part) -> list[Sentence]:
        label = self._labeller(teacher)
        sentences: list[Sentence] = []
        seconds = 0.0
        failures = 0
        for recording in self._options.progress("listening", self._recordings):
            if seconds >= self._options.max_seconds:
                break
            try:
                with naming(recording.name):
                    found = label(recording.load(), recording.cues)
            except SyllakitError as error:
                found = []
                failures += 1
                if failures <= _SHOWN_FAILURES:
                    log.warning(f"left out: {error}")
            for sentence in found:
                if seconds < self._options.max_seconds:
                    sentences.append(sentence)
                    seconds += sentence.audio.seconds
        if failures > _SHOWN_FAILURES:
            log.warning(f"{failures} of {len(self._recordings)} recordings were left out")
        if seconds >= self._options.max_seconds:
            log.info(f"only {seconds / 60:.1f} minutes are used; --minutes sets that")
        return sentences

    def _try_gaussians(self, part: Part, learnt: list[Sentence], held: list[Sentence], teacher: Part) -> list[Measure]:
        folder, _ = self._open(part)
        hmms = GaussianAdapter(folder, learnt).adapt(trusts_words=self._has_transcripts)

        def write(target: Path) -> None:
            write_hmms(hmms, target, binary=True)
            if self._has_transcripts:  # A second pass would score with those Gaussians, and not with these.
                remove_file(target.with_name(ADAPTIVE))

        if self._has_transcripts:
            return [self._replace(part, write, held)]
        log_likelihood = GaussianAdapter(folder, held).log_likelihood
        likelihood = Measure(LIKELIHOOD, log_likelihood(folder.acoustic.hmms), log_likelihood(hmms))
        if teacher.is_network:
            return [self._replace(part, write, held), likelihood]
        write(part.path(self._draft))  # Agreement with the guesses of Gaussians would say nothing.
        return [likelihood]

    def _try_network(self, part: Part, learnt: list[Sentence], held: list[Sentence]) -> list[Measure]:
        folder, _ = self._open(part)
        scorer = NeuralScorer(folder)
        if not self._has_transcripts and not gaussians_can_help(folder, scorer, held):
            return []  # Nothing could teach it, or judge it.
        doubt = measure_doubt(folder, scorer, learnt)
        if not self._has_transcripts:
            learnt = recognise_jointly(folder, scorer, learnt, doubt)
            held = recognise_jointly(folder, scorer, held, doubt)
        network = NetworkAdapter(folder, scorer, learnt).adapt(doubt, partial(self._options.progress, part.name))
        return [self._replace(part, network.save, held)]

    def _replace(self, part: Part, write: Callable[[Path], None], held: list[Sentence]) -> Measure:
        """Write the adapted part over the old one, and measure both."""
        before = Recogniser(*self._open(part)).accuracy(held)
        write(part.path(self._draft))
        after = Recogniser(*self._open(part)).accuracy(held)
        return Measure(ACCURACY if self._has_transcripts else AGREEMENT, before, after)

    def _put_back(self, part: Part) -> None:
        original = part.path(self._model)
        target = part.path(self._draft)
        copy_file(original, target)
        if not part.is_network and original.with_name(ADAPTIVE).exists():
            copy_file(original.with_name(ADAPTIVE), target.with_name(ADAPTIVE))
