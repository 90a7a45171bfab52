"""Compute the filter-bank and pitch values that the network hears.

Reads   DATA
Writes  INPUTS/*.htk (of kind USER), INPUTS/utt2file and INPUTS/skipped.tsv
"""

from functools import partial
from pathlib import Path

from syllakit.datadir import Utterance, read_data_dir
from syllakit.errors import bad_file
from syllakit.neural.inputs import STACK, analyse
from syllakit.runtime.jobs import map_items
from syllakit.runtime.script import run_script
from syllakit.steps._folders import feature_name, write_feature_index, write_inputs


def make_network_inputs(data: Path, inputs: Path, *, max_seconds: float = 180, nj: int = 1) -> None:
    utterances = {utterance.id: utterance for utterance in read_data_dir(data)}
    made, skipped = map_items(partial(_compute, inputs, max_seconds), utterances, nj=nj, title=data.name)
    write_feature_index(inputs, list(made), skipped)


def _compute(inputs: Path, max_seconds: float, utterance: Utterance) -> None:
    frames = analyse(utterance.load(max_seconds))
    if len(frames) < STACK:
        raise bad_file(utterance.audio, "is shorter than one analysis window; record it again")
    write_inputs(inputs / feature_name(utterance.id), frames)


if __name__ == "__main__":
    run_script(make_network_inputs, __doc__)
