"""What the tone steps share: aligned syllables with their pitch and their tones."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

import numpy as np

from syllakit.acoustics.model.folder import ModelFolder
from syllakit.acoustics.tone.features import FEATURE_COUNT, normalise, tone_features
from syllakit.acoustics.tone.network import Examples
from syllakit.acoustics.tone.recogniser import pitch_spans
from syllakit.language.mandarin.notation import split_token
from syllakit.scripting.runtime.jobs import map_items
from syllakit.signal.features.options import FeatureOptions
from syllakit.signal.pitch.options import RaptOptions
from syllakit.steps._folders import feature_files, read_pairs, read_track, spoken_tokens

_EXCERPT_SYLLABLES = (2, 3)
_PAUSE_SECONDS = 0.15  # A longer gap between two syllables ends a phrase.


def read_tones(labels: Path, alignment: Path) -> dict[str, np.ndarray]:
    """The tone of each syllable, or 0 where the transcript gives none."""
    tokens = spoken_tokens(labels, alignment)
    return {key: np.array([split_token(token)[1] for token in each]) for key, each in tokens.items()}


def tone_examples(
    labels: Path, alignment: Path, pitch: Path, model: Sequence[Path], *, excerpts: bool, nj: int
) -> Examples:
    """With `excerpts`, the end of each phrase also stands as an utterance, as a keyword said alone would."""
    folder = ModelFolder([*model, pitch])
    tones = read_tones(labels, alignment)
    tracks = feature_files(pitch)
    measure = partial(_measure, folder.feature_options, folder.section("pitch", RaptOptions), excerpts)
    inputs = {
        key: (tracks[key], spans, tones[key]) for key, spans in read_pairs(alignment / "spans").items() if key in tracks
    }
    measured = map_items(measure, inputs, nj=nj, title=labels.name, size=200)[0].values()
    features = np.concatenate([np.empty((0, FEATURE_COUNT), np.float32), *(each[0] for each in measured)])
    known = np.concatenate([np.empty(0, int), *(each[1] for each in measured)])
    return features[known > 0], known[known > 0]


def _measure(
    features: FeatureOptions, pitch: RaptOptions, excerpts: bool, utterance: tuple[Path, np.ndarray, np.ndarray]
) -> Examples:
    path, frame_spans, tones = utterance
    track = read_track(path)
    spans = pitch_spans(frame_spans, features, pitch)
    parts = [slice(None)]
    if excerpts and len(spans) > max(_EXCERPT_SYLLABLES):
        pauses = np.flatnonzero((spans[1:, 0] - spans[:-1, 1]) * pitch.step > _PAUSE_SECONDS) + 1
        for end in [*pauses, len(spans)]:
            length = _EXCERPT_SYLLABLES[end % len(_EXCERPT_SYLLABLES)]
            parts.append(slice(max(end - length, 0), end))
    rows = [tone_features(normalise(track, spans[part]), spans[part])[0] for part in parts]
    return np.concatenate(rows), np.concatenate([tones[part] for part in parts])
