"""Take COUNT utterances of a data directory, the same ones every time, to try an idea quickly.

Reads   DATA
Writes  SUBSET
"""

from pathlib import Path

from syllakit.errors import SyllakitError
from syllakit.scripting.runtime.script import run_script
from syllakit.signal.datadir import read_data_dir, write_data_dir
from syllakit.utils.split_data_dir import shuffle_key


def subset_data_dir(data: Path, count: int, subset: Path) -> None:
    if count < 1:
        raise SyllakitError(f"COUNT cannot be {count}; give 1 or more")
    write_data_dir(subset, sorted(read_data_dir(data), key=lambda utterance: shuffle_key(utterance.id))[:count])


if __name__ == "__main__":
    run_script(subset_data_dir, __doc__)
