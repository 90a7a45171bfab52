"""HHEd's item lists, as far as they name Gaussians: `(a,b*).state[2-4].mix[1,3], sil.state[2].mix[1]`."""

import re
from collections.abc import Iterator
from fnmatch import fnmatchcase

import numpy as np

from syllakit.base.htk.hmm_set import HmmSet
from syllakit.errors import SyllakitError

_INDICES = r"\[\s*(\d+(?:\s*[-,]\s*\d+)*)\s*\]"
_ITEM = re.compile(
    rf"\s*(?:\(([^()]+)\)|([^\s,()]+?))\.state{_INDICES}(?:\.stream\[1\])?\.mix{_INDICES}\s*(?:,|\Z)", re.IGNORECASE
)


def matches(name: str, pattern: str) -> bool:
    """HTK's patterns know only * and ?."""
    return fnmatchcase(name, pattern.replace("[", "[[]"))


def listed_gaussians(item_list: str, hmms: HmmSet, mixture_numbers: np.ndarray) -> list[int]:
    """Their rows in `hmms`. `mixture_numbers` has the number of each Gaussian within its state."""
    rows = []
    for patterns, states, mixtures in _items(item_list):
        named = set()
        for pattern in patterns:
            names = [pattern] if pattern in hmms.units else [name for name in hmms.units if matches(name, pattern)]
            for name in names:
                named |= {state for number, state in enumerate(hmms.units[name].states, 2) if _has(states, number)}
        for state in named:
            rows += [row for row in range(*hmms.offsets[state : state + 2]) if _has(mixtures, mixture_numbers[row])]
    return rows


def _items(item_list: str) -> Iterator[tuple[list[str], list[range], list[range]]]:
    position = 0
    while position < len(item_list):
        found = _ITEM.match(item_list, position)
        if not found:
            shown = item_list[position : position + 40].strip()
            raise SyllakitError(f"'{shown}' names no Gaussians; write it as *.state[2-4].mix[1-12]")
        patterns = [pattern.strip().strip('"') for pattern in (found[1] or found[2]).split(",")]
        yield patterns, _ranges(found[3]), _ranges(found[4])
        position = found.end()


def _ranges(indices: str) -> list[range]:
    ends = [part.split("-") for part in indices.split(",")]
    return [range(int(own[0]), int(own[-1]) + 1) for own in ends]


def _has(ranges: list[range], number: int) -> bool:
    return any(each.start <= number < each.stop for each in ranges)
