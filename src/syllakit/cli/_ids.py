"""Names for a command's recordings in MLF and CTM, where no two may share one."""

import os
from collections.abc import Sequence
from pathlib import Path


def recording_ids(paths: Sequence[Path]) -> list[str]:
    """Each one's stem. Namesakes get as many of their folders as tell them apart, as s1/01 and s2/01."""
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
    if len(paths) == 1:
        return [paths[0].stem]
    places = [(*Path(os.path.abspath(path)).parent.parts[1:], path.stem) for path in paths]  # noqa: PTH100
    distinct = len(set(places))
    depth = 1
    while len({place[-depth:] for place in places}) < distinct:
        depth += 1
    return ["/".join(place[-depth:]) for place in places]


def _key(name: str) -> str:
    """CTM cannot hold spaces."""
    return "_".join(name.split())
