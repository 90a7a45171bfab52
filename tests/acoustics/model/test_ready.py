"""Finding a ready model, and what `tamil` does with real and synthetic speech."""

import shutil

import numpy as np
import pytest

import syllakit
from syllakit.acoustics.model.folder import find_model, write_settings
from syllakit.base.io.tables import read_table
from syllakit.local._synthesis import Request, in_a_room, speak
from tests.helpers import ROOT, cli, cli_json, shared, write, write_wav

PACKAGE = ROOT / "models/tamil"
TAMIL = PACKAGE / "syllakit_tamil"


def test_a_package_s_model_is_found_without_running_its_code(tmp_path, monkeypatch):
    write(tmp_path / "some-1.dist-info/METADATA", "Name: some\nVersion: 1\n")
    write(tmp_path / "some-1.dist-info/entry_points.txt", "[syllakit.models]\nkannada = some_model\n")
    shutil.copytree(ROOT / "tests/releases/0.1.0", tmp_path / "some_model")
    write(tmp_path / "some_model/__init__.py", "raise SystemExit('imported')")
    monkeypatch.syspath_prepend(tmp_path)
    assert find_model("kannada") == tmp_path / "some_model"
    assert isinstance(syllakit.load_model("kannada"), syllakit.Model)


@pytest.mark.parametrize("words", [["recognize", "tamil", "a.wav"], ["run", "tamil_lm", "--init", "tamil"]])
def test_without_its_package_the_name_gives_the_command(words, monkeypatch, capsys):
    monkeypatch.setattr("importlib.metadata.entry_points", lambda **_: [])
    assert cli(*words) == 1
    assert "pip install . ./models/tamil" in capsys.readouterr().err


def test_the_package_is_small_and_holds_no_code():
    files = [path for path in PACKAGE.rglob("*") if path.is_file()]
    assert sum(path.stat().st_size for path in files) < 15e6
    assert not list(PACKAGE.rglob("*.py"))


@pytest.fixture
def said(tmp_path):
    (speech,) = speak([Request("அவன் மருத்துவமனை சென்றான்", "ta", 150)])
    return write_wav(tmp_path / "a.wav", in_a_room(speech, 30, 0).audio.samples)


def test_it_spots_and_aligns(said, capsys):
    _, (found,) = cli_json(
        capsys, "spot", TAMIL, "--keyword=மருத்துவமனை", "--keyword=பள்ளிக்கூடம்", said, "--threshold=0.2"
    )
    (hit,) = found["hits"]
    assert [each["syllable"] for each in hit["syllables"]] == ["ம", "ருத்", "து", "வ", "ம", "னை"]
    _, (aligned,) = cli_json(capsys, "align", TAMIL, said, "அவன் மருத்துவமனை சென்றான்")
    word = aligned["words"][1]
    assert (word["label"], word["start"], word["end"]) == (
        hit["keyword"], pytest.approx(hit["start"], abs=0.15), pytest.approx(hit["end"], abs=0.15)
    )  # fmt: skip


def test_it_says_when_none_of_the_phrases_was_said(said, tmp_path, capsys):
    others = write(tmp_path / "others.txt", "விளக்கை அணை\nகதவைத் திற\n")
    listed = write(tmp_path / "listed.txt", "விளக்கை அணை\nஅவன் மருத்துவமனை சென்றான்\n")
    room = write_wav(tmp_path / "room.wav", np.random.default_rng(0).normal(0, 50, 32000))
    _, (heard,) = cli_json(capsys, "recognize", TAMIL, said, "--phrases", listed)
    assert heard["text"] == "அவன் மருத்துவமனை சென்றான்"
    assert heard["alternatives"][0]["confidence"] > 0.5
    assert cli("recognize", TAMIL, said, room, "--phrases", others) == 0
    assert [line.split("\t")[1] for line in capsys.readouterr().out.splitlines() if "\t" in line] == [
        "none of the phrases",
        "no speech",
    ]
    assert cli("recognize", TAMIL, said, "--phrases", others, "--format=ctm") == 0
    assert not capsys.readouterr().out
    assert cli_json(capsys, "recognize", TAMIL, said, "--phrases", others, "--threshold=0")[1][0]["text"]


def test_it_knows_the_number_words_of_dev_s_speaker(tmp_path):
    corpus, model = shared("data/tamil_numbers"), syllakit.load_model(TAMIL)
    takes = [row.cells for row in read_table(corpus / "index.tsv", ["path"]) if row.cells["speaker"] == "male"]
    phrases = write(tmp_path / "p.txt", "\n".join(take["text"] for take in takes))
    assert (
        np.mean([model.recognize(corpus / take["path"], phrases=phrases).text == take["text"] for take in takes]) > 0.8
    )
    assert sum(model.recognize(corpus / take["path"]).text == take["text"] for take in takes[::3]) >= 5


def test_only_a_scorer_that_is_not_calibrated_warns(said, caplog, tmp_path):
    syllakit.load_model(TAMIL, scorer="gaussian").spot(said, "மருத்துவமனை")
    assert not caplog.text
    write_settings(shutil.copytree(TAMIL, tmp_path / "bare"), {})
    syllakit.load_model(tmp_path / "bare").spot(said, "மருத்துவமனை")
    assert "not calibrated" in caplog.text
