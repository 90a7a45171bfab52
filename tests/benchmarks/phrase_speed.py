"""The CPU time that a finished tamil_phrases run takes for a phrase, from its file to its n best.

python tests/benchmarks/phrase_speed.py WORK
"""

import time
from pathlib import Path

from syllakit import load_model
from syllakit.scripting.runtime.jobs import single_threaded
from syllakit.scripting.runtime.script import run_script
from syllakit.signal.datadir import read_data_dir


def main(work: Path, *, every: int = 10) -> None:
    recognise = load_model(work / "model").recognize
    paths = [utterance.audio for utterance in read_data_dir(work / "data/test")[::every]]
    recognise(paths[0])  # Compilation is not timed.
    with single_threaded():
        started = time.process_time()
        for path in paths:
            recognise(path)
    print(f"{1000 * (time.process_time() - started) / len(paths):.1f} ms a phrase, over {len(paths)} phrases")


if __name__ == "__main__":
    run_script(main, __doc__)
