"""RAPT's constants."""

from typing import NamedTuple


class RaptOptions(NamedTuple):
    """Table 3.1 of Chung, under its names. The window and the bias differ from it: see conf/."""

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
    vo_bias: float = -0.25
    doubl_c: float = 0.35
    a_fact: float = 10000.0
    n_cands: int = 20
