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
        source, lines = _real_transcript(transcripts, corpus)
        audio = max(recordings.get(name, []), key=_size, default=None)
        split = max(split_in_path(path, corpus.folder) for path in [*transcripts, *recordings.get(name, [])])
        text = "".join(lines[0].split()) if lines else ""
        reading = lines[1] if len(lines) > 1 else ""
        speaker = name.partition("_")[0].upper()
        corpus.add(audio, text, speaker, str(source), split, reading=reading)
    corpus.list_unused(path for name, paths in recordings.items() if name not in copies for path in paths)


def _real_transcript(namesakes: list[Path], corpus: Corpus) -> tuple[Path, list[str]]:
    """The first that holds words, and not the path of another, with its lines."""
    texts = {path: [line for _, line in corpus.lines(path)] for path in namesakes if path.is_file()}
    for path, lines in texts.items():
        if lines and not _is_path(lines[0]):
            return path, lines
    return namesakes[0], []


def _size(path: Path) -> int:
    return path.stat().st_size if path.is_file() else 0


def _name(path: Path) -> str:
    return path.name.lower().partition(".")[0]


def _is_path(line: str) -> bool:
    return line.lower().endswith(".trn")


if __name__ == "__main__":
    run_preparer(read, __doc__)
