import numpy as np
import pytest

from syllakit.base.htk.kinds import Kind
from syllakit.base.htk.parameters import read_parameters
from syllakit.errors import SyllakitError
from syllakit.signal.audio.samples import Audio
from syllakit.signal.features.frontend import compute_features
from syllakit.signal.features.options import FeatureOptions, read_feature_options
from syllakit.signal.features.qualifiers import convert
from tests.helpers import ROOT, cli, voice, write

SOURCES = {
    "mandarin": "speech16k.alien",
    "mfcc_defaults_nist": "speech16k.sph",
    **dict.fromkeys(["mfcc_0_d_a", "mfcc_0_d_a_compressed", "fbank", "plp"], "speech16k.wav"),
    **dict.fromkeys(["tamil_mfcc", "tamil_lpcc"], "speech11k.wav"),
}


@pytest.mark.parametrize("name", SOURCES)
def test_features_equal_hcopy(reference, tmp_path, name):
    ours, theirs = tmp_path / "f.htk", reference / "features" / f"{name}.htk"
    assert cli("features", "-C", reference / "config" / f"{name}.cfg", reference / "audio" / SOURCES[name], ours) == 0
    assert ours.read_bytes()[:12] == theirs.read_bytes()[:12]
    expected = read_parameters(theirs).frames
    step = np.ptp(expected, axis=0) / 65534 * ("compressed" in name)
    assert (np.abs(read_parameters(ours).frames - expected) <= 1e-3 + step).all()


def test_the_energy_is_dropped_on_loading_as_hlist_does(reference):
    rows = [line.split() for line in (reference / "features/mandarin_38dim.txt").read_text().splitlines()]
    frames = convert(read_parameters(reference / "features/mandarin.htk"), Kind.parse("MFCC_E_D_A_N_Z"))
    np.testing.assert_allclose(frames, np.array([row for row in rows if len(row) == 38], float), atol=1e-5)


@pytest.mark.parametrize("kind", ["MFCC_E_0_D_A_T_Z", "FBANK_E", "MELSPEC", "LPCEPSTRA_E_D", "PLP_0_D_A_Z"])
@pytest.mark.parametrize(
    "samples", [np.zeros(900), np.full(900, 32767.0), voice(100).clip(-500, 500), voice(100) / 1e5]
)
def test_features_are_always_finite(kind, samples):
    features = compute_features(Audio(samples.astype(np.float32), 16000), FeatureOptions(Kind.parse(kind)))
    assert np.isfinite(features.frames).all()


def test_exact_zeros_take_the_values_of_the_room():
    options = read_feature_options(ROOT / "conf/mandarin_features.cfg")
    room = np.random.default_rng(0).normal(0, 30, 32000).astype(np.float32)
    take = room[:16000] + np.pad(voice(120), 4000)
    after_zeros, after_room = (
        compute_features(Audio(np.concatenate([lead, take]), 16000), options).frames[-60:-40, :12]
        for lead in (np.zeros(16000, np.float32), room[16000:])
    )
    assert np.abs(after_zeros - after_room).max() < 2  # Without FILLSILENCE they are over 10 apart.


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("DELATWINDOW = 2", "c:2: unknown setting DELATWINDOW; did you mean 'DELTAWINDOW'"),
        ("WARPFREQ = 1.1", "c:2: WARPFREQ is not supported"),
        ("NUMCHANS = many", "c:2: NUMCHANS cannot be 'many'"),
        ("TARGETKIND = MFCC_A", "_A needs _D"),
    ],
)
def test_bad_configs(tmp_path, line, message):
    with pytest.raises(SyllakitError, match=message):
        read_feature_options(write(tmp_path / "c", f"TARGETKIND = MFCC\n{line}\n"))
