"""With the ready model, on synthetic speech."""

import os
from pathlib import Path

import numpy as np
import pytest

import syllakit
from syllakit.local._synthesis import Request, in_a_room, speak
from syllakit.tasks.spotting.lists import read_keywords
from tests.helpers import cli, write, write_wav


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("tune")
    said = {"talk/a.wav": "wo3 yao4 zhi2 jie1 qu4 ji1 chang3", "examples/b.wav": "qing3 da3 kai1 kong1 tiao2"}
    takes = speak([Request(pinyin, "cmn-latn-pinyin+m3", 150) for pinyin in said.values()])
    for name, take in zip(said, takes, strict=True):
        write_wav(folder / name, np.pad(in_a_room(take, 30, 0).audio.samples, (0, 8000), "wrap"))
    write(folder / "examples/index.tsv", "path\ttext\nb.wav\t请打开空调\n")
    return folder


def hits(folder, keywords, name="talk/a.wav"):
    return [hit.keyword for hit in syllakit.load_model("mandarin").spot(folder / name, keywords).hits]


def test_a_syllable_that_nobody_said_is_no_hit(folder):
    wrong = ["他要直接去机场", "直接去机场大巴", "直接回机场"]
    assert [hits(folder, keyword) for keyword in wrong] == [[], [], []]
    assert hits(folder, ["直接去机场", *wrong]) == ["直接去机场"]
    assert hits(folder, ["打开空调", "关闭空调"], "examples/b.wav") == ["打开空调"]


def test_a_hit_that_a_longer_keyword_overtakes_comes_once_that_fails(folder):
    assert hits(folder, ["我要直接", "我要直接去机场大巴站"]) == ["我要直接"]


def test_the_list_comes_back_with_thresholds_and_all_that_it_held(folder, tmp_path, capsys):
    before = '关键词,备注\n直接去机场,"a, b"\n打开空调,\nΛ,kept\n开灯,\n'
    listed = write(tmp_path / "k.csv", before, "gbk")
    words = ["tune", "mandarin", "--keywords", listed, "--background", folder / "talk", "--alarms-per-hour=1"]
    assert hits(folder, listed) == ["直接去机场"]
    assert cli(*words, "--examples", folder / "examples") == 0
    printed, messages = capsys.readouterr()
    assert (hits(folder, listed), hits(folder, listed, "examples/b.wav")) == ([], ["打开空调"])
    assert printed == listed.read_text("utf-8-sig")
    assert printed.startswith('keyword,备注,threshold\n直接去机场,"a, b",') and "\nΛ,kept,\n" in printed
    assert (tmp_path / "k.csv.orig").read_bytes() == before.encode("gbk")
    for part in [
        "k.csv:5: '开灯' is too short",
        "1 at the model's threshold",
        "1 now",
        "cannot show a rate of 1 an hour",
    ]:
        assert part in messages


def test_a_plain_list_may_go_elsewhere_and_a_generous_allowance_changes_nothing(folder, tmp_path):
    listed, output = write(tmp_path / "k.txt", "直接去机场 #0.99\nB股,bi4 gu3\n"), tmp_path / "new.txt"
    options = ["--background", folder / "talk/a.wav", "--alarms-per-hour=9999", "--output", output]
    assert cli("tune", "mandarin", "--keywords", listed, *options) == 0
    first, second = read_keywords(output)
    assert (first.threshold, second.reading) == (second.threshold, "bi4 gu3")
    assert hits(folder, output) == ["直接去机场"]
    assert sorted(path.name for path in tmp_path.iterdir()) == ["k.txt", "new.txt"]


@pytest.mark.skipif(not Path("/dev/fd").is_dir(), reason="pipes have no names here")
@pytest.mark.parametrize("text", ["打开空调\n", "keyword,id\n打开空调,on\n"])
def test_the_list_may_come_through_a_pipe(folder, capsys, text):
    source, sink = os.pipe()
    with os.fdopen(source):
        os.write(sink, text.encode())
        os.close(sink)
        options = ["--background", folder / "talk/a.wav", "--alarms-per-hour=1"]
        assert cli("tune", "mandarin", "--keywords", f"/dev/fd/{source}", *options) == 0
        assert not os.read(source, 100)
    header, row = capsys.readouterr().out.splitlines()
    assert (header.split("\t")[-1], row.split("\t")[0]) == ("threshold", "打开空调")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--background", "nowhere", "--alarms-per-hour=1"], "nowhere: no such file"),
        (["--background", "k.txt", "--alarms-per-hour=1"], "the list is as it was"),
        (["--background", "k.txt", "--alarms-per-hour=nan"], "give 0 or more"),
    ],
)
def test_a_failure_leaves_the_list_alone(tmp_path, monkeypatch, capsys, options, message):
    monkeypatch.chdir(tmp_path)
    listed = write(tmp_path / "k.txt", "打开空调\n")
    assert cli("tune", "mandarin", "--keywords", listed, *options) == 1
    assert message in capsys.readouterr().err
    assert (list(tmp_path.iterdir()), listed.read_text("utf-8")) == ([listed], "打开空调\n")
