"""Named arrays in an .npz file: no pickles, and the same bytes for the same arrays."""

import io
import zipfile
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from syllakit.base.io.files import read_bytes, write_bytes
from syllakit.errors import bad_file

_MAX_BYTES = 1 << 30


def write_arrays(path: Path, arrays: Mapping[str, np.ndarray], *, compressed: bool = False) -> None:
    """A file that `read_arrays` or `np.load` opens. It holds no time stamps."""
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, array in arrays.items():
            entry = zipfile.ZipInfo(f"{name}.npy")
            entry.compress_type = zipfile.ZIP_DEFLATED if compressed else zipfile.ZIP_STORED
            with archive.open(entry, "w") as member:
                np.lib.format.write_array(member, np.asarray(array), allow_pickle=False)
    write_bytes(path, content.getvalue())


def read_arrays(path: Path, required: Sequence[str] = ()) -> dict[str, np.ndarray]:
    """The arrays by name. The file is refused if it lacks a `required` one, or a value is not finite."""
    content = io.BytesIO(read_bytes(path))
    try:
        with zipfile.ZipFile(content) as archive:
            if sum(member.file_size for member in archive.infolist()) > _MAX_BYTES:
                raise ValueError("over 1 GB unpacked")
            arrays = {
                name.removesuffix(".npy"): np.lib.format.read_array(io.BytesIO(archive.read(name)), allow_pickle=False)
                for name in archive.namelist()
            }
    except Exception as error:  # A damaged archive fails in many ways, in zipfile, zlib and NumPy.
        raise bad_file(path, f"is damaged ({error}); copy or make it again") from None
    if missing := [name for name in required if name not in arrays]:
        raise bad_file(path, f"lacks the array '{missing[0]}'; copy or make it again")
    if not all(array.dtype.kind in "biuU" or np.isfinite(array).all() for array in arrays.values()):
        raise bad_file(path, "holds values that are not finite; copy or make it again")
    return arrays
