"""Cut a data directory in two, by speaker or by utterance, the same way every time.

Reads   DATA
Writes  KEPT and HELD
"""

import hashlib
from collections import Counter
from collections.abc import Sequence
from itertools import compress
from pathlib import Path

from syllakit.errors import SyllakitError
from syllakit.scripting.runtime.script import run_script
from syllakit.signal.datadir import Utterance, read_data_dir, write_data_dir


def shuffle_key(name: str) -> bytes:
    """An order that looks random, but depends on the names alone."""
    return hashlib.sha1(name.encode("utf-8", "surrogateescape")).digest()


def hold_out(
    utterances: Sequence[Utterance], share: float, *, by_speaker: bool
) -> tuple[list[Utterance], list[Utterance]]:
    """The utterances to keep, and about `share` of them to hold out. Neither is empty."""
    owners = [utterance.speaker if by_speaker else utterance.id for utterance in utterances]
    sizes = Counter(owners)
    if len(sizes) < 2 or not 0 < share < 0.5 + 1e-9:
        raise SyllakitError("a split needs two speakers or utterances, and a share above 0 and up to 0.5")
    held: set[str] = set()
    room = share * len(utterances)
    for owner in sorted(sizes, key=shuffle_key):
        if sizes[owner] <= 1.25 * room and len(held) < max(len(sizes) - 2, 1):
            held.add(owner)
            room -= sizes[owner]
    held = held or {min(sizes, key=lambda owner: (sizes[owner], shuffle_key(owner)))}
    is_held = [owner in held for owner in owners]
    kept = [each for each, is_out in zip(utterances, is_held, strict=True) if not is_out]
    return kept, list(compress(utterances, is_held))


def split_data_dir(data: Path, kept: Path, held: Path, *, share: float = 0.1, by_speaker: bool = True) -> None:
    parts = hold_out(read_data_dir(data), share, by_speaker=by_speaker)
    for folder, utterances in zip((kept, held), parts, strict=True):
        write_data_dir(folder, utterances)


if __name__ == "__main__":
    run_script(split_data_dir, __doc__)
