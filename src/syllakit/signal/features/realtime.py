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
        self._options = options
        self._rate = rate
        self._kind = options.targetkind.without("ZCK")
        # The frames on each side that a frame's differences depend on.
        self._reach = sum((options.deltawindow, options.accwindow, options.thirdwindow)[: self._kind.delta_orders])
        self._samples = np.zeros(0, np.float32)
        self._needed = round(_FIRST_SECONDS * rate)  # Samples, before the next analysis.
        self._statics: np.ndarray | None = None  # Those that later differences still need.
        self._given = 0  # How many of them have been given out.
        self._sum = np.zeros(1)  # Of all the statics so far, the earlier ones weighing less.
        self._weight = 0.0
        self._loudest = -np.inf

    def feed(self, samples: np.ndarray, *, last: bool = False) -> np.ndarray | None:
        """The frames that these samples complete, if any."""
        self._analyse(samples, last)
        if self._statics is None:
            return None
        frames = self._normalised(self._statics.copy())
        start = self._given
        end = len(frames) if last else max(len(frames) - self._reach, start)
        dropped = min(max(end - self._reach, 0), len(frames) - 1)
        self._statics = self._statics[dropped:]
        self._given = end - dropped
        return frames[start:end] if end > start else None

    def _analyse(self, samples: np.ndarray, last: bool) -> None:
        window, shift = frame_sizes(self._options, self._rate)
        self._samples = np.concatenate([self._samples, samples])
        if len(self._samples) < (window if last else max(self._needed, window)):
            return
        statics = analyse_statics(Audio(self._samples, self._rate), self._options)
        if np.ptp(self._samples) or not self._weight:  # Digital silence says nothing of the microphone.
            self._update_means(statics)
        self._samples = self._samples[len(statics) * shift :]
        self._needed = 0
        self._statics = statics if self._statics is None else np.concatenate([self._statics, statics])

    def _normalised(self, statics: np.ndarray) -> np.ndarray:
        """With their differences, and less the mean and the loudest energy so far."""
        options = self._options
        has_energy = "E" in self._kind
        if has_energy and options.enormalise:
            normalise_energy(statics, self._loudest, options)
        frames = convert(Parameters(statics, 0, self._kind.without("DATN")), self._kind, options)
        if "Z" in options.targetkind:
            size = statics.shape[1] - (has_energy or "N" in self._kind)
            frames[:, :size] -= self._sum[:size] / self._weight
        return frames

    def _update_means(self, statics: np.ndarray) -> None:
        kept = np.exp(-len(statics) * self._options.frame_seconds / _MEMORY_SECONDS)
        self._weight = kept * self._weight + len(statics)
        self._sum = kept * self._sum + statics.sum(axis=0, dtype=float)
        self._loudest = max(self._loudest + np.log(max(kept, 1e-9)), statics[:, -1].max())
