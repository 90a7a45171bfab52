"""What a trained model does with a recording."""

import logging
import os
from collections.abc import Iterable
from functools import cached_property, lru_cache
from pathlib import Path
from typing import TYPE_CHECKING

from syllakit.acoustics.model.folder import ModelFolder, find_model
from syllakit.api.opening import open_parts
from syllakit.base.io.files import file_stamp
from syllakit.signal.audio.blocks import check_rate
from syllakit.signal.audio.read import warn_of_low_rate
from syllakit.tasks.common.alternatives import Request
from syllakit.tasks.common.results import Alignment, Transcript
from syllakit.tasks.common.sounds import Name, Sound, SoundReader, name_of
from syllakit.tasks.spotting.lists import Keyword, check_threshold, pronounce_keywords, read_keywords
from syllakit.tasks.spotting.results import Spotting
from syllakit.tasks.spotting.spotter import Spotter
from syllakit.tasks.spotting.stream import Stream, spot_blocks
from syllakit.tasks.transcription.recognisers import Recogniser, make_recogniser

if TYPE_CHECKING:
    from syllakit.tasks.alignment.aligner import Aligner

Keywords = Iterable[str | Keyword] | str | os.PathLike[str]

log = logging.getLogger(__name__)


def load_model(
    model: Name, *, scorer: str | None = None, lexicon: Name | None = None, encoder: Name | None = None
) -> "Model":
    """Open a ready model, `mandarin` or `tamil`, or the model/ folder of a run.

    `scorer` is `neural`, `gaussian` or `tied`; by default, the model's best. `lexicon` is a file of your own readings.
    `encoder` is the folder of the pretrained encoder on which a ready model's second network stands; by default, the
    variable SYLLAKIT_ENCODER.
    """
    return Model(ModelFolder([find_model(model)]), scorer, lexicon, encoder)


# The two functions below are for the commands and the report, which need more than the public methods offer.


def aligner_of(model: "Model") -> "Aligner":
    """It takes cues, and leaves the warnings to its caller."""
    return model._aligner


def recogniser_of(model: "Model", phrases: Name | None, threshold: float | None, request: Request) -> Recogniser:
    """It can give a lattice. A bad list or option fails here, before any recording is heard."""
    check_threshold(threshold)
    path = Path(phrases) if phrases else None
    return model._recogniser(path, threshold, request, file_stamp(path) if path else "")


class Model:
    """Made by `load_model`.

    `audio` is a path, or an array with its `rate` in Hz: int16, int32 or floats from -1 to 1, with any channels
    as columns. `keywords` are strings or `Keyword`s, one string, or the `Path` of a list. Bad input raises
    `SyllakitError`.
    """

    def __init__(
        self, folder: ModelFolder, scorer: str | None = None, lexicon: Name | None = None, encoder: Name | None = None
    ) -> None:
        self._folder, self._scorer = open_parts(folder, scorer, lexicon, encoder)
        self._sounds = SoundReader(self._folder.feature_options, self._scorer.rate)
        # A program usually gives the same list again and again.
        self._spotter = lru_cache(4)(self._make_spotter)
        self._recogniser = lru_cache(4)(self._make_recogniser)

    def spot(
        self, audio: Sound, keywords: Keywords, *, rate: int | None = None, threshold: float | None = None
    ) -> Spotting:
        """The ten best keywords and every hit, in a recording of any length."""
        return spot_blocks(self._spotter_for(keywords, threshold), *self._sounds.blocks(audio, rate))

    def stream(self, keywords: Keywords, *, rate: int = 16000, threshold: float | None = None) -> Stream:
        """Spot in audio that is still coming."""
        warn_of_low_rate(check_rate(rate), self._scorer.rate)
        return Stream(self._spotter_for(keywords, threshold), rate)

    def recognize(
        self,
        audio: Sound,
        *,
        rate: int | None = None,
        phrases: Name | None = None,
        nbest: int | None = None,
        threshold: float | None = None,
    ) -> Transcript:
        """Syllables, words, or the best of a list of `phrases`: whichever the model was trained for.

        `nbest` is how many `alternatives` to give; by default five of a list, and otherwise none.
        A network names no phrase where the probability that one of them was said is below `threshold`.
        """
        return recogniser_of(self, phrases, threshold, Request(nbest))(audio, rate).transcript

    def align(self, audio: Sound, text: str | os.PathLike[str], *, rate: int | None = None) -> Alignment:
        """When each word, syllable and unit of the text is said, in a recording of any length.

        `text` may be the `Path` of a transcript. Where it and the speech disagree, the result has `warnings`.
        """
        from syllakit.tasks.alignment.cues import Cue
        from syllakit.tasks.alignment.doubts import log_doubts
        from syllakit.tasks.alignment.transcripts import read_transcript

        cues = [Cue(text)] if isinstance(text, str) else read_transcript(Path(text), Path(name_of(audio)))
        aligned = self._aligner.align(audio, cues, rate)
        log_doubts(name_of(audio), aligned.warnings)
        return aligned

    @cached_property
    def _aligner(self) -> "Aligner":
        from syllakit.tasks.alignment.aligner import Aligner  # The other commands start sooner without it.

        return Aligner(self._folder, self._scorer, self._sounds)

    def _spotter_for(self, keywords: Keywords, threshold: float | None) -> Spotter:
        if isinstance(keywords, os.PathLike):
            keywords = read_keywords(Path(keywords))
        listed = [keywords] if isinstance(keywords, str | Keyword) else keywords
        entries = tuple(Keyword(each.strip()) if isinstance(each, str) else each for each in listed)
        return self._spotter(entries, threshold)

    def _make_spotter(self, keywords: tuple[Keyword, ...], threshold: float | None) -> Spotter:
        for each in {threshold, *(keyword.threshold for keyword in keywords)}:
            check_threshold(each)
        if self._scorer.section("spotting") not in self._folder.settings:
            log.warning(
                f"this model's {self._scorer.name} scorer is not calibrated for keywords, so its hits may be wrong"
            )
        return Spotter(self._folder, self._scorer, pronounce_keywords(keywords, self._folder.language), threshold)

    def _make_recogniser(
        self, phrases: Path | None, threshold: float | None, request: Request, _stamp: str
    ) -> Recogniser:
        """The stamp is there for the cache, so that a list is read again once its file has changed."""
        return make_recogniser(self._folder, self._scorer, self._sounds, phrases, threshold, request)
