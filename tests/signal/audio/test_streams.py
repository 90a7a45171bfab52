"""Files whose headers do not tell their whole length."""

import io
import struct

import numpy as np
import pytest
import soundfile

from syllakit.errors import SyllakitError
from syllakit.signal.audio import ogg
from syllakit.signal.audio.containers import is_encoded
from syllakit.signal.audio.mp3 import _frames
from syllakit.signal.audio.read import read_audio, read_blocks, read_seconds
from tests.helpers import voice

FORMATS = [("MP3", None), ("OGG", "VORBIS"), ("OGG", "OPUS"), ("WAV", None), ("FLAC", None)]


def encoded(samples, container, subtype=None, rate=16000):
    file = io.BytesIO()
    soundfile.write(file, samples / 32768, rate, subtype, format=container)
    return file.getvalue()


def pitch(audio):
    return round(np.abs(np.fft.rfft(audio.samples)).argmax() / audio.seconds, -1)


@pytest.fixture
def stored(tmp_path):
    def store(content):
        (tmp_path / "a").write_bytes(content)
        return tmp_path / "a"

    return store


@pytest.mark.parametrize(("rate", "channels"), [(8000, 1), (16000, 2), (44100, 1), (48000, 2)])
def test_an_mp3_without_a_length(stored, rate, channels):
    noise = np.random.default_rng(0).normal(0, 5000, rate // 2)
    samples = np.r_[noise, np.zeros(3 * rate), voice(200, 1, rate)]
    content = encoded(np.tile(samples[:, None], channels), "MP3", rate=rate)
    starts = [start for start, _ in _frames(content)]
    path = stored(content[starts[1] :])
    guessed = soundfile.read(path, dtype="float32", always_2d=True)[0].mean(axis=1)
    audio = read_audio(path)
    assert len(guessed) < len(samples) <= len(audio.samples)
    assert audio.seconds == read_seconds(path)
    assert pitch(audio.between(3.8, 4.3)) == 200
    np.testing.assert_allclose(audio.samples[: len(guessed)], 32768 * guessed, atol=1)

    cut = read_audio(stored(content[starts[3] :]))
    assert cut.seconds == pytest.approx(4.5, abs=0.15)
    assert np.abs(cut.samples).max() < 32768


def mp2(frames, kilobits, is_silent=True):
    """Mono at 48 kHz, 24 ms a frame. With bits for its lowest band, whose samples are all least, it is loud."""
    header = bytes([0xFF, 0xFD, {64: 0x44, 192: 0xA4}[kilobits], 0xC0])
    return (header + (b"" if is_silent else b"\x40")).ljust(3 * kilobits, b"\0") * frames


@pytest.mark.parametrize(("first", "then"), [(64, 192), (192, 64), (64, 64)])
def test_an_mp2_whose_bit_rate_changes_or_that_has_a_tag(stored, first, then):
    tag = b"ID3\x03\0\0\0\0\x7f\0" + bytes(0x7F << 7)
    path = stored(tag + mp2(25, first) + mp2(75, then) + mp2(25, then, is_silent=False))
    audio = read_audio(path)
    assert audio.seconds == read_seconds(path) == 3
    assert not audio.between(0, 2.4).samples.any()
    assert audio.between(2.5, 3).samples.all()
    np.testing.assert_allclose(read_audio(path, span=(2.3, 3.2)).samples, audio.between(2.3, 3).samples, atol=1)


def test_an_mp2_joined_to_an_mp3(stored):
    path = stored(mp2(125, 64) + encoded(voice(200, 1, 48000), "MP3", rate=48000) + mp2(125, 192))
    audio = read_audio(path)
    assert (audio.seconds, read_seconds(path), pitch(audio.between(3, 4))) == (7, 7, 200)


@pytest.mark.parametrize(("container", "subtype"), FORMATS)
def test_joined_files_of_different_rates_and_channels(stored, container, subtype):
    first = encoded(voice(100, 1), container, subtype)
    stereo = encoded(np.outer(voice(200, 1, 48000), [1, 1]), container, subtype, 48000)
    path = stored(first + stereo + encoded(voice(300, 1), container, subtype) + first)
    audio = read_audio(path)
    assert (audio.rate, audio.seconds, read_seconds(path)) == (16000, 4, 4)
    assert [pitch(audio.between(start, start + 1)) for start in range(4)] == [100, 200, 300, 100]
    assert sum(block.seconds for block in read_blocks(path)) == pytest.approx(4)
    part = read_audio(path, span=(1.5, 2.5))
    assert (part.seconds, pitch(part.between(0, 0.5)), pitch(part.between(0.5, 1))) == (1, 200, 300)


def test_tags_between_mp3_files_are_no_damage_but_other_bytes_are(stored, caplog):
    content = encoded(voice(100, 2), "MP3")
    picture = b"ID3\x03\0\0\0\0\x07\x68" + content[:1000]
    assert read_audio(stored(2 * (picture + content + b"TAG" + bytes(125)))).seconds == 4
    assert not caplog.text
    middle = [start for start, _ in _frames(content)][20]
    assert read_audio(stored(content[:middle] + bytes(5000) + content[middle:])).seconds == 2
    assert f"bytes {middle} to {middle + 5000} are damaged" in caplog.text


def test_a_wav_whose_length_is_too_small_is_told_from_one_with_a_tag(stored):
    content = bytearray(encoded(voice(100, 1), "WAV"))
    assert read_audio(stored(content + b"LIST" + struct.pack("<I", 4000) + b"INFO" + bytes(3996))).seconds == 1
    struct.pack_into("<I", content, 40, 8000)
    assert read_audio(stored(content)).seconds == 1


def test_an_ogg_file_that_lost_a_page_is_an_error(stored):
    content = encoded(voice(100, 4), "OGG", "OPUS")
    page = list(ogg._pages(content, "a"))[3]
    with pytest.raises(SyllakitError, match=r"only 3\.0 s of 4\.0 s"):
        read_audio(stored(content[: page.start] + content[page.end :]))
    with pytest.raises(SyllakitError, match=f"damaged at byte {page.start}"):
        read_audio(stored(content[: page.body] + bytes(20) + content[page.body + 20 :]))


@pytest.mark.parametrize("number", [2, 3])
def test_opus_pages_whose_times_are_uneven(stored, number):
    content = encoded(voice(100, 4), "OGG", "OPUS")
    expected = read_audio(stored(content)).samples
    page = list(ogg._pages(content, "a"))[number]
    changed = bytearray(content[page.start : page.end])
    struct.pack_into("<q", changed, 6, page.granule + 489)
    struct.pack_into("<I", changed, 22, ogg._checksum(bytes(changed)))
    path = stored(content[: page.start] + changed + content[page.end :])
    np.testing.assert_array_equal(read_audio(path).samples, expected)


def test_files_are_told_from_raw_samples():
    files = [encoded(voice(100, 1), *each) for each in [*FORMATS, ("AIFF", None), ("NIST", None), ("AU", None)]]
    aac = b"\xff\xf1\x50\x80\x0c\x9f\xfc".ljust(100, b"\x01") * 5
    openings = [b"ID3\x04\0", b"\0\0\0\x20ftypM4A ", b"\x1a\x45\xdf\xa3", b"#!AMR\n", b"\x1f\x8b\x08", aac]
    assert all(map(is_encoded, files + openings))
    for first in (-1, -1025, -3585, 0, 71):  # Some of these look like the start of a frame.
        assert not is_encoded(np.r_[first, 400, voice(130)].astype("<i2").tobytes())
    assert not is_encoded(b"")
