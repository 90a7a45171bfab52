import json
import re
import runpy
import shutil
import sys

import filelock
import numpy as np
import pytest

from syllakit.base.htk.kinds import Kind
from syllakit.base.htk.parameters import Parameters, write_parameters
from syllakit.base.htk.scripts import read_script
from syllakit.local.make_mandarin_demo import make_mandarin_demo
from syllakit.signal.datadir import read_data_dir, read_skipped
from syllakit.steps import make_pitch, train_hmms
from syllakit.steps._passes import _RememberedFeatures
from tests.helpers import ROOT, cli, contents, python, stages_run, voice, write, write_wav

SMALL = ["--set=train.mixtures=2", "--set=train.passes_per_size=1", "--stop-stage=5"]


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    folder = tmp_path_factory.mktemp("demo")
    make_mandarin_demo(folder, utterances=30)
    return folder


@pytest.fixture
def corpus(demo, tmp_path):
    return shutil.copytree(demo, tmp_path / "语料 1", ignore=shutil.ignore_patterns("keywords.txt"))


@pytest.fixture
def run(corpus, tmp_path, capsys):
    def run(*words, work="w", status=0):
        """The stages that ran, and all that was said."""
        options = ["--corpus", corpus, "--work", tmp_path / work, "--nj=1", *SMALL]
        assert cli("run", "mandarin_kws", *options, *words) == status
        said = capsys.readouterr().err
        return stages_run(said), said

    return run


def test_only_what_changed_runs_again(run, corpus, tmp_path):
    assert run()[0] == ["data", "labels", "keywords", "features", "train"]
    assert run()[0] == []
    assert run("--keywords", write(tmp_path / "k", "科技\n"))[0] == ["keywords"]
    stages, said = run("--set=train.variance_floor=0.02")
    assert stages == ["keywords", "train"]
    assert "the setting train.variance_floor changed" in said
    write_wav(min((corpus / "audio").iterdir()))
    assert "features" in run("--set=train.variance_floor=0.02")[0]


def test_a_setting_that_is_newer_than_the_work_directory_redoes_nothing(run, tmp_path):
    run()
    path = tmp_path / "w/.syllakit/ledger.json"
    ledger = json.loads(path.read_text())
    del ledger["stages"]["data"]["signature"]["the setting data.dev_speakers"]
    del ledger["stages"]["train"]["signature"]["the setting init"]
    path.write_text(json.dumps(ledger))
    assert run()[0] == []
    assert "data" in run("--set=data.dev_speakers=m1", "--stop-stage=1")[0]


TINY_DEMO = ["mandarin_kws", "--nj=1", "--set=demo.utterances=12", "--stop-stage=4"]


def test_a_moved_work_directory_redoes_nothing_and_names_its_own_files(tmp_path, capsys):
    assert cli("run", *TINY_DEMO, "--work", tmp_path / "first") == 0
    work = (tmp_path / "first").rename(tmp_path / "新 place")
    capsys.readouterr()
    assert cli("run", *TINY_DEMO, "--work", work) == 0
    assert stages_run(capsys.readouterr().err) == []
    recordings = [each.audio for each in read_data_dir(work / "data/train")]
    features = [path for (path,) in read_script(work / "exp/features/train/feats.scp")]
    assert len(recordings) == len(features) == 12
    assert all(path.is_file() and path.is_relative_to(work) for path in recordings + features)


def test_a_moved_work_directory_leaves_a_corpus_where_it_is(run, corpus, tmp_path):
    run("--stop-stage=1")
    (tmp_path / "w").rename(tmp_path / "moved")
    assert run("--stop-stage=1", work="moved")[0] == []
    assert {each.audio.parent for each in read_data_dir(tmp_path / "moved/data/train")} == {corpus / "audio"}


def test_a_smaller_demo_leaves_none_of_the_larger_but_the_user_s_files(tmp_path, capsys):
    assert cli("run", *TINY_DEMO, "--work", tmp_path, "--stop-stage=1") == 0
    mine = write(tmp_path / "demo/audio/notes", "mine")
    assert cli("run", *TINY_DEMO, "--work", tmp_path, "--stop-stage=1", "--set=demo.utterances=10") == 0
    assert len(list(mine.parent.glob("*.wav"))) == 10 + 10 + 10
    assert mine.read_text() == "mine"
    assert "10 train, 10 dev" not in capsys.readouterr().err
    assert "10 train, 10 dev" in (tmp_path / "log/stage01_data.log").read_text(encoding="utf-8")


def test_a_stage_without_its_inputs_names_the_one_to_run(run):
    run("--stop-stage=2")
    assert "run with --stage 4" in run("--stage=5", status=1)[1]


def test_an_interrupted_training_and_more_jobs_give_the_same_model(run, tmp_path, monkeypatch):
    monkeypatch.setattr("syllakit.steps._passes.BATCH", 8)  # So that both jobs get a part.
    twice = "--set=train.passes_per_size=2"  # So that the pass which is cut short needs the bands of the one before.
    run("--nj=2", twice, work="unbroken")
    real = train_hmms.run_pass

    def interrupted(*arguments, **options):
        if options["title"].startswith("pass 6"):
            raise KeyboardInterrupt
        return real(*arguments, **options)

    with monkeypatch.context() as patch:
        patch.setattr(train_hmms, "run_pass", interrupted)
        run(twice, status=130)
    assert "going on after pass 5" in run(twice)[1]
    assert contents(tmp_path / "w/model") == contents(tmp_path / "unbroken/model")


