"""Spotting in a corpus's test clips, one by one and joined into one recording; as a stream; and in noise alone.

python tests/benchmarks/long_recording.py MODEL CORPUS
"""

import json
import os
import subprocess
import sys
import tempfile
from collections import Counter
from itertools import pairwise
from pathlib import Path

import numpy as np
import soundfile

from syllakit import load_model
from syllakit.base.io.tables import read_table
from syllakit.scripting.runtime.jobs import single_threaded
from syllakit.scripting.runtime.script import run_script
from syllakit.signal.audio.read import read_audio

RATE = 16000


def spot(model: str, keywords: Path, audio: Path) -> tuple[list[dict], int, float]:
    """The command's output, its peak memory in MB, and its CPU time."""
    command = [sys.executable, "-m", "syllakit", "spot", model, "--keywords", keywords, audio, "--json"]
    run = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL)
    lines, usage = list(map(json.loads, run.stdout)), os.wait4(run.pid, 0)[2]
    return lines, usage.ru_maxrss >> 10, usage.ru_utime + usage.ru_stime


def main(model: str, corpus: Path, *, stream_minutes: float = 5.0) -> None:
    keywords, rows = corpus / "keywords.txt", read_table(corpus / "test.tsv", ["path"], quoting=False)
    wanted = {
        Path(cells["path"]).stem: cells["keyword"]
        for _, cells in read_table(corpus / "keyword_trials_test.tsv", ["path"])
    }
    with tempfile.TemporaryDirectory() as folder:
        joined, single, spans = Path(folder, "joined.wav"), Path(folder, "clips"), {}
        single.mkdir()
        with soundfile.SoundFile(joined, "w", RATE, 1, "PCM_16") as file:
            for path in (corpus / "clips" / row.cells["path"] for row in rows):
                samples = read_audio(path).at_rate(RATE).samples.clip(-32768, 32767).astype(np.int16)
                spans[path.stem] = file.frames / RATE, (file.frames + len(samples)) / RATE
                file.write(samples)
                if wanted.get(path.stem):
                    soundfile.write(single / f"{path.stem}.wav", samples, RATE)
        trials = {name: keyword for name, keyword in wanted.items() if keyword}
        count(
            "clip by clip",
            trials,
            {Path(each["audio"]).stem: each["hits"] for each in spot(model, keywords, single)[0]},
        )
        (found,), megabytes, seconds = spot(model, keywords, joined)
        inside = {
            name: [hit for hit in found["hits"] if start <= hit["start"] < end] for name, (start, end) in spans.items()
        }
        count(f"joined, {found['duration'] / 60:.0f} minutes", trials, inside)
        print(f"  {megabytes} MB at most; {found['duration'] / seconds:.0f} times real time")
        with single_threaded():
            stream(model, keywords, soundfile.read(joined, round(stream_minutes * 60 * RATE), dtype="int16")[0])
        soundfile.write(joined, noises(), RATE)
        print(f"ten minutes of silence, hum and noise: {len(spot(model, keywords, joined)[0][0]['hits'])} hits")


def count(name: str, trials: dict[str, str], hits: dict[str, list[dict]]) -> None:
    own = [[hit for hit in hits[clip] if hit["keyword"] == keyword] for clip, keyword in trials.items()]
    repeats = sum(one["end"] > other["start"] + 0.1 for each in own for one, other in pairwise(each))
    times = Counter(map(len, own))
    print(
        f"{name}: {1 - times[0] / len(own):.2%} of {len(own)} found; {repeats} occurrences reported twice", flush=True
    )


def stream(model: str, keywords: Path, samples: np.ndarray) -> None:
    loaded, runs, delays = load_model(model), [], []
    for size in (160, 7001):
        running, hits = loaded.stream(keywords), []
        for start in range(0, len(samples), size):
            hits += (new := running.feed(samples[start : start + size]))
            delays += [running.seconds - hit.end for hit in new if size == 160]
        runs.append(hits + running.finish())
    same = "the same" if runs[0] == runs[1] else "DIFFERENT"
    print(f"a stream in chunks of 10 and 438 ms: {len(runs[0])} hits, {same}")
    print(f"  the latest came {max(delays):.2f} s after its keyword's end")


def noises() -> np.ndarray:
    """A minute each: zeros, hum at two pitches, and noise of three colours, both steady and switched on and off."""
    random, time = np.random.default_rng(0), np.arange(60 * RATE) / RATE
    hums = [sum(np.sin(2 * np.pi * pitch * each * time) / each for each in range(1, 8)) for pitch in (50, 120)]
    slopes = [np.arange(1, len(time) // 2 + 2) ** -power for power in (0.0, 0.5, 1.0)]
    coloured = [np.fft.irfft(np.fft.rfft(random.standard_normal(len(time))) * slope) for slope in slopes]
    gate = np.where(random.random(200) < 0.5, 1, 0.05).repeat(len(time) // 200)
    sounds = [*hums, hums[1] * gate, *coloured, *(each * gate for each in coloured)]
    return (
        np.concatenate([0 * time, *(2000 * each / each.std() for each in sounds)]).clip(-32767, 32767).astype(np.int16)
    )


if __name__ == "__main__":
    run_script(main, __doc__)
