"""The cheapest path through the pitch candidates (Chung, 3.2)."""

import numpy as np

from syllakit.base.jit import lean_kernel
from syllakit.signal.pitch.options import RaptOptions

_OCTAVE = np.log(2.0)


def best_lags(
    lags: np.ndarray,
    heights: np.ndarray,
    counts: np.ndarray,
    stationarity: np.ndarray,
    rise: np.ndarray,
    longest: float,
    options: RaptOptions,
) -> np.ndarray:
    """Each frame's lag, or 0 where it is unvoiced.

    Frame i has counts[i] candidates, in its rows of `lags` and `heights`. `stationarity` and `rise` are those of
    eqs. 3.15 and 3.14, and `longest` is the lag of the lowest pitch.
    """
    frames, room = lags.shape
    chosen = np.zeros(frames)
    came_from = np.zeros((frames, room + 1), np.int16)
    costs, logs = np.zeros((2, 2, room + 1))
    _cheapest_path(lags, heights, counts, stationarity, rise, longest, options, came_from, costs, logs, chosen)
    return chosen


@lean_kernel
def _cheapest_path(
    lags: np.ndarray,
    heights: np.ndarray,
    counts: np.ndarray,
    stationarity: np.ndarray,
    rise: np.ndarray,
    longest: float,
    options: RaptOptions,
    came_from: np.ndarray,
    costs: np.ndarray,
    logs: np.ndarray,
    chosen: np.ndarray,
) -> None:
    """cost[i, j] = the local cost of j + the min over k of (cost[i - 1, k] + the transition from k to j).

    Hypothesis counts[i] is frame i's unvoiced one. The two rows of `costs`, and of `logs` of the lags, take turns.
    The voiced lags of the cheapest path go into `chosen`.
    """
    # FREQ_WT weighs the change of log F0 a second. Taken for each frame, it would not smooth at all.
    change_weight = options.freq_wt / options.step
    earlier = 0  # The count of the frame before.
    for frame in range(len(lags)):
        new = frame & 1
        old = 1 - new
        count = counts[frame]
        switch = options.vtran_c + options.vtr_s_c * stationarity[frame]
        highest = 0.0
        for slot in range(count):
            logs[new, slot] = np.log(lags[frame, slot])
            highest = max(highest, heights[frame, slot])
            best = costs[old, earlier] + switch + options.vtr_a_c / rise[frame]  # Eq. 3.13.
            source = earlier
            for other in range(earlier):
                jump = abs(logs[new, slot] - logs[old, other])  # Eqs. 3.9 and 3.10.
                cost = costs[old, other] + change_weight * min(jump, options.doubl_c + abs(jump - _OCTAVE))
                if cost < best:
                    best, source = cost, other
            taper = 1 - options.lag_wt * lags[frame, slot] / longest
            costs[new, slot] = best + 1 - heights[frame, slot] * taper  # Eq. 3.7.
            came_from[frame, slot] = source
        best = costs[old, earlier]
        source = earlier
        for other in range(earlier):
            cost = costs[old, other] + switch + options.vtr_a_c * rise[frame]  # Eq. 3.12.
            if cost < best:
                best, source = cost, other
        costs[new, count] = best + options.vo_bias + highest  # Eq. 3.8.
        came_from[frame, count] = source
        earlier = count

    last = costs[(len(lags) - 1) & 1]
    slot = 0
    for other in range(earlier + 1):
        if last[other] < last[slot]:
            slot = other
    for frame in range(len(lags) - 1, -1, -1):
        if slot < counts[frame]:
            chosen[frame] = lags[frame, slot]
        slot = came_from[frame, slot]
