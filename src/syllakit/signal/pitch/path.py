"""The cheapest path through the pitch candidates (Chung, 3.2)."""

import numpy as np

from syllakit.base.jit import kernel
from syllakit.signal.pitch.options import RaptOptions


@kernel
def best_lags(
    lags: np.ndarray,
    heights: np.ndarray,
    counts: np.ndarray,
    stationarity: np.ndarray,
    rise: np.ndarray,
    longest: float,
    options: RaptOptions,
) -> np.ndarray:
    """Each frame's lag, or 0 where it is unvoiced. Hypothesis counts[i] is frame i's unvoiced one."""
    frames, room = lags.shape
    came_from = np.zeros((frames, room + 1), np.int16)
    costs, logs = np.zeros((2, room + 1)), np.zeros((2, room))
    # FREQ_WT weighs the change of log F0 a second. Taken for each frame, it would not smooth at all.
    change_weight, octave = options.freq_wt / options.step, np.log(2.0)
    earlier = 0
    for frame in range(frames):
        old, new, count = 1 - frame % 2, frame % 2, counts[frame]
        switch = options.vtran_c + options.vtr_s_c * stationarity[frame]
        highest = 0.0
        for slot in range(count):
            logs[new, slot], highest = np.log(lags[frame, slot]), max(highest, heights[frame, slot])
            best, source = costs[old, earlier] + switch + options.vtr_a_c / rise[frame], earlier  # Eq. 3.13.
            for other in range(earlier):
                jump = abs(logs[new, slot] - logs[old, other])  # Eqs. 3.9 and 3.10.
                cost = costs[old, other] + change_weight * min(jump, options.doubl_c + abs(jump - octave))
                if cost < best:
                    best, source = cost, other
            taper = 1 - options.lag_wt * lags[frame, slot] / longest
            costs[new, slot], came_from[frame, slot] = best + 1 - heights[frame, slot] * taper, source  # Eq. 3.7.
        best, source = costs[old, earlier], earlier
        for other in range(earlier):
            cost = costs[old, other] + switch + options.vtr_a_c * rise[frame]  # Eq. 3.12.
            if cost < best:
                best, source = cost, other
        costs[new, count], came_from[frame, count] = best + options.vo_bias + highest, source  # Eq. 3.8.
        earlier = count

    chosen = np.zeros(frames)
    slot = int(costs[(frames - 1) % 2, : earlier + 1].argmin())
    for frame in range(frames - 1, -1, -1):
        chosen[frame] = lags[frame, slot] if slot < counts[frame] else 0.0
        slot = came_from[frame, slot]
    return chosen
