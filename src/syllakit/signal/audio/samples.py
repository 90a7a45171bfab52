"""One channel of samples, with its rate."""

from dataclasses import dataclass

import numpy as np
import soxr

FULL_SCALE = 32768  # Samples are float32 on the scale of 16 bits, which HTK's floors assume.


@dataclass(frozen=True)
class Audio:
    """`samples` are on the scale of FULL_SCALE, `rate` is in Hz, and times are in seconds."""

    samples: np.ndarray
    rate: int

    @property
    def seconds(self) -> float:
        return len(self.samples) / self.rate

    def between(self, start: float, end: float) -> "Audio":
        return Audio(self.samples[max(round(start * self.rate), 0) : round(end * self.rate)], self.rate)

    def at_rate(self, rate: int) -> "Audio":
        return self if rate == self.rate else Audio(soxr.resample(self.samples, self.rate, rate), rate)
