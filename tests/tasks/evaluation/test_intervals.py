import numpy as np
import pytest
from scipy.stats import ttest_1samp

from syllakit.tasks.evaluation.intervals import paired_difference


def test_with_one_label_an_utterance_it_is_the_paired_t_interval():
    changes = np.random.default_rng(0).integers(-1, 2, 40)
    difference = paired_difference(changes, np.ones(40), ["a", "b"] * 20)
    assert (difference.points, difference.resampled) == (100 * changes.mean(), "utterances")
    assert difference.interval == pytest.approx(tuple(ttest_1samp(100 * changes, 0).confidence_interval()))


def test_a_gain_that_one_speaker_brings_is_not_certain():
    changes = np.repeat([1, 0, 0, 0, 0, 0], 50)
    by_speaker = paired_difference(changes, np.ones(300), np.repeat(list("abcdef"), 50))
    assert by_speaker.interval == pytest.approx(tuple(ttest_1samp([100, 0, 0, 0, 0, 0], 0).confidence_interval()))
    assert by_speaker.interval[0] < 0 < paired_difference(changes, np.ones(300), ["a"] * 300).interval[0]


def test_speakers_that_happen_to_agree_do_not_narrow_it():
    changes = np.tile([1, 1, -1], 5)
    interval = paired_difference(changes, np.ones(15), np.repeat(list("abcde"), 3)).interval
    assert interval == paired_difference(changes, np.ones(15), ["a"] * 15).interval


@pytest.mark.parametrize("speakers", [5, 20, 80])
def test_it_covers_the_truth_where_speakers_differ_in_size_and_in_gain(speakers):
    random = np.random.default_rng(speakers)
    covered = []
    covered_by_utterances = []
    for _ in range(400):
        owners = np.repeat(np.arange(speakers), random.geometric(0.1, speakers))
        counts = random.integers(5, 30, len(owners))
        gains = random.normal(0.02, 0.06, speakers)[owners]
        changes = np.round(random.normal(gains * counts, 0.3 * np.sqrt(counts)))
        for results, names in [(covered, owners), (covered_by_utterances, np.zeros_like(owners))]:
            low, high = paired_difference(changes, counts, names).interval
            results.append(low <= 2 <= high)
    assert 0.92 < np.mean(covered) < 0.99
    assert np.mean(covered_by_utterances) < 0.8


@pytest.mark.parametrize("count", [1, 7])
def test_utterances_that_all_change_alike_give_no_interval(count):
    assert paired_difference(np.full(count, 1), np.full(count, 4), list("abcdefg"[:count]))[:2] == (25, None)
