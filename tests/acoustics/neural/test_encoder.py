import sys

import numpy as np
import pytest

from syllakit.acoustics.neural.encoded import Joiner, fit_inputs
from syllakit.acoustics.neural.encoder import find_encoder
from syllakit.errors import SyllakitError
from syllakit.signal.features.kaldi_bank import KaldiBank
from tests.helpers import voice, write
from tests.tiny_encoder import write_encoder


def melody(seed, seconds=6):
    """Samples, and for each frame which of three sounds it has."""
    random = np.random.default_rng(seed)
    states = random.integers(3, size=seconds * 100 // 7).repeat(7)
    sounds = np.array([voice(f0, len(states) / 100) for f0 in (110, 260, 610)])
    samples = sounds[states.repeat(160), np.arange(160 * len(states))]
    return samples + random.normal(0, 30, len(samples)).astype("f"), states


def test_the_filter_bank_is_kaldi_s_in_chunks_of_any_size():
    kaldi = pytest.importorskip("kaldi_native_fbank", reason="it is absent; install the extra `test`")
    options = kaldi.FbankOptions()
    options.frame_opts.dither, options.frame_opts.snip_edges = 0, False
    options.mel_opts.num_bins, options.mel_opts.high_freq = 80, 7600
    samples, theirs, ours = melody(0, 1)[0], kaldi.OnlineFbank(options), KaldiBank()
    theirs.accept_waveform(16000, (samples / 32768).tolist())
    frames = np.concatenate([ours.feed(chunk) for chunk in np.array_split(samples, 170)])
    np.testing.assert_allclose(frames, [theirs.get_frame(each) for each in range(theirs.num_frames_ready)], atol=5e-3)


@pytest.mark.parametrize(("chunk", "late"), [(16, 1), (32, 4)])
def test_its_sizes_come_from_the_file_and_its_lag_is_measured(tmp_path, chunk, late):
    encoder = find_encoder(write_encoder(tmp_path / "encoder-a.onnx", chunk=chunk, late=late).parent)
    assert (encoder.chunk, encoder.window, encoder.width, encoder.frames_per_output) == (chunk, chunk + 7, 24, 4)
    samples = [(encoder.encode(audio), states) for audio, states in map(melody, range(4))]
    assert fit_inputs(encoder, "tiny", samples).lag == 4 * late


@pytest.mark.parametrize("pieces", [1, 7, 300])
def test_a_stream_joins_what_the_whole_recording_does(tmp_path, pieces):
    encoder, (samples, states) = find_encoder(write_encoder(tmp_path / "e.onnx", late=3)), melody(0, 2)
    inputs = fit_inputs(encoder, "tiny", [(encoder.encode(samples), states)])
    own, joiner = np.random.default_rng(0).normal(size=(len(states), 42)).astype("f"), Joiner(encoder, inputs)
    parts = zip(np.array_split(own, pieces), np.array_split(samples, pieces), strict=True)
    joined = np.concatenate([joiner.feed(*part, last=count == pieces) for count, part in enumerate(parts, 1)])
    whole = inputs.at_frames(encoder.encode(samples), np.arange(len(own)))
    np.testing.assert_allclose(joined, np.hstack([own, whole]), atol=1e-3)


def test_an_encoder_is_told_by_its_outputs_in_any_form(tmp_path):
    wanted = find_encoder(write_encoder(tmp_path / "trained/encoder.onnx")).fingerprint
    write_encoder(tmp_path / "release/encoder-epoch-1.int8.onnx", seed=1)
    with pytest.raises(SyllakitError, match=r"int8.onnx: is another encoder.*needs the encoder of tiny"):
        find_encoder(tmp_path / "release", wanted, "tiny")
    rounded = write_encoder(tmp_path / "release/encoder-epoch-2.onnx", rounded=True)
    assert find_encoder(tmp_path / "release", wanted, "tiny").path == rounded


def test_what_is_no_encoder_is_refused(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)  # Where ONNX Runtime would look for the outside file.
    cut = write_encoder(tmp_path / "cut/encoder.onnx")
    cut.write_bytes(cut.read_bytes()[:9000])
    places = {
        tmp_path / "absent": "no such folder",
        write(tmp_path / "empty/tokens.txt", "a 1").parent: r"holds no encoder\*.onnx",
        cut.parent: "not a whole ONNX file",
        write_encoder(tmp_path / "lstm/encoder.onnx", kind="lstm"): "not the encoder of a streaming Zipformer",
        write_encoder(tmp_path / "outside.onnx", outside="weights.bin"): "refers to other files",
    }
    for place, problem in places.items():
        with pytest.raises(SyllakitError, match=f"{problem}.*give the folder of a streaming Zipformer"):
            find_encoder(place)
    monkeypatch.setitem(sys.modules, "onnxruntime", None)
    with pytest.raises(SyllakitError, match="extra `encoder`"):
        find_encoder(cut.parent)
