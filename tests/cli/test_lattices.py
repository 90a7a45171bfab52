"""The n best and the lattices of each kind of model, through the command and through HTK's programs."""

import os
import re

import numpy as np
import pytest

import syllakit
from syllakit.base.htk.labels import read_mlf
from syllakit.base.htk.lattice import Link, WordNetwork, read_slf, write_slf
from syllakit.local._synthesis import Request, in_a_room, speak
from tests.base.htk.test_with_htk import htk
from tests.helpers import ROOT, cli, cli_json, write, write_wav
from tests.slf import assert_best_path_is, best_path

NAME = "common_voice_zh-CN_18773308"
TAMIL = ROOT / "models/tamil/syllakit_tamil"
SYLLABLES = ["mu", "lu", "xu", "qu", "shi", "chi", "si"]


@pytest.fixture(scope="module")
def clips(tmp_path_factory):
    folder = tmp_path_factory.mktemp("clips")
    takes = speak([Request("wo3 yao4 qu4 bei3 jing1", "cmn-latn-pinyin+m3"), Request("அவன் வந்தான்", "ta")])
    return {
        name: write_wav(folder / f"{name}.wav", in_a_room(take, 30, 0).audio.samples)
        for name, take in zip(["mandarin", "tamil"], takes, strict=True)
    }


@pytest.mark.parametrize(("model", "scorer"), [("mandarin", "gaussian"), ("mandarin", "neural"), ("tamil", "neural")])
def test_the_n_best_and_the_lattice_start_from_the_plain_answer(clips, model, scorer, tmp_path, capsys):
    folder = TAMIL if model == "tamil" else model
    opened = syllakit.load_model(folder, scorer=scorer)
    plain = opened.recognize(clips[model])
    assert plain.text
    assert plain.alternatives == []
    words = ["recognize", folder, clips[model], "--scorer", scorer, "--nbest=4", "--lattices", tmp_path]
    _, (heard,) = cli_json(capsys, *words)
    assert list(heard) == ["audio", "text", "words", "alternatives", "duration"]
    assert (heard["text"], heard["words"]) == (plain.text, list(map(vars, plain.words)))
    scores = [each["score"] for each in heard["alternatives"]]
    assert scores == sorted(scores, reverse=True)
    assert len({each["text"] for each in heard["alternatives"]}) == 4
    assert_best_path_is(heard, tmp_path / f"{model}.lat")


def test_a_phrase_list_s_lattice_holds_its_n_best(clips, tmp_path, capsys):
    phrases = write(tmp_path / "list", "அவன் வந்தான்\nஅவள் வந்தாள்\nமரம்\n")
    words = ["recognize", TAMIL, clips["tamil"], "--phrases", phrases]
    _, (heard,) = cli_json(capsys, *words, "--threshold=0", "--nbest=2", "--lattices", tmp_path)
    assert list(heard["alternatives"][0]) == ["text", "score", "confidence"]
    listed = {word for word in read_slf(tmp_path / "tamil.lat").words if word}
    assert listed == {each["text"] for each in heard["alternatives"]}
    assert best_path(tmp_path / "tamil.lat")[0] == pytest.approx(heard["alternatives"][0]["score"], abs=0.01)


def test_several_recordings_get_a_lattice_each_and_none_is_replaced(clips, tmp_path, capsys):
    quiet = write_wav(tmp_path / "quiet.wav", np.zeros(8000))
    words = ["recognize", "mandarin", clips["mandarin"], quiet]
    assert cli(*words, "--format=slf") == 1
    assert "write one for each with --lattices DIR" in capsys.readouterr().err
    write(tmp_path / "out/mandarin.lat", "mine")
    assert cli(*words, "--lattices", tmp_path / "out") == 1
    assert "mandarin.lat: is there already" in capsys.readouterr().err
    assert (tmp_path / "out/mandarin.lat").read_text() == "mine"
    assert cli("recognize", "mandarin", quiet, "--format=slf") == 0
    assert capsys.readouterr().out == (tmp_path / "out/quiet.lat").read_text()
    assert not any(read_slf(tmp_path / "out/quiet.lat").words)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--nbest=0"], "give 1 or more"),
        (["--lattice-beam=5"], "is for --nbest"),
        (["--nbest=2", "--lattice-beam=-1"], "0 or more"),
        (["--nbest=2", "--lattice-beam=nan"], "0 or more"),
    ],
)
def test_bad_options(options, message, capsys):
    assert cli("recognize", "mandarin", "a.wav", *options) == 1
    assert message in capsys.readouterr().err


@pytest.fixture
def decoding(reference, tmp_path):
    """The command that decodes with HTK's own model, and a loop whose words have unlike weights."""
    train = reference / "train"
    links = [Link(0, 1), Link(2, 1), Link(2, 3)]
    for node in range(4, 5 + len(SYLLABLES)):
        links += [Link(1, node, weight=-0.25 * node), Link(node, 2)]
    write_slf(tmp_path / "loop", WordNetwork([None, None, None, None, "SIL", *SYLLABLES], links))
    model = [train / "in.mmf", train / f"feats/{NAME}.mfc", "--hmmlist", train / "units", "--dict", train / "dict"]
    return ["recognize", *model, "-p", -20, "-s", 3, "-w", tmp_path / "loop"]


def test_an_htk_model_s_lattice_has_its_network_s_weights_and_serves_as_a_network(decoding, tmp_path, capsys):
    _, (heard,) = cli_json(capsys, *decoding, "--nbest=5", "--lattices", tmp_path)
    path = tmp_path / f"{NAME}.lat"
    assert_best_path_is(heard, path)
    lattice = read_slf(path)
    weights = {(lattice.words[link.target], link.weight) for link in lattice.links}
    assert weights <= {(None, 0), *((word, -0.25 * node) for node, word in enumerate(["SIL", *SYLLABLES], 4))}
    _, (again,) = cli_json(capsys, *decoding[:-1], path, "--nbest=5")
    assert [each["words"] for each in again["alternatives"]] == [each["words"] for each in heard["alternatives"]]


@pytest.mark.skipif(not os.environ.get("HTK_BIN"), reason="HTK is absent; name its folder in HTK_BIN")
def test_hvite_finds_our_n_best_in_our_lattice_and_hresults_scores_them(decoding, reference, tmp_path, capsys):
    train = reference / "train"
    _, (heard,) = cli_json(capsys, *decoding, "--nbest=5", "--lattices", tmp_path)
    options = ["-C", reference / "config/load38.cfg", "-H", train / "in.mmf", "-p", -20, "-s", 3, "-n", 20, 5]
    files = [train / "dict", train / "units", train / f"feats/{NAME}.mfc"]
    htk("HVite", *options, "-i", tmp_path / "hvite", "-L", tmp_path, "-X", "lat", "-w", "-l", "*", *files)
    (theirs,) = read_mlf(tmp_path / "hvite").values()
    texts = [each["text"] for each in heard["alternatives"]]
    assert list(dict.fromkeys(" ".join(label.name for label in each) for each in theirs))[:2] == texts[:2]

    assert cli(*decoding, "--nbest=5", "--format=mlf") == 0
    ours = write(tmp_path / "ours", capsys.readouterr().out)
    said = write(tmp_path / "said", "\n".join(["#!MLF!#", f'"*/{NAME}.lab"', *texts[3].split(), ".\n"]))
    words = write(tmp_path / "words", "\n".join(SYLLABLES) + "\n")
    scored = [htk("HResults", "-d", depth, "-I", said, words, ours) for depth in (3, 4)]
    assert [re.findall(r"SENT: %Correct=(\d+)", each) for each in scored] == [["0"], ["100"]]
