import numpy as np
import pytest

from syllakit.tasks.evaluation.keywords import boundary_gaps, error_class, paired_gain


def spans(*boundaries):
    return np.column_stack([boundaries[:-1], boundaries[1:]])


def test_the_examples_of_the_thesis_fall_in_their_classes():
    assert error_class(spans(83, 105, 122, 140, 154), spans(85, 104, 122, 140, 154)) == "same_boundaries"
    assert error_class(spans(166, 202, 233, 263, 294, 333, 349), spans(166, 202, 233, 263, 294)) == "different_length"
    assert error_class(spans(124, 149, 191, 221, 273), spans(149, 168, 191, 221, 273)) == "different_boundaries"
    assert boundary_gaps(spans(9, 32), spans(10, 30)) == pytest.approx([0.15])


def test_the_interval_is_paired():
    before = np.arange(400) < 200
    assert paired_gain(before, before)["points_95"] == [0, 0]
    gain = paired_gain(before, np.arange(400) < 240)
    assert (gain["points"], gain["error_reduction"]) == (10, 20)
    assert gain["points_95"] == pytest.approx([10 - 1.96 * 1.5, 10 + 1.96 * 1.5], abs=0.4)  # The binomial's error.
