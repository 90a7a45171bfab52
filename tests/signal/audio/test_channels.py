import numpy as np
import pytest

from syllakit.errors import SyllakitError
from syllakit.signal.audio.blocks import as_samples
from syllakit.signal.audio.channels import parse_channel, using_channel
from syllakit.signal.audio.read import read_audio, read_blocks
from tests.helpers import voice, write_wav

LOUD = np.rint(np.r_[voice(120, 1) * np.hanning(16000), np.zeros(16000)])


@pytest.mark.parametrize("decibels", [25, 40])
def test_a_quiet_speaker_is_heard(tmp_path, decibels):
    quiet = np.rint(LOUD[::-1] / 10 ** (decibels / 20))
    channels = np.c_[LOUD, quiet].astype(np.int16)
    path = write_wav(tmp_path / "a.wav", channels)
    for heard in (read_audio(path).samples, next(read_blocks(path)).samples, as_samples(channels)):
        np.testing.assert_array_equal(heard, LOUD + quiet)


def test_a_channel_of_hiss_is_left_out(tmp_path):
    hiss = np.random.default_rng(0).normal(0, 60, len(LOUD))
    np.testing.assert_array_equal(read_audio(write_wav(tmp_path / "a.wav", np.c_[hiss, LOUD])).samples, LOUD)


def test_a_chosen_channel(tmp_path):
    path = write_wav(tmp_path / "a.wav", np.c_[LOUD, LOUD[::-1]])
    with using_channel(parse_channel("Right")):
        np.testing.assert_array_equal(next(read_blocks(path)).samples, LOUD[::-1])
        np.testing.assert_array_equal(read_audio(path, channel=0).samples, LOUD)
    with pytest.raises(SyllakitError, match=r"a\.wav: has no channel 2"):
        read_audio(path, channel=2)
    with pytest.raises(SyllakitError, match="give left, right"):
        parse_channel("middle")
