"""Qualifiers that work on whole utterances: mean removal, differences and dropping the energy."""

import numpy as np

from syllakit.base.htk.kinds import Kind
from syllakit.base.htk.parameters import Parameters
from syllakit.errors import SyllakitError
from syllakit.signal.features.options import FeatureOptions


def convert(stored: Parameters, target: Kind, options: FeatureOptions | None = None) -> np.ndarray:
    """The frames as `target` wants them, as HTK converts a file while it loads."""
    source = stored.kind
    frames = stored.frames
    if source == target:
        return frames
    lacks = (target.qualifiers - source.qualifiers) & set("E0")
    if source.base != target.base or lacks or "N" in source or ("Z" in source and "Z" not in target):
        raise SyllakitError(f"{source} features cannot become {target}; make them with the model's config")
    if source != target.without("N"):
        frames = _rebuild(frames, source, target, options or FeatureOptions(target))
    if "N" in target:
        frames = np.delete(frames, frames.shape[1] // (1 + target.delta_orders) - 1, axis=1)
    return frames


def _rebuild(frames: np.ndarray, source: Kind, target: Kind, options: FeatureOptions) -> np.ndarray:
    """As in HTK, stored differences are kept unless a column is dropped. They may come from another window."""
    size = frames.shape[1] // (1 + source.delta_orders)
    extras = [name for name in "0E" if name in source]  # They follow the coefficients, in this order.
    kept = [size - len(extras) + place for place, name in enumerate(extras) if name in target]
    columns = np.array([*range(size - len(extras)), *kept], int)
    stored_orders = min(source.delta_orders, target.delta_orders) if len(columns) == size else 0
    blocks = [frames.take(order * size + columns, axis=1) for order in range(1 + stored_orders)]
    if "Z" in target and "Z" not in source:
        centred = blocks[0][:, : blocks[0].shape[1] - ("E" in target)]
        centred -= centred.mean(axis=0, dtype=float)
    for window in (options.deltawindow, options.accwindow, options.thirdwindow)[stored_orders : target.delta_orders]:
        blocks.append(differences(blocks[-1], window))
    return np.hstack(blocks)


def differences(frames: np.ndarray, window: int) -> np.ndarray:
    """The slope of a regression over `window` frames each side, with the end frames repeated."""
    count = len(frames)
    scale = 2 * sum(step * step for step in range(1, window + 1))
    padded = np.concatenate([*[frames[:1]] * window, frames, *[frames[-1:]] * window])
    slope = padded[window + 1 :][:count] - padded[window - 1 :][:count]
    for step in range(2, window + 1):
        slope += step * (padded[window + step :][:count] - padded[window - step :][:count])
    return slope / scale
