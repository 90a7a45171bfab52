"""The benchmarks must keep working. Nothing here depends on a time."""

import os
import runpy
import sys

import pytest

from tests.helpers import ROOT, SHARED, python, shared

FOLDER = ROOT / "tests/benchmarks"


@pytest.mark.parametrize("script", sorted(FOLDER.glob("[a-z]*.py")), ids=lambda path: path.name)
def test_every_benchmark_has_its_help(script, monkeypatch, capsys):
    monkeypatch.setattr(sys, "argv", [str(script), "--help"])
    monkeypatch.syspath_prepend(FOLDER)
    with pytest.raises(SystemExit, match=r"^0$"):
        runpy.run_path(str(script), run_name="__main__")
    assert script.read_text(encoding="utf-8").partition("\n")[0].strip('"') in capsys.readouterr().out


def test_without_htk_ours_is_measured_alone():
    shared("htk_reference"), shared("data/common_voice_zh")
    options = ["--only", "features", "training", "decoding", "--clips=2", f"--shared={SHARED}"]
    done = python(FOLDER / "speed.py", *options, env=os.environ | {"HTK_BIN": ""})
    assert done.returncode == 0, done.stderr
    assert done.stdout.count("HTK is absent") == 6
