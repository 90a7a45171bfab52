"""RAPT's constants."""

from typing import NamedTuple

# At a bias of 0, room noise and creak are often called voiced. That helps tones, but not a reader.
STRICT_VO_BIAS = -0.3


class RaptOptions(NamedTuple):
    """Table 3.1 of Chung, under its names. Its window, 7.5 ms, is less than one period of a low voice."""

    f0_min: float = 50.0
    f0_max: float = 400.0
    step: float = 0.01  # t, in seconds.
    window: float = 0.015  # w, in seconds.
    cand_tr: float = 0.3
    lag_wt: float = 0.3
    freq_wt: float = 0.02
    vtran_c: float = 0.005
    vtr_a_c: float = 0.5
    vtr_s_c: float = 0.5
    vo_bias: float = 0.0
    doubl_c: float = 0.35
    a_fact: float = 10000.0
    n_cands: int = 20
