import numpy as np
import pytest

from syllakit.base.htk.labels import read_mlf
from tests.helpers import cli, cli_json, write

NAME = "common_voice_zh-CN_18773308"


@pytest.fixture
def files(reference):
    """The options that name HTK's own model, and one of its parameter files."""
    train = reference / "train"
    return train / "in.mmf", train / f"feats/{NAME}.mfc", "--hmmlist", train / "units", "--dict", train / "dict"


def test_htk_s_model_and_network_give_hvite_s_labels_and_hresults_s_counts(reference, files, tmp_path, capsys):
    features = sorted(files[1].parent.iterdir())
    assert (
        cli(
            "recognize", files[0], *features, *files[2:], "-w", reference / "decode/loop.slf", "-p", -20, "--format=mlf"
        )
        == 0
    )
    ours, theirs = read_mlf(write(tmp_path / "rec", capsys.readouterr().out)), read_mlf(reference / "decode/loop.mlf")
    timed = [
        {key: [(each.name, round(each.end, -5)) for each in own[0]] for key, own in mlf.items()}
        for mlf in (ours, theirs)
    ]
    assert timed[0] == timed[1]
    assert cli("score", reference / "train/syllables.mlf", tmp_path / "rec") == 0
    assert capsys.readouterr().out in (reference / "score/hresults.txt").read_text()


def test_htk_s_model_aligns_as_hvite_does(reference, files, capsys):
    _, (aligned,) = cli_json(capsys, "align", *files[:2], "mu xu shi.", *files[2:])
    (labels,) = read_mlf(reference / "decode/align_models.mlf")[f"*/{NAME}.lab"]
    expected = [(each.name, round(each.end / 1e7, 2)) for each in labels if each.end > each.start]
    assert [(each["label"], each["end"]) for each in aligned["units"]] == expected
    assert cli("align", *files[:2], "mu xuu", *files[2:]) == 1
    assert "dict: lacks 'xuu'; add it, or did you mean 'xu'?" in capsys.readouterr().err


def test_a_recording_needs_a_config(reference, files, capsys):
    audio, config = reference / "audio/speech16k.wav", reference / "config/mandarin.cfg"
    assert cli("recognize", files[0], audio, *files[2:]) == 1
    assert cli("recognize", files[0], audio, *files[2:], "-C", reference / "config/load38.cfg") == 1
    assert capsys.readouterr().err.count("give the config that made the model's features with -C") == 2
    _, (from_audio, from_features) = cli_json(
        capsys, "recognize", files[0], audio, reference / "features/mandarin.htk", *files[2:], "-C", config, "-p", -20
    )
    assert from_audio["text"] == from_features["text"] != ""


def test_show_prints_what_hlist_does(reference, capsys):
    assert cli("show", "-C", reference / "config/mandarin_load.cfg", reference / "features/mandarin.htk") == 0
    ours = np.loadtxt(capsys.readouterr().out.splitlines())
    np.testing.assert_allclose(ours, np.loadtxt(reference / "features/mandarin_38dim.txt", skiprows=4), rtol=1e-5)


def test_score_follows_patterns_and_alternatives(tmp_path, capsys):
    references = write(tmp_path / "r", '#!MLF!#\n"*/a?.lab"\nsil\nx\ny\n.\n')
    heard = write(tmp_path / "h", '#!MLF!#\n"d/a1.rec"\nx\n///\nx\ny\n.\n')
    scored = [
        cli_json(capsys, "score", references, heard, "--ignore=sil", f"--nbest={count}")[1][0] for count in (1, 2)
    ]
    assert [(each["hits"], each["deletions"]) for each in scored] == [(1, 1), (2, 0)]
    assert cli("score", references, write(tmp_path / "h", '#!MLF!#\n"b.rec"\nx\n.\n')) == 1
