"""The ready model's tone network, on scores and a pitch track that are made for the case."""

import numpy as np
import pytest

from syllakit.acoustics.model.folder import open_folder
from syllakit.acoustics.model.scorers import GAUSSIAN, open_scorer
from syllakit.signal.pitch.rapt import PitchTrack
from syllakit.tasks.spotting.lists import Keyword, pronounce_keywords
from syllakit.tasks.spotting.spotter import Spotter
from syllakit.tasks.spotting.spotting_pass import spot_stored

FRAMES_A_STATE = 4
OCTAVES = {"2": (-0.25, 0.35), "4": (0.45, -0.35)}  # At a syllable's start and end: it rises, or it falls.


def states_of(model, keyword):
    """For each frame, with a silence on each side."""
    spoken = [unit for token in keyword.split() for unit in model.dictionary[token[:-1]][0].units if unit != "sp"]
    units = model.acoustic.hmms.units
    return np.repeat([state for unit in ["sil", *spoken, "sil"] for state in units[unit].states], FRAMES_A_STATE)


@pytest.mark.parametrize(("said", "rival"), [("ma2 li4", "ma4 ni2"), ("ma4 li2", "ma2 ni4")])
def test_tones_overturn_a_rival_that_sounds_a_little_better(said, rival):
    model = open_folder("mandarin")
    scorer = open_scorer(model, GAUSSIAN)
    right, wrong = states_of(model, said), states_of(model, rival)
    scores = np.full((len(right), scorer.state_count), -20, np.float32)
    scores[range(len(right)), right] = -1
    scores[range(len(wrong)), wrong] = 0
    voiced = [150 * 2 ** np.linspace(*OCTAVES[token[-1]], 8 * FRAMES_A_STATE - 4) for token in said.split()]
    f0 = np.pad(np.concatenate([np.pad(each, (4, 0)) for each in voiced]), 3 * FRAMES_A_STATE + 1)
    track = PitchTrack(f0.astype(np.float32), np.zeros(len(f0), np.float32))
    keywords = pronounce_keywords([Keyword(said), Keyword(rival)], model.language)

    def ranked(**settings):
        return spot_stored(Spotter(model, scorer, keywords, **settings), scores, track).candidates

    assert [each.keyword for each in ranked(tone_weight=0.0)] == [rival, said]
    rescored = ranked()
    assert [each.keyword for each in rescored] == [said, rival]
    assert [f"{each.heard_tone}" for each in rescored[0].syllables] == [token[-1] for token in said.split()]
