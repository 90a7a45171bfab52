"""--init and --neural in the Tamil recipes, on a few synthetic sentences, and corpora in Malayalam script."""

import re
import shutil

import numpy as np
import pytest

from syllakit.acoustics.neural.network import NeuralNetwork
from syllakit.base.htk.mmf_reader import read_hmms
from syllakit.local.prepare_data import prepare_data
from syllakit.signal.datadir import read_data_dir, read_skipped
from tests.helpers import ROOT, cli, cli_json, results, write, write_wav
from tests.layouts import QUICK, TEXTS, clips, make_corpus, put, table

TAMIL = ROOT / "models/tamil/syllakit_tamil"
BRIEF = [*QUICK, "--set=network.epochs=1", "--set=augment.copies=0"]
IN_MALAYALAM = dict(zip(TEXTS["tamil"], ["അവൻ വന്താൻ", "നല്ല പഴം", "അവൾ പള്ളിക്ക് വന്താൾ", "പഴം നല്ലത്"], strict=True))


@pytest.fixture
def corpus(tmp_path):
    return make_corpus(tmp_path / "tamil", table, "tamil")


@pytest.fixture
def malayalam(tmp_path):
    for clip in clips("tamil"):
        table(tmp_path / "malayalam", clip._replace(text=IN_MALAYALAM[clip.text], speaker=clip.speaker + 4))
    return tmp_path / "malayalam"


@pytest.fixture
def torch():
    pytest.importorskip("torch", reason="PyTorch is absent; install the extra `neural`")


def test_beside_tamil_malayalam_is_only_trained_on(corpus, malayalam, tmp_path):
    prepare_data([malayalam, corpus], tmp_path / "data", dev_speakers=["004"])
    texts = {
        split: [each.text for each in read_data_dir(tmp_path / "data" / split)] for split in ("train", "dev", "test")
    }
    assert texts["dev"] and texts["test"]
    assert set(texts["dev"] + texts["test"]) <= set(TEXTS["tamil"])
    assert sum(text in IN_MALAYALAM.values() for text in texts["train"]) == 9
    assert ["Tamil alone" in reason for _, reason in read_skipped(tmp_path / "data/skipped.tsv")] == [True] * 3


def test_a_corpus_without_tamil_is_measured_on_its_malayalam(malayalam, tmp_path, capsys):
    assert cli("run", "tamil_lm", "--corpus", malayalam, "--work", tmp_path / "w", "--stop-stage=6", *QUICK) == 0
    assert "the figures are of its Malayalam" in capsys.readouterr().err
    assert "நல்ல பழம்" in "".join(
        (tmp_path / f"w/exp/templates/{split}/hypotheses.tsv").read_text(encoding="utf-8") for split in ("dev", "test")
    )


def test_phrases_start_from_the_ready_model(torch, corpus, tmp_path, capsys):
    work, audio = tmp_path / "w", tmp_path / "a.wav"
    assert cli("run", "tamil_phrases", "--corpus", corpus, "--work", work, "--init", TAMIL, *BRIEF) == 0
    figures = results(work)
    assert (figures["best"]["scorer"], figures["neural"]["phrase_accuracy"]) == ("neural", 100)
    assert list(figures["decoders"]["segments"]["by_features"]) == ["both", "mfcc", "lpcc"]
    before, after = (NeuralNetwork.load(path / "network.npz") for path in (TAMIL, work / "model/phonemes"))
    assert before.states == after.states
    change = after.layers[3].weights - before.layers[3].weights
    assert 0 < change.std() < 0.1 * before.layers[3].weights.std()
    put(audio, clips("tamil")[0].wav)
    _, (heard,) = cli_json(capsys, "recognize", work / "model", audio)
    assert (heard["text"], heard["alternatives"][0]["confidence"] > 0.5) == (clips("tamil")[0].text, True)
    _, (heard,) = cli_json(capsys, "recognize", work / "model", audio, "--scorer=gaussian")
    assert heard["alternatives"][0]["confidence"] is None


def test_sentences_start_from_it_and_notice_a_change(torch, corpus, tmp_path, capsys):
    init, work = shutil.copytree(TAMIL, tmp_path / "init"), tmp_path / "w"
    write_wav(tmp_path / "noise/hum.wav"), write(tmp_path / "noise/broken.wav", "no audio")

    def run(*words):
        assert cli("run", "tamil_lm", "--corpus", corpus, "--work", work, "--init", init, *BRIEF, *words) == 0
        return capsys.readouterr().err

    assert "1 of 2 recordings of noise are left out" in run("--noise", tmp_path / "noise")
    assert results(work)["neural"]["phoneme_accuracy"] > 60
    assert (work / "model/lm/inherited.npz").read_bytes() == (init / "lm/morpheme.npz").read_bytes()
    before, after = (read_hmms(path / "hmmdefs", path / "hmmlist") for path in (init, work / "model"))
    moved = {
        unit: np.abs(after.means - before.means)[np.isin(after.owners, after.hmms[unit].states)].max() for unit in "ao"
    }
    assert moved["o"] < 1e-4 < moved["a"]  # No sentence has an o.

    assert "up to date" in re.search(r"stage 5 .*", run("--stop-stage=5"))[0]
    shutil.copy(work / "model/hmmdefs", init)
    said = run("--stop-stage=5")
    assert "the content of init changed" in re.search(r"stage 5 .*", said)[0]
    assert "going on after" not in said

    assert cli("run", "tamil_lm", "--work", work, "--init", work / "model") == 1
    assert "choose another --work" in capsys.readouterr().err


@pytest.mark.parametrize(("language", "known"), [("mandarin", "142 of 142"), ("tamil", "1 of 48")])
def test_either_language_starts_from_mandarin(torch, language, known, tmp_path, capsys):
    corpus = make_corpus(tmp_path / "c", table, language)
    recipe, last = ("mandarin_kws", 15) if language == "mandarin" else ("tamil_phrases", 10)
    options = ["--init=mandarin", f"--stop-stage={last}", "--set=network.epochs=1", *QUICK]
    assert cli("run", recipe, "--corpus", corpus, "--work", tmp_path / "w", *options) == 0
    said = capsys.readouterr().err
    assert f"which knows {known} units" in said
    assert ("starting from the HMMs" in said, "these start flat" in said) == (
        language == "mandarin",
        language == "tamil",
    )
