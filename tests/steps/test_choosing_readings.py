"""The audio chooses among a text's readings: in spotting, in alignment and in training."""

import numpy as np
import pytest

import syllakit
from syllakit.acoustics.model.folder import ModelFolder, find_model
from syllakit.acoustics.model.scorers import GAUSSIAN, open_scorer
from syllakit.base.htk.labels import read_mlf
from syllakit.language.mandarin.language import Mandarin
from syllakit.language.tamil.language import TamilPhonemes
from syllakit.local._synthesis import Request, in_a_room, speak
from syllakit.signal.datadir import Utterance, read_sequences, write_data_dir
from syllakit.steps._folders import feature_files
from syllakit.steps._tones import read_tones
from syllakit.steps.align_data import align_data
from syllakit.steps.make_features import make_feature_sets
from syllakit.steps.make_labels import make_labels
from syllakit.steps.prepare_lang import prepare_lang
from syllakit.steps.train_hmms import train_hmms
from syllakit.tasks.phrase_recognition.lists import read_phrases
from syllakit.tasks.transcription.loop import LoopRecogniser, unheard_words
from tests.helpers import cli_json, python, write, write_wav

SAID = {"code": "jiu3 ba1 qi1 si4", "number": "jiu3 qian1 ba1 bai3 qi1 shi2 si4"}


@pytest.fixture(scope="module")
def clips(tmp_path_factory):
    folder = tmp_path_factory.mktemp("clips")
    speeches = speak([Request(pinyin, "cmn-latn-pinyin+m3", 150) for pinyin in SAID.values()])
    return {
        name: write_wav(folder / f"{name}.wav", in_a_room(speech, 30, 0).audio.samples)
        for name, speech in zip(SAID, speeches, strict=True)
    }


@pytest.fixture(scope="module")
def model():
    return syllakit.load_model("mandarin")


@pytest.mark.parametrize("name", SAID)
def test_spotting_and_alignment(model, clips, name):
    (best,) = model.spot(clips[name], "9874").candidates
    assert " ".join(each.syllable for each in best.syllables) == SAID[name]
    assert " ".join(each.label for each in model.align(clips[name], "9874").words) == SAID[name]


def test_training(clips, tmp_path):
    data, lang, labels, features, alignment, hmms = (tmp_path / name for name in "dlbfah")
    ready = find_model("mandarin")
    write_data_dir(data, [Utterance(name, path, name, "9874") for name, path in clips.items()])
    prepare_lang(Mandarin(), lang)
    make_labels(data, lang, labels)
    make_feature_sets(data, {features: ready / "features.cfg"}, max_seconds=10, nj=1)

    align_data(labels, features, [ready], alignment)
    assert read_sequences(labels / "tokens")["code"] == SAID["number"].split()
    assert read_sequences(alignment / "tokens") == {name: said.split() for name, said in SAID.items()}
    assert [each.name for each in read_mlf(alignment / "words.mlf")["*/code.lab"][0]] == ["jiu", "ba", "qi", "si"]
    assert read_tones(labels, alignment)["code"].tolist() == [3, 1, 1, 4]

    train_hmms(labels, features, lang, hmms, mixtures=1, flat_passes=1, passes_per_size=1)
    trained = ModelFolder([hmms])
    scorer = open_scorer(trained, GAUSSIAN)
    heard = LoopRecogniser(trained, scorer).decode([scorer.score_file(feature_files(features)["number"])])
    assert heard
    assert {word.name for word in heard} <= {"jiu", "qian", "ba", "bai", "qi", "shi", "si"}
    assert unheard_words(ModelFolder([ready])) == ["eh", "yai", "yo"]


def test_the_pronounce_command(capsys, caplog):
    status, lines = cli_json(capsys, "pronounce", "mandarin", "那儿", "K线", "ж")
    assert lines[0] == {"text": "那儿", "readings": ["na4", "na4 er5"]}
    assert lines[1]["readings"][0] == "kei4 xian4"
    assert "cannot pronounce 'k' in 'K线' except letter by letter" in caplog.text
    assert (status, lines[2]["readings"], "error" in lines[2]) == (1, [], True)


def test_a_plain_keyword_needs_none_of_the_slow_imports():
    reading = "syllakit.load_model('mandarin')._folder.language.readings('重庆')"
    script = f"import sys, syllakit; {reading}; print(*sys.modules)"
    modules = set(python("-c", script).stdout.split())
    assert "syllakit.api.model" in modules
    assert not modules & {"scipy.fft", "pypinyin", "rjieba", "cn2an"}


def test_a_text_is_checked_against_its_audio_before_it_is_read(model):
    with pytest.raises(syllakit.SyllakitError, match=r"too short for its transcript \(200 frames for 900,000 labels"):
        model.align(np.zeros(32000, np.int16), "书" * 900_000, rate=16000)


def test_the_limits_of_a_transcript_and_of_a_phrase(tmp_path):
    with pytest.raises(syllakit.SyllakitError, match="the limit is 200,000"):
        Mandarin().pronounce("书" * 200_001)
    phrases, skipped = read_phrases(write(tmp_path / "p", "வா\n" + "வா " * 400), TamilPhonemes())
    assert [phrase.text for phrase in phrases] == ["வா"]
    assert skipped[0].reason.startswith("a phrase has 1,199 characters, and the limit is 1,000")
