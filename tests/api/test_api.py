"""The public Python interface, with the model that comes in the package and with a recipe's Gaussian one."""

import io
import sys
import types
from dataclasses import asdict

import numpy as np
import pytest
import soundfile
import soxr

import syllakit
from syllakit import Features, Interval, Keyword, SyllakitError
from syllakit.local._synthesis import Request, in_a_room, speak
from tests.helpers import cli, cli_json, shared, voice, write, write_wav

KEYWORDS = ["星光科技", "星光", "大通电子"]


@pytest.fixture(scope="module")
def model(mandarin_work):
    return syllakit.load_model(mandarin_work / "model")


@pytest.fixture(scope="module")
def samples():
    said = ["wo3 yao4 qu4 xing1 guang1 ke1 ji4", "xie4 xie4 ni3 de5 bang1 mang2", "da4 tong1 dian4 zi3 zen3 me5 zou3"]
    takes = speak([Request(pinyin, "cmn-latn-pinyin+m5") for pinyin in said * 2])
    return np.concatenate([in_a_room(take, 25, 0).audio.samples for take in takes]).astype(np.int16)


def listen(model, keywords, content, size, rate=16000):
    """Each hit, with how much audio had been fed when it came."""
    stream, heard = model.stream(keywords, rate=rate), []
    for start in range(0, len(content), size):
        heard += [(hit, stream.seconds) for hit in stream.feed(content[start : start + size])]
    return heard + [(hit, stream.seconds) for hit in stream.finish()]


def test_every_public_name_is_there_and_documented():
    assert all(getattr(syllakit, name).__doc__ for name in syllakit.__all__)
    with pytest.raises(AttributeError):
        syllakit.load  # noqa: B018


def test_a_path_and_an_array_of_any_kind_give_the_same(model, samples, tmp_path):
    path = write_wav(tmp_path / "a.wav", samples)
    found = model.spot(path, KEYWORDS)
    assert [hit.keyword for hit in found.hits] == ["星光科技", "大通电子"] * 2
    for array in (samples, samples / 32768, samples.astype(np.int32) << 16, np.column_stack([samples, 0 * samples])):
        assert model.spot(array, write(tmp_path / "k", "\n".join(KEYWORDS)), rate=16000) == found
    assert model.recognize(samples, rate=16000) == model.recognize(str(path))
    assert [word.label for word in model.align(samples[:40000], "我要去星光科技", rate=16000).words][-1] == "ji4"


def test_a_keyword_s_threshold_goes_before_the_general_one(model, samples):
    keywords = [Keyword("星光科技", threshold=0.01), "大通电子"]
    assert {hit.keyword for hit in model.spot(samples, keywords, rate=16000, threshold=1).hits} == {"星光科技"}


@pytest.mark.parametrize(
    ("audio", "options", "message"),
    [
        (np.zeros(9000), {}, "sample rate cannot be None"),
        (np.full(9000, 3000.0), {"rate": 16000}, "floats from -1 to 1"),
        (np.full(9000, np.nan), {"rate": 16000}, "not finite"),
        (np.zeros((2, 9000)), {"rate": 16000}, "one row for each instant"),
        (np.zeros(0), {"rate": 16000}, "shorter than one analysis window"),
        (np.zeros(9000), {"rate": 16000, "threshold": 50}, "from 0 to 1"),
    ],
)
def test_bad_arguments(model, audio, options, message):
    with pytest.raises(SyllakitError, match=message):
        model.spot(audio, "星光", **options)


@pytest.mark.parametrize("rate", [16000, 44100])
def test_a_stream_gives_the_same_hits_in_time_whatever_its_chunks(model, samples, rate):
    content = soxr.resample(samples, 16000, rate).tobytes()
    small, odd, whole = (listen(model, KEYWORDS, content, size, rate) for size in (320, 4097, len(content)))
    assert [hit for hit, _ in small] == [hit for hit, _ in odd] == [hit for hit, _ in whole]
    assert [hit.keyword for hit, _ in small] == ["星光科技", "大通电子"] * 2
    assert all(0 <= seconds - hit.end < 1 for hit, seconds in small)


def test_clearing_away_old_paths_changes_no_hit(model, samples, monkeypatch):
    stream, usual = model.stream(KEYWORDS), listen(model, KEYWORDS, np.tile(samples, 3), 9000)
    monkeypatch.setattr("syllakit.search.spotting._MAX_STEPS", 100)
    assert stream.feed(np.tile(samples, 3)) + stream.finish() == [hit for hit, _ in usual]
    assert len(usual) == 12
    with pytest.raises(SyllakitError, match="is finished"):
        stream.feed(b"")


