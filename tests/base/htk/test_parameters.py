import numpy as np
import pytest

from syllakit.base.htk.kinds import Kind
from syllakit.base.htk.parameters import Parameters, read_parameters, write_parameters
from syllakit.errors import SyllakitError


@pytest.mark.parametrize(
    ("name", "options"), [("plp", {}), ("mandarin", {"little_endian": True}), ("mfcc_0_d_a", {"checksum": False})]
)
def test_htk_files_are_rewritten_byte_for_byte(reference, tmp_path, name, options):
    original = reference / "features" / f"{name}.htk"
    write_parameters(tmp_path / "f", read_parameters(original), **options)
    assert (tmp_path / "f").read_bytes() == original.read_bytes()


@pytest.mark.parametrize("seed", range(16))
def test_round_trip(tmp_path, seed):
    random = np.random.default_rng(seed)
    frames = random.normal(0, 10, random.integers(1, 300, 2)).astype(np.float32)
    frames[:, 0] = 3
    options = {name: bool(seed >> bit & 1) for bit, name in enumerate(["compressed", "checksum", "little_endian"])}
    write_parameters(tmp_path / "f", Parameters(frames, 100000, Kind.parse("MFCC_E_D_A_T")), **options)
    read = read_parameters(tmp_path / "f")
    assert (read.period, str(read.kind)) == (100000, "MFCC_E_D_A_T")
    np.testing.assert_allclose(read.frames, frames, rtol=0, atol=2e-3 * options["compressed"])


def test_a_flipped_bit_fails_the_checksum(tmp_path):
    write_parameters(tmp_path / "f", Parameters(np.ones((9, 4), np.float32), 100000, Kind("USER")))
    content = bytearray((tmp_path / "f").read_bytes())
    content[50] ^= 1
    (tmp_path / "f").write_bytes(content)
    with pytest.raises(SyllakitError, match="checksum"):
        read_parameters(tmp_path / "f")
