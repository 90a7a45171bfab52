"""Kill a run outright at random moments, resume it each time, and compare it with an unbroken run.

python tests/benchmarks/kill_and_resume.py FOLDER [--kills 20] [--options "RECIPE OPTION..."]
"""

import random
import subprocess
import sys
import time
from collections.abc import Sequence
from pathlib import Path

from syllakit.errors import SyllakitError
from syllakit.runtime.script import run_script

SMALL_DEMO = "mandarin_kws --set=demo.utterances=200 --set=train.mixtures=4 --nj=2"


def products(work: Path) -> dict[str, bytes]:
    files = [work / "results.json", *(path for path in (work / "model").rglob("*") if path.is_file())]
    return {str(path.relative_to(work)): path.read_bytes() for path in files}


def run_with_kills(options: Sequence[object], work: Path, kills: int, longest: float, seed: int = 0) -> list[str]:
    """Each kill comes up to `longest` seconds after a stage has begun. Returns the stages that were cut short."""
    chance, cut = random.Random(seed), []
    while True:
        command = [sys.executable, "-m", "syllakit", "run", *map(str, options), "--work", work]
        with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, encoding="utf-8") as run:
            said = []
            for line in run.stderr:
                said.append(line)
                if len(cut) < kills and line.startswith("stage") and "up to date" not in line:
                    time.sleep(chance.uniform(0, longest))
                    run.kill()
                    break
        if run.returncode == 0:
            return cut
        if run.returncode > 0:
            raise SyllakitError(f"the resumed run failed:\n{''.join(said)}")
        cut.append(max(path.stem for path in (work / "log").iterdir()))


def main(folder: Path, *, kills: int = 20, options: str = SMALL_DEMO) -> None:
    started = time.monotonic()
    run_with_kills(options.split(), folder / "unbroken", 0, 0)
    seconds = time.monotonic() - started
    cut = run_with_kills(options.split(), folder / "killed", kills, 2 * seconds / kills)
    print(f"killed {len(cut)} times, in {' '.join(cut)}")
    started = time.monotonic()
    run_with_kills(options.split(), folder / "killed", 0, 0)
    print(f"the run takes {seconds:.0f} s, and repeats in {time.monotonic() - started:.1f} s")
    if products(folder / "killed") != products(folder / "unbroken"):
        raise SyllakitError("the model or the results differ from the unbroken run's")
    print("the model and the results are identical")


if __name__ == "__main__":
    run_script(main, __doc__)
