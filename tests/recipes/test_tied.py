"""--tied, added to a finished run on the demo corpus."""

import os
import re
import shutil
from functools import partial

import numpy as np
import pytest

from syllakit import load_model
from syllakit.acoustics.model.folder import ModelFolder, open_folder
from syllakit.acoustics.model.scorers import GaussianScorer
from syllakit.api.opening import open_parts
from syllakit.base.htk.labels import read_mlf
from syllakit.base.htk.mmf_reader import read_hmms
from syllakit.base.htk.parameters import read_parameters
from syllakit.base.htk.trees import questions_in
from syllakit.base.io.files import read_json
from syllakit.base.io.tables import read_table
from syllakit.errors import SyllakitError
from syllakit.recipes._runner.stages import Recipe
from syllakit.recipes.mandarin_kws import stage23_tied_best
from syllakit.signal.datadir import read_data_dir, read_map, write_map
from syllakit.steps._checkpoints import Checkpoints
from syllakit.steps._folders import feature_files
from syllakit.steps._tied_training import TyingOptions
from syllakit.steps.adapt_features import adapt_features
from syllakit.steps.export_to_htk import export_to_htk
from syllakit.steps.train_lda_mllt import train_lda_mllt
from syllakit.steps.train_sat import train_sat
from syllakit.steps.train_tied import train_tied
from syllakit.tasks.transcription.loop import LoopRecogniser
from tests.conftest import SMALL_MANDARIN
from tests.helpers import cli, cli_json, contents, results, write

OPTIONS = TyingOptions(states=450, min_frames_per_state=40.0, mixtures=2, passes=5)
SMALL = [
    *(f"trees.{name}={value}" for name, value in OPTIONS._asdict().items()),
    *("sat.passes=2", "tied_syllables.penalties=-40", "tied_spotting.filler_penalties=-75"),
]
needs_htk = pytest.mark.skipif(not os.environ.get("HTK_BIN"), reason="HTK is absent; name its folder in HTK_BIN")


@pytest.fixture(scope="module")
def work(mandarin_work, tmp_path_factory):
    work = shutil.copytree(mandarin_work, tmp_path_factory.mktemp("tied") / "work")
    settings = (f"--set={each}" for each in SMALL)
    assert cli("run", "mandarin_kws", "--work", work, "--tied", *SMALL_MANDARIN, *settings) == 0
    return work


def folders(work, split, *names):
    return [work / "exp" / name / split for name in names]


def names(mlf):
    return {key.rpartition("/")[2]: [each.name for each in own[0]] for key, own in read_mlf(mlf).items()}


def test_only_the_new_stages_run_and_adaptation_helps(work, mandarin_work):
    before, after = results(mandarin_work), results(work)
    assert contents(mandarin_work / "log").items() < contents(work / "log").items()
    assert all(after[key] == before[key] for key in ("syllable_accuracy", "keyword_top1"))
    untied, *rungs, by_speaker = after["tied"]["ladder"]
    assert len(rungs) == 3
    assert untied["syllable_accuracy"] == before["syllable_accuracy"]
    assert rungs[1]["syllable_accuracy"] == after["tied"]["syllable_accuracy"] > 75
    assert by_speaker["syllable_accuracy"] == after["tied"]["syllable_accuracy_adapted"] > rungs[1]["syllable_accuracy"]
    assert after["tied"]["keyword_top1"] > 75


@pytest.mark.parametrize(("rival", "scorer"), [(100, "gaussian"), (0, "tied")])
def test_the_best_on_dev_becomes_the_default(work, tmp_path, rival, scorer):
    (tmp_path / "exp").mkdir()
    for folder in (work / "exp").iterdir():
        if folder.name not in ("syllables", "tied_best"):
            (tmp_path / "exp" / folder.name).symlink_to(folder)
    write(tmp_path / "exp/syllables/dev/score.txt", f"Acc={rival}\n")
    added = stage23_tied_best.run(Recipe("mandarin_kws", tmp_path, {}, 1, results=results(work)))
    model = ModelFolder([work / "exp/hmms", work / "exp/best", tmp_path / "exp/tied_best"])
    assert added.get("best", {"scorer": "gaussian"})["scorer"] == model.settings["scorer"] == scorer
    assert bool(open_parts(model)[0].find("trees")) == ("tied" in added) == (scorer == "tied")


