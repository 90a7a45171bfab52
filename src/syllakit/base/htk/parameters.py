"""HTK parameter files: plain or compressed, with or without a checksum, in either byte order."""

import struct
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from syllakit.base.htk.kinds import Kind
from syllakit.base.io.files import read_bytes, write_bytes
from syllakit.errors import bad_file

_HEADER = "iihH"
_HEADER_BYTES = 12
_SCALE_ROWS = 4  # Compression stores two float vectors, which the header counts as four frames.
_SHORT_MAX = 32767
_CRC_MODULUS = 36897
_CRC_BLOCK = 4096
_CRC_SHIFT = pow(1 << 16, _CRC_BLOCK, _CRC_MODULUS)


@dataclass(frozen=True)
class Parameters:
    frames: np.ndarray  # float32, frames by values.
    period: int  # In units of 100 ns.
    kind: Kind


class _Header(NamedTuple):
    order: str  # Of bytes, as struct writes it.
    rows: int
    period: int
    width: int  # Bytes a row.
    kind: Kind


def read_parameters(path: Path) -> Parameters:
    """Its frames, unpacked and checked against any checksum. So their kind has neither _C nor _K."""
    content = read_bytes(path)
    order, count, period, width, kind = _read_header(content, path)
    if kind.base in ("WAVEFORM", "DISCRETE", "IREFC") or "V" in kind:
        raise bad_file(path, f"holds {kind}, which is not supported; make features from the audio instead")
    body = content[_HEADER_BYTES : _HEADER_BYTES + count * width]
    if "K" in kind and _checksum(body, order) != struct.unpack(order + "H", content[-2:])[0]:
        raise bad_file(path, "fails its checksum; make the features again")
    if "C" in kind:
        scale, offset = np.frombuffer(body, order + "f4", width).reshape(2, -1)
        shorts = np.frombuffer(body, order + "i2", offset=_SCALE_ROWS * width).reshape(-1, width // 2)
        with np.errstate(all="ignore"):
            frames = ((shorts + offset) / scale).astype(np.float32)
    else:
        frames = np.frombuffer(body, order + "f4").reshape(count, width // 4).astype(np.float32)
    if not np.isfinite(frames).all():
        raise bad_file(path, "holds values that are not finite; make the features again")
    return Parameters(frames, period, kind.without("CK"))


def _read_header(content: bytes, path: Path) -> _Header:
    """The byte order is the one in which the header accounts for the file's size."""
    orders = (">", "<") if len(content) >= _HEADER_BYTES else ()
    for order in orders:
        count, period, width, code = struct.unpack_from(order + _HEADER, content)
        try:
            kind = Kind.from_code(code)
        except ValueError:
            continue
        value_bytes = 2 if "C" in kind or kind.base in ("WAVEFORM", "DISCRETE", "IREFC") else 4
        least_rows = _SCALE_ROWS if "C" in kind else 0
        checksum_bytes = 2 if "K" in kind else 0
        is_plausible = count >= least_rows and period > 0 and width > 0 and width % value_bytes == 0
        if is_plausible and _HEADER_BYTES + count * width + checksum_bytes == len(content):
            return _Header(order, count, period, width, kind)
    raise bad_file(path, "is cut short, or is not an HTK parameter file; make the features again")


def write_parameters(
    path: Path,
    parameters: Parameters,
    *,
    compressed: bool = False,
    checksum: bool = True,
    little_endian: bool = False,
) -> None:
    """As 32-bit floats, or `compressed` to 16-bit integers with a scale and an offset for each column."""
    order = "<" if little_endian else ">"
    count, size = parameters.frames.shape
    kind = parameters.kind.adding("K") if checksum else parameters.kind
    if compressed:
        kind = kind.adding("C")
        body = _compress(parameters.frames, order)
        count += _SCALE_ROWS
        width = 2 * size
    else:
        body = parameters.frames.astype(order + "f4").tobytes()
        width = 4 * size
    header = struct.pack(order + _HEADER, count, parameters.period, width, kind.code)
    trailer = struct.pack(order + "H", _checksum(body, order)) if checksum else b""
    write_bytes(path, header + body + trailer)


def _compress(frames: np.ndarray, order: str) -> bytes:
    low, high = frames.min(axis=0).astype(float), frames.max(axis=0).astype(float)
    span = np.where(high > low, high - low, 2 * _SHORT_MAX)
    scales = np.array([2 * _SHORT_MAX / span, (high + low) * _SHORT_MAX / span], order + "f4")
    scale, offset = scales
    shorts = np.rint(frames * scale.astype(float) - offset).clip(-_SHORT_MAX, _SHORT_MAX)
    return scales.tobytes() + shorts.astype(order + "i2").tobytes()


def _checksum(body: bytes, order: str) -> int:
    """The remainder of the body, read as one number whose digits are its 16-bit words."""
    words = np.frombuffer(body, order + "u2").astype(float)
    head = len(words) % _CRC_BLOCK
    places = _place_values()
    remainder = int(words[:head] @ places[_CRC_BLOCK - head :]) % _CRC_MODULUS  # Exact: the sums stay below 2**53.
    for block in (words[head:].reshape(-1, _CRC_BLOCK) @ places).tolist():
        remainder = (remainder * _CRC_SHIFT + int(block)) % _CRC_MODULUS
    return remainder


@cache
def _place_values() -> np.ndarray:
    return np.array([pow(1 << 16, place, _CRC_MODULUS) for place in reversed(range(_CRC_BLOCK))], float)
