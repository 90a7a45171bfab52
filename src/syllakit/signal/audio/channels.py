"""Making one channel of several: the one that is asked for, or their mix."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

import numpy as np

from syllakit.errors import SyllakitError

_NAMES = {"left": 0, "right": 1, "a": 0, "b": 1}
_WEAK_POWER = 0.01  # Of the loudest channel.

chosen_channel: ContextVar[int | None] = ContextVar("channel", default=None)


def parse_channel(written: str | None) -> int | None:
    """Channels count from 0, as in Kaldi. None is their mix."""
    name = (written or "").strip().lower()
    if name in ("", "-1"):
        return None
    if name in _NAMES:
        return _NAMES[name]
    if name.isdecimal() and len(name) < 5:
        return int(name)
    raise SyllakitError(f"the channel cannot be '{written}'; give left, right, or a number that counts from 0")


@contextmanager
def using_channel(channel: int | None) -> Iterator[None]:
    """Within this block, recordings are read from that channel alone."""
    token = chosen_channel.set(channel)
    try:
        yield
    finally:
        chosen_channel.reset(token)


def pick_channel(channels: np.ndarray, channel: int) -> np.ndarray:
    if channel >= channels.shape[1]:
        raise SyllakitError(f"has no channel {channel}, as they count from 0; choose one below {channels.shape[1]}")
    return np.ascontiguousarray(channels[:, channel])


def mix_channels(channels: np.ndarray, is_steady: Callable[[np.ndarray], bool] | None = None) -> np.ndarray:
    """One channel from samples by channels.

    A weak channel may hold a quiet speaker, so it is left out only if it `is_steady`, as hiss and hum are.
    """
    if channels.shape[1] == 1:
        return channels[:, 0]
    power = channels.var(axis=0)
    is_strong = power >= _WEAK_POWER * power.max()
    mixed = channels[:, is_strong].mean(axis=1)
    if mixed.var() < _WEAK_POWER * power.max():  # Channels in opposite phase.
        mixed = channels[:, power.argmax()]
    for weak in channels.T[~is_strong]:
        if not (is_steady and is_steady(weak)):
            mixed = mixed + weak
    return mixed