def test_the_user_s_files_are_untouched(run, tmp_path):
    mine = [write(tmp_path / "w" / name, "mine") for name in ["notes", "data/train/notes", "exp/lang/dict"]]
    assert "exp/lang/dict: is in the way" in run(status=1)[1]
    assert [path.read_text() for path in mine] == ["mine"] * 3
    mine.pop().unlink()
    run()
    assert [path.read_text() for path in mine] == ["mine"] * 2


def test_a_second_run_is_refused(run, tmp_path):
    run("--stop-stage=1")
    with filelock.FileLock(tmp_path / "w/.syllakit/lock"):
        assert "in use by another run" in run(status=1)[1]


def test_bad_utterances_are_listed_and_the_run_goes_on(run, corpus, tmp_path):
    write(corpus / "empty.wav", ""), write(corpus / "broken.wav", "not audio")
    write_wav(corpus / "tiny.wav", voice(100, 0.01)), write_wav(corpus / "silent.wav", np.zeros(16000))
    write_wav(corpus / "latin.wav"), write_wav(corpus / "hurried.wav")
    texts = dict.fromkeys(["empty", "broken", "tiny", "silent"], "你好") | {"latin": "买B股", "hurried": "科技" * 40}
    with (corpus / "index.tsv").open("a", encoding="utf-8") as index:
        index.writelines(f"{name}.wav\tm1\ttrain\t{text}\n" for name, text in texts.items())
    assert "6 skipped" in run()[1]
    reasons = dict(read_skipped(tmp_path / "w/skipped.tsv"))
    expected = ["is empty", "is damaged", "shorter than one", "only silence", "cannot pronounce 'b'", "too short for"]
    assert all(part in reasons[name] for name, part in zip(texts, expected, strict=True))


def test_a_corpus_in_another_language_stops_at_once(run, corpus):
    index = (corpus / "index.tsv").read_text(encoding="utf-8")
    write(corpus / "index.tsv", re.sub("[\u4e00-\u9fff]", "த", index))
    stages, said = run(status=1)
    assert stages == ["data", "labels"]
    assert "check that the corpus suits the recipe" in said


def test_training_starts_from_the_phrase_times_of_tcc300(tmp_path):
    tab = "x {} 2\n1 20 25\n你好\n-\nㄋㄧˇ ㄏㄠˇ\n2 45 25\n銀行\n-\nㄧㄣˊ ㄏㄤˊ\n"
    for name in ["F010101_0", "F010201_0", "M010301_0"]:
        write(tmp_path / f"c/NTU/NTUG1/{name}.TAB", tab.format(name), "big5")
        write_wav(tmp_path / f"c/WAV/NTUG1/{name}.wav")
    assert cli("run", "mandarin_kws", "--corpus", tmp_path / "c", "--work", tmp_path / "w", "--nj=1") == 0
    assert (tmp_path / "w/exp/labels/train/phrases").read_text().endswith(" 0.2 0.45 ni hao|0.45 0.7 yin hang\n")
    example = train_hmms.Example("u", tmp_path, ["a", "b"])
    timed = train_hmms._timed_examples([example], {"u": "0.2 0.45 a|0.5 0.7 b"}, 0.01)
    expected = [(["a"], 20, 45), (["b"], 50, 70), ([], 0, 20), ([], 45, 50), ([], 70, None)]
    assert [(each.words, each.frames.start, each.frames.stop) for each in timed] == expected


SCRIPTS = [path for folder in ("local", "steps", "utils") for path in sorted((ROOT / folder).glob("[a-z]*.py"))]


@pytest.mark.parametrize("script", SCRIPTS, ids=lambda path: path.name)
def test_every_script_has_its_help(script, monkeypatch, capsys):
    monkeypatch.setattr(sys, "argv", [str(script), "--help"])
    with pytest.raises(SystemExit, match=r"^0$"):
        runpy.run_path(str(script), run_name="__main__")
    assert script.read_text(encoding="utf-8").partition("\n")[0].strip('"') in capsys.readouterr().out


@pytest.mark.parametrize("script", ["local/prepare_data.py", "steps/train_hmms.py", "utils/make_word_loop.py"])
def test_a_script_runs_by_itself(script, tmp_path):
    done = python(ROOT / script, "--help", cwd=tmp_path)
    assert (done.returncode, done.stderr) == (0, "")


def test_pitch_that_came_with_the_features_is_that_of_its_own_stage(run, tmp_path, monkeypatch):
    run("--stop-stage=4")
    with monkeypatch.context() as patch:
        patch.setattr(make_pitch, "track_pitch", None)  # No recording may be tracked again.
        run("--stage=10", "--stop-stage=10")
    early = contents(tmp_path / "w/exp/pitch")
    assert run("--stop-stage=4")[0] == []
    for folder in ("pitch", "early_pitch"):
        shutil.rmtree(tmp_path / "w/exp" / folder)
    run("--stage=10", "--stop-stage=10")
    assert contents(tmp_path / "w/exp/pitch") == early

    run("--stop-stage=4", "--set=pitch.vo_bias=-0.5", work="changed")
    run("--stage=10", "--stop-stage=10", work="changed")
    tracks = {name: content for name, content in early.items() if name.suffix == ".htk"}
    assert tracks.items() <= contents(tmp_path / "changed/exp/pitch").items()


def test_a_job_reads_features_again_once_they_change(tmp_path):
    remembered = _RememberedFeatures()
    for count in (3, 5):
        write_parameters(tmp_path / "a.htk", Parameters(np.ones((count, 2), np.float32), 100000, Kind("USER")))
        assert len(remembered.read(tmp_path / "a.htk").frames) == count
        assert remembered.read(tmp_path / "a.htk") is remembered.read(tmp_path / "a.htk")
