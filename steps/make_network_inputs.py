"""Compute the filter-bank and pitch values that the network hears, and with --encoder the outputs of that too.

Reads   DATA, and --encoder: the folder of a streaming Zipformer
Writes  INPUTS/*.htk (of kind USER), INPUTS/encoder/*.htk, INPUTS/utt2file and INPUTS/skipped.tsv
"""

from functools import partial
from pathlib import Path

from syllakit.acoustics.neural.encoded import encoded_path
from syllakit.acoustics.neural.encoder import find_encoder
from syllakit.base.io.files import remove_file
from syllakit.errors import naming
from syllakit.scripting.runtime.jobs import map_items
from syllakit.scripting.runtime.script import run_script
from syllakit.signal.datadir import Utterance, read_data_dir
from syllakit.steps._folders import feature_files, feature_name, write_feature_index
from syllakit.steps._inputs import write_inputs


def make_network_inputs(
    data: Path, inputs: Path, *, max_seconds: float = 180, encoder: Path | None = None, nj: int = 1
) -> None:
    utterances = {utterance.id: utterance for utterance in read_data_dir(data)}
    file = find_encoder(encoder).path if encoder else None
    if (inputs / "utt2file").exists():
        for earlier in feature_files(inputs).values():
            remove_file(encoded_path(earlier))
    made, skipped = map_items(partial(_compute, inputs, max_seconds, file), utterances, nj=nj, title=data.name)
    write_feature_index(inputs, list(made), skipped)


def _compute(inputs: Path, max_seconds: float, encoder: Path | None, utterance: Utterance) -> None:
    audio = utterance.load(max_seconds)
    with naming(utterance.audio):
        write_inputs(inputs / feature_name(utterance.id), audio, encoder)


if __name__ == "__main__":
    run_script(make_network_inputs, __doc__)
