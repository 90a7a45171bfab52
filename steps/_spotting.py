"""What the spotting steps share: trials, and running spotters over them."""

import json
import logging
from collections.abc import Sequence
from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import Any

from syllakit.acoustics.model.folder import ModelFolder
from syllakit.acoustics.model.scorers import GAUSSIAN, open_scorer
from syllakit.base.io.settings import Settings
from syllakit.base.io.tables import read_table
from syllakit.scripting.runtime.jobs import load_once, map_items
from syllakit.steps._folders import feature_files, read_track
from syllakit.tasks.spotting.lists import pronounce_keywords, read_keywords
from syllakit.tasks.spotting.spotter import Spotter
from syllakit.tasks.spotting.spotting_pass import spot_stored

Found = dict[str, Any]  # A `Spotting`, as plain data.

log = logging.getLogger("syllakit")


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
    scorer: str = GAUSSIAN,
) -> list[dict[str, Found]]:
    """What each variant of the settings finds in each utterance. One that failed has nothing, and no duration."""
    spotters = (tuple(model), keywords, json.dumps(variants), scorer)
    load_once(load_spotters, *spotters)  # A damaged model must stop the step, not fail every utterance.
    files = feature_files(features)
    tracks = feature_files(pitch) if pitch else {}
    inputs = {key: (files[key], tracks.get(key)) for key in utterances if key in files}
    found, failed = map_items(partial(_spot, spotters), inputs, nj=nj, title=features.name, size=8)
    if unread := [key for key in utterances if key not in files]:
        log.warning(f"the audio failed in {len(unread)} of the trials, which count as wrong, such as {unread[0]}")
    for key, reason in failed:
        log.warning(f"{key} counts as wrong: {reason}")
    nothing: list[Found] = [{"candidates": [], "hits": [], "duration": 0.0}] * len(variants)
    return [{key: found.get(key, nothing)[index] for key in utterances} for index in range(len(variants))]


def load_spotters(layers: tuple[Path, ...], keywords: Path, variants: str, scorer: str) -> list[Spotter]:
    model = ModelFolder(layers)
    listed = pronounce_keywords(read_keywords(keywords), model.language, quiet=True)
    opened = open_scorer(model, scorer)
    return [Spotter(model, opened, listed, **variant) for variant in json.loads(variants)]


def _spot(spotters: tuple, files: tuple[Path, Path | None]) -> list[Found]:
    variants = load_once(load_spotters, *spotters)
    features, pitch = files
    scores = variants[0].scorer.score_file(features)
    track = read_track(pitch) if pitch else None
    return [asdict(spot_stored(spotter, scores, track)) for spotter in variants]
