"""A real Dask scheduler and two worker processes, on loopback."""

import socket
import subprocess
import sys

import pytest

from tests.benchmarks.kill_and_resume import products
from tests.helpers import cli, python
from tests.layouts import QUICK, make_corpus, table

pytest.importorskip("distributed", reason="Dask is absent; install the extra `dask`")

DASK, LOOPBACK = (
    [sys.executable, "-m", "dask"],
    ["--host=127.0.0.1", "--no-dashboard", "--dashboard-address=127.0.0.1:0"],
)
# The first worker dies in the middle of a training pass, the first time that it is given a part of one.
FATAL = """
import os
from syllakit.acoustics.hmm.statistics import Accumulator

def flush(*_):
    open({witness!r}, "w").close()
    os.kill(os.getpid(), 9)

def dask_setup(worker):
    Accumulator.flush = flush
"""


def free_address():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return f"tcp://127.0.0.1:{probe.getsockname()[1]}"


@pytest.fixture
def address(tmp_path):
    import distributed

    address, quiet = free_address(), {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL, "cwd": tmp_path}
    (tmp_path / "fatal.py").write_text(FATAL.format(witness=str(tmp_path / "killed")))
    worker = [*DASK, "worker", address, *LOOPBACK, "--nthreads=1", "--no-nanny", f"--local-directory={tmp_path}"]
    commands = [
        [*DASK, "scheduler", *LOOPBACK, f"--port={address.rpartition(':')[2]}"],
        [*worker, "--preload=fatal.py"],
        worker,
    ]
    processes = [subprocess.Popen(command, **quiet) for command in commands]
    try:
        with distributed.Client(address, timeout=120) as client:
            client.wait_for_workers(2, timeout=120)
        yield address
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_the_model_equals_the_local_one_though_a_worker_is_killed_in_a_pass(address, tmp_path, monkeypatch):
    monkeypatch.setattr("syllakit.steps._passes.BATCH", 2)  # So that both workers get a part.
    options = ["run", "mandarin_kws", "--corpus", make_corpus(tmp_path / "c", table), *QUICK, "--stop-stage=8"]
    assert cli(*options, "--work", tmp_path / "local") == 0
    assert cli(*options, "--work", tmp_path / "remote", "--scheduler", address) == 0
    assert (tmp_path / "killed").exists()
    assert products(tmp_path / "remote") == products(tmp_path / "local")


def test_an_unreachable_scheduler_gives_a_clear_error(tmp_path):
    done = python(
        "-m", "syllakit", "run", "tamil_lm", "--work", tmp_path, "--scheduler", address := free_address(), timeout=60
    )
    assert (done.returncode, done.stderr.splitlines()) == (1, [done.stderr.strip()])
    assert done.stderr.startswith(f"error: no Dask scheduler answers at {address}; start one")
