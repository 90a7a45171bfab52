import numpy as np

from syllakit.acoustics.hmm.acoustic import AcousticModel
from syllakit.acoustics.hmm.inheritance import copy_units, prior_statistics
from syllakit.acoustics.hmm.reestimate import reestimate
from syllakit.signal.features.pauses import find_pauses
from tests.helpers import random_hmms


def test_a_copied_unit_scores_as_its_source():
    trained, frames = random_hmms(0), np.random.default_rng(0).normal(0, 1, (5, 3))
    sources = {"x": "b", "b": "b", "c": "c"}
    copied = copy_units(trained, sources)
    before, after = AcousticModel(trained).score(frames), AcousticModel(copied).score(frames)
    for unit, source in (sources | {"sil": "sil", "sp": "sp"}).items():
        own, other = copied.hmms[unit], trained.hmms[source]
        np.testing.assert_allclose(after[:, own.states], before[:, other.states], rtol=1e-5)
        np.testing.assert_array_equal(copied.transitions[own.transitions], trained.transitions[other.transitions])
    assert not set(copied.hmms["x"].states) & set(copied.hmms["b"].states)


def test_the_prior_alone_keeps_the_model_and_new_frames_pull_by_their_number():
    hmms = random_hmms(1)
    statistics = prior_statistics(hmms, 10)
    kept = reestimate(hmms, statistics)
    for name in ("weights", "means", "variances"):
        np.testing.assert_allclose(getattr(kept, name), getattr(hmms, name), rtol=1e-4, atol=1e-5)
    statistics.moments[0] += statistics.moments[0, 0] * np.r_[1, [5] * 3, [26] * 3]
    np.testing.assert_allclose(reestimate(hmms, statistics).means[0], (hmms.means[0] + 5) / 2, rtol=1e-5)


def test_pauses_are_told_by_their_level_and_a_closure_is_none():
    energy = np.repeat([2.0, 9, 2, 9, 2, 9, 2], [40, 30, 12, 30, 50, 30, 25])
    found = [(pause.start, pause.stop) for pause in find_pauses(energy)]
    np.testing.assert_allclose(found, [(0, 37), (115, 159), (195, 217)], atol=1)
