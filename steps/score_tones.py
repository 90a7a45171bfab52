"""Recognise the tone of each aligned syllable. One that could not be aligned counts as wrong.

Reads   LABELS, ALIGNMENT, PITCH (the network's inputs, with --scorer neural) and the layers of MODEL
Writes  SCORE/confusion.tsv: a row for each tone said, a column for each tone heard
"""

import logging
from collections.abc import Sequence
from functools import partial
from pathlib import Path

import numpy as np

from syllakit.acoustics.model.folder import ModelFolder
from syllakit.acoustics.model.scorers import GAUSSIAN, Scorer, open_scorer
from syllakit.acoustics.tone.network import TONES
from syllakit.base.io.tables import write_table
from syllakit.scripting.runtime.jobs import load_once, map_items
from syllakit.scripting.runtime.script import run_script
from syllakit.steps._folders import feature_files, read_pairs
from syllakit.steps._tones import read_tones, tone_examples

log = logging.getLogger("syllakit")


def score_tones(
    labels: Path,
    alignment: Path,
    pitch: Path,
    model: Sequence[Path],
    score: Path,
    *,
    scorer: str = GAUSSIAN,
    nj: int = 1,
) -> tuple[float, list[list[int]]]:
    if scorer == GAUSSIAN:
        features, said = tone_examples(labels, alignment, pitch, model, excerpts=False, nj=nj)
        heard = ModelFolder(model).tones.network.probabilities(features).argmax(axis=1) + 1
    else:
        said, heard = _tones_by_network(labels, alignment, pitch, tuple(model), scorer, nj)
    confusion = np.zeros((TONES, TONES), int)
    np.add.at(confusion, (said - 1, heard - 1), 1)
    total = sum(int(np.count_nonzero(tones)) for tones in read_tones(labels, alignment).values())
    accuracy = round(100 * int(confusion.trace()) / max(total, 1), 2)
    log.info(f"  {labels.name}: {accuracy}% of {total} tones are right")
    rows = [(tone, *row) for tone, row in enumerate(confusion.tolist(), 1)]
    write_table(score / "confusion.tsv", ["said", *(f"heard_{tone}" for tone in range(1, TONES + 1))], rows)
    return accuracy, confusion.tolist()


def _tones_by_network(
    labels: Path, alignment: Path, inputs: Path, layers: tuple[Path, ...], scorer: str, nj: int
) -> np.ndarray:
    """Two rows: the tones said, and those heard."""
    load_once(_load, layers, scorer)  # A damaged model must stop the step, not skip every utterance.
    files = feature_files(inputs)
    tones = read_tones(labels, alignment)
    aligned = {key: (files[key], spans) for key, spans in read_pairs(alignment / "spans").items() if key in files}
    heard, _ = map_items(partial(_recognise, layers, scorer), aligned, nj=nj, title=labels.name)
    pairs = [pair for key, own in heard.items() for pair in zip(tones[key], own, strict=True) if pair[0]]
    return np.array(pairs, int).reshape(-1, 2).T


def _load(layers: tuple[Path, ...], name: str) -> tuple[Scorer, float]:
    model = ModelFolder(layers)
    return open_scorer(model, name), model.feature_options.frame_seconds


def _recognise(layers: tuple[Path, ...], name: str, utterance: tuple[Path, np.ndarray]) -> list[int]:
    scorer, frame_seconds = load_once(_load, layers, name)
    inputs, spans = utterance
    tones = scorer.score_file(inputs)[:, -TONES:]
    rows = [(np.arange(start, end) * frame_seconds / scorer.step + 1e-6).astype(int) for start, end in spans]
    return [int(tones[own.clip(max=len(tones) - 1)].sum(axis=0).argmax()) + 1 for own in rows]


if __name__ == "__main__":
    run_script(score_tones, __doc__)
