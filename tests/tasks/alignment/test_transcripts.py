import math
from pathlib import Path

import pytest

from syllakit import SyllakitError
from syllakit.language.mandarin.language import Mandarin
from syllakit.language.tamil.language import TamilPhonemes
from syllakit.tasks.alignment.cues import Cue
from syllakit.tasks.alignment.script import read_script, text_of
from syllakit.tasks.alignment.transcripts import read_transcript
from tests.helpers import write

SRT = "1\n00:00:01,100 --> 00:00:03,400\n<i>你好</i>\n{\\an8}吗\n\n2\n00:01:04,000 --> 00:01:05,5 X1:9\n- 2008\n"
VTT = """WEBVTT 标题
Kind: captions

NOTE 这是
注释

STYLE
::cue { color: red }

开场
00:01.100 --> 00:03.400 align:start
<v 小王><ruby>你<rt>ni</rt></ruby><00:02.000>好&nbsp;吗

01:04.000 --> 01:05.500
2008
"""
LRC = "[ti:歌]\n[offset:+500]\n[00:01.60]你<00:02.00>好 吗\n[00:03.90]\n[01:04.50]2008\n[01:06.000]\n"


def cues_of(path):
    return [(" ".join(cue.text.split()), cue.span, cue.speaker) for cue in read_transcript(path, Path("a.wav"))]


@pytest.mark.parametrize(
    ("name", "text", "encoding"),
    [
        ("a.srt", SRT, "utf-8"),
        ("a.txt", SRT.replace("\n", "\r\n"), "utf-16"),
        ("a.srt", SRT.replace("\n\n", "\n"), "utf-8-sig"),
        ("a.srt", SRT.replace("\n", "\n\n"), "utf-8"),
        ("a.vtt", VTT, "utf-8"),
        ("a.lrc", LRC, "utf-8"),
    ],
    ids=["srt", "under another name", "no blank lines", "spare blank lines", "vtt", "lrc"],
)
def test_only_the_words_of_subtitles_are_spoken(tmp_path, name, text, encoding):
    assert cues_of(write(tmp_path / name, text, encoding)) == [("你好 吗", (1.1, 3.4), ""), ("2008", (64, 65.5), "")]


def test_a_chorus_is_sung_at_each_of_its_times(tmp_path):
    cues = cues_of(write(tmp_path / "a.lrc", "[00:01][00:09]啦\n[00:05]好"))
    assert cues == [("啦", (1, 5), ""), ("好", (5, 9), ""), ("啦", (9, math.inf), "")]


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.srt", SRT.replace("01:05,5", "01:xx"), "a.srt:7: has times that cannot be read"),
        ("a.srt", SRT.replace("01:05,5", "01:03,0"), "a.srt:7: has a cue that ends before it starts"),
        ("a.srt", "1\n你好", "a.srt:1: has no times"),
        ("a.lrc", LRC + "再见", "a.lrc:7: has a line without a time"),
        ("a.vtt", "WEBVTT\n", "holds no words"),
        ("a.TextGrid", "ooBinaryFile\x08TextGrid\0", "is a binary TextGrid"),
        (
            "a.TextGrid",
            '"ooTextFile" "TextGrid" 0 9 <exists> 1\n"IntervalTier" "A" 0 9 2\n0 1 "好"',
            ":3: is cut short",
        ),
    ],
)
def test_a_damaged_transcript_is_refused_with_its_line(tmp_path, name, text, message):
    with pytest.raises(SyllakitError, match=message):
        cues_of(write(tmp_path / name, text))


@pytest.mark.parametrize("command", ["Save as text file", "Save as short text file"])
def test_a_textgrid_that_praat_wrote(tmp_path, command):
    call = pytest.importorskip("parselmouth").praat.call
    grid = call("Create TextGrid", 0, 9, "小王 bell B phones", "bell")
    call(grid, "Insert point", 2, 4.0, "叮")
    for tier, time, text in [(1, 2.5, '他说 "好" item [1]: ! 3'), (3, 1e-5, "对"), (4, 1.0, "d")]:
        call(grid, "Insert boundary", tier, time)
        call(grid, "Set interval text", tier, 2, text)
    call(grid, command, str(tmp_path / "a.TextGrid"))
    assert cues_of(tmp_path / "a.TextGrid") == [('他说 "好" item [1]: ! 3', (2.5, 9), "小王"), ("对", (1e-5, 9), "B")]


@pytest.mark.parametrize(
    ("language", "text", "words"),
    [
        (Mandarin(), "[噪音]我們要#1去“機場”…买iPhone，涨95 %。", "我們/要/去/機場/买/iPhone?/涨/95 %"),
        (Mandarin(), "我\t就要 去机场 {laugh} 了", "我/就要/去机场/了"),
        (Mandarin(), "我要去机场 然后再回家", "我/要/去/机场/然后/再/回家"),
        (Mandarin(), "ni3 hao3, hello ma", "ni3/hao3/hello?/ma"),
        (Mandarin(), "涨了.5%，好.3个", "涨/了/.5%/好/3/个"),
        (TamilPhonemes(), "அது .5 கிலோ ₹3 கோடி 50 லட்சம்", "அது/.5/கிலோ/₹3 கோடி 50 லட்சம்"),
        (TamilPhonemes(), 'அவன், ரூ. 500 hello "சரி".', "அவன்/ரூ. 500/hello?/சரி"),
    ],
)
def test_words_are_kept_as_they_were_written(language, text, words):
    script = read_script([Cue(text)], language)
    assert "/".join(word.text + "?" * (not word.parts) for word in script) == words
    assert text_of(script) == " ".join(text.split())
    tokens = {token for word in script for ways in word.parts for way in ways for token, _ in way}
    assert set(map(language.word, tokens)) <= language.dictionary().keys()


def test_a_corpus_s_reading_goes_with_its_characters():
    (word,) = read_script([Cue("银行", reading="yin2 xing2")], Mandarin())
    assert (word.text, word.parts) == ("银行", [[(("yin2", "银"),)], [(("xing2", "行"),)]])


def test_a_long_line_is_read_like_its_sentences():
    sentence = "他在银行等了2小时，试着重复。"
    assert [word.parts for word in read_script([Cue(sentence * 50)], Mandarin())] == 50 * [
        word.parts for word in read_script([Cue(sentence)], Mandarin())
    ]