def test_the_commands_give_what_was_measured(work, mandarin_work, capsys):
    (row,) = [each for each in results(work)["tied"]["ladder"] if each.get("spotted") == "exp/tied_spot/test"]
    tied = load_model(work / "model", scorer="tied")
    heard = names(work / row["decode"] / "hypotheses.mlf")
    utterances = {each.id: each for each in read_data_dir(work / "data/test")}
    for key, utterance in list(utterances.items())[:3]:
        assert (
            cli_json(capsys, "recognize", work / "model", utterance.audio, "--scorer=tied")[1][0]["text"].split()
            == heard[f"{key}.rec"]
        )

    trial = next(row.cells for row in read_table(work / "exp/trials/test.tsv", ["id"]) if row.cells["id"])
    utterance = utterances[trial["utterance"]]
    spotted = tied.spot(utterance.audio, work / "exp/trials/keywords.tsv")
    assert (
        spotted.candidates[0].id == read_json(work / row["spotted"] / "found.json")[utterance.id]["candidates"][0]["id"]
    )

    plain = load_model(mandarin_work / "model")
    assert load_model(work / "model", scorer="gaussian").recognize(utterance.audio) == plain.recognize(utterance.audio)
    said = (utterance.audio, utterance.text)
    assert tied.align(*said) == plain.align(*said)
    with pytest.raises(SyllakitError, match="has no tied states; run its recipe with --tied"):
        load_model(mandarin_work / "model", scorer="tied")


def test_a_stream_has_the_frames_of_the_file_and_a_long_file_two_passes(work):
    model = ModelFolder([work / "exp/hmms", *folders(work, "train", "lda_mllt", "sat")])
    utterance = read_data_dir(work / "data/test")[0]
    scorer = GaussianScorer(model)
    samples = utterance.load(60).at_rate(scorer.rate).samples
    stored = model.read_frames(feature_files(work / "exp/features/test")[utterance.id])
    stream = scorer.frame_stream()
    blocks = [stream(samples, False), stream(samples[:0], False), stream(samples[:0], True)]
    assert np.concatenate(blocks) == pytest.approx(stored, abs=1e-3)

    assert np.array_equal(model.score_frames(stored), model.acoustic.score(stored))
    shifted = np.tile(stored, (12, 1)) + 0.5
    assert model.score_frames(shifted).max(axis=1).mean() > model.acoustic.score(shifted).max(axis=1).mean() + 2


def test_a_speaker_with_little_speech_keeps_the_plain_features(work, tmp_path):
    speakers = read_map(work / "data/dev/utt2spk")
    first, second, *_ = speakers
    write_map(tmp_path / "utt2spk", dict.fromkeys(speakers, "many") | {first: "few"})
    model = [work / "exp/hmms", *folders(work, "train", "lda_mllt", "sat")]
    assert adapt_features(tmp_path, work / "exp/features/dev", model, tmp_path / "adapted") == 1
    plain, adapted = feature_files(work / "exp/features/dev"), feature_files(tmp_path / "adapted")
    assert adapted[first].read_bytes() == plain[first].read_bytes()
    assert read_parameters(adapted[second]).frames.shape[1] == 40


def test_training_that_is_cut_short_after_every_pass_ends_in_the_same_model(work, tmp_path, monkeypatch):
    save = Checkpoints.save

    def save_and_stop(saved, model, finished_pass=None):
        save(saved, model, finished_pass)
        if finished_pass:
            raise KeyboardInterrupt

    def run_with_stops(stops, step):
        for _ in range(stops):
            with pytest.raises(KeyboardInterrupt):
                step()
        step()

    monkeypatch.setattr(Checkpoints, "save", save_and_stop)
    labels, features, tied, lda, sat = folders(work, "train", "labels", "features", "tied_states", "lda_mllt", "sat")
    inputs = (labels, features, tied / "alignment", [work / "exp/hmms", tied])
    run_with_stops(OPTIONS.passes, partial(train_lda_mllt, *inputs, tmp_path / "lda", OPTIONS))
    assert contents(tmp_path / "lda") == contents(lda)
    inputs = (work / "data/train", features, lda / "alignment", [work / "exp/hmms", lda])
    run_with_stops(2, partial(train_sat, *inputs, tmp_path / "sat", passes=2))
    assert contents(tmp_path / "sat") == contents(sat)


