"""`syllakit adapt` with the ready Mandarin model. The speech is synthetic."""

import json
import random
from dataclasses import replace

import numpy as np
import pytest

from syllakit import load_model
from syllakit.acoustics.model.folder import find_model
from syllakit.local._synthesis import Request, in_a_room, speak
from syllakit.signal.audio.samples import Audio
from syllakit.tasks.adaptation import joint, network
from syllakit.tasks.adaptation.gaussians import GaussianAdapter
from syllakit.tasks.adaptation.sentences import Sentence, hold_out, total_seconds
from syllakit.tasks.evaluation.edits import count_edits
from tests.helpers import cli, cli_json, contents, write, write_wav

PINYIN = "wo3 yao4 qu4 tai2 ji1 dian4 bei3 jing1 shang4 hai3 da4 xue2"
SYLLABLES = dict(zip("我要去台积电北京上海大学", PINYIN.split(), strict=True))


@pytest.fixture(scope="module")
def speech():
    """Texts and their samples."""
    chance = random.Random(0)
    texts = ["".join(chance.sample(list(SYLLABLES), 7)) for _ in range(20)]
    said = speak([Request(" ".join(map(SYLLABLES.get, text)), "cmn-latn-pinyin+f2", 150) for text in texts])
    return [(text, in_a_room(each, 30, 0).audio.samples) for text, each in zip(texts, said, strict=True)]


@pytest.fixture
def corpus(speech, tmp_path, monkeypatch):
    monkeypatch.setattr(network, "_MAX_EPOCHS", 3)
    for number, (text, samples) in enumerate(speech[:16]):
        write(write_wav(tmp_path / f"corpus/{number}.wav", samples).with_suffix(".txt"), text)
    return tmp_path / "corpus"


def accuracy(model, scorer, speech):
    loaded = load_model(model, scorer=scorer)
    pairs = [(text, loaded.recognize(samples / 32768, rate=16000).text) for text, samples in speech]
    return count_edits(([SYLLABLES[each][:-1] for each in text], heard.split()) for text, heard in pairs).accuracy


def test_both_scorers_hear_other_sentences_better(speech, corpus, tmp_path, capsys):
    write(corpus / "0.txt", "春眠不觉晓处处闻啼鸟夜来风雨声")
    write(corpus / "1.wav", "not a recording")
    given = contents(corpus)
    assert cli("adapt", "mandarin", corpus, tmp_path / "new") == 0
    printed = capsys.readouterr()
    assert "0.wav" in printed.err and "1.wav" in printed.err
    for part in json.loads((tmp_path / "new/adaptation.json").read_text())["parts"]:
        assert f"{part['accuracy']['after']:.1f}  adapted" in printed.out
    for scorer in ("gaussian", "neural"):
        assert accuracy(tmp_path / "new", scorer, speech[16:]) > accuracy("mandarin", scorer, speech[16:])
    assert contents(corpus) == given
    old = contents(find_model("mandarin"))
    changed = {str(name) for name, content in contents(tmp_path / "new").items() if old.get(name) != content}
    assert changed == {"hmmdefs", "network.npz", "adaptation.json"}


def test_one_recording_without_a_transcript_claims_no_accuracy(speech, tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(network, "_MAX_EPOCHS", 1)
    monkeypatch.setattr(joint, "_LEAST_AGREEMENT", 0)
    recording = write_wav(tmp_path / "talk.wav", np.concatenate([samples for _, samples in speech[:16]]))
    status, (record,) = cli_json(capsys, "adapt", "mandarin", recording, tmp_path / "new")
    assert status == 0 and not record["transcripts"]
    measured = [part.keys() - {"part", "adapted"} for part in record["parts"]]
    assert measured == [{"agreement", "likelihood"}, {"agreement"}]
    assert accuracy(tmp_path / "new", "gaussian", speech[16:]) > accuracy("mandarin", "gaussian", speech[16:])


def test_a_worse_model_is_not_written(corpus, tmp_path, monkeypatch, capsys):
    def spoil(self, **_):
        return replace(self._hmms, means=self._hmms.means[::-1].copy())

    monkeypatch.setattr(GaussianAdapter, "adapt", spoil)
    assert cli("adapt", "mandarin", corpus, tmp_path / "half") == 0
    assert (tmp_path / "half/hmmdefs").read_bytes() == (find_model("mandarin") / "hmmdefs").read_bytes()
    monkeypatch.setattr(network, "_MAX_EPOCHS", 1)
    monkeypatch.setattr(network, "_RATE", 10.0)
    assert cli("adapt", "mandarin", corpus, tmp_path / "none") == 1
    assert "nothing is written" in capsys.readouterr().err and not (tmp_path / "none").exists()


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["mandarin", "corpus", "corpus"], "is there already"),
        (["mandarin", "corpus", "corpus/0.txt"], "is there already"),
        (["mandarin", "corpus", "corpus/0.txt/new"], "cannot be made in"),
        (["mandarin", "corpus", find_model("mandarin") / "new"], "is within MODEL"),
        (["mandarin", "absent", "new"], "no such folder or recording"),
        (["mandarin", "corpus/0.wav", "new"], "in 1 different sentences can be used"),
        (["mandarin", "corpus", "new", "--speaker=eve"], "there is no speaker 'eve'"),
        (["mandarin", "corpus", "new", "--text=a.txt"], "--text is for one recording"),
        (["mandarin", "corpus", "new", "--minutes=nan"], "--minutes cannot be nan"),
        ([find_model("mandarin") / "hmmdefs", "corpus", "new"], "estimate a transform with HERest"),
    ],
)
def test_refusals_change_nothing(corpus, tmp_path, monkeypatch, capsys, words, message):
    monkeypatch.chdir(tmp_path)
    before = contents(tmp_path)
    assert cli("adapt", *words) == 1
    assert message in capsys.readouterr().err and contents(tmp_path) == before


def test_no_text_is_both_learnt_and_held_out():
    sentences = [Sentence(Audio(np.zeros(2), 1), [f"word{number % 10}"]) for number in range(30)]
    learnt, held = hold_out(sentences)
    assert (len(learnt), len(held)) == (24, 6)
    assert not {each.words[0] for each in learnt} & {each.words[0] for each in held}


@pytest.mark.parametrize("seed", range(20))
def test_enough_is_held_out_whatever_the_lengths(seed):
    lengths = np.random.default_rng(seed).permutation([1] * 6 + [12] * 4)
    sentences = [Sentence(Audio(np.zeros(length), 1), [f"word{number}"]) for number, length in enumerate(lengths)]
    assert 0.15 <= total_seconds(hold_out(sentences)[1]) / lengths.sum() <= 0.5
