"""Prepare syllables that were recorded from the prompt sheet.

A round is one long recording, round1.wav, which is cut at its pauses; or a folder, round1/, with a file
for each take, named like 046_ka_level.wav or simply in the order of the sheet. Phrases for dev and test
may be listed in an index.tsv beside them. A classes.tsv there replaces the built-in inventory.
"""

import re
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from syllakit.errors import SyllakitError, bad_file
from syllakit.language.tamil.classes import INVENTORY, Shape
from syllakit.local import prepare_table
from syllakit.local._corpus import Corpus
from syllakit.local._recount import explain_miscount
from syllakit.local._splits import run_preparer
from syllakit.local.make_prompt_sheet import Prompt, round_prompts
from syllakit.scripting.runtime.jobs import map_items
from syllakit.signal.audio.activity import speech_spans
from syllakit.signal.audio.read import read_audio
from syllakit.signal.audio.samples import Audio

NAME = "rounds of syllables"
_ROUND = re.compile(r"round[ _-]?0*(\d+)", re.IGNORECASE)
_MIN_PAUSES = (0.25, 0.18, 0.35, 0.12)  # In seconds, like the margin.
_MARGIN = 0.15


class Take(NamedTuple):
    prompt: Prompt
    audio: Path
    span: tuple[float, float] | None = None  # In seconds, within a long recording.


def _rounds(corpus: Corpus) -> dict[Path, list[Path]]:
    """Each round's recording or folder, with its files."""
    rounds: dict[Path, list[Path]] = {}
    for path in corpus.audio_files:
        source = path if path.parent == corpus.folder else path.parent
        if source.parent == corpus.folder and _ROUND.fullmatch(source.stem):
            rounds.setdefault(source, []).append(path)
    return rounds


def recognise(corpus: Corpus) -> bool:
    """Recordings that have transcripts beside them are an ordinary folder, whatever their names."""
    first_files = [files[0] for files in _rounds(corpus).values()]
    has_transcripts = any(file.with_suffix(suffix).exists() for file in first_files for suffix in (".txt", ".lab"))
    return bool(first_files) and not has_transcripts


def round_of(utterance_id: str) -> int | None:
    found = re.search(r"(?:^|-)round(\d+)_\d{3}_", utterance_id)
    return int(found[1]) if found else None


def read(corpus: Corpus) -> None:
    inventory = corpus.folder / "classes.tsv"
    prompts = round_prompts(inventory if inventory.exists() else INVENTORY)
    rounds = _rounds(corpus)
    recordings = {str(source): source for source in rounds if not source.is_dir()}
    cut = partial(_cut, prompts, corpus.channel)
    cut_rounds, failures = map_items(cut, recordings, nj=corpus.nj, title="rounds", size=1)
    if failures:
        raise SyllakitError(failures[0].reason)

    for source, files in rounds.items():
        number = int(re.findall(r"\d+", source.stem)[0])
        takes = _pair_files(source, files, prompts, corpus) if source.is_dir() else cut_rounds[str(source)]
        for prompt, path, span in takes:
            text = Shape.parse(prompt.name).script()
            name = f"round{number}_{prompt.stem}"
            corpus.add(path, text, "speaker", str(path), id=name, reading=prompt.name, span=span)
    if prepare_table.recognise(corpus):
        prepare_table.read(corpus)
    else:
        corpus.list_unused(corpus.audio_files)


def _pair_files(folder: Path, files: list[Path], prompts: list[Prompt], corpus: Corpus) -> list[Take]:
    """By their names, if any is named after a prompt, and else by their order."""
    by_name = {re.sub(r"^\d+_", "", path.stem.lower()): path for path in files}
    named = {prompt: by_name.get(f"{prompt.name}_{prompt.tone}") for prompt in prompts}
    if not any(named.values()):
        return _pair_in_order(folder, files, prompts)
    takes = []
    for prompt, path in named.items():
        if path:
            takes.append(Take(prompt, path))
        else:
            corpus.skip(folder / prompt.stem, "this take is missing; record it")
    return takes


def _pair_in_order(folder: Path, files: list[Path], prompts: list[Prompt]) -> list[Take]:
    ordered = sorted(files, key=_with_padded_numbers)
    if len(files) != len(prompts):
        place = explain_miscount([read_audio(path) for path in ordered], [path.name for path in ordered], prompts)
        raise bad_file(folder, f"has {len(files)} takes where the sheet has {len(prompts)}; {place}")
    return [Take(prompt, path) for prompt, path in zip(prompts, ordered, strict=True)]


def _with_padded_numbers(path: Path) -> str:
    """So that take9 sorts before take10."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(20), path.stem)


def _cut(prompts: list[Prompt], channel: int | None, recording: Path) -> list[Take]:
    audio = read_audio(recording, channel=channel)
    spans = _find_takes(audio, len(prompts))
    if len(spans) != len(prompts):
        takes = [audio.between(*span) for span in spans]
        times = [f"{start // 60:.0f}:{start % 60:04.1f}" for start, _ in spans]
        place = explain_miscount(takes, times, prompts)
        raise bad_file(recording, f"has {len(spans)} takes where the sheet has {len(prompts)}; {place}")
    # Each take gets a margin, which reaches at most to the middle of the pause.
    starts, ends = np.array(spans).T
    middles = (ends[:-1] + starts[1:]) / 2
    starts = np.maximum(starts - _MARGIN, [0, *middles])
    ends = np.minimum(ends + _MARGIN, [*middles, audio.seconds])
    return [
        Take(prompt, recording, (round(float(start), 3), round(float(end), 3)))
        for prompt, start, end in zip(prompts, starts, ends, strict=True)
    ]


def _find_takes(audio: Audio, count: int) -> list[tuple[float, float]]:
    """The spans of speech, cut at the first length of pause that gives `count` of them, or else comes nearest."""
    tried = []
    for pause in _MIN_PAUSES:
        spans = speech_spans(audio, min_pause=pause)
        if len(spans) == count:
            return spans
        tried.append(spans)
    return min(tried, key=lambda spans: abs(len(spans) - count))


if __name__ == "__main__":
    run_preparer(read, __doc__)
