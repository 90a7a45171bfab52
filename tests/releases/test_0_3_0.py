"""What 0.3.0 stored opens, answers alike and resumes. `store.py` made the files of 0.3.0/."""

import json
import shutil
import tarfile
from pathlib import Path

import pytest

from syllakit.signal.datadir import SPLITS, read_data_dir
from tests.helpers import cli, results, stages_run
from tests.layouts import put
from tests.releases.program import answers

STORED = Path(__file__).with_name("0.3.0")
OPTIONS = json.loads((STORED / "options.json").read_text())
ANSWERS = json.loads((STORED / "answers.json").read_text(encoding="utf-8"))


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    folder = tmp_path_factory.mktemp("0.3.0")
    with tarfile.open(STORED / "work.tar.xz") as archive:
        for member in archive:
            put(folder / member.name, archive.extractfile(member).read())
    return folder


@pytest.fixture(scope="module")
def given(stored, tmp_path_factory):
    return answers(stored / "finished", tmp_path_factory.mktemp("scratch"))


def leaves(value, place=""):
    """Each number or string under the way to it."""
    if isinstance(value, dict | list):
        parts = value.items() if isinstance(value, dict) else enumerate(value)
        return {way: leaf for key, part in parts for way, leaf in leaves(part, f"{place}/{key}").items()}
    return {place: value}


def about(answer, tolerance):
    return {
        way: pytest.approx(leaf, rel=1e-3, abs=tolerance) if isinstance(leaf, float) else leaf
        for way, leaf in leaves(answer).items()
    }


CALLS = [(part, call) for part, calls in ANSWERS.items() for call in calls if call != "align"]


@pytest.mark.parametrize(("part", "call"), CALLS)
def test_a_program_gets_the_answers_that_it_got(given, part, call):
    assert leaves(given[part][call]) == about(ANSWERS[part][call], 0.005)


@pytest.mark.parametrize("part", [part for part, calls in ANSWERS.items() if "align" in calls])
def test_it_gets_the_same_alignment_but_for_pauses_and_three_frames(given, part):
    """Since 0.5.0, `units` leaves the pauses out, and the aligner places boundaries more finely."""
    expected = ANSWERS[part]["align"]
    spoken = [unit for unit in expected["units"] if unit[0] not in ("sil", "sp")]
    assert leaves(given[part]["align"]) == about(expected | {"units": spoken}, 0.03)


def resume(recipe, work, capsys, *more):
    assert cli("run", recipe, "--work", work, *OPTIONS[recipe], *more) == 0
    return stages_run(capsys.readouterr().err)


@pytest.mark.parametrize("recipe", OPTIONS)
def test_a_finished_run_redoes_nothing(stored, recipe, tmp_path, capsys):
    original = stored / "finished" / recipe
    work = shutil.copytree(original, tmp_path / "it's 工作")
    assert resume(recipe, work, capsys) == []
    assert leaves(results(work)).items() >= leaves(results(original)).items()
    assert (work / "model/hmmdefs").read_bytes() == (original / "model/hmmdefs").read_bytes()
    assert "Likelihood by pass" in (work / "report.html").read_text(encoding="utf-8")
    for split in SPLITS:
        assert {each.audio.parent for each in read_data_dir(work / "data" / split)} == {work / "demo/audio"}
    assert resume(recipe, work, capsys) == []


@pytest.mark.parametrize(
    ("recipe", "key"),
    [("mandarin_kws", "keyword_top1"), ("tamil_phrases", "phrase_accuracy"), ("tamil_lm", "word_error_rate")],
)
def test_an_unfinished_run_goes_on(stored, recipe, key, tmp_path, capsys):
    work = shutil.copytree(stored / "unfinished" / recipe, tmp_path / "w")
    options = [option for option in OPTIONS[recipe] if option != "--neural"]
    assert cli("run", recipe, "--work", work, *options) == 0
    assert stages_run(capsys.readouterr().err)[0] == "train"
    assert results(work)[key] == results(stored / "finished" / recipe)[key]


def test_a_new_default_that_is_asked_for_does_redo_its_stage(stored, tmp_path, capsys):
    work = shutil.copytree(stored / "finished/tamil_phrases", tmp_path / "w")
    asked = "--set=tree.second_weights=[0.15, 0.3, 0.5, 0.0, 1.0]"
    assert resume("tamil_phrases", work, capsys, asked) == ["decode", "rounds"]
