"""The manual's examples, run as they are written."""

import random
import re
import runpy
import shlex
import sys
import types

import pytest
import soundfile

from syllakit.language import language
from syllakit.local import prepare_data
from syllakit.local._synthesis import Request, in_a_room, speak
from syllakit.scripting.runtime.script import run_script
from tests.helpers import ROOT, cli, cli_json, write, write_wav
from tests.layouts import QUICK, make_corpus, table


def blocks(page, kind):
    return re.findall(rf"^```{kind}\n(.*?)^```", (ROOT / page).read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE)


def module(name, source, monkeypatch):
    made = types.ModuleType(name)
    exec(source, vars(made))
    monkeypatch.setitem(sys.modules, name, made)
    return made


def test_adding_a_corpus_and_a_language(tmp_path, monkeypatch, capsys):
    preparer, finnish = blocks("docs/extending.md", "python")
    monkeypatch.setattr(prepare_data, "LAYOUTS", [*prepare_data.LAYOUTS, module("digits", preparer, monkeypatch)])
    words = module("syllakit.language.finnish", finnish, monkeypatch).WORDS
    monkeypatch.setitem(language._BUILT_IN, "finnish", "syllakit.language.finnish:Finnish")

    chance = random.Random(0)
    said = [(voice, chance.sample(words, 3)) for voice in ["m1", "m2", "m3", "m4", "m6", "m7"] for _ in range(8)]
    for (voice, text), speech in zip(
        said, speak([Request(" ".join(text), f"fi+{voice}") for voice, text in said]), strict=True
    ):
        audio = write_wav(tmp_path / f"digits/{voice}_{'-'.join(text)}.wav", in_a_room(speech, 25, 0).audio.samples)
    write(tmp_path / "digits/FINNISH_DIGITS", "")
    (tmp_path / "conf").symlink_to(ROOT / "conf")
    monkeypatch.chdir(tmp_path)
    for line in blocks("docs/extending.md", "sh")[0].splitlines():
        _, script, *arguments = shlex.split(line)
        monkeypatch.setattr(sys, "argv", [script, *arguments])
        with pytest.raises(SystemExit, match=r"^0$"):
            if script == "local/prepare_data.py":  # Its list of layouts is the patched one.
                run_script(prepare_data.prepare_data, "")
            runpy.run_path(str(ROOT / script), run_name="__main__")
    assert float(re.search(r"Acc=([\d.]+)", (tmp_path / "decode/score.txt").read_text())[1]) > 75
    assert cli_json(capsys, "recognize", "model", audio)[1][0]["text"] == " ".join(text)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """The files that the manual's examples name. The recording is synthetic."""
    samples = in_a_room(
        speak([Request("wo3 yao4 qu4 tai2 ji1 dian4", "cmn-latn-pinyin+m3", 150)])[0], 30, 0
    ).audio.samples
    soundfile.write(tmp_path / "talk.mp3", samples / 32768, 16000)
    (tmp_path / "talk.pcm").write_bytes(samples.astype("<i2").tobytes())
    write(tmp_path / "phrases.txt", "வணக்கம்\nநன்றி\n")
    write(tmp_path / "names.txt", "台积电\n北京\n"), make_corpus(tmp_path / "my_corpus", table)
    monkeypatch.chdir(tmp_path)


def test_the_readme_s_commands(folder, capsys):
    """Installing and testing are `.ci/run`'s to do, and the three demos have tests of their own."""
    commands = [shlex.split(line, comments=True) for block in blocks("README.md", "sh") for line in block.splitlines()]
    for program, *words in commands:
        if program == "./run.sh" and words != ["test"]:
            assert cli("run", *words, *(QUICK if words else ["--list-stages"])) == 0
        elif program == "syllakit":
            assert cli(*words) == 0
        else:
            assert [program, *words] in (["pip", "install", ".", "./models/tamil"], ["./run.sh", "test"])
    printed = capsys.readouterr().out
    assert all(part in printed for part in ["tamil_lm", "results.json", "台积电"])


def test_the_python_examples(folder, capsys):
    for block in blocks("README.md", "python") + blocks("docs/api.md", "python"):
        exec(block, {})
    assert "Interval(label='dian4'" in capsys.readouterr().out


def test_every_link_leads_somewhere():
    for page in [ROOT / "README.md", *(ROOT / "docs").rglob("*.md"), *ROOT.glob("[sm]*/**/README.md")]:
        for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
            linked = (page.parent / target if target else page).read_text(encoding="utf-8")
            titles = re.findall(r"^#+ (.*)", linked.lower(), re.MULTILINE)
            assert not anchor or anchor in [re.sub(r"[^\w -]", "", each).replace(" ", "-") for each in titles], (
                page,
                anchor,
            )
