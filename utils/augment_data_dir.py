"""Add copies of each utterance at another speed, through another filter and in noise.

No audio is written: a copy names its effect, which is applied when it is loaded.

Reads   DATA
Writes  AUGMENTED, with the originals and --copies of each
"""

import zlib
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from syllakit.errors import SyllakitError
from syllakit.scripting.runtime.script import run_script
from syllakit.signal.audio.effects import Effect
from syllakit.signal.datadir import Utterance, read_data_dir, write_data_dir


def augment(
    utterances: Sequence[Utterance], copies: int, speed: float, colour_db: float, noise_db: float
) -> list[Utterance]:
    if not 0 <= speed <= 0.5 or colour_db < 0:
        raise SyllakitError("speed must be from 0 to 0.5, and colour_db at least 0")
    augmented = list(utterances)
    for utterance in utterances:
        for number in range(1, copies + 1):
            name = f"{utterance.id}-copy{number}"
            effect = Effect(zlib.crc32(name.encode()), speed, colour_db, noise_db)
            augmented.append(replace(utterance, id=name, phrases=(), effect=effect))
    return augmented


def augment_data_dir(
    data: Path, augmented: Path, *, copies: int = 2, speed: float = 0.1, colour_db: float = 3.0, noise_db: float = 15.0
) -> None:
    """`speed`, `colour_db` and `noise_db` are the limits of each copy's `Effect`."""
    write_data_dir(augmented, augment(read_data_dir(data), copies, speed, colour_db, noise_db))


if __name__ == "__main__":
    run_script(augment_data_dir, __doc__)
