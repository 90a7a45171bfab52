"""Prepare a Kaldi data directory, or a folder of them named train, dev and test.

It needs wav.scp and text; utt2spk and segments are used if they are there. A command in wav.scp is run only
with --allow-commands, and once: its audio is kept under DATA.
"""

import subprocess
from pathlib import Path

from syllakit.datadir import read_map_lines
from syllakit.errors import SyllakitError, place
from syllakit.io.files import safe_name
from syllakit.local._corpus import Corpus, split_in_path
from syllakit.local._splits import run_preparer

NAME = "Kaldi data directory"

Table = dict[str, tuple[str, str]]  # For each id: the rest of its line, and where that is.


def _folders(corpus: Corpus) -> list[Path]:
    """The outermost ones: those inside them are Kaldi's own pieces, such as split4/1."""
    folders = [path.parent for path in corpus.named(r"wav\.scp") if (path.parent / "text").is_file()]
    return [folder for folder in folders if len(folder.parts) == len(folders[0].parts)]


def recognise(corpus: Corpus) -> bool:
    return bool(_folders(corpus))


def read(corpus: Corpus) -> None:
    for folder in _folders(corpus):
        _read_folder(folder, corpus)


def _read_folder(folder: Path, corpus: Corpus) -> None:
    names = ("wav.scp", "text", "utt2spk", "segments", "utt2reading")
    recordings, texts, speakers, segments, readings = (_table(folder / name, corpus) for name in names)
    found: dict[str, Path | None] = {}
    for key, (text, source) in texts.items():
        timing, timed_at = segments.get(key, (f"{key} 0 -1", source))
        try:
            recording, start, end = timing.split()[:3]
            if not 0 <= float(start) < (float(end) if float(end) != -1 else float("inf")):
                raise ValueError
        except ValueError:
            corpus.skip(timed_at, "a segment needs a recording, a start and a later end, in seconds; correct the line")
            continue
        if recording not in recordings:
            corpus.skip(source, f"text without audio: wav.scp has no {recording}; add it, or remove the line")
            continue
        if recording not in found:
            found[recording] = _audio(recording, *recordings[recording], folder, corpus)
        if found[recording]:
            span = (
                (float(start), float(end) if float(end) > 0 else float("inf"))
                if timing.split()[1:3] != ["0", "-1"]
                else None
            )
            speaker, split = speakers.get(key, [""])[0], split_in_path(folder, corpus.folder)
            corpus.add(
                found[recording], text, speaker, source, split, id=key, span=span, reading=readings.get(key, [""])[0]
            )
    named = {timing.split()[0] for timing, _ in segments.values() if timing}
    for key, (_, source) in ({key: recordings[key] for key in recordings.keys() - named} | segments).items():
        if key not in texts:
            corpus.skip(source, f"audio without text: text has no {key}; add it, or remove the line")


def _table(path: Path, corpus: Corpus) -> Table:
    table: Table = {}
    try:
        for number, key, rest in read_map_lines(path, typed=True) if path.exists() else []:
            if table.setdefault(key, (rest, place(path, number)))[1] != place(path, number):
                corpus.skip(place(path, number), f"{key} is given twice; the first is kept")
    except SyllakitError as error:
        corpus.skip(path, str(error))
    return table


def _audio(recording: str, written: str, source: str, folder: Path, corpus: Corpus) -> Path | None:
    # Kaldi's paths count from the recipe's folder, which is usually two above.
    bases = [folder, *folder.parents[:3], Path.cwd()]
    if not written.endswith("|"):
        places = [corpus.locate(base, written.strip('"')) for base in bases]
        return next((path for path in places if path.is_file()), places[0])
    if not corpus.allow_commands:
        corpus.skip(source, "a command is not run without --allow-commands; pass it if you trust this corpus")
        return None
    base = folder.parents[1] if folder.parent.name == "data" else folder
    done = subprocess.run(
        written[:-1], shell=True, cwd=base, stdin=subprocess.DEVNULL, capture_output=True, check=False
    )
    if done.returncode or not done.stdout:
        said = done.stderr.decode(errors="replace").strip().rpartition("\n")[2] or "it gave no audio"
        corpus.skip(source, f"the command failed ({said}); correct it")
        return None
    return corpus.keep(f"{safe_name(folder.name)}/{safe_name(recording)}.wav", done.stdout)


if __name__ == "__main__":
    run_preparer(read, __doc__)
