"""The longest time and the most memory that reading a truncated or corrupted file takes, for every format.

python -m tests.benchmarks.damaged_files
"""

import resource
import tempfile
import time
from contextlib import suppress
from pathlib import Path

from syllakit.errors import SyllakitError
from syllakit.scripting.runtime.script import run_script
from tests.base.htk.test_damaged_files import FORMATS, damage


def main(*, trials: int = 2000) -> None:
    with tempfile.TemporaryDirectory() as folder:
        for name, (_, read) in FORMATS.items():
            longest = 0.0
            for path in damage(name, Path(folder, "damaged"), trials):
                started = time.process_time()
                with suppress(SyllakitError):
                    read(path)
                longest = max(longest, time.process_time() - started)
            print(f"{name:<14}at most {1000 * longest:.0f} ms")
    print(f"the process peaked at {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss >> 10} MB")


if __name__ == "__main__":
    run_script(main, __doc__)
