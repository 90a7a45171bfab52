"""HTK's own programs on our files. They are found through HTK_BIN."""

import os
import subprocess
from pathlib import Path

import pytest

from syllakit.base.htk.dictionary import read_dictionary
from syllakit.base.htk.labels import read_mlf
from syllakit.base.htk.scripts import read_script, write_script
from syllakit.utils.make_word_loop import make_word_loop
from tests.helpers import cli, write

pytestmark = pytest.mark.skipif(not os.environ.get("HTK_BIN"), reason="HTK is absent; name its folder in HTK_BIN")


def htk(tool, *words):
    done = subprocess.run(
        [Path(os.environ["HTK_BIN"], tool), *map(str, words)], capture_output=True, text=True, check=False
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def timed(path):
    return {key: [(each.name, round(each.end, -5)) for each in own[0]] for key, own in read_mlf(path).items()}


@pytest.fixture
def features(mandarin_work, tmp_path):
    """A few of test's parameter files, and the options that give them to HTK."""
    files = read_script(mandarin_work / "exp/features/test/feats.scp")[::4]
    write_script(tmp_path / "scp", files)
    return [path for (path,) in files], [
        "-C",
        write(tmp_path / "cfg", "TARGETKIND = MFCC_E_D_A_N_Z\n"),
        "-S",
        tmp_path / "scp",
    ]


def decode_both(model, definitions, model_list, features, folder, capsys):
    make_word_loop(model / "dict", folder / "loop")
    search = ["-w", folder / "loop", "-p", "-30.0"]
    htk(
        "HVite",
        *features[1],
        *search,
        "-H",
        definitions,
        "-l",
        "*",
        "-i",
        folder / "theirs",
        model / "dict",
        model_list,
    )
    capsys.readouterr()
    assert (
        cli(
            "recognize",
            definitions,
            *features[0],
            *search,
            "--hmmlist",
            model_list,
            "--dict",
            model / "dict",
            "--format=mlf",
        )
        == 0
    )
    assert timed(write(folder / "ours", capsys.readouterr().out)) == timed(folder / "theirs")
    assert all(timed(folder / "ours").values())


def test_hvite_decodes_our_model_features_and_network_as_we_do(mandarin_work, features, tmp_path, capsys):
    model, references = mandarin_work / "model", mandarin_work / "exp/labels/test/words.mlf"
    decode_both(model, model / "hmmdefs", model / "hmmlist", features, tmp_path, capsys)
    words = write(tmp_path / "words", "".join(f"{word}\n" for word in read_dictionary(model / "dict")))
    assert cli("score", references, tmp_path / "ours") == 0
    assert capsys.readouterr().out in htk("HResults", "-I", references, words, tmp_path / "ours")


def test_we_decode_hhed_s_triphones_as_hvite_does(mandarin_work, features, tmp_path, capsys):
    model = mandarin_work / "model"
    pairs = [own[0].units[:2] for word, own in read_dictionary(model / "dict").items() if word != "SIL"]
    names = {name for first, second in pairs for name in (f"{first}+{second}", f"{first}-{second}")}
    triphones = write(tmp_path / "triphones", "".join(f"{name}\n" for name in sorted({*names, "sil", "sp"})))
    script = write(tmp_path / "edit", f"CL {triphones}\nMU 6 {{(*+a,*+an,*-a,*-an).state[2].mix}}\n")
    htk("HHEd", "-B", "-H", model / "hmmdefs", "-w", tmp_path / "tri.mmf", script, model / "hmmlist")
    decode_both(model, tmp_path / "tri.mmf", triphones, features, tmp_path, capsys)


def test_herest_trains_on_our_alignment(mandarin_work, features, tmp_path):
    model, labels = mandarin_work / "model", mandarin_work / "exp/alignment/test/units.mlf"
    said = htk(
        "HERest", "-T", 1, *features[1], "-I", labels, "-H", model / "hmmdefs", "-M", tmp_path, model / "hmmlist"
    )
    assert "average log prob per frame" in said
