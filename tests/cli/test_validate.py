import numpy as np

from tests.helpers import cli, cli_json, contents, voice, write, write_wav
from tests.layouts import aishell1, make_corpus, openslr127


def test_every_problem_is_reported_in_one_pass(tmp_path, capsys):
    for name in ["good", "hurried", "extra", "lonely"]:
        write_wav(tmp_path / f"{name}.wav")
    write(tmp_path / "both.wav", "no audio"), write_wav(tmp_path / "quiet.wav", np.zeros(16000))
    write_wav(tmp_path / "phone.wav", np.pad(30 * voice(100, 0.5, 8000), 2000), 8000)
    rows = ["good,好", "both,B股", "quiet,好", "phone,好", f"hurried,{'好' * 30}", "gone,好", "extra,好,的", "good,好"]
    write(tmp_path / "index.csv", "path,text\n" + "".join(row.replace(",", ".wav,", 1) + "\n" for row in rows))
    write(tmp_path / "keywords.txt", "北京\nA股\n")
    before = contents(tmp_path)
    status, (report,) = cli_json(capsys, "validate", tmp_path, "--nj=1")
    assert (status, report["language"], report["usable"], contents(tmp_path)) == (1, "mandarin", 2, before)
    assert {(each["place"].rpartition("/")[2], each["kind"]) for each in report["problems"]} == {
        ("index.csv:3", "text that cannot be pronounced"),
        ("index.csv:3", "audio that cannot be read"),
        ("index.csv:4", "silent audio"),
        ("index.csv:5", "low sample rate"),
        ("index.csv:5", "clipping"),
        ("index.csv:6", "audio that is too short"),
        ("index.csv:7", "text without audio"),
        ("index.csv:8", "bad line or file"),
        ("index.csv:9", "given twice"),
        ("extra.wav", "audio without text"),
        ("lonely.wav", "audio without text"),
        ("keywords.txt:2", "bad keyword"),
    }
    assert all("; " in each["message"] for each in report["problems"])
    assert cli("validate", tmp_path, "--nj=1") == 1
    assert "error: audio without text (2)\n" in capsys.readouterr().out


def test_a_sound_corpus_of_either_language_passes_unchanged(tmp_path, capsys):
    for corpus in (make_corpus(tmp_path / "zh", aishell1), make_corpus(tmp_path / "ta", openslr127, "tamil")):
        before = contents(corpus)
        assert (cli("validate", corpus, "--nj=1"), contents(corpus)) == (0, before)
        assert capsys.readouterr().out.startswith("12 of 12 utterances can be used")
