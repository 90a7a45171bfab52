from syllakit.datadir import Utterance, write_data_dir
from syllakit.model.folder import ModelFolder
from syllakit.steps.score_boundaries import score_boundaries
from tests.helpers import ROOT, write


def test_an_utterance_that_was_not_aligned_counts_as_wrong(tmp_path):
    model = [ROOT / "tests/releases/0.1.0"]
    write_data_dir(tmp_path, [Utterance(key, tmp_path, key, "", "ni3 hao3") for key in "ab"])
    write(tmp_path / "spans", "a 10 20 20 30\n")
    seconds = ModelFolder(model).feature_options.boundary_seconds
    write(tmp_path / "boundaries", f"a {seconds(10)} {seconds(20)} {seconds(30)}\nb 0.1\n")
    figures = score_boundaries(tmp_path, tmp_path, tmp_path, model)
    assert (figures["found"], figures["precision"]) == (50, 75)
