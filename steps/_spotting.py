"""What the spotting steps share: trials, and running spotters over them."""

import json
from collections.abc import Sequence
from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import Any

from syllakit.io.settings import Settings
from syllakit.io.tables import read_table
from syllakit.keywords.lists import pronounce_keywords, read_keywords
from syllakit.keywords.spotter import Spotter
from syllakit.model.folder import ModelFolder
from syllakit.runtime.jobs import load_once, map_items
from syllakit.steps._folders import feature_files, read_track

Found = dict[str, Any]  # A `Spotting`, as plain data.


def read_trials(trials: Path) -> dict[str, str]:
    """The id of the keyword in each utterance, or "" if it has none."""
    return {row.cells["utterance"]: row.cells["id"] for row in read_table(trials, ["utterance", "id"])}


def run_spotters(
    utterances: Sequence[str],
    keywords: Path,
    features: Path,
    pitch: Path | None,
    model: Sequence[Path],
    variants: Sequence[Settings],
    nj: int,
) -> list[dict[str, Found]]:
    """What each variant of the settings finds in each utterance. One that failed has nothing."""
    spotters = (tuple(model), keywords, json.dumps(variants))
    load_once(_load, *spotters)  # A damaged model must stop the step, not fail every utterance.
    files, tracks = feature_files(features), feature_files(pitch) if pitch else {}
    inputs = {key: (files[key], tracks.get(key)) for key in utterances if key in files}
    found, _ = map_items(partial(_spot, spotters), inputs, nj=nj, title=features.name, size=8)
    nothing: list[Found] = [{"candidates": [], "hits": []}] * len(variants)
    return [{key: found.get(key, nothing)[index] for key in utterances} for index in range(len(variants))]


def _load(layers: tuple[Path, ...], keywords: Path, variants: str) -> tuple[ModelFolder, list[Spotter]]:
    model = ModelFolder(layers)
    listed = pronounce_keywords(read_keywords(keywords), model.language, quiet=True)
    return model, [Spotter(model, listed, **variant) for variant in json.loads(variants)]


def _spot(spotters: tuple, files: tuple[Path, Path | None]) -> list[Found]:
    model, variants = load_once(_load, *spotters)
    scores, track = model.acoustic.score(model.read_frames(files[0])), read_track(files[1]) if files[1] else None
    return [asdict(spotter.spot(scores, track)) for spotter in variants]
