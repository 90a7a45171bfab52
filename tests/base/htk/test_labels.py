import pytest

from syllakit.base.htk.labels import Label, find_labels, read_mlf
from tests.helpers import cli_json, write


def names(alternatives):
    return alternatives and [label.name for label in alternatives[0]]


def test_a_single_label_file(tmp_path):
    assert read_mlf(write(tmp_path / "a.PHN", "0 5 x -1.5\n")) == {"*/a.lab": [[Label("x", 0, 5, -1.5)]]}
    assert read_mlf(write(tmp_path / "b.rec", "")) == {"*/b.rec": [[]]}


@pytest.mark.parametrize("reference", ["x\ny\nz\n", "0 1 x\n1 2 y\n2 3 z\n", "x y z\n"])
def test_single_files_are_scored(tmp_path, capsys, reference):
    _, (counts,) = cli_json(capsys, "score", write(tmp_path / "a.lab", reference), write(tmp_path / "a.rec", "x\nz\n"))
    assert (counts["hits"], counts["deletions"]) == (2, 1)


@pytest.mark.parametrize(
    ("search", "wanted", "found"),
    [
        ('"*" -> "labels"', "any/a.lab", ["top"]),
        ('"*" -> "labels"', "s1/b.lab", None),
        ('"*/b*" -> labels', "any/a.lab", None),
        ('"*" -> labels/s1\n"*" -> labels', "a.lab", ["inner"]),
        ('"*/a.lab"\nown\n.\n"*" -> labels', "a.lab", ["own"]),
        ('"*/dr1/*" -> labels', "db/dr1/a.lab", ["top"]),
        ('"*/dr1/*" -> labels', "db/dr1/s1/a.lab", ["top"]),
        ('"*/dr1/*" -> labels', "db/dr2/a.lab", None),
        ('"*" => labels', "db/s1/b.lab", ["b"]),
        ('"*" => labels', "db/s2/b.lab", None),
        ('"*" => labels', "db/s1/a.lab", ["top"]),
        ('"*.rec" -> labels', "a.rec", ["heard"]),
    ],
)
def test_folder_searches(tmp_path, search, wanted, found):
    files = {"a.lab": "top", "a.rec": "heard", "a.wav": "\0", "s1/a.lab": "inner", "s1/b.lab": "b"}
    for name, text in files.items():
        write(tmp_path / "labels" / name, text)
    entries = read_mlf(write(tmp_path / "m", f"#!MLF!#\n{search}\n"))
    assert names(find_labels(entries, wanted)) == found


def test_a_pattern_given_twice_is_reported(tmp_path, caplog):
    assert names(read_mlf(write(tmp_path / "m", '#!MLF!#\n"*/a.rec"\nx\n.\n"*/a.rec"\ny\n.\n'))["*/a.rec"]) == ["x"]
    assert "m:5: */a.rec has labels already" in caplog.text
