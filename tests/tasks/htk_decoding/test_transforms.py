"""Speakers' transforms: against HERest and HVite where they are at hand, and against the equations."""

import os
import subprocess
from pathlib import Path

import numpy as np
import pytest
from scipy.special import logsumexp
from scipy.stats import norm

from syllakit.acoustics.hmm.acoustic import AcousticModel
from syllakit.base.htk.kinds import Kind
from syllakit.base.htk.labels import read_mlf
from syllakit.base.htk.mmf_reader import read_definitions
from syllakit.base.htk.mmf_writer import write_hmms
from syllakit.base.htk.parameters import Parameters, write_parameters
from syllakit.base.htk.transforms import write_cmllr, write_global_classes, write_input_transform
from syllakit.search.decoder import Decoder
from syllakit.tasks.htk_decoding.model import HtkModel
from syllakit.tasks.htk_decoding.speakers import SpeakerOptions
from syllakit.tasks.htk_decoding.transformed import TransformedModel
from tests.helpers import cli, random_hmms, write

needs_htk = pytest.mark.skipif(not os.environ.get("HTK_BIN"), reason="HTK is absent; name its folder in HTK_BIN")
MASK = "*/%%%_*"
TREE = "HADAPT: REGTREE = r.tree\nHADAPT: ADAPTKIND = TREE\nHADAPT: SPLITTHRESH = 20\n"
GLOBAL = "HADAPT: BASECLASS = global\nHADAPT: ADAPTKIND = BASE\n"
# By extension: the config, and the parent.
ESTIMATES = {
    "cmllr": (GLOBAL + 'HADAPT: TRANSKIND = CMLLR\nHADAPT: BLOCKSIZE = "IntVec 2 1 2"', None),
    "mean": (TREE + "HADAPT: TRANSKIND = MLLRMEAN", None),
    "variance": (TREE + "HADAPT: TRANSKIND = MLLRMEAN\nHADAPT: MLLRDIAGCOV = T\nSAVEBINARY = T", None),
    "classes": (TREE + "HADAPT: TRANSKIND = CMLLR\nSAVEBINARY = T", None),
    "twice": (TREE + "HADAPT: TRANSKIND = CMLLR", "cmllr"),
    "child": (TREE + "HADAPT: TRANSKIND = MLLRMEAN", "cmllr"),
    "after": (TREE + "HADAPT: TRANSKIND = CMLLR", "mean"),
    "covariance": (TREE + "HADAPT: TRANSKIND = MLLRCOV\nHADAPT: USEBIAS = F", "child"),
}
CLASSES = """~b "two" <MMFIDMASK> * <PARAMETERS> MIXBASE <NUMCLASSES> 2
<CLASS> 1 {*.state[2-9].mix[1]}
<CLASS> 2 {(a,b,c).state[2-9].stream[1].mix[2,3], s*.state[2-9].mix[2-3]}
"""
TRANSFORM = """~a "ann.x" <ADAPTKIND> BASE <BASECLASS> ~b "two" <XFORMSET> <XFORMKIND> CMLLR <NUMXFORMS> 1
<LINXFORM> 1 <VECSIZE> 3 <OFFSET> <BIAS> 3 1 0 -1 <LOGDET> 1.386294 <BLOCKINFO> 2 1 2
<BLOCK> 1 <XFORM> 1 1 2 <BLOCK> 2 <XFORM> 2 2 1 0.5 0 1
<XFORMWGTSET> <CLASSXFORM> 1 0 <CLASSXFORM> 2 1
"""


def htk(tool, *words):
    command = [Path(os.environ["HTK_BIN"], tool), *map(str, words)]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout + done.stderr


def make_model(folder):
    """A small model, and files in which each of two speakers says its words with a distortion of their own."""
    hmms = random_hmms(1, {"a": 5, "b": 6, "c": 5})
    write_hmms(hmms, folder / "hmmdefs")
    write(folder / "hmmlist", "a\nb\nc\n")
    write(folder / "dict", "A a\nB b\nC c\n")
    links = [(0, 1), (1, 2), (1, 3), (1, 4), (2, 5), (3, 5), (4, 5), (5, 1), (5, 6)]
    lines = [f"I={node} W={word}" for node, word in enumerate(["!NULL", "!NULL", *"ABC", "!NULL", "!NULL"])]
    lines += [f"J={number} S={start} E={end}" for number, (start, end) in enumerate(links)]
    write(folder / "loop", "\n".join(["N=7 L=9", *lines, ""]))
    random = np.random.default_rng(0)
    files = []
    for speaker in ("ann", "bob"):
        distortion = np.eye(3) + random.normal(0, 0.3, (3, 3))
        for take in range(4):
            units = random.choice(list("abc"), 12)
            states = np.repeat([state for unit in units for state in hmms.hmms[unit].states], 3)
            rows = random.integers(hmms.offsets[states], hmms.offsets[states + 1])
            frames = random.normal(hmms.means[rows], np.sqrt(hmms.variances[rows])) @ distortion + 0.5
            files.append(folder / f"{speaker}_{take}.usr")
            write_parameters(files[-1], Parameters(frames.astype(np.float32), 100000, Kind("USER")))
            write(files[-1].with_suffix(".lab"), "".join(f"{unit}\n" for unit in units))
    write(folder / "scp", "".join(f"{file}\n" for file in files))
    write_global_classes(folder / "classes/global", hmms)
    return files


