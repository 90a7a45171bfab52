"""Split Tamil text by sentence into train, dev and test, and keep the speech's held-out sentences out of train.

The transcripts of the speech's train are added to the text's. A sentence's split depends on its words alone,
so its copies stay together.

Reads   DATA, and --texts: plain text, HTML, or folders or archives of them
Writes  TEXT/train.txt, TEXT/dev.txt and TEXT/test.txt, a sentence a line, and TEXT/skipped.tsv
"""

import logging
import zlib
from bisect import bisect_right
from collections.abc import Sequence
from contextlib import suppress
from itertools import accumulate
from pathlib import Path
from typing import Any

from syllakit.base.io.files import write_lines
from syllakit.errors import SyllakitError, bad_file
from syllakit.language.tamil.language import TamilPhonemes
from syllakit.language.tamil.text import TamilText, read_running_text, split_sentences
from syllakit.language.tamil.words import in_tamil_script, is_malayalam
from syllakit.scripting.runtime.script import run_script
from syllakit.signal.datadir import SPLITS, Skipped, read_data_dir, write_skipped

_HELD_OUT = {0: "test", 1: "dev"}  # Of every _SHARES sentences.
_SHARES = 20
_MIN_CONTAINED = 3  # Words: a sentence that merely contains a shorter one is no copy of it.

log = logging.getLogger("syllakit")


def split_of(sentence: Sequence[str]) -> str:
    return _HELD_OUT.get(zlib.crc32(" ".join(sentence).encode()) % _SHARES, "train")


def prepare_tamil_text(
    data: Path, text: Path, *, texts: Sequence[Path] = (), lexicon: Path | None = None
) -> dict[str, Any]:
    """Returns the sizes of the splits and the counts of what was left out, for results.json."""
    read = read_running_text(texts) if texts else TamilText()
    splits: dict[str, list[list[str]]] = {split: [] for split in SPLITS}
    for sentence in read.sentences:
        splits[split_of(sentence)].append(sentence)
    # A corpus without any Tamil is measured on its Malayalam, respelt.
    with_malayalam = any(is_malayalam(utterance.text) for utterance in read_data_dir(data / "test"))
    if with_malayalam:
        log.warning("the corpus has no Tamil, so the figures are of its Malayalam, respelt in Tamil letters")
    said = {split: _transcripts(data / split, lexicon, with_malayalam) for split in SPLITS}
    known = set(map(tuple, splits["train"]))
    splits["train"] += map(list, dict.fromkeys(each for each in map(tuple, said["train"]) if each not in known))
    for split in _HELD_OUT.values():
        splits[split] = splits[split] or said[split]
    before = len(splits["train"])
    spoken = said["dev"] + said["test"]
    written = splits["dev"] + splits["test"]
    splits["train"] = _without(splits["train"], spoken, written + _wrapped_lines(read.sentences, spoken, written))
    copies = before - len(splits["train"])
    words_only = not splits["train"]
    if words_only:
        log.warning("every sentence of train is held out too, so the models learn its words alone; give --text")
        splits["train"] = [[word] for word in sorted({word for sentence in said["train"] for word in sentence})]
    if not splits["train"]:
        raise bad_file(
            data, "no transcript of train is in Tamil; give --text, or check that the corpus suits the recipe"
        )
    for split, sentences in splits.items():
        write_lines(text / f"{split}.txt", map(" ".join, sentences))
    write_skipped(text, [Skipped(*each) for each in read.skipped])
    sizes = {split: {"sentences": len(each), "words": sum(map(len, each))} for split, each in splits.items()}
    log.info("  words: " + ", ".join(f"{size['words']} in {split}" for split, size in sizes.items()))
    left_out = {"dropped_words": read.dropped.total(), "held_out_copies": copies, "words_only": words_only}
    return {"text": sizes | left_out | {"skipped_files": len(read.skipped), "malayalam": with_malayalam}}


def _transcripts(data: Path, lexicon: Path | None, with_malayalam: bool) -> list[list[str]]:
    """The sentences of each, and each as a whole."""
    language = TamilPhonemes()
    sentences = []
    if lexicon:
        language.read_lexicon(lexicon)
    for utterance in read_data_dir(data):
        if is_malayalam(utterance.text) and not with_malayalam:
            continue
        sentences += split_sentences(utterance.text)
        with suppress(SyllakitError):  # It is listed with the labels.
            words = [
                in_tamil_script(word) if is_malayalam(word) else word for word, _ in language.labels(utterance.text)
            ]
            if not sentences or sentences[-1] != words:
                sentences.append(words)
    return sentences


def _wrapped_lines(lines: list[list[str]], spoken: list[list[str]], written: list[list[str]]) -> list[list[str]]:
    """The lines over which a held-out sentence runs, since the end of a line is read as that of a sentence."""
    held = set(map(tuple, spoken + written))
    contained = {tuple(each) for each in spoken if len(each) >= _MIN_CONTAINED}
    lengths: dict[tuple[str, ...], set[int]] = {}  # By the first two words.
    for sentence in held:
        lengths.setdefault(sentence[:2], set()).add(len(sentence))
    words = tuple(word for line in lines for word in line)
    starts = [0, *accumulate(map(len, lines))]
    edges = set(starts)
    wrapped = []
    for start in range(len(words) - 1):
        for length in lengths.get(words[start : start + 2], ()):
            end = start + length
            fills_lines = start in edges and end in edges
            if end <= len(words) and words[start:end] in (held if fills_lines else contained):
                covered = lines[bisect_right(starts, start) - 1 : bisect_right(starts, end - 1)]
                if len(covered) > 1:
                    wrapped += covered
    return wrapped


def _without(sentences: list[list[str]], spoken: list[list[str]], written: list[list[str]]) -> list[list[str]]:
    """Those that are none of the held-out ones, and that contain no spoken one."""
    equal = set(map(tuple, spoken + written))
    by_opening: dict[tuple[str, ...], list[list[str]]] = {}
    for each in spoken:
        by_opening.setdefault(tuple(each[:_MIN_CONTAINED]), []).append(each)

    def is_copy(words: list[str]) -> bool:
        if tuple(words) in equal:
            return True
        for start in range(len(words) - _MIN_CONTAINED + 1):
            for sentence in by_opening.get(tuple(words[start : start + _MIN_CONTAINED]), ()):
                if words[start : start + len(sentence)] == sentence:
                    return True
        return False

    return [words for words in sentences if not is_copy(words)]


if __name__ == "__main__":
    run_script(prepare_tamil_text, __doc__)
