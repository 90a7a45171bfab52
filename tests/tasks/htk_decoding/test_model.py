"""Other people's HTK set-ups, with a model whose every unit is one value: a frame says which unit it is."""

from dataclasses import replace

import numpy as np
import pytest

from syllakit.acoustics.hmm.edit import flat_start
from syllakit.base.htk.kinds import Kind
from syllakit.base.htk.mmf_writer import write_hmms
from syllakit.base.htk.parameters import Parameters, write_parameters
from syllakit.errors import SyllakitError
from syllakit.signal.features.files import load_by_config
from syllakit.signal.features.options import FeatureConfig
from syllakit.tasks.htk_decoding.words import listed_words
from tests.helpers import cli, cli_json, voice, write, write_wav

VALUES = {"_": 0, "a": 10, "b": 20}
SAID = "_____aaa____bbbaa___"
WORDS = [("A", 0.05, 0.08), ("BA", 0.12, 0.17)]


def write_model(folder, silence="sil", pause="sp"):
    hmms = flat_start(Kind("USER"), {"a": 1, "b": 1}, np.zeros(1), np.ones(1), 0.01)
    names = {"sil": silence, "sp": pause, "a": "a", "b": "b"}
    renamed = {names[name]: hmm for name, hmm in hmms.hmms.items() if names[name]}
    write_hmms(replace(hmms, hmms=renamed, means=np.float32([[0], [0], [0], [10], [20]])), folder / "hmmdefs")
    return folder


def write_frames(path, said=SAID):
    write_parameters(path, Parameters(np.float32([[VALUES[unit]] for unit in said]), 100000, Kind("USER")))
    return path


def align(capsys, *words):
    status, (aligned,) = cli_json(capsys, "align", *words)
    assert status == 0, aligned
    return [tuple(word.values()) for word in aligned["words"]], [unit["label"] for unit in aligned["units"]]


@pytest.fixture
def model(tmp_path):
    write(tmp_path / "m/dict", "A a\nBA b a\n")
    return write_model(tmp_path / "m")


@pytest.fixture
def frames(tmp_path):
    return write_frames(tmp_path / "u.mfc")


@pytest.mark.parametrize(
    ("silence", "pause", "entries", "edge", "middle"),
    [
        ("sil", "sp", "", "sil", "sp"),
        ("sil", "sp", "sp sp\nsilence sil\n!ENTER []\n", "sp", "sp"),  # As P2FA has it.
        ("sil", "sp", "<noise> [] b\nSENT-END [] sil\nsp sp\n", "sil", "sp"),
        ("sil", "sp", "SIL b a\n", "sil", "sp"),
        ("SIL", None, "", "SIL", "SIL"),
        ("pau", "tee", "", "pau", "tee"),
        (None, "sp", "", "sp", "sp"),
        ("q", None, "silence q\n", "q", "q"),
        ("q", None, "START [] q\n", "q", "q"),
    ],
)
def test_silence_is_found_and_allowed_around_words(tmp_path, frames, capsys, silence, pause, entries, edge, middle):
    write(tmp_path / "dict", "A a\nBA b a\n" + entries)
    words, units = align(capsys, write_model(tmp_path, silence, pause), frames, "a ba")
    assert words == WORDS
    assert units[:5] == [edge, "a", middle, "b", "a"]


def test_silence_may_be_absent(model, tmp_path, capsys):
    words, units = align(capsys, model, write_frames(tmp_path / "u.mfc", "aabbaa"), "A BA")
    assert (words, units) == ([("A", 0, 0.02), ("BA", 0.02, 0.06)], ["a", "b", "a"])


def test_a_pause_that_the_dictionary_gives_stays_in_its_word(model, frames, capsys):
    write(model / "dict", "A a sp\nBA b a\n")
    assert align(capsys, model, frames, "A BA")[0] == [("A", 0.05, 0.12), WORDS[1]]


@pytest.mark.parametrize("entry", ["", "sp sp\n"])
def test_a_pause_in_the_text_is_a_word_only_if_it_takes_time(model, tmp_path, capsys, entry):
    write(model / "dict", "A a\nBA b a\n" + entry)
    arguments = model, write_frames(tmp_path / "u.mfc", "__aabbaa"), "sp A sp BA sp"
    assert align(capsys, *arguments)[0] == [("sp", 0, 0.02), ("A", 0.02, 0.04), ("BA", 0.04, 0.08)]
    assert cli("align", *arguments) == 0
    assert capsys.readouterr().out.count('"sp"') == 2


@pytest.mark.parametrize("entry", ["", "sp sp\n!ENTER []\n"])
def test_the_free_loop_has_silence_and_no_word_without_length(model, frames, capsys, entry):
    write(model / "dict", "A a\nBA b a\n" + entry)
    _, (heard,) = cli_json(capsys, "recognize", model, frames, "-p", -5)
    assert [tuple(word.values()) for word in heard["words"]] == WORDS


@pytest.mark.parametrize("name", ["dict", "8000.dict"])
def test_the_dictionary_may_be_in_the_folder_above(tmp_path, frames, capsys, name):
    write(tmp_path / name, "A a\nBA b a\n")
    assert align(capsys, write_model(tmp_path / "8000"), frames, "A BA")[0] == WORDS


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("give ’em, 'give' -- GIVE.", ["GIVE", "'EM", "GIVE", "GIVE"]),
        ("界限。 没有，界限 ！", ["界限", "没有", "界限"]),
        ("twenty-two x-ray A.", ["TWENTY", "TWO", "X-RAY", "A."]),
    ],
)
def test_words_are_found_among_punctuation(text, words):
    assert listed_words(text, set(words)) == words


