"""Small models, signals and commands that many tests share."""

import json
import os
import re
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from syllakit.acoustics.hmm.edit import flat_start, split_mixtures
from syllakit.base.htk.dictionary import Pronunciation
from syllakit.base.htk.kinds import Kind
from syllakit.cli.main import main
from syllakit.signal.audio.read import wav_bytes
from syllakit.signal.audio.samples import Audio

ROOT = Path(__file__).parent.parent
SHARED = Path(os.environ.get("SYLLAKIT_SHARED", ROOT.parent / "shared"))
DICTIONARY = {
    "SIL": [Pronunciation(("sil",), output="")],
    **{word: [Pronunciation((*word, "sp"))] for word in ["ab", "ac", "bc", "c"]},
}


def shared(name):
    if not (SHARED / name).exists():
        pytest.skip(f"the reference data {name} is absent; set SYLLAKIT_SHARED")
    return SHARED / name


def random_hmms(seed, states=None, dimension=3):
    random = np.random.default_rng(seed)
    hmms = flat_start(Kind("USER"), states or {"a": 1, "b": 2, "c": 1}, np.zeros(dimension), np.ones(dimension), 0.01)
    hmms = split_mixtures(hmms, random.integers(1, 4, hmms.state_count))
    transitions = [matrix * random.uniform(0.3, 1, matrix.shape).astype(np.float32) for matrix in hmms.transitions]
    for matrix in transitions:
        matrix[:-1] /= matrix[:-1].sum(axis=1, keepdims=True)
    return replace(
        hmms,
        means=random.normal(0, 1.5, hmms.means.shape).astype(np.float32),
        variances=random.uniform(0.3, 2, hmms.means.shape).astype(np.float32),
        transitions=transitions,
    )


def state_paths(hmms, units, frames):
    """By brute force: each way to spend `frames` in `units`, as its states and its transitions' log probability."""

    def walk(index, row, left):
        if index == len(units):
            if left == 0:
                yield (), 0.0
            return
        hmm = hmms.units[units[index]]
        matrix = hmms.transitions[hmm.transitions]
        for column in np.flatnonzero(matrix[row]):
            step = float(np.log(float(matrix[row, column])))
            if column == len(matrix) - 1:
                yield from ((states, step + rest) for states, rest in walk(index + 1, 0, left))
            elif left:
                state = hmm.states[column - 1]
                yield from (((state, *states), step + rest) for states, rest in walk(index, column, left - 1))

    return list(walk(0, 0, frames))


def voice(f0, seconds=0.5, rate=16000):
    """A buzz with falling harmonics. `f0` is one frequency, or those between which it glides."""
    count = round(seconds * rate)
    points = np.atleast_1d(f0)
    phase = 2 * np.pi * np.cumsum(np.interp(np.linspace(0, 1, count), np.linspace(0, 1, len(points)), points)) / rate
    return (4000 * sum(np.sin(harmonic * phase) / harmonic for harmonic in range(1, 9))).astype(np.float32)


def write_wav(path, samples=None, rate=16000):
    if samples is None:
        samples = np.pad(voice(150), 3200) + np.random.default_rng(0).normal(0, 10, 14400)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(wav_bytes(Audio(samples, rate)))
    return path


def write(path, text, encoding="utf-8"):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(text.encode(encoding))
    return path


def cli(*words):
    """The exit status of the command, run in this process."""
    try:
        return main([str(word) for word in words])
    except SystemExit as stop:
        return stop.code


def cli_json(capsys, *words):
    capsys.readouterr()
    status = cli(*words, "--json")
    return status, [json.loads(line) for line in capsys.readouterr().out.splitlines()]


def stages_run(said):
    """The names of the stages that a run did not find up to date, from what it printed."""
    return re.findall(r"^stage \d+ \((\w+)\): (?!up to date)", said, re.MULTILINE)


def python(*words, **options):
    return subprocess.run([sys.executable, *map(str, words)], capture_output=True, text=True, check=False, **options)


def results(work):
    return json.loads((work / "results.json").read_text(encoding="utf-8"))


def contents(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()}
