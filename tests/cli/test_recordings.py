import io
import sys
from argparse import Namespace
from pathlib import Path

import numpy as np
import pytest
import soundfile

from syllakit.cli._formats import FORMATS, Tiers
from syllakit.cli._ids import recording_ids
from syllakit.cli._live import standard_input
from syllakit.cli._recordings import Layout, for_each_recording
from syllakit.errors import SyllakitError
from syllakit.tasks.common.results import Interval
from tests.helpers import cli, cli_json, voice, write, write_wav

LAYOUT = Layout(str, lambda name, label: Tiers(name, 1.0, {"words": [Interval(label, 0, 1)]}, suffix="rec"))


def show(capsys, names, form, textgrids=None):
    options = Namespace(json=False, format=form, textgrids=textgrids)
    assert for_each_recording(list(map(str, names)), lambda path: path.parent.name, options, LAYOUT) == 0
    return capsys.readouterr().out


@pytest.mark.parametrize(
    ("paths", "expected"),
    [
        (["x/s1/01.wav", "x/s2/01.wav", "x/s2/02.wav"], ["s1/01", "s2/01", "02"]),
        (["a/day/1.wav", "b/day/1.wav"], ["a/day/1", "b/day/1"]),
        (["a.mp3", "a.wav", "a-2.wav"], ["a", "a-3", "a-2"]),
        (["a b.wav", "a_b.wav"], ["a b", "a_b-2"]),
    ],
)
def test_no_two_recordings_share_an_id(paths, expected):
    assert recording_ids(list(map(Path, paths))) == expected


def test_namesakes_stay_apart_in_every_output_and_in_the_score(tmp_path, capsys):
    names = [write(tmp_path / speaker / "01.wav", "") for speaker in ("s1", "s2")]
    assert show(capsys, names, "ctm", tmp_path / "grids") == "s1/01 1 0.000 1.000 s1\ns2/01 1 0.000 1.000 s2\n"
    assert '"s2"' in (tmp_path / "grids/s2/01.TextGrid").read_text()
    mlf = show(capsys, names, "mlf")
    files = write(tmp_path / "r", mlf.replace(".rec", ".lab")), write(tmp_path / "h", mlf)
    (scored,) = cli_json(capsys, "score", *files)[1]
    assert (scored["sentences"], scored["right_sentences"]) == (2, 2)


def test_a_textgrid_leaves_out_a_word_of_no_length():
    words = [Interval("a", 0, 0.5), Interval("sp", 0.5, 0.5), Interval("b", 0.5, 1)]
    assert FORMATS["textgrid"](Tiers("x", 1, {"w": words})) == FORMATS["textgrid"](Tiers("x", 1, {"w": words[::2]}))


def test_standard_input_takes_only_raw_samples(monkeypatch):
    raw = voice(150).astype("<i2").tobytes()
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(raw)))
    assert b"".join(standard_input()) == raw
    mp3 = io.BytesIO()
    soundfile.write(mp3, voice(150) / 32768, 16000, format="MP3")
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(mp3.getvalue())))
    with pytest.raises(SyllakitError, match="not raw samples"):
        next(standard_input())


def test_a_command_hears_the_channel_that_is_asked_for(tmp_path, capsys):
    printed = []
    for samples, options in [(np.c_[voice(120), voice(200)], ["--channel=1"]), (voice(200), [])]:
        assert cli("pitch", write_wav(tmp_path / "a.wav", samples), *options) == 0
        printed.append(capsys.readouterr().out)
    assert printed[0] == printed[1]
