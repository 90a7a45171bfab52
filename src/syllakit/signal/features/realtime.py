"""Features of a stream, with the thesis's real-time cepstral mean normalisation (Chung, 2.4, eq. 2.2).

The mean is taken once enough speech has come in, and is updated with each further block. A recording that
comes as one block thus gets the features of `compute_features`.
"""

import numpy as np

from syllakit.base.htk.parameters import Parameters
from syllakit.signal.audio.samples import Audio
from syllakit.signal.features.frontend import analyse_statics, frame_sizes, normalise_energy
from syllakit.signal.features.options import FeatureOptions
from syllakit.signal.features.qualifiers import convert

_FIRST_SECONDS = 0.7
_MEMORY_SECONDS = 8.0  # The time constant with which earlier blocks lose their weight.


class FeatureStream:
    def __init__(self, options: FeatureOptions, rate: int) -> None:
        self._options, self._rate, self._kind = options, rate, options.targetkind.without("ZCK")
        self._reach = sum((options.deltawindow, options.accwindow, options.thirdwindow)[: self._kind.delta_orders])
        self._samples, self._needed = np.zeros(0, np.float32), round(_FIRST_SECONDS * rate)
        self._statics: np.ndarray | None = None  # Those that later differences still need.
        self._given = 0  # How many of them have been given out.
        self._weight, self._sum, self._loudest = 0.0, np.zeros(1), -np.inf

    def feed(self, samples: np.ndarray, *, last: bool = False) -> np.ndarray | None:
        """The frames that these samples complete, if any."""
        options, (window, shift) = self._options, frame_sizes(self._options, self._rate)
        self._samples = np.concatenate([self._samples, samples])
        if len(self._samples) >= (window if last else max(self._needed, window)):
            statics = analyse_statics(Audio(self._samples, self._rate), options)
            if np.ptp(self._samples) or not self._weight:  # Digital silence says nothing of the microphone.
                self._learn(statics)
            self._samples, self._needed = self._samples[len(statics) * shift :], 0
            self._statics = statics if self._statics is None else np.concatenate([self._statics, statics])
        if self._statics is None:
            return None
        statics, has_energy = self._statics.copy(), "E" in self._kind
        if has_energy and options.enormalise:
            normalise_energy(statics, self._loudest, options)
        frames = convert(Parameters(statics, 0, self._kind.without("DATN")), self._kind, options)
        if "Z" in options.targetkind:
            size = statics.shape[1] - (has_energy or "N" in self._kind)
            frames[:, :size] -= self._sum[:size] / self._weight
        start, end = self._given, len(frames) if last else max(len(frames) - self._reach, self._given)
        dropped = max(end - self._reach, 0)
        self._statics, self._given = self._statics[min(dropped, len(frames) - 1) :], end - min(dropped, len(frames) - 1)
        return frames[start:end] if end > start else None

    def _learn(self, statics: np.ndarray) -> None:
        kept = np.exp(-len(statics) * self._options.frame_seconds / _MEMORY_SECONDS)
        self._weight, self._sum = (
            kept * self._weight + len(statics),
            kept * self._sum + statics.sum(axis=0, dtype=float),
        )
        self._loudest = max(self._loudest + np.log(max(kept, 1e-9)), statics[:, -1].max())
