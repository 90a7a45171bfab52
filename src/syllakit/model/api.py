"""What a trained model does with a recording."""

import logging
import os
from collections.abc import Callable, Iterable, Iterator
from functools import cached_property, lru_cache
from itertools import chain, islice
from pathlib import Path

import numpy as np

from syllakit.audio.activity import has_speech
from syllakit.audio.blocks import BlockCutter, as_samples, check_rate
from syllakit.audio.read import Audio, read_audio, read_blocks, warn_of_low_rate
from syllakit.errors import SyllakitError, bad_file, naming
from syllakit.features.frontend import compute_features, cut_frames
from syllakit.io.files import file_stamp
from syllakit.keywords.lists import Keyword, check_threshold, pronounce_keywords, read_keywords
from syllakit.keywords.results import Spotting
from syllakit.keywords.spotter import Spotter
from syllakit.keywords.stream import Stream
from syllakit.model.folder import ModelFolder, find_model
from syllakit.model.loop import LoopRecogniser
from syllakit.model.results import MAX_SECONDS, Alignment, Transcript, intervals, transcript
from syllakit.model.scorers import Scorer, open_scorer
from syllakit.search.decoder import Segment
from syllakit.search.grammars import sentence

Name = str | os.PathLike[str]
Sound = Name | np.ndarray
Keywords = Iterable[str | Keyword] | str | os.PathLike[str]

_FILE_BLOCK_SECONDS = 30.0
_MAX_WARNINGS = 5

log = logging.getLogger(__name__)


def load_model(model: Name, *, scorer: str | None = None, lexicon: Name | None = None) -> "Model":
    """Open `mandarin`, which comes with syllakit, or the model/ folder of a run.

    `scorer` is `neural` or `gaussian`; by default, the model's better one. `lexicon` is a file of your own readings.
    """
    return Model(ModelFolder([find_model(model)]), scorer, lexicon)


