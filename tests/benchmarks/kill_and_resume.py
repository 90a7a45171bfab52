"""Kill a run outright at random moments, resume it each time, and compare it with an unbroken run.

python tests/benchmarks/kill_and_resume.py FOLDER [--kills 20] [--options "RECIPE OPTION..."]
"""

import math
import random
import re
import subprocess
import sys
import time
from collections.abc import Sequence
from pathlib import Path

from syllakit.errors import SyllakitError
from syllakit.scripting.runtime.script import run_script

SMALL_DEMO = "mandarin_kws --set=demo.utterances=100 --set=train.mixtures=2 --set=tones.iterations=100 --nj=2"


def products(work: Path) -> dict[str, bytes]:
    files = [work / "results.json", *(path for path in (work / "model").rglob("*") if path.is_file())]
    return {str(path.relative_to(work)): path.read_bytes() for path in files}


def run_with_kills(
    options: Sequence[object], work: Path, moments: Sequence[tuple[int, float]] = ()
) -> dict[int, float]:
    """Kill the run at each moment: a stage, and seconds into it. Returns how long each stage last took."""
    command = [sys.executable, "-m", "syllakit", "run", *map(str, options), "--work", work]
    for stage, seconds in [*moments, (math.inf, 0)]:
        with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, encoding="utf-8") as run:
            said = ""
            for line in run.stderr:
                said += line
                if (begun := re.match(r"stage (\d+) \S+ (?!up to date)", line)) and int(begun[1]) >= stage:
                    time.sleep(seconds)
                    run.kill()
                    break
        if run.returncode > 0:
            raise SyllakitError(f"the resumed run failed:\n{said}")
    logs = {int(path.name[5:7]): path.read_text(encoding="utf-8") for path in sorted(work.glob("log/stage*.log"))}
    return {number: float(took) for number, text in logs.items() for took in re.findall(r"done in (\S+)", text)}


def main(folder: Path, *, kills: int = 20, options: str = SMALL_DEMO) -> None:
    took, chance = run_with_kills(options.split(), folder / "unbroken"), random.Random(0)
    stages = chance.choices(list(took), list(took.values()), k=kills)
    run_with_kills(options.split(), folder / "killed", sorted((each, chance.uniform(0, took[each])) for each in stages))
    print(f"{kills} kills, aimed at the stages {sorted(stages)}")
    started = time.monotonic()
    run_with_kills(options.split(), folder / "killed")
    print(f"the run takes {sum(took.values()):.0f} s, and repeats in {time.monotonic() - started:.1f} s")
    if products(folder / "killed") != products(folder / "unbroken"):
        raise SyllakitError("the model or the results differ from the unbroken run's")
    print("the model and the results are identical")


if __name__ == "__main__":
    run_script(main, __doc__)
