import shutil
from unittest.mock import Mock

import numpy as np
import pytest

from syllakit.base.htk.mmf_reader import read_hmms
from syllakit.language.tamil.classes import read_inventory
from syllakit.local._synthesis import Request, in_a_room, speak
from syllakit.recipes._runner.config import default_settings
from syllakit.recipes._runner.stages import Recipe
from syllakit.recipes.tamil_phrases import stage06_decode
from syllakit.signal.datadir import read_data_dir, write_data_dir
from syllakit.tasks.phrase_recognition.recogniser import score_feature_sets
from tests.helpers import cli, cli_json, contents, results, stages_run, write, write_wav

PHRASES = "வணக்கம் நன்றி பள்ளிக்கூடம் மாம்பழம் தண்ணீர் புத்தகம் கடற்கரை மருத்துவமனை குழந்தை பலம் பழம் ஜன்னல்"
SMALL = ["--nj=1", "--set=demo.rounds=2", "--set=rounds=2", "--set=train.mixtures=2"]


@pytest.fixture(scope="module")
def work(tmp_path_factory):
    work = tmp_path_factory.mktemp("tamil_phrases")
    phrases = write(work / "mine.txt", "\n".join([*PHRASES.split(), "hello வா"]))
    assert cli("run", "tamil_phrases", "--work", work, "--phrases", phrases, *SMALL, "--set=study_rounds=[1, 2]") == 0
    return work


def test_the_demo_learns_and_reports(work):
    figures = results(work)
    assert figures["synthetic"] is True
    assert figures["phrase_accuracy"] == figures["decoders"][figures["decoder"]]["test"] > 80
    assert figures["decoders"]["segments"]["test"] > 50
    assert list(figures["phrase_accuracy_by_length"]) == ["2", "3", "4", "6"]
    assert list(figures["phrase_accuracy_by_rounds"]) == ["1", "2"]
    assert figures["homophones"] == [["பலம்", "பழம்"]]
    assert "mine.txt:13\t'hello' has letters that are not Tamil" in (work / "skipped.tsv").read_text(encoding="utf-8")


def test_a_demo_leaves_out_the_study_of_rounds_and_its_old_folders(work, tmp_path, capsys):
    copy = shutil.copytree(work, tmp_path / "w")
    mine = write(copy / "exp/rounds/2/notes", "mine")
    assert (copy / "exp/rounds/1/classes/hmmdefs").exists()
    assert cli("run", "tamil_phrases", "--work", copy, "--phrases", copy / "mine.txt", *SMALL) == 0
    assert stages_run(capsys.readouterr().err) == ["rounds"]
    assert results(copy)["phrase_accuracy_by_rounds"] == {}
    assert sorted((copy / "exp/rounds").rglob("*")) == [mine.parent, mine]


def test_an_utterance_is_scored_once_for_all_decoders_and_feature_sets(work, tmp_path, monkeypatch):
    for folder in ("exp/phrases", "exp/hmms/classes"):
        shutil.copytree(work / folder, tmp_path / folder)
    for split in ("dev", "test"):
        write_data_dir(tmp_path / "data" / split, read_data_dir(work / "data" / split)[:1])
    scoring = Mock(wraps=score_feature_sets)
    monkeypatch.setattr("syllakit.steps.decode_phrases.score_feature_sets", scoring)
    config = default_settings("tamil_phrases")
    config["tree"]["second_weights"] = [1.0]
    config["segments"] |= {"second_weights": [0.3], "min_dips_db": [3.0], "miscount_penalties": [-200.0]}
    stage06_decode.run(Recipe("tamil_phrases", tmp_path, config, nj=1))
    assert scoring.call_count == 2
    tree = tmp_path / "exp/decode/tree"
    assert contents(tree / "test") == contents(tree / "lpcc/test") != contents(tree / "mfcc/test")


@pytest.mark.parametrize(("folder", "values"), [("model", 26), ("model/second", 20)])
def test_each_class_has_an_hmm_for_each_feature_set(work, folder, values):
    hmms = read_hmms(work / folder / "hmmdefs", work / folder / "hmmlist")
    assert hmms.dimension == values
    assert read_inventory().keys() <= hmms.hmms.keys()
    assert hmms.hmms["kan"].states[:5] == hmms.hmms["ka"].states


def test_a_new_list_needs_no_training(work, tmp_path, capsys, caplog):
    (speech,) = speak([Request("நல்ல மனிதன்", "ta", 160)])
    said = write_wav(tmp_path / "a.wav", in_a_room(speech, 25, 0).audio.samples)
    room = write_wav(tmp_path / "room.wav", np.random.default_rng(0).normal(0, 50, 32000))
    phrases = write(tmp_path / "p.txt", "கோயில்\r\nTV\r\nநல்ல மனிதன்\r\nநல்ல மரம்\r\nநல்ல மனைவி\r\n", "utf-16")
    status, (heard, silent) = cli_json(
        capsys, "recognize", work / "model", said, room, "--phrases", phrases, "--nbest", 2
    )
    assert (status, heard["text"], len(heard["alternatives"])) == (0, "நல்ல மனிதன்", 2)
    assert (silent["text"], silent["alternatives"]) == ("", [])
    assert "p.txt:2: 'TV'" in caplog.text
    assert cli("recognize", work / "model", room) == 0
    assert capsys.readouterr().out.endswith("\tno speech\n")


def test_alignment_gives_the_classes(work, tmp_path, capsys):
    said = write_wav(tmp_path / "a.wav", in_a_room(speak([Request("மாம்பழம்", "ta")])[0], 25, 0).audio.samples)
    _, (aligned,) = cli_json(capsys, "align", work / "model", said, "மாம்பழம்")
    assert [word["label"] for word in aligned["words"]] == ["man", "ba", "lan"]
