"""The manual's examples, run as they are written."""

import random
import re
import runpy
import shlex
import subprocess
import sys
import types

import pytest
import soundfile

from syllakit.base.io.tables import read_table
from syllakit.errors import SyllakitError
from syllakit.language import language
from syllakit.local import prepare_data
from syllakit.local._synthesis import Request, in_a_room, speak
from syllakit.local.speak_text import speak_text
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
    """The files that the manual leaves to its reader."""
    write(tmp_path / "phrases.txt", "வணக்கம்\nநன்றி\n")
    write(tmp_path / "names.txt", "台积电\n北京\n")
    make_corpus(tmp_path / "my_corpus", table)
    monkeypatch.chdir(tmp_path)
    return tmp_path


def commands(page):
    return [shlex.split(line, comments=True) for block in blocks(page, "sh") for line in block.splitlines() if line]


def run_command(words, monkeypatch, capsys):
    """What it prints."""
    program, *arguments = words
    if program == "python":
        monkeypatch.setattr(sys, "argv", arguments)
        with pytest.raises(SystemExit, match=r"^0$"):
            runpy.run_path(str(ROOT / arguments[0]), run_name="__main__")
    elif program == "syllakit":
        assert cli(*arguments) == 0
    elif program == "./run.sh":
        assert cli("run", *arguments, *(QUICK if arguments else ["--list-stages"])) == 0
    else:
        subprocess.run(words, check=True)
    return capsys.readouterr().out


def test_the_readme_s_commands(folder, monkeypatch, capsys):
    """Installing and testing are `.ci/run`'s to do, and the three demos have tests of their own."""
    left_out = (["pip", "install", ".", "./models/tamil"], ["./run.sh", "test"])
    printed = {}
    for words in commands("README.md"):
        if words not in left_out:
            printed[" ".join(words[:3])] = run_command(words, monkeypatch, capsys)
    assert "talk.wav: 1 hit" in printed["syllakit spot mandarin"]
    assert "வணக்கம்" in printed["syllakit recognize tamil"].splitlines()[0]
    assert "tamil_lm" in printed["./run.sh"]
    assert (folder / "work/mine/report.html").exists()


def test_the_tutorial_s_commands(folder, monkeypatch, capsys):
    printed = {}
    for words in commands("docs/tutorial.md"):
        one_job = ["--nj=1"] if words[1] == "run" else []
        printed[words[1]] = run_command(words + one_job, monkeypatch, capsys)
    assert "tones.hidden" in printed["compare"]
    assert "threshold" in (folder / "tuned.tsv").read_text(encoding="utf-8").splitlines()[0]
    rows = read_table(folder / "recordings/index.tsv", ["path"])
    (said,) = [row.cells["text"] for row in rows if row.cells["path"] in words[-1]]
    hit = next(line for line in printed["spot"].splitlines() if line.split()[0] == "hit")
    assert hit.split()[-1] in said


def test_a_recording_to_try_replaces_no_file(tmp_path):
    mine = write(tmp_path / "mine.wav", "mine")
    with pytest.raises(SyllakitError, match="exists already"):
        speak_text("你好", mine)
    assert mine.read_text() == "mine"


def test_the_python_examples(folder, capsys):
    speak_text("我要去台积电", folder / "talk.wav")
    (folder / "talk.pcm").write_bytes(soundfile.read("talk.wav", dtype="int16")[0].tobytes())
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


def test_every_source_file_that_the_manual_names_exists():
    homes = [ROOT, ROOT / "src/syllakit", ROOT / "tests/benchmarks", ROOT / "src/syllakit/tasks/alignment"]
    homes.append(ROOT / "recipes/mandarin_kws")
    for page in set((ROOT / "docs").rglob("*.md")) - {ROOT / "docs/extending.md"}:
        for name in re.findall(r"`([\w/]+\.py)\b", page.read_text(encoding="utf-8")):
            assert any((home / name).exists() for home in homes), (page, name)
