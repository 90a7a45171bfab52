"""HMMs with tied states, made ready for use."""

from collections.abc import Mapping, Sequence

import numpy as np

from syllakit.acoustics.hmm.acoustic import AcousticModel, FrameStream
from syllakit.acoustics.tied.contexts import TreeContexts
from syllakit.acoustics.tied.projection import Projection
from syllakit.base.htk.hmm_set import HmmSet
from syllakit.base.htk.parameters import Parameters
from syllakit.base.htk.trees import Trees
from syllakit.signal.features.options import FeatureOptions


class TiedModel(AcousticModel):
    def __init__(self, hmms: HmmSet, trees: Trees, projection: Projection | None = None) -> None:
        self.contexts = TreeContexts(hmms, trees)
        self.projection = projection
        super().__init__(hmms, self.contexts)

    @property
    def unit_states(self) -> Mapping[str, Sequence[int]]:
        return {
            unit: [state for place in range(len(hmm.states)) for state in self.contexts.states(unit, place)]
            for unit, hmm in self.hmms.units.items()
        }

    def frames(self, features: Parameters, options: FeatureOptions | None = None) -> np.ndarray:
        return self.checked(self.projection.frames(features)) if self.projection else super().frames(features, options)

    def frame_stream(self, options: FeatureOptions, rate: int) -> FrameStream:
        return self.projection.stream(options, rate) if self.projection else super().frame_stream(options, rate)

    def to_all_states(self, rows: np.ndarray) -> np.ndarray:
        """From a row for each state, of which only those in `hmms.hmms` count: a tree's other leaves get the same."""
        shared = rows.copy()
        for unit, place in self.contexts.trees:
            shared[self.contexts.states(unit, place)] = rows[self.hmms.hmms[unit].states[place]]
        return shared
