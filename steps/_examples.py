"""What the network trains on: the inputs of aligned utterances with their labels, and recorded noise."""

import logging
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from syllakit.audio.read import SUFFIXES, read_audio
from syllakit.errors import SyllakitError, bad_file
from syllakit.htk.labels import TICKS_PER_SECOND, Label, read_mlf
from syllakit.htk.parameters import read_parameters
from syllakit.io.files import safe_name, walk_files
from syllakit.io.tables import read_table
from syllakit.model.folder import ModelFolder
from syllakit.neural.examples import Example, Word
from syllakit.neural.inputs import CHANNELS, RATE, SHIFT, analyse
from syllakit.neural.topology import SILENT_STATE, States, frame_states
from syllakit.runtime.jobs import map_items
from syllakit.search.grammars import ends_in_pause
from syllakit.steps._folders import feature_files, spoken_tokens

_TICKS = TICKS_PER_SECOND * SHIFT / RATE
_NOISE_SECONDS = 60.0  # Of each recording.
_NOISE_DEPTH = 5.0  # Frames that are so far below a recording's loudest are its padding.

log = logging.getLogger("syllakit")


def read_units(alignment: Path) -> dict[str, list[Label]]:
    return {pattern: labels[0] for pattern, labels in read_mlf(alignment / "units.mlf").items()}


def read_examples(
    labels: Path, alignment: Path, units: Mapping[str, list[Label]], inputs: Path, model: ModelFolder, states: States
) -> list[Example]:
    language, examples = model.language, []
    transcripts, timed = spoken_tokens(labels, alignment), read_mlf(alignment / "words.mlf")
    for key, path in feature_files(inputs).items():
        if (pattern := f"*/{safe_name(key)}.lab") not in units:
            continue
        analysed = read_parameters(path).frames
        aligned, tones = np.full(len(analysed), SILENT_STATE, np.int32), np.zeros(len(analysed), np.int8)
        for unit in units[pattern]:
            frames = aligned[_frames(unit)]
            frames[:] = frame_states(states[unit.name], len(frames), language.has_short_units)
        for label, token in zip(timed[pattern][0], transcripts[key], strict=True):
            tones[_frames(label)] = language.tone(token)
        examples.append(Example(analysed, aligned, tones, _words(timed[pattern][0], model, len(analysed))))
    if not examples:
        raise bad_file(alignment, f"holds no utterance of {inputs}; see skipped.tsv in both")
    return examples


def _words(entries: Sequence[Label], model: ModelFolder, frame_count: int) -> list[Word]:
    """A word ends with each entry of the dictionary that a pause may follow."""
    words, first = [], 0
    for count, entry in enumerate(entries, 1):
        if count == len(entries) or ends_in_pause(model.dictionary, entry.name):
            end = min(_frames(entry).stop, frame_count)
            start = min(_frames(entries[first]).start, end - 1)
            words.append(Word(start, end, tuple(each.name for each in entries[first:count])))
            first = count
    return words


def _frames(label: Label) -> slice:
    return slice(round((label.start or 0) / _TICKS), round((label.end or 0) / _TICKS))


def noise_files(folder: Path) -> list[Path]:
    """Its recordings; or, where an index.tsv gives splits, those of train."""
    index = folder / "index.tsv"
    if index.exists():
        rows = [row.cells for row in read_table(index, ["path"])]
        paths = [folder / cells["path"] for cells in rows if cells.get("split", "").lower() in ("", "train")]
    else:
        paths = [path for path in walk_files(folder) if path.suffix.lower() in SUFFIXES]
    if not paths:
        raise bad_file(folder, "holds no recordings of noise to train on; give a folder of them")
    return paths


def read_noises(paths: Sequence[Path], nj: int) -> list[np.ndarray]:
    """Those that cannot be read are left out, with a warning."""
    noises, failed = map_items(_read_noise, {str(path): path for path in paths}, nj=nj, title="noise")
    if failed and not noises:
        raise SyllakitError(failed[0].reason)
    if failed:
        log.warning(f"{len(failed)} of {len(paths)} recordings of noise are left out, such as {failed[0].reason}")
    return list(noises.values())


def _read_noise(path: Path) -> np.ndarray:
    analysed = analyse(read_audio(path).between(0, _NOISE_SECONDS))
    if not len(analysed):
        raise bad_file(path, "is too short to serve as noise; remove it")
    levels = analysed[:, :CHANNELS].mean(axis=1)
    return analysed[levels >= levels.max() - _NOISE_DEPTH]
