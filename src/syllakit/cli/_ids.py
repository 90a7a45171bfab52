"""Names for a command's recordings in MLF and CTM, where no two may share one."""

import os
from collections.abc import Sequence
from pathlib import Path


def recording_ids(paths: Sequence[Path]) -> list[str]:
    """Each one's stem. Namesakes get their folders too, below the one that they share: s1/01 and s2/01."""
    namesakes: dict[str, list[Path]] = {}
    for path in paths:
        namesakes.setdefault(_key(path.stem), []).append(path)
    names = {path: name for group in namesakes.values() for path, name in zip(group, _apart(group), strict=True)}
    identifiers = []
    taken = set()
    for path in paths:
        name = names[path]
        number = 1
        while _key(name) in taken or (number > 1 and _key(name) in namesakes):
            number += 1
            name = f"{names[path]}-{number}"
        taken.add(_key(name))
        identifiers.append(name)
    return identifiers


def _apart(paths: Sequence[Path]) -> list[str]:
    """Those that lie in one folder, as a.mp3 and a.wav, stay alike."""
    folders = [path.parent.resolve() for path in paths]
    shared = len(Path(os.path.commonpath([folder.relative_to(folder.anchor) for folder in folders])).parts)
    return ["/".join([*folder.parts[1 + shared :], path.stem]) for folder, path in zip(folders, paths, strict=True)]


def _key(name: str) -> str:
    """CTM cannot hold spaces."""
    return "_".join(name.split())
