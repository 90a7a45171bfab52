import shutil

import pytest

from syllakit.acoustics.model.folder import ModelFolder
from syllakit.signal.datadir import Utterance, write_data_dir
from syllakit.steps.score_boundaries import score_boundaries
from tests.helpers import ROOT, write

MODEL = [ROOT / "tests/releases/0.1.0"]


def test_an_utterance_that_was_not_aligned_counts_as_wrong(tmp_path):
    write_data_dir(tmp_path, [Utterance(key, tmp_path, key, "", "ni3 hao3") for key in "ab"])
    write(tmp_path / "spans", "a 10 20 20 30\n")
    seconds = ModelFolder(MODEL).feature_options.boundary_seconds
    write(tmp_path / "boundaries", f"a {seconds(10)} {seconds(20)} {seconds(30)}\nb 0.1\n")
    figures = score_boundaries(tmp_path, tmp_path, tmp_path, MODEL)
    assert (figures["found"], figures["precision"]) == (50, 75)


@pytest.fixture
def work(tmp_path):
    """One utterance, for which one of the table's two boundaries was found."""
    work = tmp_path / "work"
    write_data_dir(work, [Utterance("a", write(work / "demo/audio/a.wav", "one"), "a", "", "ni3 hao3")])
    write(work / "demo/boundaries.tsv", "path\tseconds\naudio/a.wav\t0.1 0.5\n")
    write(work / "boundaries", "a 0.1\n")
    return work


@pytest.mark.parametrize("relocate", [shutil.copytree, shutil.move])
def test_the_table_still_counts_in_another_place(work, tmp_path, caplog, relocate):
    work = relocate(work, tmp_path / "elsewhere")
    figures = score_boundaries(work, work, work, MODEL, times=work / "demo/boundaries.tsv")
    assert figures == {"found": 50, "precision": 100, "against": "boundaries.tsv"}
    assert "WARNING" not in caplog.text


def test_the_table_of_other_recordings_with_the_same_names_gives_way_to_the_alignment(work, tmp_path, caplog):
    other = shutil.copytree(work / "demo", tmp_path / "other")
    write(other / "audio/a.wav", "two")
    write(work / "spans", "a 10 20 20 30\n")
    assert score_boundaries(work, work, work, MODEL, times=other / "boundaries.tsv")["against"] == "forced alignment"
    assert "boundaries.tsv names none of the recordings" in caplog.text
