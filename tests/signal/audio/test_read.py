import shutil
import struct
import subprocess

import numpy as np
import pytest
import soundfile
import soxr

from syllakit.errors import SyllakitError
from syllakit.signal.audio.activity import has_speech
from syllakit.signal.audio.read import RawFormat, read_audio
from syllakit.signal.audio.samples import Audio
from tests.helpers import voice, write_wav

SAMPLES = np.rint(voice(150, 1) * np.hanning(16000)).astype(np.float32)


def error(audio):
    samples = audio.at_rate(16000).samples[: len(SAMPLES)]
    return np.linalg.norm(samples - SAMPLES) / np.linalg.norm(SAMPLES)


@pytest.mark.parametrize(
    ("container", "subtype", "tolerance"),
    [("WAV", name, 1e-6) for name in ["PCM_16", "PCM_24", "PCM_32", "FLOAT"]]
    + [("WAV", "PCM_U8", 0.1), ("WAVEX", "PCM_24", 1e-6), ("FLAC", "PCM_16", 1e-6), ("NIST", "PCM_16", 1e-6)]
    + [("MP3", None, 0.1), ("OGG", "VORBIS", 0.1), ("OGG", "OPUS", 0.3)],
)
def test_every_format_has_one_scale_whatever_its_name(tmp_path, container, subtype, tolerance):
    soundfile.write(tmp_path / "a b 北.WAV", SAMPLES / 32768, 16000, subtype, format=container)
    assert error(read_audio(tmp_path / "a b 北.WAV")) < tolerance


@pytest.mark.parametrize("rate", [8000, 11025, 22050, 44100, 48000])
def test_other_rates_are_resampled(tmp_path, rate):
    assert error(read_audio(write_wav(tmp_path / "a.wav", soxr.resample(SAMPLES, 16000, rate), rate))) < 0.01


@pytest.mark.parametrize("gains", [(1, 1), (1, 0), (0, 1), (1, -1)])
def test_stereo(tmp_path, gains):
    assert error(read_audio(write_wav(tmp_path / "a.wav", np.outer(SAMPLES, gains)))) == 0


@pytest.mark.parametrize("length", [0, 0x7FFFFFFF, 0xFFFFFFFF])
def test_a_wrong_length_field(tmp_path, length):
    content = bytearray(write_wav(tmp_path / "a.wav", SAMPLES).read_bytes())
    content[4:8] = content[40:44] = struct.pack("<I", length)
    (tmp_path / "a.wav").write_bytes(content)
    assert error(read_audio(tmp_path / "a.wav")) == 0


@pytest.mark.parametrize("order", "<>")
def test_raw_samples_in_either_byte_order(tmp_path, order):
    (tmp_path / "a.vat").write_bytes(b"x" * 4096 + SAMPLES.astype(order + "i2").tobytes())
    assert error(read_audio(tmp_path / "a.vat", raw=RawFormat(4096, 16000))) == 0


def test_a_span_and_the_limit(tmp_path):
    path = write_wav(tmp_path / "a.wav", SAMPLES)
    np.testing.assert_array_equal(read_audio(path, span=(0.25, 0.5), max_seconds=0.3).samples, SAMPLES[4000:8000])
    with pytest.raises(SyllakitError, match=r"limit of 0\.3 s"):
        read_audio(path, max_seconds=0.3)


@pytest.mark.skipif(not shutil.which("ffmpeg"), reason="ffmpeg is not installed")
def test_phone_formats_go_through_ffmpeg(tmp_path):
    source = write_wav(tmp_path / "a.wav", SAMPLES)
    subprocess.run(["ffmpeg", "-v", "error", "-i", source, "-c:a", "alac", tmp_path / "a.m4a"], check=True)
    assert error(read_audio(tmp_path / "a.m4a")) < 1e-6


def test_without_ffmpeg_the_message_says_to_install_it(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    (tmp_path / "a.m4a").write_bytes(b"\0\0\0\x20ftypM4A " + bytes(100))
    with pytest.raises(SyllakitError, match="install ffmpeg"):
        read_audio(tmp_path / "a.m4a")


def test_speech_is_told_from_steady_sound():
    noise = np.random.default_rng(0).normal(0, 300, 48000)
    for steady in [np.zeros(48000), noise, noise + 5000, np.pad(noise, 16000), voice(50, 3)]:
        assert not has_speech(Audio(steady.astype(np.float32), 16000))
    for speech in [SAMPLES, SAMPLES / 300, SAMPLES + 5000, np.pad(SAMPLES, 16000) + noise]:
        assert has_speech(Audio(speech.astype(np.float32), 16000))
