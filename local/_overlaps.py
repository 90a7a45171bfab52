"""What two splits have in common: speech, recordings, speakers and sentences."""

import hashlib
import math
import re
from collections.abc import Hashable, Iterable, Mapping, Sequence
from contextlib import suppress
from itertools import combinations
from pathlib import Path
from typing import NamedTuple

from syllakit.signal.datadir import SPLITS, Skipped, Utterance

_SAMPLED_BYTES = 1 << 14
_NOT_SPOKEN = re.compile(r"[\s!-/:-@\[-`{-~\u2010-\u2027\u3001-\u3003\u3008-\u3011！，：；？（）।]")

Splits = Mapping[str, Sequence[Utterance]]


class Overlap(NamedTuple):
    """The `number` of things of one kind that are in both the splits `first` and `second`."""

    kind: str  # Recording, speaker or sentence.
    first: str
    second: str
    number: int
    example: str

    def __str__(self) -> str:
        counted = f"1 {self.kind} is" if self.number == 1 else f"{self.number} {self.kind}s are"
        return f"{counted} in both {self.first} and {self.second}, such as {self.example}"


def withhold_speech(splits: dict[str, list[Utterance]]) -> list[Skipped]:
    """Take what test holds out of dev and train, and what dev holds out of train."""
    skipped = []
    held: dict[Hashable, list[tuple[Utterance, str]]] = {}
    for split in reversed(SPLITS):
        kept = []
        for utterance in splits[split]:
            file = _file_identity(utterance.audio)
            owner = next((name for other, name in held.get(file, []) if _share_speech(utterance, other)), None)
            if owner:
                reason = f"its speech is in {owner} too, so it is left out of {split}; keep it in one"
                skipped.append(Skipped(utterance.id, reason))
            else:
                kept.append((file, utterance))
        splits[split] = [utterance for _, utterance in kept]
        for file, utterance in kept:
            held.setdefault(file, []).append((utterance, split))
    return skipped


def _file_identity(path: Path) -> Hashable:
    """The same through any link."""
    with suppress(OSError):
        stat = path.stat()
        if stat.st_ino:
            return stat.st_dev, stat.st_ino
    return path


def _share_speech(one: Utterance, other: Utterance) -> bool:
    if None not in (one.channel, other.channel) and one.channel != other.channel:
        return False
    spans = [each.span or (0, math.inf) for each in (one, other)]
    shared = min(end for _, end in spans) - max(start for start, _ in spans)
    # Neighbours in a conversation overlap a little.
    return shared >= min(end - start for start, end in spans) / 2


def find_overlaps(splits: Splits) -> list[Overlap]:
    """Each kind of thing that each pair of splits shares. A copy of a recording counts as the recording."""
    recordings = _recording_keys(splits)
    found = {
        "recording": {split: {recordings[each.audio]: str(each.audio) for each in splits[split]} for split in SPLITS},
        "speaker": {split: {each.speaker.casefold(): each.speaker for each in splits[split]} for split in SPLITS},
        "sentence": {split: {_sentence(each): each.text or each.reading for each in splits[split]} for split in SPLITS},
    }
    overlaps = []
    for kind, members in found.items():
        for first, second in combinations(SPLITS, 2):
            if shared := [shown for key, shown in members[second].items() if key in members[first]]:
                overlaps.append(Overlap(kind, first, second, len(shared), min(shared)))
    return overlaps


def _sentence(utterance: Utterance) -> str:
    return _NOT_SPOKEN.sub("", utterance.text or utterance.reading).casefold()


def _recording_keys(splits: Splits) -> dict[Path, str]:
    """Copies of a file get one key. Only files whose size occurs in two splits are opened."""
    sizes = {split: _sizes(each.audio for each in splits[split]) for split in SPLITS}
    suspect = set()
    for first, second in combinations(SPLITS, 2):
        suspect |= set(sizes[first].values()) & set(sizes[second].values())
    return {
        path: _fingerprint(path, size) if size and size in suspect else str(path)
        for own in sizes.values()
        for path, size in own.items()
    }


def _sizes(paths: Iterable[Path]) -> dict[Path, int]:
    return {path: path.stat().st_size if path.is_file() else 0 for path in paths}


def _fingerprint(path: Path, size: int) -> str:
    """Of its middle, as its ends may be silent."""
    with suppress(OSError), path.open("rb") as file:
        file.seek(max(size - _SAMPLED_BYTES, 0) // 2)
        sample = file.read(_SAMPLED_BYTES)
        if any(sample):
            return f"{size}:{hashlib.sha1(sample).hexdigest()}"
    return str(path)