@pytest.fixture(scope="module")
def estimated(tmp_path_factory):
    folder = tmp_path_factory.mktemp("transforms")
    files = make_model(folder)
    model = ["-H", folder / "hmmdefs"]
    names = folder / "hmmlist"
    for name in ("x", "trained"):
        (folder / name).mkdir()
    htk("HERest", "-S", folder / "scp", *model, "-s", folder / "stats", "-M", folder / "trained", names)
    htk("HHEd", *model, "-M", folder / "classes", write(folder / "hed", f'LS "{folder}/stats"\nRC 3 "r"\n'), names)
    for extension, (config, parent) in ESTIMATES.items():
        config = write(folder / "cfg", f"HADAPT: USEBIAS = T\nHADAPT: KEEPXFORMDISTINCT = T\n{config}\n")
        parents = ["-a", "-J", folder / "x", parent, "-E", folder / "x", parent] if parent else []
        options = [*parents, "-K", folder / "x", extension, "-J", folder / "classes", "-h", MASK, "-u", "a"]
        htk("HERest", "-C", config, "-S", folder / "scp", *model, *options, names)
    return folder, files


def assert_as_hvite(folder, files, definitions, extension, monkeypatch):
    """The words, their times and their scores."""
    transforms = ["-J", folder / "x", extension, "-J", folder / "classes", "-k", "-h", MASK] if extension else []
    search = ["-w", folder / "loop", "-i", folder / "theirs", folder / "dict", folder / "hmmlist"]
    htk("HVite", "-H", definitions, *transforms, "-S", folder / "scp", *search)
    speakers = SpeakerOptions([folder / "x", folder / "classes"], extension, MASK) if extension else None
    model = HtkModel(definitions, speakers=speakers)
    recognise = model.recogniser(folder / "loop")
    decoded = []
    words = Decoder.words
    monkeypatch.setattr(Decoder, "words", lambda *given: decoded.append(words(*given)) or decoded[-1])
    for file, (theirs,) in zip(files, read_mlf(folder / "theirs").values(), strict=True):
        heard = recognise(file).transcript
        assert [(word.name, word.end * 100000) for word in decoded[-1]] == [(each.name, each.end) for each in theirs]
        assert sum(word.score for word in decoded[-1]) == pytest.approx(sum(each.score for each in theirs), abs=0.02)
        assert model.align(file, heard.text).words == heard.words


@needs_htk
@pytest.mark.parametrize("extension", ESTIMATES)
def test_we_decode_with_herest_s_transforms_as_hvite_does(estimated, extension, monkeypatch):
    folder, files = estimated
    assert_as_hvite(folder, files, folder / "hmmdefs", extension, monkeypatch)


@needs_htk
@pytest.mark.parametrize("binary", [False, True])
def test_htk_takes_the_transforms_that_we_write(tmp_path, binary, monkeypatch):
    files = make_model(tmp_path)
    random = np.random.default_rng(2)
    for speaker in ("ann", "bob"):
        matrix = np.eye(3) + random.normal(0, 0.3, (3, 3))
        write_cmllr(tmp_path / f"x/{speaker}.ours", matrix, random.normal(size=3), binary=binary)
    write_input_transform(tmp_path / "input", matrix.T, Kind("USER"), binary=binary)
    script = write(tmp_path / "hed", f"XF {tmp_path}/input\n")
    joined = tmp_path / "joined"
    htk("HHEd", *["-B"] * binary, "-H", tmp_path / "hmmdefs", "-w", joined, script, tmp_path / "hmmlist")
    assert read_definitions([joined]).input_transform.matrix == pytest.approx(matrix.T, abs=1e-6)
    assert_as_hvite(tmp_path, files, tmp_path / "hmmdefs", "ours", monkeypatch)
    assert_as_hvite(tmp_path, files, joined, "ours", monkeypatch)


