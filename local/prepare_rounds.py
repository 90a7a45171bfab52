"""Prepare syllables that were recorded from the prompt sheet.

A round is one long recording, round1.wav, which is cut at its pauses; or a folder, round1/, with a file
for each take, named like 046_ka_level.wav or simply in the order of the sheet. Phrases for dev and test
may be listed in an index.tsv beside them. A classes.tsv there replaces the built-in inventory.
"""

import re
from pathlib import Path

import numpy as np

from syllakit.errors import bad_file
from syllakit.language.tamil.classes import INVENTORY, Shape
from syllakit.local import prepare_table
from syllakit.local._corpus import Corpus
from syllakit.local._recount import explain_miscount
from syllakit.local._splits import run_preparer
from syllakit.local.make_prompt_sheet import Prompt, round_prompts
from syllakit.signal.audio.activity import speech_spans
from syllakit.signal.audio.read import read_audio

NAME = "rounds of syllables"
_ROUND = re.compile(r"round[ _-]?0*(\d+)", re.IGNORECASE)
_MIN_PAUSES = (0.25, 0.18, 0.35, 0.12)  # Tried in turn until the count is right.
_MARGIN = 0.15


def _rounds(corpus: Corpus) -> dict[Path, list[Path]]:
    """Each round's recording or folder, with its files."""
    rounds: dict[Path, list[Path]] = {}
    for path in corpus.audio_files:
        owner = path if path.parent == corpus.folder else path.parent
        if owner.parent == corpus.folder and _ROUND.fullmatch(owner.stem):
            rounds.setdefault(owner, []).append(path)
    return rounds


def recognise(corpus: Corpus) -> bool:
    rounds = _rounds(corpus)
    return bool(rounds) and not any(
        files[0].with_suffix(end).exists() for files in rounds.values() for end in (".txt", ".lab")
    )


def round_of(utterance_id: str) -> int | None:
    found = re.search(r"(?:^|-)round(\d+)_\d{3}_", utterance_id)
    return int(found[1]) if found else None


def read(corpus: Corpus) -> None:
    own = corpus.folder / "classes.tsv"
    prompts = round_prompts(own if own.exists() else INVENTORY)
    for owner, files in _rounds(corpus).items():
        number = int(re.findall(r"\d+", owner.stem)[0])
        takes = _pair_files(owner, files, prompts, corpus) if owner.is_dir() else _cut(owner, prompts)
        for prompt, path, span in takes:
            name = f"round{number}_{prompt.stem}"
            corpus.add(
                path, Shape.parse(prompt.name).script(), "speaker", str(path), id=name, reading=prompt.name, span=span
            )
    if prepare_table.recognise(corpus):
        prepare_table.read(corpus)
    else:
        corpus.list_unused(corpus.audio_files)


Take = tuple[Prompt, Path, tuple[float, float] | None]


def _pair_files(folder: Path, files: list[Path], prompts: list[Prompt], corpus: Corpus) -> list[Take]:
    named = {re.sub(r"^\d+_", "", path.stem.lower()): path for path in files}
    paths = [named.get(f"{prompt.name}_{prompt.tone}") for prompt in prompts]
    if any(paths):
        for prompt in (prompt for prompt, path in zip(prompts, paths, strict=True) if not path):
            corpus.skip(folder / prompt.stem, "this take is missing; record it")
        return [(prompt, path, None) for prompt, path in zip(prompts, paths, strict=True) if path]
    ordered = sorted(files, key=lambda path: re.sub(r"\d+", lambda digits: digits[0].zfill(20), path.stem))
    if len(files) != len(prompts):
        place = explain_miscount([read_audio(path) for path in ordered], [path.name for path in ordered], prompts)
        raise bad_file(folder, f"has {len(files)} takes where the sheet has {len(prompts)}; {place}")
    return [(prompt, path, None) for prompt, path in zip(prompts, ordered, strict=True)]


def _cut(recording: Path, prompts: list[Prompt]) -> list[Take]:
    audio = read_audio(recording)
    spans = min(
        (speech_spans(audio, min_pause=pause) for pause in _MIN_PAUSES),
        key=lambda found: abs(len(found) - len(prompts)),
    )
    if len(spans) != len(prompts):
        takes = [audio.between(*span) for span in spans]
        place = explain_miscount(takes, [f"{start // 60:.0f}:{start % 60:04.1f}" for start, _ in spans], prompts)
        raise bad_file(recording, f"has {len(spans)} takes where the sheet has {len(prompts)}; {place}")
    starts, ends = np.array(spans).T
    middles = (ends[:-1] + starts[1:]) / 2
    starts, ends = np.maximum(starts - _MARGIN, [0, *middles]), np.minimum(ends + _MARGIN, [*middles, audio.seconds])
    return [
        (prompt, recording, (round(float(start), 3), round(float(end), 3)))
        for prompt, start, end in zip(prompts, starts, ends, strict=True)
    ]


if __name__ == "__main__":
    run_preparer(read, __doc__)
