import pytest

from syllakit.base.htk.labels import read_mlf
from syllakit.tasks.evaluation.edits import Counts, count_edits


@pytest.mark.parametrize(
    ("said", "heard", "counts"),
    [
        ("train/syllables.mlf", "decode/loop.mlf", Counts(30, 3, 75, 8)),
        ("decode/test_syllables.mlf", "decode/mandarin_32mix_test.mlf", Counts(4885, 752, 4666, 284)),
    ],
)
def test_counts_equal_hresults(reference, said, heard, counts):
    references, hypotheses = (
        {pattern[:-4]: [label.name for label in labels[0]] for pattern, labels in read_mlf(reference / name).items()}
        for name in (said, heard)
    )
    assert count_edits((words, hypotheses[key]) for key, words in references.items()) == counts


def test_empty_sides():
    assert count_edits([("abc", ""), ("", "x"), ("", "")]) == Counts(0, 3, 0, 1)
