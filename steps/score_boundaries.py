"""Compare the boundaries that a phase found with the true ones, within a tolerance in seconds.

The true ones are those of --times, a table with the columns path and seconds; or else the forced alignment's.
An utterance that could not be aligned counts as wrong: its boundaries are all missed, and those found are false.

Reads   DATA, DECODE, ALIGNMENT and the layers of MODEL
"""

import filecmp
import logging
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from syllakit.acoustics.model.folder import ModelFolder
from syllakit.base.io.tables import read_table
from syllakit.errors import SyllakitError, bad_file
from syllakit.language.language import Language
from syllakit.language.symbols import BREAK
from syllakit.scripting.runtime.script import run_script
from syllakit.signal.datadir import Utterance, read_data_dir, read_sequences
from syllakit.steps._folders import read_pairs
from syllakit.tasks.evaluation.sentences import matched_boundaries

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
    """Gives the percentage `found` of the true boundaries, the `precision`, and what they were measured `against`."""
    utterances = read_data_dir(data)
    unaligned: dict[str, int] = {}
    true = _given_times(times, utterances) if times else {}
    against = times.name if times and true else "forced alignment"
    if not true:
        folder = ModelFolder(model)
        seconds = folder.feature_options.boundary_seconds
        true = {key: seconds(np.unique(spans)) for key, spans in read_pairs(alignment / "spans").items()}
        unaligned = _boundary_counts([each for each in utterances if each.id not in true], folder.language)
        if unaligned:
            log.warning(f"{len(unaligned)} utterances could not be aligned, so their boundaries count as missed")
    heard = read_sequences(decode / "boundaries")
    found = {key: np.array(heard.get(key, []), float) for key in [*true, *unaligned]}
    matches = sum(matched_boundaries(true[key], found[key], tolerance) for key in true)
    true_count = sum(map(len, true.values())) + sum(unaligned.values())
    found_count = sum(map(len, found.values()))
    recall = round(100 * matches / max(true_count, 1), 2)
    precision = round(100 * matches / max(found_count, 1), 2)
    log.info(f"  {recall}% of the true boundaries are found, and {precision}% of those found are true")
    return {"found": recall, "precision": precision, "against": against}


def _boundary_counts(utterances: Sequence[Utterance], language: Language) -> dict[str, int]:
    """As many as each has if it is said without a pause."""
    counts = {}
    for utterance in utterances:
        with suppress(SyllakitError):  # It has no reference, and is listed with the labels.
            tokens = language.pronounce(utterance.text, utterance.reading)
            counts[utterance.id] = 1 + sum(token != BREAK for token in tokens)
    return counts


def _given_times(path: Path, utterances: Sequence[Utterance]) -> dict[str, np.ndarray]:
    """By id. DATA may name the recordings where they were before the table's folder was copied or moved."""
    listed = _read_times(path)
    times = {}
    for utterance in utterances:
        parts = utterance.audio.parts
        for start in range(len(parts)):
            tail = Path(*parts[start:])
            if tail in listed and _is_same_recording(utterance.audio, path.parent / tail):
                times[utterance.id] = listed[tail]
                break
    if not times:
        log.warning(f"{path} names none of the recordings, so the forced alignment is used; check its column path")
    elif len(times) < len(utterances):
        log.warning(f"{path} has no times for {len(utterances) - len(times)} utterances, which are not scored")
    return times


def _is_same_recording(used: Path, listed: Path) -> bool:
    """Another corpus may use the same names, so the content counts where it can be compared."""
    if not used.exists():
        return True
    return listed.exists() and (used.samefile(listed) or filecmp.cmp(used, listed, shallow=False))


def _read_times(path: Path) -> dict[Path, np.ndarray]:
    """By the path as it is written."""
    times = {}
    for line, cells in read_table(path, ["path", "seconds"]):
        try:
            times[Path(cells["path"])] = np.sort(np.array(cells["seconds"].split(), float))
        except ValueError:
            raise bad_file(path, "the seconds must be numbers with spaces between them", line) from None
    return times


if __name__ == "__main__":
    run_script(score_boundaries, __doc__)