def test_standard_input_and_the_microphone(mandarin_work, samples, capsys, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    words, source = ["spot", mandarin_work / "model", "--keyword=星光科技"], io.BytesIO(samples.tobytes())
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(samples.tobytes())))
    status, lines = cli_json(capsys, *words, "-", "--rate=16000")
    assert (status, [len(each["hits"]) for each in lines], len(lines[-1]["candidates"])) == (0, [1, 1, 0], 1)

    class Microphone(io.BytesIO):
        def __init__(self, **options):
            assert (options["samplerate"], options["channels"], options["dtype"]) == (16000, 1, "int16")

        def read(self, frames):
            if not (chunk := source.read(2 * frames)):
                raise KeyboardInterrupt
            return chunk, False

    monkeypatch.setitem(
        sys.modules, "sounddevice", types.SimpleNamespace(RawInputStream=Microphone, PortAudioError=OSError)
    )
    assert [each["hits"] for each in cli_json(capsys, *words, "--mic")[1]] == [each["hits"] for each in lines]
    assert not list(tmp_path.iterdir())
    source.seek(0)
    assert cli(*words, "--mic", "--textgrids=grids") == 0
    assert (tmp_path / "grids/live.TextGrid").read_text(encoding="utf-8").count("星光科技") == 2
    monkeypatch.setitem(sys.modules, "sounddevice", None)
    assert cli(*words, "--mic") == 1
    assert "install syllakit's extra `mic`" in capsys.readouterr().err


def test_htk_files_round_trip(tmp_path):
    features = Features(np.arange(12, dtype=np.float32).reshape(4, 3), 0.02, "MFCC_E")
    syllakit.write_features(tmp_path / "f", features)
    np.testing.assert_equal(asdict(syllakit.read_features(str(tmp_path / "f"))), asdict(features))
    syllakit.write_mlf(tmp_path / "m", {"*/a.lab": [Interval("'北", 0.5, 1.25)], "*/b.lab": ["x"]})
    labels = syllakit.read_mlf(tmp_path / "m")
    assert (labels["*/a.lab"], labels["*/b.lab"][0].label) == ([Interval("'北", 0.5, 1.25)], "x")
    with pytest.raises(SyllakitError, match="not one of HTK's kinds"):
        syllakit.write_features(tmp_path / "f", Features(features.frames, kind="MFC"))


@pytest.fixture(scope="module")
def ready():
    return syllakit.load_model("mandarin")


def test_the_ready_model_finds_a_word_in_real_speech_live_as_in_its_file(ready):
    corpus = shared("data/common_voice_zh")
    trials = [
        line.split("\t") for line in (corpus / "keyword_trials_dev.tsv").read_text(encoding="utf-8").splitlines()[1:]
    ]
    path, keyword = max((each[:2] for each in trials), key=lambda each: len(each[1]))
    (hit,) = ready.spot(corpus / path, keyword).hits
    ((live, seconds),) = listen(ready, keyword, soundfile.read(corpus / path, dtype="float32")[0], 160)
    assert (live.start, live.end, live.score) == (hit.start, hit.end, pytest.approx(hit.score, abs=0.01))
    assert seconds - hit.end < 1


@pytest.mark.parametrize("steps", [2000, 100_000])
def test_a_file_s_candidates_are_those_of_its_stream(ready, monkeypatch, steps):
    """A file's are ranked many blocks at once, and a stream's one block at a time."""
    monkeypatch.setattr("syllakit.search.spotting._MAX_STEPS", steps)
    keywords = shared("data/common_voice_zh/keywords.txt")
    for path in sorted(keywords.with_name("clips").iterdir())[:3]:
        stream, ranked = ready.stream(keywords), ready.spot(path, keywords).candidates
        stream.feed(soundfile.read(path, dtype="float32")[0]), stream.finish()
        assert len(ranked) == 10
        assert [(each.id, each.start) for each in stream.candidates] == [(each.id, each.start) for each in ranked]


def test_the_ready_model_hears_nothing_in_silence_hum_and_noise(ready):
    noise = np.random.default_rng(0).normal(0, 1000, 160000)
    gate = np.arange(160000) // 4000 % 2
    sounds = np.r_[np.zeros(48000), voice(50, 10), voice(120, 10) * gate, noise, noise * gate].astype(np.int16)
    assert ready.spot(sounds, ["北京", "四十", "呜呜", "日期", "阿姨", "西施", "阿维拉"], rate=16000).hits == []
