"""The ready model on synthesised sentences, whose true times are known."""

from dataclasses import asdict
from itertools import accumulate, pairwise

import numpy as np
import pytest
from praatio import textgrid

import syllakit
from syllakit.base.io.tables import read_table
from syllakit.local._synthesis import Request, in_a_room, speak
from tests.helpers import cli, cli_json, contents, write, write_wav

SAID = {
    "我要直接去机场。": "wo3 yao4 zhi2 jie1 qu4 ji1 chang3",
    "今天下午开会。": "jin1 tian1 xia4 wu3 kai1 hui4",
    "他们喜欢看电视。": "ta1 men5 xi3 huan1 kan4 dian4 shi4",
}
FIRST, SECOND, THIRD = SAID


@pytest.fixture(scope="module")
def takes():
    speeches = speak([Request(pinyin, "cmn-latn-pinyin+m3", 150) for pinyin in SAID.values()])
    return [in_a_room(speech, 30, seed) for seed, speech in enumerate(speeches)]


@pytest.fixture(scope="module")
def spans(takes):
    return list(pairwise(accumulate((take.audio.seconds for take in takes), initial=0)))


@pytest.fixture(scope="module")
def talk(takes, tmp_path_factory):
    return write_wav(
        tmp_path_factory.mktemp("talk") / "talk.wav", np.concatenate([take.audio.samples for take in takes])
    )


@pytest.fixture(scope="module")
def model():
    return syllakit.load_model("mandarin")


def is_inside(interval, span):
    return span[0] <= interval.start < interval.end <= span[1]


@pytest.mark.parametrize("scorer", ["neural", "gaussian"])
def test_a_right_text_is_trusted_and_timed(talk, takes, spans, scorer):
    aligned = syllakit.load_model("mandarin", scorer=scorer).align(talk, "".join(SAID))
    assert [each.label for each in aligned.words] == [each.label for each in aligned.syllables]
    assert " ".join(each.label for each in aligned.words) == " ".join(SAID.values())
    assert [each.label for each in aligned.sentences] == list(SAID)
    assert (aligned.warnings, aligned.confidence > 0.8) == ([], True)
    true = np.array([span[0] + time for take, span in zip(takes, spans, strict=True) for _, time in take.phonemes])
    assert np.median([np.abs(true - each.start).min() for each in aligned.words]) < 0.03
    assert aligned.words[0] == syllakit.Interval("wo3", aligned.units[0].start, aligned.units[1].end)


def test_a_wrong_text_is_timed_and_warned_of(takes, tmp_path, capsys):
    assert (
        cli(
            "align", "mandarin", write_wav(tmp_path / "a.wav", takes[0].audio.samples), "明年春节回老家", "--format=ctm"
        )
        == 0
    )
    printed = capsys.readouterr()
    assert len(printed.out.splitlines()) == 7
    assert "'明年春节回老家' does not fit the speech" in printed.err


def test_sentences_that_the_text_or_the_speech_lacks(model, talk, spans):
    aligned = model.align(talk, f"明年春节我们不回老家了。{FIRST}{THIRD}")
    assert [each.label for each in aligned.sentences] == [FIRST, THIRD]
    assert all(map(is_inside, aligned.sentences, spans[::2]))
    unsaid, unwritten = aligned.warnings
    assert (unsaid.kind, unsaid.text, unwritten.kind) == ("not_found", "明年春节我们不回老家了。", "no_text")
    assert (unwritten.start, unwritten.end) == pytest.approx(spans[1], abs=0.4)
    assert aligned.confidence < 0.5


def test_an_unknown_word_takes_its_speech_and_stops_nothing(model, talk):
    known, aligned = (model.align(talk, "".join(SAID).replace("下午", word)) for word in ("下午", "afternoon"))
    (doubt,) = aligned.warnings
    assert (doubt.kind, doubt.text, aligned.words[9].label) == ("unknown_word", "afternoon", "<unk>")
    assert (doubt.start, doubt.end) == pytest.approx((known.words[9].start, known.words[10].end), abs=0.15)
    with pytest.raises(syllakit.SyllakitError, match="'hello' is not one pinyin syllable"):
        model.align(talk, "hello")


@pytest.mark.parametrize("name", ["srt", "vtt", "textgrid"])
def test_what_it_writes_is_a_transcript(model, talk, name, tmp_path, capsys):
    assert cli("align", "mandarin", talk, "".join(SAID), "--format", name) == 0
    written = write(tmp_path / f"a.{name}", capsys.readouterr().out)
    first, again = model.align(talk, "".join(SAID)), model.align(talk, written)
    assert [each.label for each in again.written] == [each.label for each in first.written]
    assert [each.start for each in again.words] == pytest.approx([each.start for each in first.words], abs=0.03)


