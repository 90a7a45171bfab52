"""What the network trains on: the inputs of aligned utterances with their labels."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from syllakit.acoustics.model.folder import ModelFolder
from syllakit.acoustics.neural.examples import Example, Word
from syllakit.acoustics.neural.inputs import RATE, SHIFT
from syllakit.acoustics.neural.topology import SILENT_STATE, States, frame_states
from syllakit.base.htk.labels import TICKS_PER_SECOND, Label, read_mlf
from syllakit.base.htk.parameters import read_parameters
from syllakit.base.io.files import safe_name
from syllakit.errors import bad_file
from syllakit.search.grammars import ends_in_pause
from syllakit.steps._folders import feature_files, spoken_tokens

_TICKS = TICKS_PER_SECOND * SHIFT / RATE


def read_units(alignment: Path) -> dict[str, list[Label]]:
    return {pattern: labels[0] for pattern, labels in read_mlf(alignment / "units.mlf").items()}


def read_examples(
    labels: Path, alignment: Path, units: Mapping[str, list[Label]], inputs: Path, model: ModelFolder, states: States
) -> dict[str, Example]:
    """Each aligned utterance's analysed frames, with every frame's state and tone."""
    language = model.language
    transcripts = spoken_tokens(labels, alignment)
    timed = read_mlf(alignment / "words.mlf")
    examples = {}
    for key, path in feature_files(inputs).items():
        pattern = f"*/{safe_name(key)}.lab"
        if pattern not in units:
            continue
        analysed = read_parameters(path).frames
        aligned = np.full(len(analysed), SILENT_STATE, np.int32)
        tones = np.zeros(len(analysed), np.int8)
        for unit in units[pattern]:
            frames = aligned[_frames(unit)]
            frames[:] = frame_states(states[unit.name], len(frames), language.has_short_units)
        entries = timed[pattern][0]  # An MLF may hold alternatives; an alignment has one.
        for label, token in zip(entries, transcripts[key], strict=True):
            tones[_frames(label)] = language.tone(token)
        examples[key] = Example(analysed, aligned, tones, _words(entries, model, len(analysed)), stored=path)
    if not examples:
        raise bad_file(alignment, f"holds no utterance of {inputs}; see skipped.tsv in both")
    return examples


def _words(entries: Sequence[Label], model: ModelFolder, frame_count: int) -> list[Word]:
    """A word ends with each entry of the dictionary that a pause may follow."""
    words = []
    first = 0
    for count, entry in enumerate(entries, 1):
        if count == len(entries) or ends_in_pause(model.dictionary, entry.name):
            end = min(_frames(entry).stop, frame_count)
            start = min(_frames(entries[first]).start, end - 1)
            words.append(Word(start, end, tuple(each.name for each in entries[first:count])))
            first = count
    return words


def _frames(label: Label) -> slice:
    return slice(round((label.start or 0) / _TICKS), round((label.end or 0) / _TICKS))
