"""From a recording to the best phrases of a list, by either decoder, with both feature sets."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from syllakit.acoustics.model.folder import ModelFolder
from syllakit.errors import SyllakitError, bad_file
from syllakit.language.tamil.language import TamilSyllables
from syllakit.signal.audio.activity import has_speech
from syllakit.signal.audio.samples import Audio
from syllakit.signal.features.frontend import compute_features
from syllakit.tasks.common.results import Alternative
from syllakit.tasks.phrase_recognition.lists import Phrase
from syllakit.tasks.phrase_recognition.tree import TreeDecoder, spell_in_full

DECODERS = ("tree", "segments")


@dataclass(frozen=True)
class PhraseSettings:
    decoder: str = "tree"
    second_weight: float = 0.3  # The share of the second feature set in each state's score.
    beam: float = 200.0
    candidates: int = 20  # For each segment.
    min_dip_db: float = 3.0  # Between two syllables.
    miscount_penalty: float = -60.0


def score_feature_sets(model: ModelFolder, audio: Audio) -> list[np.ndarray] | None:
    """The frames-by-states scores of each feature set, or None without speech."""
    features = [(each, compute_features(audio, each.feature_options)) for each in (model, model.second)]
    if not has_speech(audio):
        return None
    first, second = (each.acoustic.score(each.acoustic.frames(values)) for each, values in features)
    return [first, second[:, model.second_columns]]


class PhraseRecogniser:
    def __init__(self, model: ModelFolder, phrases: Sequence[Phrase], **overrides: Any) -> None:
        self.settings = settings = model.section("phrases", PhraseSettings, overrides)
        self._model = model
        self._phrases = phrases
        if not isinstance(model.language, TamilSyllables):
            raise bad_file(model.layers[-1], "does not recognise phrases; give a model from tamil_phrases")
        if settings.decoder not in DECODERS:
            raise SyllakitError(f"the decoder cannot be '{settings.decoder}'; choose {' or '.join(DECODERS)}")
        compiler = model.acoustic.compiler
        if settings.decoder == "tree":
            dictionary, entries = spell_in_full(model.language, phrases)
            self._tree = TreeDecoder(compiler, dictionary, entries, settings.beam)
        else:
            # It needs scipy.signal, which is slow to import.
            from syllakit.tasks.phrase_recognition.segments import SegmentDecoder

            self._segments = SegmentDecoder(compiler, model.dictionary, phrases, settings.candidates)

    def recognise(self, audio: Audio, count: int) -> list[Alternative]:
        """The `count` best phrases, best first."""
        return self.rank(audio, score_feature_sets(self._model, audio), count)

    def rank(
        self, audio: Audio, feature_sets: list[np.ndarray] | None, count: int, **overrides: Any
    ) -> list[Alternative]:
        """As `recognise`, from what `score_feature_sets` gave. It names none without speech, or with too little."""
        if feature_sets is None:
            return []
        settings = replace(self.settings, **overrides)
        first, second = feature_sets
        scores = (1 - settings.second_weight) * first + settings.second_weight * second
        if settings.decoder == "tree":
            totals = self._tree.score_phrases(scores, count)
        else:
            totals = self._segments.score_phrases(
                audio, self._model.feature_options, scores, settings.min_dip_db, settings.miscount_penalty
            )
        best = np.argsort(-totals, kind="stable")[:count]
        return [
            Alternative(self._phrases[index].text, float(totals[index])) for index in best if totals[index] > -np.inf
        ]