def test_praat_opens_the_textgrid_and_the_plot_is_drawn(talk, tmp_path):
    parselmouth = pytest.importorskip("parselmouth")
    text = f'{FIRST}今天a"b"cdef开会。{THIRD}明年春节我们不回老家了。'
    assert cli("align", "mandarin", talk, text, "--textgrids", tmp_path, "--plot", tmp_path / "p.svg") == 0
    grid, call = parselmouth.read(str(tmp_path / "talk.TextGrid")), parselmouth.praat.call
    names = [call(grid, "Get tier name", tier) for tier in range(1, 6)]
    assert names == ["words", "units", "written", "syllables", "warnings"]
    assert call(grid, "Get label of interval", 3, 2) == "我"
    assert "chang3" in (tmp_path / "p.svg").read_text()


@pytest.fixture
def corpus(takes, spans, tmp_path):
    folder = tmp_path / "corpus"
    for name, take, text in [("s1/01", takes[0], FIRST), ("s2/01", takes[1], "明年春节回老家")]:
        write_wav(folder / f"{name}.wav", take.audio.samples), write(folder / f"{name}.txt", text)
    write_wav(folder / "both.wav", np.concatenate([take.audio.samples for take in takes]))
    grid = textgrid.Textgrid(0, spans[2][1])
    grid.addTier(textgrid.IntervalTier("Anna", [(*spans[0], FIRST), (*spans[2], THIRD)], 0, spans[2][1]))
    grid.addTier(textgrid.IntervalTier("Bo", [(*spans[1], SECOND)], 0, spans[2][1]))
    grid.save(str(folder / "both.TextGrid"), "long_textgrid", True)
    return folder


def test_a_corpus_is_aligned_ranked_and_resumed(model, corpus, spans, tmp_path, capsys):
    out = tmp_path / "out"
    command = ["align", "mandarin", corpus, "--textgrids", out]
    status, results = cli_json(capsys, *command, "--nj=2")
    assert (status, results[0]["warnings"]) == (0, [])
    assert results[1] == {"audio": str(corpus / "s1/01.wav"), **asdict(model.align(corpus / "s1/01.wav", FIRST))}
    assert read_table(out / "confidence.tsv", ["textgrid"])[0].cells["textgrid"] == "s2/01.TextGrid"
    grid = textgrid.openTextgrid(str(out / "both.TextGrid"), False)
    assert [len(grid.getTier(f"{name} - syllables").entries) for name in ("Anna", "Bo")] == [14, 6]
    assert {is_inside(each, spans[1]) for each in grid.getTier("Bo - written").entries} == {True}

    write(out / "both.TextGrid", "edited")
    assert cli_json(capsys, *command, "--nj=1") == (0, results)
    write(corpus / "s2/01.txt", SECOND)
    assert cli(*command, "--nj=1") == 0
    assert "aligned now: 1; by an earlier run: 2" in capsys.readouterr().err
    assert "hui4" in (out / "s2/01.TextGrid").read_text(encoding="utf-8")
    assert cli(*command, "--nj=1", "--lexicon", write(tmp_path / "lexicon", "开会 kai1 hui2")) == 1
    assert "both.TextGrid: is there already" in capsys.readouterr().err
    assert "hui2" in (out / "s2/01.TextGrid").read_text(encoding="utf-8")
    assert (out / "both.TextGrid").read_text() == "edited"


def test_a_corpus_s_own_files_are_kept_and_its_faults_listed(corpus):
    write(corpus / "s1/02.wav", "no sound"), write(corpus / "s1/02.txt", FIRST), write_wav(corpus / "s1/03.wav")
    before = contents(corpus)
    assert cli("align", "mandarin", corpus, "--textgrids", corpus, "--nj=1") == 1
    assert before.items() <= contents(corpus).items()
    skipped = {row.cells["item"] for row in read_table(corpus / "skipped.tsv", ["item"])}
    assert skipped == {str(corpus / name) for name in ("both.wav", "s1/02.wav", "s1/03.wav")}
    assert (corpus / "s1/01.TextGrid").exists()


def test_kaldi_s_segments_on_two_channels(takes, tmp_path, capsys):
    soundfile = pytest.importorskip("soundfile")
    sides = np.column_stack([np.pad(take.audio.samples, (0, 64000 - len(take.audio.samples))) for take in takes[:2]])
    soundfile.write(tmp_path / "call.wav", sides / 32768, 16000)
    write(tmp_path / "data/wav.scp", f"call {tmp_path / 'call.wav'}")
    (
        write(tmp_path / "data/segments", "a call 0 3 0\nb call 0 3 1"),
        write(tmp_path / "data/text", f"a {FIRST}\nb {SECOND}"),
    )
    _, (aligned,) = cli_json(capsys, "align", "mandarin", tmp_path / "data", "--textgrids", tmp_path / "out")
    said = {name: own["sentences"][0]["label"] for name, own in aligned["speakers"].items()}
    assert (said, aligned["warnings"]) == ({"channel 0": FIRST, "channel 1": SECOND}, [])
