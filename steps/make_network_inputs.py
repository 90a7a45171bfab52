"""Compute the filter-bank and pitch values that the network hears.

Reads   DATA
Writes  INPUTS/*.htk (of kind USER), INPUTS/utt2file and INPUTS/skipped.tsv
"""

from functools import partial
from pathlib import Path

from syllakit.datadir import Utterance, read_data_dir
from syllakit.errors import bad_file
from syllakit.htk.kinds import Kind
from syllakit.htk.labels import TICKS_PER_SECOND
from syllakit.htk.parameters import Parameters, write_parameters
from syllakit.neural.inputs import RATE, SHIFT, STACK, analyse
from syllakit.runtime.jobs import map_items
from syllakit.runtime.script import run_script
from syllakit.steps._folders import feature_name, write_feature_index


def make_network_inputs(data: Path, inputs: Path, *, max_seconds: float = 180, nj: int = 1) -> None:
    utterances = {utterance.id: utterance for utterance in read_data_dir(data)}
    made, skipped = map_items(partial(_compute, inputs, max_seconds), utterances, nj=nj, title=data.name)
    write_feature_index(inputs, list(made), skipped)


def _compute(inputs: Path, max_seconds: float, utterance: Utterance) -> None:
    frames = analyse(utterance.load(max_seconds))
    if len(frames) < STACK:
        raise bad_file(utterance.audio, "is shorter than one analysis window; record it again")
    period = SHIFT * TICKS_PER_SECOND // RATE
    write_parameters(inputs / feature_name(utterance.id), Parameters(frames, period, Kind("USER")))


if __name__ == "__main__":
    run_script(make_network_inputs, __doc__)
