"""The paper's decoder: endpoints, syllable segments, candidates for each, and a match against the list.

The paper names these steps without their details, which are ours.
"""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from scipy.signal import find_peaks

from syllakit.base.htk.dictionary import Dictionary
from syllakit.base.jit import kernel
from syllakit.language.symbols import SHORT_PAUSE
from syllakit.search import grammars
from syllakit.search.graph import GraphCompiler
from syllakit.search.network import Network
from syllakit.search.viterbi import search
from syllakit.signal.audio.activity import FRAME_SECONDS, speech_spans
from syllakit.signal.audio.samples import Audio
from syllakit.signal.features import mel
from syllakit.signal.features.frontend import cut_frames
from syllakit.signal.features.options import FeatureOptions
from syllakit.signal.features.spectrum import fft_size
from syllakit.tasks.phrase_recognition.lists import Phrase

_VOWEL_BAND_HZ = (400, 3000)  # Above the murmur of nasals and voiced stops, and below the hiss of fricatives.
_NUCLEUS_RANGE_DB = 25
_MIN_SYLLABLE_SECONDS = 0.07
_MARGIN_SECONDS = 0.03  # Segments overlap, since a cut falls in the middle of a consonant.


def cut_syllables(audio: Audio, options: FeatureOptions, min_dip_db: float) -> list[tuple[int, int]]:
    """The start and the end of each syllable, in frames.

    Between the endpoints, a syllable is a peak of loudness in the vowels' band; cuts are at the dips.
    """
    spans = speech_spans(audio, min_pause=FRAME_SECONDS, share=0.2, min_speech=0.03)
    if not spans:
        return []
    loudness = _vowel_loudness(audio, options)
    step = options.frame_seconds
    (speech_start, _), (_, speech_end) = spans[0], spans[-1]
    first = max(int(speech_start / step) - 1, 0)
    last = min(int(speech_end / step), len(loudness))
    inside = np.pad(loudness[first:last], 1, constant_values=-np.inf)  # So that a peak may lie at an endpoint.
    distance = max(_MIN_SYLLABLE_SECONDS / step, 1)
    peaks, _ = find_peaks(inside, height=inside.max() - _NUCLEUS_RANGE_DB, distance=distance, prominence=min_dip_db)
    nuclei = first - 1 + peaks
    cuts = [first, *(int(left + loudness[left:right].argmin()) for left, right in pairwise(nuclei)), last]
    margin = round(_MARGIN_SECONDS / step)
    return [(max(start - margin, 0), min(end + margin, len(loudness))) for start, end in pairwise(cuts)]


def _vowel_loudness(audio: Audio, options: FeatureOptions) -> np.ndarray:
    """Of each frame, in decibels, smoothed over three."""
    audio = audio.at_rate(options.sample_rate or audio.rate)
    frames = cut_frames(audio, options)
    outputs = mel.filter_outputs(frames * np.hamming(frames.shape[1]).astype(np.float32), audio.rate, options)
    centres = mel.filter_bank(fft_size(frames.shape[1]), audio.rate, options)[1]
    low, high = _VOWEL_BAND_HZ
    band = outputs[:, (centres > low) & (centres < high)].sum(axis=1) + mel.FLOOR
    decibels = (10 if options.usepower else 20) * np.log10(band)
    return np.convolve(np.pad(decibels, 1, mode="edge"), [0.25, 0.5, 0.25], "valid")


class SegmentDecoder:
    def __init__(
        self, compiler: GraphCompiler, dictionary: Dictionary, phrases: Sequence[Phrase], candidates: int
    ) -> None:
        self._candidates = candidates
        classes = grammars.spoken_words(dictionary)
        network = Network()
        start = network.connect(0, network.junction(), SHORT_PAUSE)
        network.finals = [network.chain(start, network.junction(), dictionary[name][0].units) for name in classes]
        self._graph = compiler.compile(network)
        numbers = {name: number for number, name in enumerate(classes)}
        self._syllables = np.array([numbers[name] for phrase in phrases for name in phrase.syllables])
        self._offsets = np.cumsum([0, *(len(phrase.syllables) for phrase in phrases)])

    def score_phrases(
        self, audio: Audio, options: FeatureOptions, scores: np.ndarray, min_dip_db: float, miscount_penalty: float
    ) -> np.ndarray:
        """Each phrase's score, in which a syllable counts by how far it falls below its segment's best class."""
        segments = cut_syllables(audio, options, min_dip_db)
        if not segments:
            return np.full(len(self._offsets) - 1, -np.inf)
        fits = np.array([search(self._graph, scores[start:end]).by_final["score"] for start, end in segments])
        fits = np.maximum(fits, -1e9)  # A segment may be too short for every class.
        ranked = -np.sort(-fits, axis=1)
        # A class that is not among the candidates scores as the first one that was left out.
        left_out = ranked[:, [min(self._candidates, fits.shape[1] - 1)]]
        fits = np.maximum(fits, left_out) - ranked[:, [0]]
        return _match(fits, self._syllables, self._offsets, miscount_penalty)


@kernel
def _match(fits: np.ndarray, syllables: np.ndarray, offsets: np.ndarray, penalty: float) -> np.ndarray:
    """The score of each phrase's best alignment with the segments, where one too many or too few costs `penalty`.

    `fits` is segments by classes, and phrase p has the classes `syllables[offsets[p] : offsets[p + 1]]`. After i of
    them, `row[j]` is D(i, j) = max(D(i - 1, j - 1) + fit, D(i, j - 1) + penalty, D(i - 1, j) + penalty).
    """
    totals = np.empty(len(offsets) - 1)
    row = np.empty(len(fits) + 1)
    for phrase in range(len(totals)):
        for segment in range(len(row)):
            row[segment] = penalty * segment
        for syllable in syllables[offsets[phrase] : offsets[phrase + 1]]:
            diagonal = row[0]
            row[0] += penalty
            for segment in range(len(fits)):
                best = max(diagonal + fits[segment, syllable], row[segment] + penalty, row[segment + 1] + penalty)
                diagonal = row[segment + 1]
                row[segment + 1] = best
        totals[phrase] = row[-1]
    return totals
