import shutil
from unittest.mock import patch

import numpy as np
import pytest

from syllakit.base.io.tables import read_table
from syllakit.local.prepare_tamil_text import prepare_tamil_text, split_of
from syllakit.recipes._runner.config import default_settings
from syllakit.recipes._runner.stages import Recipe
from syllakit.recipes.tamil_lm import stage10_correction
from syllakit.signal.datadir import Utterance, read_data_dir, write_data_dir
from syllakit.tasks.sentence_recognition.correction import CorrectionPhase
from syllakit.tasks.sentence_recognition.segmentation import TemplatePhase
from tests.helpers import cli, cli_json, results, write, write_wav


@pytest.fixture(scope="module")
def work(tmp_path_factory):
    work = tmp_path_factory.mktemp("tamil_lm")
    small = ["demo.utterances=70", "augment.copies=0", "train.mixtures=4"]
    assert cli("run", "tamil_lm", "--work", work, "--nj=1", *(f"--set={each}" for each in small)) == 0
    return work


@pytest.fixture
def said(work):
    """A sentence of dev, and its recording."""
    row = next(row.cells for row in read_table(work / "demo/index.tsv", ["path"]) if row.cells["split"] == "dev")
    return row["text"], work / "demo" / row["path"]


def test_the_language_models_mend_the_phonemes(work):
    figures = results(work)
    phases = figures["phoneme_accuracy_by_phase"]
    assert list(phases) == ["templates", "segmentation", "recognition", "correction", "hmm_search"]
    assert phases["templates"] < phases["segmentation"] < min(phases["recognition"], phases["correction"])
    assert figures["synthetic"] is True
    assert figures["word_error_rate"] == figures["systems"][figures["system"]]["word_error_rate"] < 25
    assert figures["boundaries"]["segmentation"]["found"] > 70
    assert 1 < figures["perplexity"] < 100
    errors = [sum(map(sum, map(dict.values, figures["systems"][name]["phoneme_errors"].values()))) for name in phases]
    assert (
        np.argsort(errors, kind="stable").tolist()
        == np.argsort([-each for each in phases.values()], kind="stable").tolist()
    )


def test_the_orders_of_table_6_share_the_earlier_phases_and_the_search(work, tmp_path):
    for folder in stage10_correction.NEEDS:
        shutil.copytree(work / folder, tmp_path / folder)
    for split in ("dev", "test"):
        write_data_dir(tmp_path / "data" / split, read_data_dir(work / "data" / split)[:1])
    config = default_settings("tamil_lm")
    config["correction"]["phoneme_bonus"] = 0.7
    with (
        patch.object(TemplatePhase, "run", autospec=True, side_effect=TemplatePhase.run) as first_phase,
        patch.object(CorrectionPhase, "_search", autospec=True, side_effect=CorrectionPhase._search) as search,
    ):
        figures = stage10_correction.run(Recipe("tamil_lm", tmp_path, config, nj=1))
    assert first_phase.call_count == search.call_count == 2
    assert list(figures["word_error_rate_by_order"]) == ["bigram", "trigram"]


@pytest.mark.parametrize("system", ["hmm_search", "correction"])
def test_a_moved_model_recognises_with_either_system(work, said, tmp_path, capsys, system):
    model = shutil.copytree(work / "model", tmp_path / "模型")
    settings = (model / "model.yaml").read_text(encoding="utf-8")
    chosen = f"system: {results(work)['system']}"
    assert chosen in settings
    write(model / "model.yaml", settings.replace(chosen, f"system: {system}"))
    room = write_wav(tmp_path / "room.wav", np.random.default_rng(0).normal(0, 50, 32000))
    click = write_wav(tmp_path / "click.wav", np.r_[np.zeros(800), 9000, np.zeros(500)])
    status, (heard, silent, _) = cli_json(capsys, "recognize", model, said[1], room, click)
    assert (status, silent["text"]) == (0, "")
    assert len(set(heard["text"].split()) & set(said[0].split())) >= len(said[0].split()) - 1
    assert heard["text"].split() == [word["label"] for word in heard["words"]]


def test_alignment_gives_words_and_phonemes(work, said, capsys):
    _, (aligned,) = cli_json(capsys, "align", work / "model", said[1], said[0])
    assert [word["label"] for word in aligned["words"]] == said[0].split()
    assert len(aligned["units"]) > 3 * len(aligned["words"])


def test_no_held_out_sentence_is_trained_on(tmp_path):
    spoken = {"train": "அவள் பாடினாள்", "dev": "அவன் வந்தான்", "test": "நான் பழம் தின்றேன். சரி!"}
    for split, text in spoken.items():
        write_data_dir(tmp_path / "data" / split, [Utterance(split, tmp_path, split, text)])
    copies, others = ["அவன் வந்தான்", "நேற்று நான் பழம் தின்றேன் என்றான்", "சரி"], ["சரி வா", "நான் பழம் வாங்கினேன்"]
    assert {split_of(each.split()) for each in copies + others} == {"train"}
    write(tmp_path / "in/a.txt", "\n".join([*copies, *others, "hello there"])), write(tmp_path / "in/b.txt", "")
    counts = prepare_tamil_text(tmp_path / "data", tmp_path / "out", texts=[tmp_path / "in"])["text"]
    assert (tmp_path / "out/train.txt").read_text(encoding="utf-8").splitlines() == [*others, spoken["train"]]
    assert (counts["held_out_copies"], counts["dropped_words"], counts["skipped_files"]) == (3, 2, 1)
