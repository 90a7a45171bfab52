"""0.1.0/ is a model that this release trained on the synthetic speech of `layouts`. The figures are its own."""

import shutil
from pathlib import Path

import pytest

from syllakit.acoustics.model.folder import ModelFolder
from syllakit.signal.features.options import FeatureConfig
from tests.helpers import cli_json, write
from tests.layouts import clips, put


def test_a_model_of_0_1_0_gives_what_it_gave(tmp_path, capsys):
    model, audio = Path(__file__).with_name("0.1.0"), tmp_path / "a.wav"
    put(audio, clips("mandarin")[0].wav)
    _, (found,) = cli_json(capsys, "spot", model, "--keyword=北京大学", "--keyword=天气", audio)
    (hit,) = found["hits"]
    expected = {"score": 260, "confidence": 0.7068, "start": 0.24, "end": 1.34, "acoustic_score": 220, "tone_score": 40}
    assert {key: hit[key] for key in expected} == pytest.approx(expected, abs=0.02)
    assert [each["heard_tone"] for each in hit["syllables"]] == [3, 1, 4, 2]
    assert cli_json(capsys, "recognize", model, audio)[1][0]["text"] == "bei jing da xie"
    assert len(cli_json(capsys, "align", model, audio, "北京大学", "--format=ctm")[1][0]["words"]) == 4


def test_a_stored_config_keeps_a_line_whose_prefix_htk_ignores(tmp_path):
    model = shutil.copytree(Path(__file__).with_name("0.1.0"), tmp_path / "model")
    write(model / "features.cfg", "TARGETKIND = MFCC\nHCOPY: NUMCEPS = 9\n")
    assert ModelFolder([model]).feature_options.numceps == 9
    assert FeatureConfig([model / "features.cfg"]).lines_that_count() == {"TARGETKIND": "MFCC"}
