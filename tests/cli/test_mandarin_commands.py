import csv
import io
import shutil

import numpy as np
import pytest
from praatio import textgrid

from syllakit.base.htk.labels import read_mlf
from syllakit.local._synthesis import Request, in_a_room, speak
from syllakit.signal.audio.read import read_audio
from tests.helpers import cli, cli_json, voice, write, write_wav


def say(path, *sentences):
    takes = speak([Request(pinyin, "cmn-latn-pinyin+m5") for pinyin in sentences])
    return write_wav(path, np.concatenate([in_a_room(take, 25, 0).audio.samples for take in takes]))


@pytest.fixture(scope="module")
def model(mandarin_work, tmp_path_factory):
    """A model still works after it is moved."""
    return shutil.copytree(mandarin_work / "model", tmp_path_factory.mktemp("moved") / "模型 1")


@pytest.fixture(scope="module")
def clip(tmp_path_factory):
    return say(tmp_path_factory.mktemp("audio") / "a 'b'.wav", "wo3 yao4 qu4 xing1 guang1 ke1 ji4")


def test_spot_explains_its_candidates(model, clip, capsys, tmp_path):
    keywords = write(tmp_path / "k", "keyword,id\n星光,a\n星光科技,<a&b>\n行光科技,c\n大通,d\n大通电子,d\n")
    status, (found,) = cli_json(capsys, "spot", model, "--keywords", keywords, clip)
    assert (status, found["audio"]) == (0, str(clip))
    best, ids = found["candidates"][0], [each["id"] for each in found["candidates"]]
    assert ids[:2] == ["<a&b>", "c"]  # The longer keyword, in the tones that were said.
    assert len(ids) == len(set(ids))
    assert [hit["keyword"] for hit in found["hits"]] == ["星光科技"]
    assert [syllable["heard_tone"] for syllable in best["syllables"]] == [1, 1, 1, 4]
    assert best["score"] == pytest.approx(
        sum(best[f"{part}_score"] for part in ["acoustic", "duration", "tone"]), abs=1e-3
    )
    assert found["candidates"][-1]["duration_score"] != 0  # Its path is not the filler's.
    _, (aligned,) = cli_json(capsys, "align", model, clip, "我要去星光科技")
    assert [each["end"] for each in best["syllables"]] == pytest.approx(
        [word["end"] for word in aligned["words"][3:]], abs=0.03
    )


def test_each_occurrence_is_one_hit(model, capsys, tmp_path):
    audio = say(tmp_path / "a.wav", *["dao4 xing1 guang1 ke1 ji4 yao4 duo1 jiu3"] * 20)
    _, (found,) = cli_json(capsys, "spot", model, "--keyword", "星光科技", "--keyword", "星光柯计", audio)
    assert [hit["keyword"] for hit in found["hits"]] == ["星光科技", "星光柯计"] * 20  # Homophones come together.


def test_halves_far_apart_and_room_noise_give_no_hit(model, capsys, tmp_path):
    first, second = (read_audio(say(tmp_path / "a.wav", half)).samples for half in ["xing1 guang1", "ke1 ji4"])
    room = np.random.default_rng(0).normal(0, first[:1000].std(), 60 * 16000)
    apart = write_wav(tmp_path / "apart.wav", np.concatenate([first, room[: 8 * 16000], second]))
    status, found = cli_json(
        capsys, "spot", model, "--keyword", "星光科技", apart, write_wav(tmp_path / "room.wav", room)
    )
    assert (status, [each["hits"] for each in found]) == (0, [[], []])


def test_a_recording_that_fails_does_not_stop_the_rest(model, clip, capsys, tmp_path):
    broken = [
        tmp_path / "missing.wav",
        write(tmp_path / "empty.wav", ""),
        write_wav(tmp_path / "short.wav", voice(99, 0.01)),
    ]
    status, heard = cli_json(capsys, "recognize", model, *broken, clip)
    assert status == 1
    assert all(each["error"].startswith(str(path)) for each, path in zip(heard, broken, strict=False))
    assert heard[3]["text"].endswith("yao qu xing guang ke ji")


def test_alignment_formats_agree(model, clip, capsys, tmp_path):
    for name in ["textgrid", "mlf", "ctm"]:
        assert cli("align", model, clip, write(tmp_path / "t.txt", "我要去，星光科技", "utf-16"), "--format", name) == 0
        write(tmp_path / name, capsys.readouterr().out)
    grid = textgrid.openTextgrid(str(tmp_path / "textgrid"), includeEmptyIntervals=False).getTier("words").entries
    assert [each.label for each in grid] == ["wo3", "yao4", "qu4", "xing1", "guang1", "ke1", "ji4"]
    starts = pytest.approx([each.start for each in grid])
    assert [label.start / 1e7 for label in read_mlf(tmp_path / "mlf")["*/a 'b'.lab"][0]] == starts
    assert [float(line.split()[2]) for line in (tmp_path / "ctm").read_text().splitlines()] == starts


def test_a_text_too_long_for_its_recording(model, clip, capsys):
    assert cli("align", model, clip, "我要去" * 100) == 1
    assert "too short for its transcript" in capsys.readouterr().err


