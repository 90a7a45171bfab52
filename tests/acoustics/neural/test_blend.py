import shutil

import numpy as np
import pytest

from syllakit.acoustics.model.folder import ENCODER, ModelFolder, find_model, write_settings
from syllakit.acoustics.model.scorers import NETWORK, NeuralScorer
from syllakit.acoustics.neural.encoded import EncoderInputs
from syllakit.acoustics.neural.encoder import COPY, find_encoder
from syllakit.acoustics.neural.network import NeuralNetwork
from syllakit.errors import SyllakitError
from tests.helpers import voice
from tests.tiny_encoder import write_encoder

READY = find_model("mandarin")


def blended(tmp_path, share, layers=(READY, READY / ENCODER)):
    write_settings(tmp_path / "blend", {"neural_blend": {"first_network": share}})
    return NeuralScorer(ModelFolder([*layers, tmp_path / "blend"]))


@pytest.mark.parametrize("pieces", [1, 40])
def test_a_blend_is_the_weighted_mean_in_chunks_of_any_size(tmp_path, pieces):
    """The ready second network is put on a tiny encoder."""
    encoder = find_encoder(write_encoder(tmp_path / "second" / COPY))
    projection = np.random.default_rng(0).normal(0, 0.1, (encoder.width, 128)).astype("f")
    inputs = EncoderInputs("tiny", encoder.fingerprint, 4, 8, np.zeros(encoder.width, "f"), projection)
    NeuralNetwork.load(READY / ENCODER / NETWORK)._replace(encoder=inputs).save(tmp_path / "second" / NETWORK)
    write_settings(tmp_path / "second", {})
    layers = [READY, tmp_path / "second"]
    samples = voice(140, 1.5)
    first = NeuralScorer(ModelFolder([READY])).stream()(samples, True)
    second = NeuralScorer(ModelFolder(layers)).stream()(samples, True)
    wanted = 0.3 * first + 0.7 * second
    wanted[:, -5:] -= wanted[:, -5:].max(axis=1, keepdims=True)

    scorer = blended(tmp_path, 0.3, layers)
    score = scorer.stream()
    chunks = np.array_split(samples, pieces)
    np.testing.assert_allclose(np.concatenate([score(each, each is chunks[-1]) for each in chunks]), wanted, atol=0.01)
    frames = scorer.frame_stream()(samples, True)
    np.testing.assert_allclose(scorer.score_frames(frames, whole=False), wanted, atol=0.01)


def test_a_blend_needs_a_share_and_a_first_network(tmp_path):
    with pytest.raises(SyllakitError, match="give a share from 0 to 1"):
        blended(tmp_path, 1.5)
    alone = shutil.copytree(READY, tmp_path / "alone", ignore=shutil.ignore_patterns("network.npz", "hmmdefs"))
    with pytest.raises(SyllakitError, match="no first network"):
        blended(tmp_path, 0.5, [alone, READY / ENCODER])
