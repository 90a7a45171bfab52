"""Grouping what is known of utterances by their speakers."""

from collections.abc import Mapping
from pathlib import Path
from typing import TypeVar

from syllakit.errors import bad_file
from syllakit.signal.datadir import read_map

Value = TypeVar("Value")


def by_speaker(data: Path, utterances: Mapping[str, Value]) -> dict[str, dict[str, Value]]:
    speakers = read_map(data / "utt2spk")
    groups: dict[str, dict[str, Value]] = {}
    for key, value in utterances.items():
        if key not in speakers:
            raise bad_file(data / "utt2spk", f"lacks '{key}'; give the data that the features were made from")
        groups.setdefault(speakers[key], {})[key] = value
    return groups
