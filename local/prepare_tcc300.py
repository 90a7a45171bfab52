"""Prepare TCC-300, in its original or its WAV edition.

Transcripts (.TAB) are paired with recordings by name, wherever they lie and in any letter case.
The corpus is licensed, so this reader has been tested on generated files of its layout only.
"""

import os
import re
from pathlib import Path

from syllakit.base.io.files import read_bytes
from syllakit.base.io.text import assume_encoding, read_text
from syllakit.errors import SyllakitError, bad_file
from syllakit.local._corpus import Corpus
from syllakit.local._splits import run_preparer
from syllakit.signal.audio.read import SUFFIXES, RawFormat
from syllakit.signal.datadir import Phrase

NAME = "TCC-300"
_ORIGINAL = RawFormat(header_bytes=4096, rate=16000)  # Chung, Table 2.2.
_RAW_SUFFIXES = {".vat", ".pcm", ".raw", ".adc", ".dat", ""}
_FRAME_SECONDS = 0.01
_SEGMENT_LINES = 4


def recognise(corpus: Corpus) -> bool:
    return bool(corpus.named(r".+\.tab"))


def read(corpus: Corpus) -> None:
    corpus.taiwanese = True
    recordings: dict[str, list[Path]] = {}
    for path in corpus.files:
        if path.suffix.lower() in SUFFIXES | _RAW_SUFFIXES:
            recordings.setdefault(path.stem.lower(), []).append(path)
    for transcript in corpus.named(r".+\.tab"):
        try:
            file_id, text, phrases = _read_transcript(transcript)
        except SyllakitError as error:
            corpus.skip(transcript, str(error))
            continue
        # A misnamed transcript still has the right id inside.
        namesakes = recordings.get(transcript.stem.lower()) or recordings.get(Path(file_id).stem.lower(), [])
        audio = _nearest(transcript, namesakes)
        stem = (audio or transcript).stem.upper()
        group = transcript.parent.name.upper()
        if audio and _group(audio) and _group(transcript) and _group(audio) != _group(transcript):
            audio = None  # Speakers' numbers start again in each group.
        speaker = f"{group}-{stem[:5]}" if re.match(r"[FM]\d{6}", stem) else group
        reading = " , ".join(phrase.reading for phrase in phrases)
        corpus.add(
            audio, text, speaker, str(transcript), id=f"{group}-{stem}", reading=reading, raw=_ORIGINAL, phrases=phrases
        )
    corpus.list_unused(path for paths in recordings.values() for path in paths if path.suffix)


def _group(path: Path) -> str:
    return path.parent.name.upper() if re.search(r"G\d+$", path.parent.name, re.IGNORECASE) else ""


def _nearest(transcript: Path, recordings: list[Path]) -> Path | None:
    def closeness(recording: Path) -> tuple[bool, int, int]:
        shared = set(map(str.lower, recording.parent.parts)) & set(map(str.lower, transcript.parent.parts))
        same_folder = recording.parent.name.lower() == transcript.parent.name.lower()
        return same_folder, len(shared), len(os.path.commonpath([recording, transcript]))

    return max(recordings, key=closeness, default=None)


def _read_transcript(path: Path) -> tuple[str, str, tuple[Phrase, ...]]:
    """Line 1 ends with the file's id and its count of segments; four lines a segment follow."""
    content = read_bytes(path)
    with assume_encoding("cp950" if "\ufffd" in content.decode("big5hkscs", "replace") else "big5hkscs"):
        lines = read_text(path).split("\n")
    texts = []
    phrases = []
    number = 1
    try:
        file_id, count = lines[0].split()[-2:]
        for number in range(2, 2 + _SEGMENT_LINES * int(count), _SEGMENT_LINES):
            times, characters, _, zhuyin = lines[number - 1 : number - 1 + _SEGMENT_LINES]
            start, length = map(int, times.split()[1:3])
            texts.append(characters.strip())
            if reading := " ".join(zhuyin.replace("|", " ").split()):
                end = start + length
                phrases.append(Phrase(round(start * _FRAME_SECONDS, 2), round(end * _FRAME_SECONDS, 2), reading))
    except ValueError:
        raise bad_file(path, "is not a TCC-300 transcript of four lines a segment; copy it again", number) from None
    return file_id, "".join(texts), tuple(phrases)


if __name__ == "__main__":
    run_preparer(read, __doc__)
