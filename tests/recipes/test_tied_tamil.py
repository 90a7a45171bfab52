"""--tied for tamil_lm, whose search walks an n-gram model."""

from tests.helpers import cli, cli_json, results

SMALL = [
    *("demo.utterances=70", "augment.copies=0", "train.mixtures=2"),
    *("trees.min_frames_per_state=30", "trees.mixtures=2", "trees.passes=4", "sat.passes=1"),
]


def test_the_ladder_recognises_words(tmp_path, capsys):
    options = ["run", "tamil_lm", "--work", tmp_path, "--tied", "--nj=1", *(f"--set={each}" for each in SMALL)]
    assert cli(*options) == 0
    untied, *rungs = results(tmp_path)["tied"]["ladder"]
    assert len(rungs) == 4
    assert all(rung["states"] > 1.5 * untied["states"] and rung["word_error_rate"] < 25 for rung in rungs)
    assert results(tmp_path)["tied"]["word_error_rate_adapted"] == rungs[-1]["word_error_rate"]
    audio = (tmp_path / "data/dev/wav.scp").read_text().split()[1]
    status, (tied,) = cli_json(capsys, "recognize", tmp_path / "model", audio, "--scorer=tied", "--nbest=2")
    assert (status, tied["text"]) == (0, cli_json(capsys, "recognize", tmp_path / "model", audio)[1][0]["text"])