@pytest.mark.parametrize("text", ["3.5", "-3", "3%", "3 &", "3-x"])
def test_nothing_spoken_is_taken_for_punctuation(text):
    with pytest.raises(SyllakitError, match="lacks"):
        listed_words(text, {"3", "5"})


def test_the_nearest_word_is_named_whatever_its_case(model, frames, capsys):
    assert cli("align", model, frames, "a baa") == 1
    assert "dict: lacks 'baa'; add it, or did you mean 'BA'?" in capsys.readouterr().err


def test_a_text_that_cannot_fit_is_refused_before_its_network_is_built(model, frames, capsys):
    assert cli("align", model, frames, "A " * 21) == 1
    assert "too short for its transcript (20 frames for 21 labels)" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("t.lab", "A BA\n"),
        ("t.lab", "0 800000 A\n800000 2000000 BA\n"),
        ("t.rec", "0 800000 a -1.5 A\n800000 900000 b -2.0 BA\n900000 2000000 a -3.0\n"),
        ("t.mlf", '#!MLF!#\n"*/other.lab"\nBA\n.\n"*/u.lab"\nA\nBA\n.\n'),
    ],
)
def test_the_text_may_be_labels(model, frames, tmp_path, capsys, name, text):
    assert align(capsys, model, frames, write(tmp_path / name, text))[0] == WORDS


def test_a_segment_is_aligned_under_its_own_name(model, frames, capsys):
    assert cli("align", model, f"part.mfc={frames}[10,19]", "BA", "--format=mlf") == 0
    assert capsys.readouterr().out == '#!MLF!#\n"*/part.lab"\n200000 700000 BA\n.\n'


def test_escaped_gbk_names_agree_between_the_files(tmp_path, frames, capsys):
    definitions = write_model(tmp_path) / "hmmdefs"
    write(definitions, definitions.read_text().replace('"a"', r'"\322\273"'))
    write(tmp_path / "dict", "\\303\\273 \\322\\273\nBA b \\322\\273\n")
    words, units = align(capsys, tmp_path, frames, "没 BA", "--encoding=gb18030")
    assert (words[0][0], units[1]) == ("没", "一")


@pytest.mark.parametrize(
    ("configs", "step"),
    [
        (["NATURALREADORDER = T\n"], 0.01),
        (["SOURCERATE = 100000\nADDDITHER = 1\nTARGETKIND = USER\n"], 0.01),
        (["SOURCERATE = 907\n"], 110 / 11025),
        (["SOURCERATE = 453.5\n", "HREC: FORCEOUT = T\n"], 220 / 22050),
    ],
)
def test_parameter_files_get_true_times_from_any_config(model, tmp_path, capsys, configs, step):
    options = [f"-C{write(tmp_path / f'c{number}', text)}" for number, text in enumerate(configs)]
    words, _ = align(capsys, model, write_frames(tmp_path / "u.mfc", "_" * 12000 + "aaa"), "A", *options)
    assert words[0][1] == pytest.approx(12000 * step, abs=0.001)


@pytest.mark.parametrize(
    ("rate", "name", "config"),
    [
        (11025, "config", "TARGETKIND = MFCC_0\nTARGETRATE = 100000\n"),
        (22050, "config", "TARGETKIND = MFCC_0\nTARGETRATE = 100000\nSOURCERATE = 907\n"),
        (16000, "config.yaml", "samplerate: 22050\nHCopy: {TARGETKIND: MFCC_0, TARGETRATE: 100000.0, ENORMALIZE: T}\n"),
    ],
)
def test_times_in_a_recording_do_not_drift(tmp_path, capsys, rate, name, config):
    samples = np.random.default_rng(0).normal(0, 10, 31 * rate)
    samples[30 * rate :] += voice(150, 1, rate)
    audio = write_wav(tmp_path / "a.wav", samples, rate)
    features, _ = load_by_config(audio, FeatureConfig([write(tmp_path / name, config)]))
    hmms = flat_start(features.kind, {"a": 1}, features.frames[:100].mean(axis=0), features.frames.var(axis=0), 0.01)
    hmms.means[3] = features.frames[-50:].mean(axis=0)
    write_hmms(hmms, tmp_path / "hmmdefs")
    write(tmp_path / "dict", "A a\n")
    (word,), _ = align(capsys, tmp_path, audio, "A")
    assert word[1] == pytest.approx(30, abs=0.025)  # Within a window. Counted in steps of 10 ms, it is 30.06.


def test_the_output_symbol_is_that_of_the_pronunciation_heard(model, frames, capsys):
    write(model / "dict", "W [second] b a\nW [first] a\nW [] b b b b\n")
    assert [word[0] for word in align(capsys, model, frames, "W W")[0]] == ["first", "second"]


def test_segments_are_recognised_under_their_own_names(model, frames, capsys):
    _, heard = cli_json(capsys, "recognize", model, f"one={frames}[0,9]", f"two={frames}[10,19]", "-p", -5)
    assert [(each["audio"], each["text"]) for each in heard] == [("one", "A"), ("two", "BA")]