class Model:
    """Made by `load_model`.

    `audio` is a path, or an array with its `rate` in Hz: int16, int32 or floats from -1 to 1, with any channels
    as columns. `keywords` are strings or `Keyword`s, one string, or the `Path` of a list. Bad input raises
    `SyllakitError`.
    """

    def __init__(self, folder: ModelFolder, scorer: str | None = None, lexicon: Name | None = None) -> None:
        self._folder, self._options = folder, folder.feature_options
        self._scorer: Scorer = open_scorer(folder, scorer)
        if lexicon:
            folder.language.read_lexicon(Path(lexicon))
        # A program usually gives the same list again and again.
        self._spotter, self._recogniser = lru_cache(4)(self._make_spotter), lru_cache(4)(self._make_recogniser)

    def spot(
        self, audio: Sound, keywords: Keywords, *, rate: int | None = None, threshold: float | None = None
    ) -> Spotting:
        """The ten best keywords and every hit, in a recording of any length."""
        spotter, (rate, blocks) = self._spotter_for(keywords, threshold), self._blocks(audio, rate)
        stream = Stream(spotter, rate, _FILE_BLOCK_SECONDS)
        hits = [hit for block in blocks for hit in stream._feed(block, last=False)] + stream.finish()
        return Spotting(stream.candidates, sorted(hits, key=lambda hit: hit.start), round(stream.seconds, 3))

    def stream(self, keywords: Keywords, *, rate: int = 16000, threshold: float | None = None) -> Stream:
        """Spot in audio that is still coming."""
        warn_of_low_rate(check_rate(rate), self._scorer.rate)
        return Stream(self._spotter_for(keywords, threshold), rate)

    def recognize(
        self, audio: Sound, *, rate: int | None = None, phrases: Name | None = None, nbest: int = 5
    ) -> Transcript:
        """Syllables, words, or the `nbest` of a list of `phrases`: whichever the model was trained for."""
        return self._recogniser_for(phrases, nbest)(audio, rate)

    def align(self, audio: Sound, text: str, *, rate: int | None = None) -> Alignment:
        """When each syllable or word of the text is said, and each unit."""
        language, acoustic, step = self._folder.language, self._folder.acoustic, self._options.frame_seconds
        network = sentence(self._folder.dictionary, [language.word(token) for token in language.pronounce(text)])
        whole = self._whole(audio, rate)
        with naming(_name(audio)):
            if not has_speech(whole):
                raise SyllakitError("holds only silence; record it again")
            aligned = acoustic.align(network, acoustic.frames(compute_features(whole, self._options), self._options))
        timed = iter(aligned.words)
        groups = [(label, list(islice(timed, count))) for label, count in language.labels(text)]
        words = [Segment(label, parts[0].start, parts[-1].end) for label, parts in groups]
        return Alignment(intervals(words, step), intervals(aligned.units, step), round(whole.seconds, 3))

    def _spotter_for(self, keywords: Keywords, threshold: float | None) -> Spotter:
        if isinstance(keywords, os.PathLike):
            keywords = read_keywords(Path(keywords))
        listed = [keywords] if isinstance(keywords, str | Keyword) else keywords
        return self._spotter(
            tuple(Keyword(each.strip()) if isinstance(each, str) else each for each in listed), threshold
        )

    def _make_spotter(self, keywords: tuple[Keyword, ...], threshold: float | None) -> Spotter:
        for each in {threshold, *(keyword.threshold for keyword in keywords)}:
            check_threshold(each)
        return Spotter(self._folder, self._scorer, pronounce_keywords(keywords, self._folder.language), threshold)

    def _recogniser_for(self, phrases: Name | None, nbest: int) -> Callable[[Sound, int | None], Transcript]:
        if nbest < 1:
            raise SyllakitError(f"--nbest cannot be {nbest}; give 1 or more")
        return self._recogniser(
            Path(phrases) if phrases else None, nbest, file_stamp(Path(phrases or ".")) * bool(phrases)
        )

    def _make_recogniser(
        self, phrases: Path | None, nbest: int, _stamp: str
    ) -> Callable[[Sound, int | None], Transcript]:
        if "phrases" in self._folder.settings:
            return self._phrase_recogniser(phrases, nbest)
        if phrases:
            raise bad_file(self._folder.layers[0], "does not recognise phrases; give a model from tamil_phrases")
        return self._sentence_recogniser() if "sentences" in self._folder.settings else self._recognise_freely

    def _phrase_recogniser(self, phrases: Path | None, nbest: int) -> Callable[[Sound, int | None], Transcript]:
        from syllakit.phrases.lists import homophones, read_phrases
        from syllakit.phrases.recogniser import PhraseRecogniser

        listed, skipped = read_phrases(phrases or self._folder.path("phrases.txt"), self._folder.language)
        for item, reason in skipped:
            log.warning(f"phrase skipped: {item}: {reason}")
        for group in homophones(listed)[:_MAX_WARNINGS] if phrases else []:
            log.warning(f"these phrases have the same syllable classes: {', '.join(phrase.text for phrase in group)}")
        recogniser = PhraseRecogniser(self._folder, listed)

        def recognise(audio: Sound, rate: int | None) -> Transcript:
            with naming(_name(audio)):
                best = recogniser.recognise(whole := self._whole(audio, rate), nbest)
            return Transcript(best[0].text if best else "", alternatives=best, duration=round(whole.seconds, 3))

        return recognise

    def _sentence_recogniser(self) -> Callable[[Sound, int | None], Transcript]:
        from syllakit.sentences.hypothesis import Evidence
        from syllakit.sentences.recogniser import SentenceRecogniser

        recogniser = SentenceRecogniser(self._folder)

        def recognise(audio: Sound, rate: int | None) -> Transcript:
            whole = self._whole(audio, rate)
            heard = recogniser.recognise(Evidence(whole, self._folder))[0].words if has_speech(whole) else []
            return transcript(
                (Segment(word.text, word.start, word.end) for word in heard), self._options.frame_seconds, whole.seconds
            )

        return recognise

    def _recognise_freely(self, audio: Sound, rate: int | None) -> Transcript:
        (rate, blocks), scorer, spoken = self._blocks(audio, rate), self._scorer, []
        cutter, score = BlockCutter(rate, scorer.rate, _FILE_BLOCK_SECONDS), scorer.stream()

        def rows() -> Iterator[np.ndarray]:
            for samples, last in chain(((block, False) for block in blocks), [(np.zeros(0, np.float32), True)]):
                for block, is_last in cutter.cut(samples, last=last):
                    spoken.append(has_speech(Audio(block, scorer.rate)))
                    yield score(block, is_last)

        words = self._loop.decode(rows())
        return transcript(words if any(spoken) else [], scorer.step, cutter.seconds)

    @cached_property
    def _loop(self) -> LoopRecogniser:
        return LoopRecogniser(self._folder, self._scorer)

    def _blocks(self, audio: Sound, rate: int | None) -> tuple[int, Iterator[np.ndarray]]:
        """The sample rate, and the samples."""
        if isinstance(audio, str | os.PathLike):
            blocks = read_blocks(Path(audio), self._options.raw_format)
        else:
            array, rate = np.asarray(audio), check_rate(rate)
            pieces = np.array_split(array, 1 + len(array) // (60 * rate)) if array.ndim else [array]
            blocks = (Audio(as_samples(piece), rate) for piece in pieces)
        first = self._checked(next(blocks), audio)
        return first.rate, (block.samples for block in chain([first], blocks))

    def _whole(self, audio: Sound, rate: int | None) -> Audio:
        if isinstance(audio, str | os.PathLike):
            return self._checked(read_audio(Path(audio), raw=self._options.raw_format, max_seconds=MAX_SECONDS), audio)
        return self._checked(Audio(as_samples(audio), check_rate(rate)), audio)

    def _checked(self, opening: Audio, audio: Sound) -> Audio:
        with naming(_name(audio)):
            cut_frames(opening, self._options)
        warn_of_low_rate(opening.rate, self._scorer.rate)
        return opening


def _name(audio: Sound) -> Path | str:
    return Path(audio) if isinstance(audio, str | os.PathLike) else "the samples"
