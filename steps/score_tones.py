"""Recognise the tone of each aligned syllable. One that could not be aligned counts as wrong.

Reads   LABELS, ALIGNMENT, PITCH and the layers of MODEL
Writes  SCORE/confusion.tsv: a row for each tone said, a column for each tone heard
"""

import logging
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from syllakit.io.tables import write_table
from syllakit.model.folder import ModelFolder
from syllakit.runtime.script import run_script
from syllakit.steps._tones import read_tones, tone_examples
from syllakit.tone.network import TONES

log = logging.getLogger("syllakit")


def score_tones(
    labels: Path, alignment: Path, pitch: Path, model: Sequence[Path], score: Path, *, nj: int = 1
) -> tuple[float, list[list[int]]]:
    features, said = tone_examples(labels, alignment, pitch, model, excerpts=False, nj=nj)
    confusion = np.zeros((TONES, TONES), int)
    np.add.at(confusion, (said - 1, ModelFolder(model).tones.network.probabilities(features).argmax(axis=1)), 1)
    total = sum(int(np.count_nonzero(tones)) for tones in read_tones(labels).values())
    accuracy = round(100 * int(confusion.trace()) / max(total, 1), 2)
    log.info(f"  {labels.name}: {accuracy}% of {total} tones are right")
    rows = [(tone, *row) for tone, row in enumerate(confusion.tolist(), 1)]
    write_table(score / "confusion.tsv", ["said", *(f"heard_{tone}" for tone in range(1, TONES + 1))], rows)
    return accuracy, confusion.tolist()


if __name__ == "__main__":
    run_script(score_tones, __doc__)
