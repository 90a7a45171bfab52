"""The spotting sections of a model.yaml."""

import math
from dataclasses import dataclass

import numpy as np

_SHORT_LIST = 100
_LONG_LIST = 1000


@dataclass(frozen=True)
class SpottingSettings:
    filler_penalty: float = -55.0  # For each filler syllable.
    pause_penalty: float = -1.0  # For each frame of a pause inside a keyword.
    other_reading_penalty: float = -20.0  # For any reading of a keyword but its likeliest.
    beam: float = 200.0  # How far below the filler a keyword is followed.
    long_list_share: float = 1.0  # Of the beam, which a long list needs less of.
    filler_beam: float = math.inf  # Only tied states make a filler large enough to need one.
    candidates: int = 10
    duration_weight: float = 0.0
    tone_weight: float = 0.0
    tone_offset: float = 0.0  # For each syllable: eq. 5.2 alone costs a long keyword more than a short one.
    # The log odds that a candidate is right, from its score and its number of syllables.
    odds_per_score: float = 0.03
    odds_per_syllable: float = 0.0
    odds_offset: float = -3.0
    threshold: float = 0.5
    list_size: int = 0  # Of the list for which the threshold was set; 0 if it is not known.

    def beam_for(self, list_size: int) -> float:
        """The beam must reach the last candidate, and the more keywords there are, the nearer the filler that is."""
        length = np.interp(math.log(list_size), np.log([_SHORT_LIST, _LONG_LIST]), [0, 1])
        return float(self.beam * self.long_list_share**length)


@dataclass(frozen=True)
class NeuralSpottingSettings(SpottingSettings):
    filler_penalty: float = 0.0
    pause_penalty: float = -0.3
    other_reading_penalty: float = -1.5
    beam: float = 12.0
    tone_weight: float = 0.12  # Of each frame's tone.
    duration_weight: float = 1.0  # Of each step by which a syllable is under 180 ms: wrong keywords squeeze theirs.
    syllable_bonus: float = 3.0
    rarity_weight: float = 0.5  # Of minus the log probability of a keyword's syllables in ordinary speech.
    odds_per_score: float = 0.8
    odds_offset: float = -9.0
