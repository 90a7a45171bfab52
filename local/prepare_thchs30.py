"""Prepare THCHS-30: data/SPEAKER_N.wav with .wav.trn, and train/, dev/ and test/ that link into data/.

A transcript has lines of words, tonal pinyin and phones; or, in a split, just the path of another.
"""

from pathlib import Path

from syllakit.local._corpus import Corpus, split_in_path
from syllakit.local._splits import run_preparer

NAME = "THCHS-30"
_TRANSCRIPT = r".+\.trn"


def recognise(corpus: Corpus) -> bool:
    return bool(corpus.named(_TRANSCRIPT))


def read(corpus: Corpus) -> None:
    copies: dict[str, list[Path]] = {}
    for path in corpus.named(_TRANSCRIPT):
        copies.setdefault(_name(path), []).append(path)
    recordings: dict[str, list[Path]] = {}
    for path in corpus.audio_files:
        recordings.setdefault(_name(path), []).append(path)

    for name, transcripts in copies.items():
        # Links may not have survived a copy, so each part is taken from whichever namesake has it.
        texts = [(path, [line for _, line in corpus.lines(path)]) for path in transcripts if path.is_file()]
        source, lines = next(
            ((path, each) for path, each in texts if each and not _is_path(each[0])), (transcripts[0], [])
        )
        audio = max(recordings.get(name, []), key=lambda path: path.is_file() and path.stat().st_size, default=None)
        split = max(split_in_path(path, corpus.folder) for path in [*transcripts, *recordings.get(name, [])])
        text, reading = [*lines, "", ""][:2]
        corpus.add(audio, "".join(text.split()), name.partition("_")[0].upper(), str(source), split, reading=reading)
    corpus.list_unused(path for name, paths in recordings.items() if name not in copies for path in paths)


def _name(path: Path) -> str:
    return path.name.lower().partition(".")[0]


def _is_path(line: str) -> bool:
    return line.lower().endswith(".trn")


if __name__ == "__main__":
    run_preparer(read, __doc__)
