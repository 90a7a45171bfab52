import shutil

import numpy as np
import pytest

from syllakit.acoustics.model.folder import open_folder
from syllakit.acoustics.neural.options import TrainingOptions
from syllakit.api.opening import open_parts
from syllakit.base.io.settings import read_yaml
from syllakit.signal.datadir import read_data_dir
from syllakit.steps._folders import feature_files
from syllakit.steps.make_network_inputs import make_network_inputs
from syllakit.steps.train_network import train_network
from tests.conftest import SMALL_MANDARIN
from tests.helpers import ROOT, cli, cli_json, python, results
from tests.layouts import QUICK, make_corpus, table
from tests.tiny_encoder import write_encoder

pytest.importorskip("torch", reason="PyTorch is absent; install the extra `neural`")

SMALL = [
    "network.epochs=5",
    "network.width=64",
    "network.layers=4",
    "network.filters=8",
    "network.batch_seconds=10",
    "network.copies=1",
    "network.copied_share=0.1",
]
LITTLE_CALIBRATION = ["--set=verification.max_utterances=24", "--set=verification.copies=1"]


@pytest.fixture(scope="module")
def work(mandarin_work, tmp_path_factory):
    work = shutil.copytree(mandarin_work, tmp_path_factory.mktemp("neural") / "w")
    small = [*SMALL_MANDARIN, *(f"--set={each}" for each in SMALL), *LITTLE_CALIBRATION]
    assert cli("run", "mandarin_kws", "--work", work, "--neural", "--stage=14", *small) == 0
    return work


def test_the_network_learns_and_the_thesis_s_figures_stay(work, mandarin_work):
    figures, before = results(work), results(mandarin_work)
    assert figures["neural"]["syllable_accuracy"] > 60
    assert min(figures["neural"][key] for key in ("tone_accuracy", "keyword_top1")) > 80
    assert figures["detection"]["neural"]["keyword_found_at_5pct"] > 50
    assert before["best"]["scorer"] == "gaussian"
    assert {key: figures[key] for key in before.keys() - {"best", "detection"}}.items() <= before.items()
    own = figures["neural"] if figures["best"]["scorer"] == "neural" else figures
    assert figures["best"]["keyword_top1"] == own["keyword_top1"]


def test_it_runs_without_pytorch(work, mandarin_work, capsys):
    audio = min((mandarin_work / "demo/audio").glob("m5*"))
    script = "import sys; sys.modules['torch'] = None; from syllakit.cli.main import main; sys.exit(main())"
    done = python("-c", script, "recognize", work / "model", audio, "--scorer=neural", encoding="utf-8")
    assert (
        done.stdout.split("\t")[1].strip()
        == cli_json(capsys, "recognize", work / "model", audio, "--scorer=neural")[1][0]["text"]
        != ""
    )
    assert cli("recognize", mandarin_work / "model", audio, "--scorer=neural") == 1
    assert "run its recipe with --neural" in capsys.readouterr().err


def test_a_model_with_an_encoder_can_be_moved_streamed_and_fine_tuned(mandarin_work, tmp_path, capsys, monkeypatch):
    encoder = write_encoder(tmp_path / "tiny/encoder-1.onnx").parent
    work = shutil.copytree(mandarin_work, tmp_path / "w")
    small = [*SMALL_MANDARIN, *(f"--set=encoder_{each}" for each in SMALL), *LITTLE_CALIBRATION]
    assert cli("run", "mandarin_kws", "--work", work, "--encoder", encoder, "--stage=14", *small) == 0
    assert results(work)["neural"]["syllable_accuracy"] > 60
    assert not (work / "exp/network/copies").exists()
    model = shutil.move(work / "model", tmp_path / "moved")
    shutil.rmtree(encoder)

    utterance = read_data_dir(work / "data/test")[0]
    monkeypatch.setenv("SYLLAKIT_ENCODER", "for the ready models alone")
    scorer = open_parts(open_folder(model), "neural")[1]
    stored = scorer.score_file(feature_files(work / "exp/inputs/test")[utterance.id])
    stream, chunks = scorer.stream(), np.array_split(utterance.load().at_rate(16000).samples, 40)
    np.testing.assert_allclose(np.vstack([stream(each, each is chunks[-1]) for each in chunks]), stored, atol=0.05)

    other = write_encoder(tmp_path / "other/encoder.onnx", seed=1).parent
    assert cli("recognize", model, utterance.audio, "--encoder", other) == 1
    assert "needs the encoder of tiny" in capsys.readouterr().err
    assert cli("recognize", mandarin_work / "model", utterance.audio, "--encoder", other) == 1
    assert "has no network for an encoder" in capsys.readouterr().err

    again = ["--init", model, "--stage=15", "--stop-stage=15", "--set=encoder_network.epochs=1"]
    assert cli("run", "mandarin_kws", "--work", work, *small, *again) == 0
    assert "starting from the network of" in (work / "log/stage15_network.log").read_text(encoding="utf-8")


def test_any_language_trains_alike_with_more_jobs_and_after_a_pause(tmp_path, monkeypatch):
    from syllakit.acoustics.neural.trainer import Trainer

    corpus, exp = make_corpus(tmp_path / "c", table, "tamil"), tmp_path / "exp"
    assert cli("run", "tamil_lm", "--corpus", corpus, "--work", tmp_path, "--stop-stage=5", *QUICK) == 0
    make_network_inputs(exp / "augmented", exp / "inputs")
    real, ran = Trainer.run_epoch, []

    def train(name, nj):
        options = TrainingOptions(epochs=3, width=16, layers=2, filters=2, copies=1)
        train_network(
            exp / "labels/train",
            exp / "alignment/train",
            exp / "inputs",
            [exp / "hmms"],
            exp / name,
            options,
            data=exp / "augmented",
            nj=nj,
        )
        return (exp / name / "network.npz").read_bytes()

    def interrupted(self, epoch, *arguments):
        ran.append(epoch)
        if ran == [0, 1]:
            raise KeyboardInterrupt
        return real(self, epoch, *arguments)

    unbroken = train("unbroken", 2)
    monkeypatch.setattr(Trainer, "run_epoch", interrupted)
    with pytest.raises(KeyboardInterrupt):
        train("paused", 1)
    assert (train("paused", 1), ran) == (unbroken, [0, 1, 1, 2])


def test_the_step_s_defaults_are_the_recipe_s():
    assert read_yaml(ROOT / "conf/mandarin_kws.yaml")["network"] == TrainingOptions()._asdict()
    for recipe in ("tamil_lm", "tamil_phrases"):
        assert read_yaml(ROOT / f"conf/{recipe}.yaml")["network"].keys() == set(TrainingOptions._fields)
