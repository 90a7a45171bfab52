"""Compare the boundaries that a phase found with the true ones, within a tolerance in seconds.

The true ones are those of --times, a table with the columns path and seconds; or else the forced alignment's.

Reads   DATA, DECODE, ALIGNMENT and the layers of MODEL
"""

import logging
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from syllakit.datadir import read_data_dir, read_sequences
from syllakit.errors import bad_file
from syllakit.evaluation.sentences import matched_boundaries
from syllakit.io.tables import read_table
from syllakit.model.folder import ModelFolder
from syllakit.runtime.script import run_script
from syllakit.steps._folders import read_pairs

log = logging.getLogger("syllakit")


def score_boundaries(
    data: Path,
    decode: Path,
    alignment: Path,
    model: Sequence[Path],
    *,
    times: Path | None = None,
    tolerance: float = 0.02,
) -> dict[str, Any]:
    if times:
        given = _read_times(times)
        true = {each.id: given[each.audio] for each in read_data_dir(data) if each.audio in given}
    else:
        seconds = ModelFolder(model).feature_options.boundary_seconds
        true = {key: seconds(np.unique(spans)) for key, spans in read_pairs(alignment / "spans").items()}
    heard = read_sequences(decode / "boundaries")
    found = {key: np.array(heard.get(key, []), float) for key in true}
    matches = sum(matched_boundaries(true[key], found[key], tolerance) for key in true)
    recall, precision = (round(100 * matches / max(sum(map(len, each.values())), 1), 2) for each in (true, found))
    log.info(f"  {recall}% of the true boundaries are found, and {precision}% of those found are true")
    return {"found": recall, "precision": precision, "against": times.name if times else "forced alignment"}


def _read_times(path: Path) -> dict[Path, np.ndarray]:
    times = {}
    for line, cells in read_table(path, ["path", "seconds"]):
        try:
            times[path.parent.resolve() / cells["path"]] = np.sort(np.array(cells["seconds"].split(), float))
        except ValueError:
            raise bad_file(path, "the seconds must be numbers with spaces between them", line) from None
    return times


if __name__ == "__main__":
    run_script(score_boundaries, __doc__)