def test_each_gaussian_hears_the_frames_of_its_class(tmp_path):
    make_model(tmp_path)
    definitions = read_definitions([tmp_path / "hmmdefs", write(tmp_path / "tmf", CLASSES + TRANSFORM)])
    hmms = definitions.hmms
    frames = np.random.default_rng(0).normal(size=(5, 3)).astype(np.float32)
    moved = frames @ np.array([[2, 0, 0], [0, 1, 0.5], [0, 0, 1]]).T + [1, 0, -1]
    is_first = np.isin(np.arange(len(hmms.means)), hmms.offsets)
    heard = np.where(is_first[:, None], frames[:, None], moved[:, None])
    each = norm.logpdf(heard, hmms.means, np.sqrt(hmms.variances)).sum(axis=2) + np.log(2) * ~is_first
    wanted = [logsumexp(each, axis=1, b=hmms.weights * (hmms.owners == state)) for state in range(hmms.state_count)]
    model = TransformedModel(AcousticModel(hmms), definitions, hmms.units, definitions.transforms["~a", "ann.x"])
    np.testing.assert_allclose(model.score(frames), np.transpose(wanted), atol=1e-3)


def test_mixtures_keep_their_numbers_where_htk_left_one_out(tmp_path):
    hmms = random_hmms(1)
    write_hmms(hmms, tmp_path / "m")
    text = (tmp_path / "m").read_text().replace("<NUMMIXES> 3", "<NUMMIXES> 4").replace("<MIXTURE> 3", "<MIXTURE> 4")
    assert set(read_definitions([write(tmp_path / "m", text)]).mixture_numbers) == {1, 2, 4}


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("CMLLR", "SEMIT", "ann.x:1: SEMIT transforms are not supported"),
        ("CMLLR", "MLLRVAR", "MLLRVAR is supported only with a positive diagonal"),
        ("MIXBASE", "MEANBASE", "two:1: MEANBASE classes are not supported"),
        ('BASECLASS> ~b "two"', 'BASECLASS> ~b "three"', '~b "three" is not to be found; give its folder with -J'),
        ("<XFORMSET>", '<PARENTXFORM> ~a "ann.x" <XFORMSET>', "ann.x: is its own parent"),
        ('~a "ann.x"', '~a "eve.x"', 'does not define ~a "ann.x"'),
        ("(a,b,c)", "(a,b)", "of the model's Gaussians in no class"),
        ("mix[2,3]", "mix[1-3]", "both in class 2 and in an earlier one"),
        (".mix[1]}", "}", "names no Gaussians"),
        ("<CLASSXFORM> 2 1", "<CLASSXFORM> 2 7", "class 2 has the transform 7 of 1"),
        ("<CLASSXFORM> 2 1", "", "expected <CLASSXFORM> 2"),
        ("<CLASSXFORM> 2 1", "<CLASSXFORM> 2 1 <CLASSXFORM> 3 1", "has more classes than"),
        ("0.5 0 1", "0.5 0 nan", "not finite"),
        ("<XFORM> 1 1 2", "<XFORM> 1 2 2 2", "estimate it with this model"),
    ],
)
def test_a_transform_that_cannot_be_used_is_refused_by_name(tmp_path, capsys, old, new, message):
    files = make_model(tmp_path)
    write(tmp_path / "x/two", CLASSES.replace(old, new))
    write(tmp_path / "x/ann.x", TRANSFORM.replace(old, new))
    assert cli("recognize", tmp_path, files[0], "-J", tmp_path / "x", "x", "--mask", MASK) == 1
    assert message in capsys.readouterr().err


def test_a_file_without_a_transform_fails_alone(tmp_path, capsys):
    files = make_model(tmp_path)
    write(tmp_path / "classes/two", CLASSES)
    write(tmp_path / "x/ann.x", TRANSFORM)
    options = ["-J", tmp_path / "x", "x", "-J", tmp_path / "classes"]
    config = write(tmp_path / "cfg", f'INXFORMMASK = "{MASK}"\n')
    assert cli("recognize", tmp_path, files[-1], files[0], f"a.usr={files[0]}", *options, "-C", config) == 1
    printed = capsys.readouterr()
    assert "ann_0" in printed.out and "transform bob.x is not in" in printed.err
    assert "a.usr: does not match the mask" in printed.err
    assert cli("recognize", tmp_path, files[0], *options) == 1
    assert "need a mask" in capsys.readouterr().err
    assert cli("align", tmp_path, files[0], "A B", *options, "--mask", MASK) == 0
