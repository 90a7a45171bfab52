"""What a model hears in a speaker's sentences, and how much of it is right."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from functools import cached_property

from syllakit.acoustics.model.folder import ModelFolder
from syllakit.acoustics.model.scorers import NeuralScorer, Scorer
from syllakit.errors import SyllakitError
from syllakit.language.symbols import BREAK
from syllakit.signal.audio.blocks import FILE_BLOCK_SECONDS, BlockCutter
from syllakit.signal.audio.samples import Audio
from syllakit.tasks.adaptation.sentences import Sentence, units_of
from syllakit.tasks.common.results import Interval, intervals
from syllakit.tasks.evaluation.edits import count_edits
from syllakit.tasks.sentence_recognition.hypothesis import Evidence
from syllakit.tasks.sentence_recognition.recogniser import HMM_SEARCH, NEURAL_SEARCH, SentenceRecogniser
from syllakit.tasks.transcription.loop import LoopRecogniser

_PHONEME_PENALTY = -4.0  # A network of phonemes is trained beside a bigram, and without one hears far too many.


def free_loop(folder: ModelFolder, scorer: Scorer) -> LoopRecogniser:
    if isinstance(scorer, NeuralScorer) and scorer.network.has_onsets:
        return LoopRecogniser(folder, scorer, penalty=_PHONEME_PENALTY)
    return LoopRecogniser(folder, scorer)


def accuracy(folder: ModelFolder, said: Iterable[Sequence[str]], heard: Iterable[Sequence[str]]) -> float:
    """In percent, of syllables or of phonemes. Both are given as the dictionary's words, a sentence at a time."""
    if folder.language.has_short_units:  # A phoneme has several names, by its place in a word.
        said = [units_of(words, folder.dictionary) for words in said]
        heard = [units_of(words, folder.dictionary) for words in heard]
    return count_edits(zip(said, heard, strict=True)).accuracy


class Recogniser:
    """It hears as `recognize` does. A model of phrases gets a free loop, as the speaker need not keep to its list."""

    def __init__(self, folder: ModelFolder, scorer: Scorer) -> None:
        self._folder = folder
        self._scorer = scorer
        self._search = None
        if "sentences" in folder.settings:
            self._search = SentenceRecogniser(folder, NEURAL_SEARCH if isinstance(scorer, NeuralScorer) else HMM_SEARCH)

    @cached_property
    def _loop(self) -> LoopRecogniser:
        """A model of sentences needs none."""
        return free_loop(self._folder, self._scorer)

    def words(self, audio: Audio) -> list[Interval]:
        """Each label has one or more of the dictionary's words, between spaces."""
        if self._search:
            return self._written_words(self._search, audio)
        scorer = self._scorer
        score = scorer.stream(whole=self._loop.hears_whole)
        blocks = BlockCutter(audio.rate, scorer.rate, FILE_BLOCK_SECONDS).cut_all([audio.samples])
        return intervals(self._loop.decode(score(samples, last) for samples, last in blocks), scorer.step)

    def _written_words(self, search: SentenceRecogniser, audio: Audio) -> list[Interval]:
        language = self._folder.language
        step = self._folder.feature_options.frame_seconds
        (hypothesis,) = search.recognise(Evidence(audio, self._folder))
        words = []
        for word in hypothesis.words:
            with suppress(SyllakitError):  # A stem and an ending may join into what cannot be read.
                label = " ".join(language.word(token) for token in language.pronounce(word.text) if token != BREAK)
                words.append(Interval(label, word.start * step, word.end * step))
        return words

    def accuracy(self, sentences: Sequence[Sentence]) -> float:
        heard = [" ".join(word.label for word in self.words(each.audio)).split() for each in sentences]
        return accuracy(self._folder, [each.words for each in sentences], heard)