def test_telephone_speech_warns_once(model, clip, capsys, tmp_path):
    narrow = write_wav(tmp_path / "a.wav", read_audio(clip).at_rate(8000).samples, 8000)
    assert cli("recognize", model, narrow, narrow) == 0
    assert capsys.readouterr().err.count("accuracy will suffer") == 1


def test_a_newer_model_is_refused(model, clip, capsys, tmp_path):
    write(shutil.copytree(model, tmp_path / "m") / "model.yaml", "format_version: 99\n")
    assert cli("recognize", tmp_path / "m", clip) == 1
    assert "upgrade syllakit" in capsys.readouterr().err


def test_pitch_prints_and_plots(capsys, tmp_path):
    assert cli("pitch", write_wav(tmp_path / "a.wav", voice(200)), "--f0-min", 0) == 1
    assert cli("pitch", write_wav(tmp_path / "a.wav", voice(200)), "--plot", tmp_path / "p.png") == 0
    assert capsys.readouterr().out.splitlines()[20] == "0.200\t200.0"
    assert (tmp_path / "p.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    "change",
    [
        lambda samples: np.r_[np.zeros(8000), samples],
        lambda samples: np.r_[samples[:1200], np.zeros(4000), samples[1200:]],
        lambda samples: samples.clip(-0.4 * samples.max(), 0.4 * samples.max()),
        lambda samples: samples + 5000,
        lambda samples: samples / 60,
    ],
    ids=["zeros before", "zeros inside", "clipped", "offset", "quiet"],
)
def test_speech_is_still_found_in_a_poor_take(model, clip, capsys, tmp_path, change):
    audio = write_wav(tmp_path / "a.wav", change(read_audio(clip).samples))
    _, (found,) = cli_json(capsys, "spot", model, "--keyword=大通电子", "--keyword=星光科技", "--keyword=山海", audio)
    assert found["candidates"][0]["keyword"] == "星光科技"


def test_a_prefix_ranks_first_only_where_it_alone_was_said(model, clip, capsys, tmp_path):
    short = say(tmp_path / "a.wav", "wo3 yao4 qu4 xing1 guang1 hao3 ma5")
    _, found = cli_json(capsys, "spot", model, "--keyword=星光", "--keyword=星光科技", short, clip)
    assert [each["candidates"][0]["keyword"] for each in found] == ["星光", "星光科技"]


@pytest.mark.parametrize(("text", "last"), [("去点儿", "er5"), ("去儿子", "zi5"), ("qu4 dianr3", "er5")])
def test_erhua_aligns(model, capsys, tmp_path, text, last):
    _, (aligned,) = cli_json(capsys, "align", model, say(tmp_path / "a.wav", "qu4 dian3 er5"), text)
    assert [word["label"] for word in aligned["words"]][-1][:2] == last[:2]


def test_a_lexicon_on_the_command_line_reads_a_keyword(model, clip, capsys, tmp_path):
    lexicon = write(tmp_path / "lexicon", "XG科技 xing1 guang1 ke1 ji4\n")
    _, (found,) = cli_json(capsys, "spot", model, "--keyword=XG科技", "--lexicon", lexicon, clip)
    assert [hit["keyword"] for hit in found["hits"]] == ["XG科技"]


def test_a_folder_in_every_format(model, clip, capsys, tmp_path):
    for name in ["in/a.wav", "in/sub/a.WAV", "in/._a.wav"]:
        write_wav(tmp_path / name, read_audio(clip).samples)
    keywords = write(tmp_path / "k", 'keyword,id,pinyin\n"=<星&光*>,科技",001,xing1 guang1 ke1 ji4\n星光科技,NA,\n')
    names, words = ["=<星&光*>,科技", "星光科技"], ["spot", model, tmp_path / "in", "--keywords", keywords]

    def printed(*more):
        assert cli(*words, *more) == 0
        return capsys.readouterr().out

    rows = list(csv.DictReader(io.StringIO(printed("--format=csv"))))
    assert [(row["keyword"], row["id"]) for row in rows] == [(f"'{names[0]}", "001"), (names[1], "NA")] * 2
    times = [(float(row["start"]), float(row["end"])) for row in rows]
    ctm = [line.split() for line in printed("--format=ctm").splitlines()]
    assert [(float(each[2]), each[4]) for each in ctm] == [(times[0][0], name) for name in names * 2]
    (labels,) = read_mlf(write(tmp_path / "mlf", printed("--format=mlf")))["*/a.rec"]
    assert [(each.name, each.end / 1e7) for each in labels] == [(name, times[0][1]) for name in names]
    assert printed("--textgrids", tmp_path / "out").count("2 hits") == 2
    grid = textgrid.openTextgrid(str(tmp_path / "out/sub/a.TextGrid"), includeEmptyIntervals=False)
    assert [tuple(grid.getTier(tier).entries[0]) for tier in ("keywords", "keywords 2")] == [
        (*times[0], name) for name in names
    ]
    assert cli(*words, "--textgrids", tmp_path / "out") == cli(*words, "--format=textgrid") == 1
    assert "may hold your edits" in capsys.readouterr().err
