"""Another voice for the same speech, by pitch-synchronous overlap and add (Moulines and Charpentier, 1990)."""

import numpy as np

from syllakit.base.jit import kernel
from syllakit.signal.audio.samples import Audio

_UNVOICED_SECONDS = (0.004, 0.008)  # Between grains. An even spacing would give them a pitch.
_DRIFT = 0.2  # The share of a period by which a pulse may miss its expected place.


def move_voice(
    audio: Audio, pitch: np.ndarray, new_pitch: np.ndarray, formants: float, random: np.random.Generator
) -> Audio:
    """The same timing with `new_pitch`, and with the formants `formants` times as high.

    The pitches are in Hz, for even frames that cover the recording. `pitch` is 0 where there is none.
    """
    # Played faster, all frequencies rise. Laying its periods out afresh then sets the pitch and restores the timing.
    faster = Audio(audio.samples, round(audio.rate * formants / 100) * 100).at_rate(audio.rate).samples
    speed = len(audio.samples) / len(faster)
    spacings = random.uniform(*_UNVOICED_SECONDS, len(pitch)) * audio.rate
    is_voiced = pitch > 0
    periods = np.where(is_voiced, audio.rate / speed / np.maximum(pitch, 1), spacings)
    new_periods = np.where(is_voiced, audio.rate / np.maximum(new_pitch, 1), spacings)
    polarity = np.float32(1 if (faster * faster * faster).sum() >= 0 else -1)
    pulses = _find_pulses(polarity * faster, periods, is_voiced)
    return Audio(_overlap_add(faster, pulses, periods, new_periods, is_voiced, len(audio.samples)), audio.rate)


@kernel
def _find_pulses(samples: np.ndarray, periods: np.ndarray, is_voiced: np.ndarray) -> np.ndarray:
    """The index in `samples` of each pitch pulse, starting from 0.

    `periods` (in samples) and `is_voiced` have a value for each of the even frames that cover the samples. Each
    pulse is the highest sample about one period after the last: within _DRIFT of a period, or half after no voice.
    """
    pulses = [0]
    was_voiced = False
    while True:
        frame = pulses[-1] * len(periods) // len(samples)
        drift = _DRIFT if was_voiced else 0.5
        first, last = pulses[-1] + int((1 - drift) * periods[frame]), pulses[-1] + int((1 + drift) * periods[frame])
        if last >= len(samples):
            return np.array(pulses)
        pulses.append(first + int(np.argmax(samples[first : last + 1])))
        was_voiced = is_voiced[frame]


@kernel
def _overlap_add(
    samples: np.ndarray,
    pulses: np.ndarray,
    periods: np.ndarray,
    new_periods: np.ndarray,
    is_voiced: np.ndarray,
    length: int,
) -> np.ndarray:
    """`length` samples, made of grains of `samples` that are laid one new period apart.

    `periods`, `new_periods` (in samples) and `is_voiced` have a value for each frame. A voiced grain is centred on
    the nearest of the `pulses`. It reaches the shorter period to either side, under the window x²(3 - 2x).
    """
    output = np.zeros(length, np.float32)
    time = 0.0
    pulse = 0
    while time < length:
        place = int(time)
        frame = place * len(periods) // length
        source = place * len(samples) // length
        if is_voiced[frame]:
            while pulse + 1 < len(pulses) and pulses[pulse] + pulses[pulse + 1] < 2 * source:
                pulse += 1
            source = pulses[pulse]
        half = int(min(periods[frame], new_periods[frame]))
        for offset in range(-min(half, place, source), min(half, length - place, len(samples) - source)):
            nearness = 1 - abs(offset) / half
            output[place + offset] += samples[source + offset] * nearness * nearness * (3 - 2 * nearness)
        time += new_periods[frame]
    return output
