import shutil

import numpy as np
import pytest

from syllakit.acoustics.model.folder import ENCODER, ModelFolder, find_model, write_settings
from syllakit.acoustics.model.scorers import NeuralScorer
from syllakit.acoustics.neural.inputs import analyse
from syllakit.errors import SyllakitError
from syllakit.signal.audio.samples import Audio
from tests.helpers import voice

READY = find_model("mandarin")


def blended(tmp_path, share, layers=(READY, READY / ENCODER)):
    write_settings(tmp_path / "blend", {"neural_blend": {"first_network": share}})
    return NeuralScorer(ModelFolder([*layers, tmp_path / "blend"]))


@pytest.mark.parametrize("pieces", [1, 40])
def test_a_blend_is_the_weighted_mean_in_chunks_of_any_size(tmp_path, pieces):
    analysed = analyse(Audio(voice(140, 1.5), 16000))
    frames = np.hstack([analysed, np.random.default_rng(0).normal(size=(len(analysed), 128))], dtype=np.float32)
    first = NeuralScorer(ModelFolder([READY])).row_stream(whole=False).feed(analysed, last=True)
    second = blended(tmp_path, 0.0).row_stream(whole=False).feed(frames, last=True)
    stream = blended(tmp_path, 0.3).row_stream(whole=False)
    chunks = np.array_split(frames, pieces)
    rows = np.concatenate([stream.feed(chunk, last=chunk is chunks[-1]) for chunk in chunks])

    wanted = 0.3 * first + 0.7 * second
    wanted[:, -5:] -= wanted[:, -5:].max(axis=1, keepdims=True)
    np.testing.assert_allclose(rows, wanted, atol=1e-3)


def test_a_blend_needs_a_share_and_a_first_network(tmp_path):
    with pytest.raises(SyllakitError, match="give a share from 0 to 1"):
        blended(tmp_path, 1.5)
    alone = shutil.copytree(READY, tmp_path / "alone", ignore=shutil.ignore_patterns("network.npz", "hmmdefs"))
    with pytest.raises(SyllakitError, match="no first network"):
        blended(tmp_path, 0.5, [alone, READY / ENCODER])
