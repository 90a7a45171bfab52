"""Recognising the tones of timed syllables, and scoring a keyword's tones against them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from syllakit.acoustics.tone.features import Contour, normalise, tone_features
from syllakit.acoustics.tone.network import TONES, ToneNetwork
from syllakit.language.mandarin.notation import split_token
from syllakit.search.decoder import Segment
from syllakit.signal.features.options import FeatureOptions
from syllakit.signal.pitch.options import RaptOptions
from syllakit.signal.pitch.rapt import PitchTrack


def pitch_spans(spans: np.ndarray, features: FeatureOptions, pitch: RaptOptions) -> np.ndarray:
    """Feature frames are counted by where their window starts, and pitch frames by their centre."""
    centres = features.frame_seconds * (spans + features.windowsize / features.targetrate / 2)
    return np.rint(centres / pitch.step).astype(np.int64)


@dataclass(frozen=True)
class ToneRecogniser:
    network: ToneNetwork
    features: FeatureOptions
    pitch: RaptOptions

    def contour(self, track: PitchTrack, syllables: Sequence[Segment]) -> Contour:
        """The track, normalised over these syllables."""
        return normalise(track, self._spans(syllables))

    def hear(self, contour: Contour, syllables: Sequence[Segment], others: Sequence[Segment] = ()) -> np.ndarray:
        """Each syllable's five probabilities, which are equal if it is unvoiced.

        Its neighbours are taken from `others`, another path through the same recording.
        """
        start = syllables[0].start
        end = syllables[-1].end
        before = [each._replace(end=min(each.end, start)) for each in others if each.start + each.end < 2 * start][-1:]
        after = [each._replace(start=max(each.start, end)) for each in others if each.start + each.end > 2 * end][:1]
        features, voiced = tone_features(contour, self._spans([*before, *syllables, *after]))
        own = slice(len(before), len(before) + len(syllables))
        return np.where(voiced[own, None], self.network.probabilities(features[own]), 1 / TONES)

    def _spans(self, syllables: Sequence[Segment]) -> np.ndarray:
        spans = np.array([(each.start, each.end) for each in syllables]).reshape(-1, 2)
        return pitch_spans(spans, self.features, self.pitch)


def heard_tones(probabilities: np.ndarray) -> list[int | None]:
    """Each syllable's likeliest tone, or None if it is unvoiced."""
    return [int(row.argmax()) + 1 if row.max() > row.min() else None for row in probabilities]


def tone_score(probabilities: np.ndarray, expected: np.ndarray) -> float:
    """The sum in eq. 5.2, from `expected_tones`: 0 if every tone is the one heard, and below 0 otherwise."""
    return float(np.log(expected / probabilities.max(axis=1)).sum())


def expected_tones(probabilities: np.ndarray, tokens: Sequence[str]) -> np.ndarray:
    """The probability of each token's tone, or of the likeliest where it has none."""
    expected = probabilities.max(axis=1)
    for place, (row, token) in enumerate(zip(probabilities, tokens, strict=True)):
        if tone := split_token(token)[1]:
            # The word after the keyword is unknown, and may turn a last third tone into a second.
            may_change = tone == 3 and place == len(tokens) - 1
            expected[place] = max(row[1], row[2]) if may_change else row[tone - 1]
    return expected
