"""What a trained model does with a recording."""

import logging
import os
from collections.abc import Callable, Sequence
from functools import cached_property
from itertools import islice
from pathlib import Path

import numpy as np

from syllakit.audio.activity import has_speech
from syllakit.audio.read import Audio, read_audio, warn_of_low_rate
from syllakit.errors import SyllakitError, bad_file, naming
from syllakit.features.frontend import compute_features
from syllakit.keywords.lists import Keyword, pronounce_keywords
from syllakit.keywords.spotter import Spotter, Spotting
from syllakit.model.folder import ModelFolder
from syllakit.model.loop import LoopRecogniser
from syllakit.model.results import MAX_SECONDS, Alignment, Transcript, intervals, transcript
from syllakit.phrases.lists import homophones, read_phrases
from syllakit.phrases.recogniser import PhraseRecogniser
from syllakit.pitch.rapt import track_pitch
from syllakit.search.decoder import Segment
from syllakit.search.grammars import sentence

_MAX_WARNINGS = 5

log = logging.getLogger(__name__)


class Model:
    def __init__(self, folder: str | os.PathLike[str], lexicon: Path | None = None) -> None:
        self._folder = ModelFolder([Path(folder)])
        self._acoustic, self._options = self._folder.acoustic, self._folder.feature_options
        self._step = self._options.frame_seconds
        if lexicon:
            self._folder.language.read_lexicon(lexicon)

    def spotter(self, keywords: Sequence[Keyword]) -> Spotter:
        return Spotter(self._folder, pronounce_keywords(keywords, self._folder.language))

    def spot(self, path: Path, spotter: Spotter) -> Spotting:
        audio, frames = self._read(path)
        if not has_speech(audio):
            return Spotting([], [])
        track = track_pitch(audio, self._folder.tones.pitch) if spotter.settings.tone_weight else None
        return spotter.spot(self._acoustic.score(frames), track)

    def recogniser(self, phrases: Path | None = None, count: int = 5) -> Callable[[Path], Transcript]:
        """The model's own way to recognise, with another phrase list if one is given."""
        if not phrases and "sentences" in self._folder.settings:
            return self._sentence_recogniser()
        if not phrases and "phrases" not in self._folder.settings:
            return self._recognise_freely
        if "phrases" not in self._folder.settings:
            raise bad_file(self._folder.layers[0], "does not recognise phrases; give a model from tamil_phrases")
        listed, skipped = read_phrases(phrases or self._folder.path("phrases.txt"), self._folder.language)
        for item, reason in skipped:
            log.warning(f"phrase skipped: {item}: {reason}")
        for group in homophones(listed)[:_MAX_WARNINGS] if phrases else []:
            log.warning(f"these phrases have the same syllable classes: {', '.join(phrase.text for phrase in group)}")
        recogniser = PhraseRecogniser(self._folder, listed)

        def recognise(path: Path) -> Transcript:
            with naming(path):
                best = recogniser.recognise(self._load(path), count)
            return Transcript(best[0].text if best else "", alternatives=best)

        return recognise

    def _sentence_recogniser(self) -> Callable[[Path], Transcript]:
        from syllakit.sentences.recogniser import Evidence, SentenceRecogniser

        recogniser = SentenceRecogniser(self._folder)

        def recognise(path: Path) -> Transcript:
            with naming(path):
                evidence = Evidence(audio := self._load(path), self._folder)
            heard = recogniser.recognise(evidence)[0].words if has_speech(audio) else []
            return transcript((Segment(word.text, word.start, word.end) for word in heard), self._step)

        return recognise

    def _recognise_freely(self, path: Path) -> Transcript:
        audio, frames = self._read(path)
        return transcript(self._loop.decode(self._acoustic.score(frames)) if has_speech(audio) else [], self._step)

    def align(self, path: Path, text: str) -> Alignment:
        language = self._folder.language
        tokens = language.pronounce(text)
        audio, frames = self._read(path)
        network = sentence(self._folder.dictionary, [language.word(token) for token in tokens])
        with naming(path):
            if not has_speech(audio):
                raise SyllakitError("holds only silence; record it again")
            aligned = self._acoustic.align(network, frames)
        timed = iter(aligned.words)
        groups = [(label, list(islice(timed, count))) for label, count in language.labels(text)]
        words = [Segment(label, parts[0].start, parts[-1].end) for label, parts in groups]
        return Alignment(intervals(words, self._step), intervals(aligned.units, self._step), round(audio.seconds, 3))

    @cached_property
    def _loop(self) -> LoopRecogniser:
        return LoopRecogniser(self._folder)

    def _load(self, path: Path) -> Audio:
        audio = read_audio(path, raw=self._options.raw_format, max_seconds=MAX_SECONDS)
        warn_of_low_rate(audio.rate, self._options.sample_rate or audio.rate)
        return audio

    def _read(self, path: Path) -> tuple[Audio, np.ndarray]:
        audio = self._load(path)
        with naming(path):
            return audio, self._acoustic.frames(compute_features(audio, self._options), self._options)
