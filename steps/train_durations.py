"""Fit a Gamma distribution to the length of each state in an alignment.

Reads   ALIGNMENT and the layers of MODEL
Writes  the layer DURATIONS/durations.tsv
"""

from collections.abc import Sequence
from pathlib import Path

from syllakit.acoustics.hmm.duration import fit_durations, write_durations
from syllakit.acoustics.model.folder import write_settings
from syllakit.errors import bad_file
from syllakit.scripting.runtime.script import run_script
from syllakit.steps._folders import open_model, read_pairs


def train_durations(alignment: Path, model: Sequence[Path], durations: Path) -> None:
    hmms = open_model(model).acoustic.hmms
    runs = read_pairs(alignment / "runs")
    if not runs:
        raise bad_file(alignment, "holds no utterance; see its skipped.tsv")
    write_durations(durations / "durations.tsv", hmms, fit_durations(hmms, runs.values()))
    write_settings(durations, {})


if __name__ == "__main__":
    run_script(train_durations, __doc__)
