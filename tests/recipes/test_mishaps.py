"""Kills, interruptions, dead workers and full disks."""

import errno
import os
import random
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

from syllakit.errors import SyllakitError
from syllakit.scripting.runtime.jobs import map_batches
from tests.benchmarks.kill_and_resume import products, run_with_kills
from tests.helpers import cli, python, write
from tests.layouts import QUICK, make_corpus, table

WAITING = """
import os, sys, time
from pathlib import Path
from syllakit.scripting.runtime.jobs import map_batches
from syllakit.scripting.runtime.messages import run_guarded

def wait(folders):
    Path(folders[0], str(os.getpid())).touch()
    time.sleep(600)

sys.exit(run_guarded(lambda: list(map_batches(wait, sys.argv[1:] * 4, size=1, nj=2, title=""))))
"""


@pytest.fixture(scope="module")
def options(tmp_path_factory):
    return [
        "mandarin_kws",
        "--corpus",
        make_corpus(tmp_path_factory.mktemp("语料"), table),
        *QUICK,
        "--set=tones.iterations=10",
    ]


@pytest.fixture(scope="module")
def unbroken(options, tmp_path_factory):
    work = tmp_path_factory.mktemp("unbroken")
    assert cli("run", *options, "--work", work) == 0
    return products(work)


def test_a_run_that_is_killed_resumes_to_the_same_end(options, unbroken, tmp_path):
    run_with_kills(options, tmp_path, [(4, 0.02), (5, 0.05), (9, 0.02)])
    assert "did not finish" in (tmp_path / "log/stage05_train.log").read_text(encoding="utf-8")
    assert products(tmp_path) == unbroken
    assert not list(tmp_path.rglob("*partial"))


def test_a_disk_that_fills_at_any_moment_gives_a_clear_error_and_resumes(
    options, unbroken, tmp_path, capsys, monkeypatch
):
    real, chance, failures = Path.write_bytes, random.Random(0), 0

    def half_written(path, content):
        if chance.random() < 0.03:
            real(path, content[: len(content) // 2])
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        return real(path, content)

    monkeypatch.setattr(Path, "write_bytes", half_written)
    while cli("run", *options, "--work", tmp_path):
        failures += 1
        assert "No space left on device; free some space" in capsys.readouterr().err
    assert failures > 3
    assert products(tmp_path) == unbroken


def test_more_jobs_than_speakers_another_order_folder_and_locale(options, unbroken, tmp_path):
    corpus = make_corpus(tmp_path / "语料", table)
    header, *rows = (corpus / "index.csv").read_text(encoding="utf-8").splitlines()
    write(corpus / "index.csv", "\r\n".join([header, *rows[::-1]]), "gb18030")
    words = [options[0], "--corpus=语料", "--work=工作", *options[3:], "--nj=3", "--encoding=gb18030"]
    done = python("-m", "syllakit", "run", *words, cwd=tmp_path, env=os.environ | {"LC_ALL": "C"}, encoding="utf-8")
    assert done.returncode == 0, done.stderr
    assert products(tmp_path / "工作") == unbroken


def test_a_dead_worker_gives_a_clear_error():
    with pytest.raises(SyllakitError, match="a worker died"):
        list(map_batches(lambda _: os._exit(1), [1, 2], size=1, nj=2, title=""))
    assert list(map_batches(sum, [1, 2], size=1, nj=2, title="")) == [1, 2]


def is_running(pid):
    state = subprocess.run(["ps", "-o", "stat=", "-p", pid], capture_output=True, text=True, check=False).stdout
    return bool(state.strip()) and "Z" not in state


@pytest.mark.parametrize(("send", "number", "status"), [(os.killpg, signal.SIGINT, 130), (os.kill, signal.SIGKILL, -9)])
def test_workers_end_with_their_run(tmp_path, send, number, status):
    def as_at_a_terminal():
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    command, deadline = [sys.executable, "-c", WAITING, tmp_path], time.monotonic() + 120
    with subprocess.Popen(command, stderr=subprocess.PIPE, start_new_session=True, preexec_fn=as_at_a_terminal) as run:
        while len(workers := [path.name for path in tmp_path.iterdir()]) < 2 and time.monotonic() < deadline:
            time.sleep(0.05)
        send(run.pid, number)
        said = run.communicate(timeout=120)[1]
    assert (run.returncode, b"Traceback" in said, len(workers)) == (status, False, 2)
    while any(map(is_running, workers)) and time.monotonic() < deadline:
        time.sleep(0.05)
    assert not any(map(is_running, workers))
