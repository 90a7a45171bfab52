"""Adapting each part of a model within a copy of it, and putting back those that do no better on held-out speech."""

import logging
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from syllakit.acoustics.model.folder import ADAPTIVE, ModelFolder
from syllakit.acoustics.model.scorers import NeuralScorer, Scorer
from syllakit.base.htk.mmf_writer import write_hmms
from syllakit.base.io.files import copy_file, remove_file
from syllakit.errors import SyllakitError, naming
from syllakit.signal.audio.samples import Audio
from syllakit.tasks.adaptation.gaussians import GaussianAdapter
from syllakit.tasks.adaptation.network import NetworkAdapter
from syllakit.tasks.adaptation.parts import Part, copy_model, find_groups
from syllakit.tasks.adaptation.sentences import Recognised, Sentence, Transcribed, hold_out, total_seconds
from syllakit.tasks.alignment.cues import Cue
from syllakit.tasks.evaluation.edits import count_edits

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
                outcome = Outcome(part, self._try(part, learnt, held, teacher=parts[-1]))
                if not outcome.is_better:
                    self._put_back(part)
                yield outcome

    def _open(self, part: Part, model: Path) -> tuple[ModelFolder, Scorer]:
        return part.open(model, self._options.encoder)

    def _sentences(self, teacher: Part) -> list[Sentence]:
        folder, scorer = self._open(teacher, self._model)
        if self._options.lexicon:
            folder.language.read_lexicon(self._options.lexicon)
        labeller = (Transcribed if self._has_transcripts else Recognised)(folder, scorer)
        sentences: list[Sentence] = []
        seconds = 0.0
        failures = 0
        for recording in self._options.progress("listening", self._recordings):
            try:
                with naming(recording.name):
                    found = labeller.sentences(recording.load(), recording.cues)
            except SyllakitError as error:
                failures += 1
                if failures <= _SHOWN_FAILURES:
                    log.warning(f"left out: {error}")
                continue
            for sentence in found:
                if seconds >= self._options.max_seconds:
                    log.info(f"only {seconds / 60:.1f} minutes are used; --minutes sets that")
                    return sentences
                sentences.append(sentence)
                seconds += sentence.audio.seconds
        if failures > _SHOWN_FAILURES:
            log.warning(f"{failures} of {len(self._recordings)} recordings were left out")
        return sentences

    def _try(self, part: Part, learnt: list[Sentence], held: list[Sentence], teacher: Part) -> list[Measure]:
        """Write the adapted part, and measure it as a user would open it."""
        folder, scorer = self._open(part, self._model)
        target = part.path(self._draft)
        if isinstance(scorer, NeuralScorer):
            if not self._has_transcripts:
                return []
            adapter = NetworkAdapter(folder, scorer, learnt)
            adapter.adapt(lambda batches: self._options.progress(part.name, batches)).save(target)
        else:
            write_hmms(GaussianAdapter(folder, learnt).adapt(trusts_words=self._has_transcripts), target, binary=True)
            if self._has_transcripts:  # A second pass would score with its own Gaussians, and not with these.
                remove_file(target.with_name(ADAPTIVE))
        new_folder, new_scorer = self._open(part, self._draft)

        measures = []
        if self._has_transcripts or teacher.is_network:
            name = ACCURACY if self._has_transcripts else AGREEMENT
            measures.append(Measure(name, accuracy(folder, scorer, held), accuracy(new_folder, new_scorer, held)))
        if not self._has_transcripts:
            fit = GaussianAdapter(folder, held).log_likelihood
            measures.append(Measure(LIKELIHOOD, fit(folder.acoustic.hmms), fit(new_folder.acoustic.hmms)))
        return measures

    def _put_back(self, part: Part) -> None:
        for name in (part.file, ADAPTIVE):
            original = part.path(self._model).with_name(name)
            if original.exists() and (name == part.file or not part.is_network):
                copy_file(original, part.path(self._draft).with_name(name))


def accuracy(folder: ModelFolder, scorer: Scorer, sentences: Sequence[Sentence]) -> float:
    """In percent, of the syllables or phonemes of a free loop."""

    def sounds(words: Iterable[str]) -> list[str]:
        if folder.language.has_short_units:  # A phoneme has several names, by its place in a word.
            return [folder.dictionary[word][0].units[0] for word in words]
        return list(words)

    recognised = Recognised(folder, scorer)
    heard = [[word.label for word in recognised.words(each.audio)] for each in sentences]
    return count_edits((sounds(each.words), sounds(own)) for each, own in zip(sentences, heard, strict=True)).accuracy