def test_the_trees_ask_the_questions_of_a_file(work, tmp_path):
    script = write(tmp_path / "q.hed", 'RO 100 stats\nQS "L_sil" { sil-* }\nQS "R_sh" { *+sh_*,*+zh_* }\n')
    inputs = folders(work, "dev", "labels", "features", "alignment")
    options = TyingOptions(min_frames_per_state=3, mixtures=1, passes=4)
    train_tied(*inputs, [work / "exp/hmms"], tmp_path / "tied", options, questions=script)
    trees = ModelFolder([work / "exp/hmms", tmp_path / "tied"]).acoustic.contexts.trees
    assert {each.name for tree in trees.values() for each in questions_in(tree)} == {"L_sil", "R_sh"}


@pytest.mark.parametrize("name", ["trees", "projection.npz", "adaptive.mmf"])
def test_a_damaged_file_is_named(work, tmp_path, name):
    layers = [
        work / "exp/hmms",
        *(shutil.copytree(each, tmp_path / each.parent.name) for each in folders(work, "train", "lda_mllt", "sat")),
    ]
    path = ModelFolder(layers).path(name)
    path.write_bytes(path.read_bytes()[: path.stat().st_size * 9 // 10])
    with pytest.raises(SyllakitError, match=name):
        _ = ModelFolder(layers).two_pass


@needs_htk
def test_hhed_finds_the_same_states_through_our_trees(work, tmp_path):
    from tests.base.htk.test_with_htk import htk

    tied = open_folder(work / "model").with_tied_states()
    export_to_htk([work / "model"], tmp_path)
    ours = read_hmms(tmp_path / "hmmdefs", tmp_path / "tiedlist")
    trained = tied.acoustic.hmms.hmms.keys()  # The trees do not name a unit that borrows.
    triphones = [name for name in sorted(ours.units) if "-" in name and "+" in name]
    wanted = [name for name in triphones if trained >= set(re.split("[-+]", name))][::37]
    write(tmp_path / "kept", "\n".join(ours.hmms) + "\n")
    write(tmp_path / "wanted", "\n".join(wanted) + "\n")
    script = write(tmp_path / "edit", f"LT {tied.path('trees')}\nAU {tmp_path / 'wanted'}\n")
    htk("HHEd", "-B", "-H", tmp_path / "hmmdefs", "-w", tmp_path / "new", script, tmp_path / "kept")
    theirs = read_hmms(tmp_path / "new")
    assert len(set(wanted) - ours.hmms.keys()) > 100
    for name in wanted:
        assert [theirs.macros["s", each] for each in theirs.hmms[name].states] == [
            ours.macros["s", each] for each in ours.units[name].states
        ]


@needs_htk
def test_hvite_decodes_with_our_model_and_transforms(work, tmp_path):
    from tests.base.htk.test_with_htk import htk

    model = [work / "exp/hmms", *folders(work, "train", "lda_mllt", "sat")]
    export_to_htk(model, tmp_path, features=work / "exp/features/test")
    key, speaker = next(iter(read_map(work / "data/test/utt2spk").items()))
    shutil.copy(feature_files(tmp_path / "features")[key], tmp_path / f"{speaker}.htk")
    search = ["-C", tmp_path / "config", "-w", tmp_path / "loop", "-p", "-40.0", "-t", "120.0", "-i", tmp_path / "out"]
    adaptation = ["-J", work / "exp/adapted_features/test/xforms", "cmllr", "-h", f"*/{'%' * len(speaker)}.htk", "-k"]
    files = [tmp_path / "dict", tmp_path / "tiedlist", tmp_path / f"{speaker}.htk"]
    htk("HVite", "-H", tmp_path / "adaptive.mmf", *search, *adaptation, *files)
    (theirs,) = read_mlf(tmp_path / "out").values()
    folder = ModelFolder(model)
    loop = LoopRecogniser(folder, GaussianScorer(folder), penalty=-40.0, unheard_penalty=0.0)
    ours = loop.decode([folder.score_features(feature_files(work / "exp/adapted_features/test")[key])])
    assert [(each.name, round(each.end / 1e5)) for each in theirs[0]] == [(each.name, each.end) for each in ours]
