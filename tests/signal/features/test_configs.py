import numpy as np
import pytest

import syllakit
from syllakit.base.htk.config import write_config
from syllakit.base.htk.kinds import Kind
from syllakit.base.htk.parameters import Parameters, read_parameters, write_parameters
from syllakit.errors import SyllakitError
from syllakit.signal.features.frontend import frame_sizes
from syllakit.signal.features.options import FeatureConfig, FeatureOptions, read_feature_options
from tests.helpers import ROOT, cli, write, write_wav


@pytest.fixture
def options(tmp_path):
    return lambda lines: read_feature_options(write(tmp_path / "c", f"TARGETKIND = MFCC\n{lines}\n"))


@pytest.fixture
def convert(tmp_path):
    def run(source, *configs):
        words = [f"-C{write(tmp_path / f'c{number}', text)}" for number, text in enumerate(configs)]
        assert cli("features", *words, "-S", write(tmp_path / "scp", f"{source} {tmp_path / 'out.htk'}\n")) == 0
        return read_parameters(tmp_path / "out.htk")

    return run


@pytest.fixture
def stored(tmp_path):
    """Ten frames of a value and a difference that is not its own."""
    frames = np.column_stack([np.arange(10), np.full(10, 7)]).astype(np.float32)
    write_parameters(tmp_path / "a.mfc", Parameters(frames, 100000, Kind.parse("USER_D")))
    return tmp_path / "a.mfc"


@pytest.mark.parametrize(
    ("lines", "count"),
    [
        ("HPARM: NUMCEPS = 5\nNUMCEPS = 6", 5),
        ("NUMCEPS = 6\nhparm: numceps = 5", 5),
        ("NUMCEPS = 5\nHREC: NUMCEPS = 6", 5),
        ("HWAVE: NUMCEPS = 5", 12),
        ("HCOPY: NUMCEPS = 5", 12),
        ("HPARM1: NUMCEPS = 5", 12),
        ("NUMCEPS = 010", 8),
        ("NUMCEPS = 0xa", 10),
    ],
)
def test_prefixes_and_numbers_count_as_in_htk(options, tmp_path, lines, count):
    assert options(lines).numceps == count
    write_config(tmp_path / "copy", FeatureConfig([tmp_path / "c"]).lines_that_count())
    assert read_feature_options(tmp_path / "copy").numceps == count


@pytest.mark.parametrize(
    "line",
    [
        "WARPLCUTOFF = 300",
        "SPEECHTHRESH = 9.0",
        "CFWORDBOUNDARY = F",
        "RAWMITFORMAT = T",
        "3G_CUTOFF = 2",
        "CMLLRREGTREE = rtree.tree",
        "HLANGMODFILTER = 'gunzip -c $'",
        "ENORMALIZE = T",
    ],
)
def test_settings_that_change_nothing_pass(options, caplog, line):
    assert options(line) == FeatureOptions(Kind("MFCC"))
    assert not caplog.text


@pytest.mark.parametrize(
    ("line", "warning"),
    [
        ("ENORMALIZE = F", "c:2: HTK ignores ENORMALIZE"),
        ("HWAVE: NUMCHANS = 30", "c:2: HWAVE does not read NUMCHANS"),
        ("HWAVEFILTER = 'sox $ -t wav -'", "c:2: the command of HWAVEFILTER is not run"),
    ],
)
def test_a_line_without_its_effect_is_named(options, caplog, line, warning):
    assert options(line) == FeatureOptions(Kind("MFCC"))
    assert warning in caplog.text


@pytest.mark.parametrize(
    ("period", "rate", "shift"),
    [(312, 32000, 320), (313, 32000, 319), (416, 24000, 240), (226, 44100, 442), (104, 96000, 961), (500, 20000, 200)],
)
def test_a_rounded_period_means_the_usual_rate_with_hcopy_s_step(options, period, rate, shift):
    read = options(f"SOURCERATE = {period}")
    assert (read.sample_rate, frame_sizes(read, rate)[1]) == (rate, shift)
    assert read.frame_seconds == pytest.approx(shift / rate, abs=1e-7)


@pytest.mark.parametrize("path", sorted(ROOT.glob("conf/*.cfg")), ids=lambda path: path.name)
def test_the_recipes_steps_are_as_written(path):
    read = read_feature_options(path)
    assert read.frame_seconds == read.targetrate / 1e7


def test_a_parameter_file_has_its_true_step_given_the_rate(stored):
    assert syllakit.read_features(stored).step == 0.01
    assert syllakit.read_features(stored, rate=22050).step == pytest.approx(220 / 22050, abs=1e-7)


@pytest.mark.parametrize(("kind", "factor"), [("LPCEPSTRA", 1), ("MFCC", 10), ("PLP", 10)])
def test_cepscale_spares_lpcepstra(convert, tmp_path, kind, factor):
    audio = write_wav(tmp_path / "a.wav")
    plain = convert(audio, f"TARGETKIND = {kind}")
    scaled = convert(audio, f"TARGETKIND = {kind}", "CEPSCALE = 10")
    np.testing.assert_allclose(scaled.frames, factor * plain.frames, rtol=1e-5)


def test_a_further_config_overrides_only_its_own_settings(convert, tmp_path):
    made = convert(write_wav(tmp_path / "a.wav"), "TARGETKIND = MFCC\nNUMCEPS = 5", "TARGETKIND = MFCC_E")
    assert (str(made.kind), made.frames.shape[1]) == ("MFCC_E", 6)


def test_only_a_recording_needs_targetkind(convert, stored, tmp_path, capsys):
    assert str(convert(stored, "SAVEWITHCRC = F\nWARPFREQ = 1.1").kind) == "USER_D"
    assert cli("show", "--header", "-C", write(tmp_path / "c", "TRACE = 1"), "-C", tmp_path / "c", stored) == 0
    assert "USER_D, 10 frames" in capsys.readouterr().out
    with pytest.raises(SyllakitError, match="c: has no TARGETKIND"):
        read_feature_options(tmp_path / "c")


@pytest.mark.parametrize(("form", "count"), [("b.mfc={}[2,4]", 3), ("{}[2,4]", 3), ("b={}[2,-1]", 8), ("b={}", 10)])
def test_a_segment_is_cut_before_its_mean_is_taken(convert, stored, form, count):
    made = convert(form.format(stored), "TARGETKIND = ANON_D_Z")
    assert made.frames.tolist() == [[frame - (count - 1) / 2, 7] for frame in range(count)]


def test_a_recording_s_segment_is_in_samples(convert, tmp_path):
    audio = write_wav(tmp_path / "rate=16.wav")
    whole = convert(audio, "TARGETKIND = MFCC")
    np.testing.assert_allclose(
        convert(f"{audio}[1600,3199]", "TARGETKIND = MFCC").frames, whole.frames[10:18], atol=1e-4
    )


@pytest.mark.parametrize("segment", ["[2,10]", "[5,4]", "[10,-1]"])
def test_a_segment_must_lie_in_its_file(stored, capsys, segment):
    assert cli("show", f"b={stored}{segment}") == 1
    assert "give its first and last frame, from 0 to 9" in capsys.readouterr().err
