"""The cues of a transcript's file. Its format is told from its content, and failing that from its name."""

from pathlib import Path

from syllakit.base.htk.transcripts import read_label_text
from syllakit.base.io.files import read_bytes
from syllakit.base.io.text import decode_text
from syllakit.errors import bad_file
from syllakit.tasks.alignment.cues import Cue
from syllakit.tasks.alignment.subtitles import has_timed_cues, has_timed_lines, parse_timed_cues, parse_timed_lines
from syllakit.tasks.alignment.textgrids import is_textgrid, parse_textgrid

TIMED_SUFFIXES = (".srt", ".vtt", ".lrc", ".textgrid")
SUFFIXES = (".lab", ".txt", *TIMED_SUFFIXES)  # Where a recording has several beside it, the first is taken.


def read_transcript(path: Path, recording: Path) -> list[Cue]:
    """The cues of a file in any format. Plain text and labels give one. In an MLF, `recording` is looked up."""
    text = read_transcript_text(path)
    cues = timed_cues(text, path)
    if cues is None:
        labelled = read_label_text(path, recording)
        cues = [Cue(text if labelled is None else labelled)]
    if not any(cue.text.strip() for cue in cues):
        raise bad_file(path, "holds no words; write what was said")
    return cues


def read_transcript_text(path: Path) -> str:
    """As `read_text`, but a binary TextGrid is refused with its own remedy."""
    content = read_bytes(path)
    if content.startswith(b"ooBinaryFile"):
        raise bad_file(path, "is a binary TextGrid; open it in Praat and save it as a text file")
    return decode_text(content, path)


def timed_cues(text: str, path: Path) -> list[Cue] | None:
    """The cues of subtitles or a TextGrid, whose `text` was read from `path`. None for plain text."""
    if is_textgrid(text):
        return parse_textgrid(text, path)
    if has_timed_cues(text):
        return parse_timed_cues(text, path)
    if has_timed_lines(text):
        return parse_timed_lines(text, path)
    if path.suffix.lower() in TIMED_SUFFIXES and text.strip():
        raise bad_file(
            path, f"has no times that a {path.suffix} file should have; save it again, or name plain text .txt", 1
        )
    return None
