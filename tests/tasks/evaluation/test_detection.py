import numpy as np

from syllakit.tasks.evaluation.detection import detection_figures
from syllakit.tasks.spotting.calibration import fit_choice


def found(*candidates):
    listed = [
        {"id": name, "score": odds, "confidence": odds, "start": start, "end": start + 1}
        for name, odds, start in candidates
    ]
    return {"candidates": listed, "hits": [each for each in listed if each["confidence"] > 0.8]}


def test_a_worked_example():
    clips = {f"e{number}": found(("x", number / 40, 0), ("y", number / 41, 5)) for number in range(20)}  # Up to 0.475.
    clips |= {
        "clear": found(("a", 0.9, 0)),
        "second, elsewhere": found(("x", 0.7, 0), ("a", 0.46, 3)),
        "beaten in its place": found(("x", 0.7, 0), ("a", 0.6, 0.5)),
        "faint": found(("a", 0.44, 0)),
    }
    figures = detection_figures({key: "" if key[0] == "e" else "a" for key in clips}, clips, 360)
    assert figures["keyword_found_at_5pct"] == 50
    assert figures["detection_curve"][3] == {
        "threshold": 0.45,
        "found": 50,
        "clips_with_alarm": 5,
        "false_alarms_per_hour": 20,
    }
    assert figures["at_default_threshold"] == {"found": 25, "clips_with_alarm": 0, "false_alarms_per_hour": 0}


def test_a_failed_clip_without_a_keyword_is_a_false_alarm():
    clips = {"said": found(("a", 0.9, 0)), "quiet": found(), "failed": found() | {"duration": 0.0}}
    figures = detection_figures({"said": "a", "quiet": "", "failed": ""}, clips, 3600)
    assert figures["at_default_threshold"] == {"found": 100, "clips_with_alarm": 50, "false_alarms_per_hour": 1}
    assert (figures["keyword_found_at_5pct"], figures["failed_clips_without_keyword"]) == (0, 1)


def test_the_weights_behind_choices_are_recovered():
    random, true, choices = np.random.default_rng(0), np.array([2.0, 0.5, -1.0]), []
    for _ in range(1500):
        rows = np.column_stack([random.normal(size=(3, 2)), np.ones(3)])
        chosen = int((np.r_[rows @ true, 0] + random.gumbel(size=4)).argmax())
        choices.append((rows, chosen if chosen < 3 else None))
    np.testing.assert_allclose(fit_choice(choices, np.zeros(3), np.full(3, 10), np.full(3, -9)), true, atol=0.2)
