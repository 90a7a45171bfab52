"""What has no peer, on one core: the scorers' speed, the commands' start, and a huge keyword list."""

import compileall
import json
import os
import random
import shutil
from collections.abc import Iterator
from pathlib import Path
from statistics import median

import numpy as np
from _measuring import Figure, Inputs, cpu_seconds, syllakit

from syllakit import load_model
from syllakit.tasks.spotting.lists import read_keywords

ROOT = Path(__file__).resolve().parents[2]
ONE_CORE = {"OPENBLAS_NUM_THREADS": 1, "OMP_NUM_THREADS": 1}


def gaussians(inputs: Inputs) -> Iterator[Figure]:
    model = inputs.model()
    square = np.ones((2048, 2048), np.float32)
    clips = [inputs.frames(model, name) for name in inputs.names[:20]]
    turns = [
        (cpu_seconds(lambda: square @ square)[0], cpu_seconds(lambda: [len(model.score(each)) for each in clips])[0])
        for _ in range(10)
    ]
    operations = 2 * len(square) ** 3, 2 * model.mixtures.coefficients.size * sum(map(len, clips))
    product, ours = np.divide(operations, np.min(turns, axis=0)) / 1e9
    yield Figure("NumPy's float32 matrix product", product, "GFLOP/s")
    note = f"{ours:.1f} GFLOP/s, not counting the operations of the log-sum-exp, whose time is included"
    yield Figure("Gaussian scoring's share of that", 100 * ours / product, "%", note)


def ready_model(inputs: Inputs) -> Iterator[Figure]:
    model = load_model("mandarin")
    keywords = read_keywords(inputs.corpus / "keywords.txt")

    def spot():
        return sum(model.spot(inputs.wav(name), keywords).duration for name in inputs.names[:50])

    seconds, spoken = min(cpu_seconds(spot) for _ in range(3))
    yield Figure(f"The ready model, {len(keywords):,} keywords", spoken / seconds, "times", "real time")


def start_up(inputs: Inputs) -> Iterator[Figure]:
    """On a copy of the package as pip would install it. The first run compiles, and the median of the others counts."""
    spot = ("spot", "mandarin", "--keyword", inputs.trials[inputs.names[0]], inputs.wav(inputs.names[0]))
    for is_read_only in (False, True):
        home = inputs.folder / f"site{is_read_only:d}"
        package = _copy_package(home / "syllakit")
        cache = home / "cache"
        before = []
        if is_read_only:
            for path in [package, *package.rglob("*")]:
                path.chmod(path.stat().st_mode & ~0o222)
            if os.geteuid() == 0:  # Or root would write there all the same.
                before = ["setpriv", "--bounding-set=-dac_override", "--inh-caps=-dac_override"]
        variables = {"before": before, "PYTHONPATH": home, "XDG_CACHE_HOME": cache, "NUMBA_CACHE_DIR": ""}
        if not is_read_only:
            seconds = median(syllakit("--help", **variables).seconds for _ in range(7))
            yield Figure("syllakit --help", seconds, "s")
        first, *later = (syllakit(*spot, **variables).seconds for _ in range(8))
        if any(package.rglob("*.nbc")) == is_read_only:
            yield Figure("syllakit spot", None, note="not measured: the copy's permissions had no effect")
            continue
        name = "syllakit spot on one clip, read-only" if is_read_only else "syllakit spot on one clip"
        yield Figure(name, median(later), "s", f"the first run compiles, and takes {first:.1f} s")


def _copy_package(package: Path) -> Path:
    shutil.copytree(ROOT / "src/syllakit", package, ignore=shutil.ignore_patterns("__pycache__"))
    compileall.compile_dir(package, quiet=1)
    return package


def huge_list(inputs: Inputs) -> Iterator[Figure]:
    """The corpus's keywords, and made-up ones of the same lengths and characters. Reading the list is included."""
    real = [each.text for each in read_keywords(inputs.corpus / "keywords.txt")]
    chance = random.Random(0)
    characters = "".join(real)
    listed = dict.fromkeys(real)
    while len(listed) < 100_000:
        listed["".join(chance.choices(characters, k=len(chance.choice(real))))] = None
    path = inputs.folder / "huge.txt"
    path.write_text("\n".join(listed), encoding="utf-8")
    clips = [inputs.wav(name) for name in inputs.names[:25]]
    for scorer in ("neural", "gaussian"):
        command = ("spot", "mandarin", "--scorer", scorer, "--json")
        syllakit(*command, "--keyword", real[0], clips[0])
        output, seconds, megabytes = syllakit(*command, "--keywords", path, *clips, **ONE_CORE)
        spoken = sum(json.loads(line)["duration"] for line in output.splitlines() if line.startswith("{"))
        note = f"real time, on {spoken:.0f} s of speech"
        yield Figure(f"{len(listed):,} keywords, {scorer}", spoken / seconds, "times", note)
        yield Figure("  its memory", megabytes, "MB")
