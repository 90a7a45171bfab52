"""Find every problem of a corpus in one pass, and change nothing.

Reads   CORPUS, and the list that it holds in keywords.txt or phrases.txt
Prints  each problem with its file, line and remedy. The exit status is 1 if something would be left out.
"""

import re
import sys
import tempfile
from collections import Counter
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from syllakit.errors import SyllakitError
from syllakit.language.language import Language, make_language
from syllakit.language.symbols import BREAK
from syllakit.language.tamil.script import TAMIL_WORD
from syllakit.language.tamil.words import is_malayalam
from syllakit.local._corpus import Corpus
from syllakit.local._overlaps import Overlap, find_overlaps
from syllakit.local.prepare_data import read_corpus
from syllakit.scripting.runtime.jobs import load_once, map_items
from syllakit.scripting.runtime.script import run_script
from syllakit.signal.audio.activity import has_speech
from syllakit.signal.audio.samples import FULL_SCALE, Audio
from syllakit.signal.datadir import SPLITS, Utterance
from syllakit.tasks.phrase_recognition.lists import read_phrases
from syllakit.tasks.spotting.lists import read_keywords

_RATE, _FRAME_SECONDS = 16000, 0.01  # Of the recipes.
_CLIPPED_SHARE = 0.01
_LISTED_KINDS = ("text without audio", "audio without text", "given twice", "command")


class Problem(NamedTuple):
    kind: str
    place: str
    message: str
    is_fatal: bool = True  # A run would leave the item out.


class Report(NamedTuple):
    language: str
    utterances: int
    usable: int
    speakers: int
    seconds: float
    problems: list[Problem]
    overlaps: list[Overlap]  # Between the splits that the corpus gives.

    def lines(self) -> Iterator[str]:
        counts = Counter((not each.is_fatal, each.kind) for each in self.problems)
        for is_warning, kind in sorted(counts):
            yield f"{'warning' if is_warning else 'error'}: {kind} ({counts[is_warning, kind]})"
            for each in self.problems:
                if (not each.is_fatal, each.kind) == (is_warning, kind):
                    yield f"  {each.place}: {each.message.removeprefix(each.place).lstrip(': ')}"
        size = f"{self.seconds / 60:.1f} minutes of {self.language} from {self.speakers} speakers"
        yield f"{self.usable} of {self.utterances} utterances can be used: {size}"
        yield from (f"warning: {each}" for each in self.overlaps)
        tally = ", ".join(f"{count} {kind}" for (_, kind), count in sorted(counts.items()))
        yield tally or ("no other problems" if self.overlaps else "no problems")

    @property
    def status(self) -> int:
        return int(not self.usable or any(each.is_fatal for each in self.problems))


def validate_corpus(
    corpus: Path,
    *,
    language: str | None = None,
    lexicon: Path | None = None,
    allow_commands: bool = False,
    channel: str | None = None,
    max_seconds: float = 180,
    nj: int = 1,
) -> Report:
    with tempfile.TemporaryDirectory() as scratch:
        read = read_corpus(corpus, Path(scratch), allow_commands=allow_commands, channel=channel, nj=nj)
        read.settle_ids()
        utterances = {each.id: each for each, _ in read.entries}
        splits = {split: [each for each, own in read.entries if own == split] for split in SPLITS}
        overlaps = find_overlaps(splits)
        name = language or _tell_language(list(utterances.values()))
        problems = _list_problems(read, load_once(_language, name, lexicon))
        checked = map_items(partial(_check, name, lexicon, max_seconds), utterances, nj=nj, title="checking")[0]
    problems += [
        Problem(next((kind for kind in _LISTED_KINDS if kind in reason), "bad line or file"), item, reason)
        for item, reason in dict.fromkeys(read.skipped)
    ]
    problems += [Problem(*note, is_fatal=False) for note in read.notes]
    for key, (_, own) in checked.items():
        problems += [each._replace(place=read.source_of(utterances[key])) for each in own]
    usable = {key: seconds for key, (seconds, own) in checked.items() if not any(each.is_fatal for each in own)}
    speakers = len({utterances[key].speaker for key in usable})
    problems.sort(key=lambda each: re.sub(r"\d+", lambda digits: digits[0].zfill(12), each.place))
    return Report(name, len(utterances), len(usable), speakers, round(sum(usable.values()), 2), problems, overlaps)


def _tell_language(utterances: list[Utterance]) -> str:
    if 2 * sum(is_malayalam(each.text) for each in utterances) > len(utterances):
        return "tamil_phonemes" if any(TAMIL_WORD.search(each.text) for each in utterances) else "malayalam"
    is_tamil = [bool(TAMIL_WORD.search(each.text)) or is_malayalam(each.text) for each in utterances]
    if 2 * sum(is_tamil) <= len(is_tamil):
        return "mandarin"
    return "tamil_syllables" if any(each.reading for each in utterances) else "tamil_phonemes"


def _language(name: str, lexicon: Path | None) -> Language:
    language = make_language(name)
    if lexicon:
        language.read_lexicon(lexicon)
    return language


def _list_problems(corpus: Corpus, language: Language) -> list[Problem]:
    problems, keywords, phrases = [], corpus.folder / "keywords.txt", corpus.folder / "phrases.txt"
    try:
        for keyword in read_keywords(keywords) if keywords.exists() else []:
            try:
                language.pronounce(keyword.text, keyword.reading)
            except SyllakitError as error:
                problems.append(Problem("bad keyword", keyword.source, str(error)))
        if phrases.exists() and language.name != "mandarin":
            problems += [Problem("bad phrase", *each) for each in read_phrases(phrases, language)[1]]
    except SyllakitError as error:
        problems.append(Problem("bad list", str(corpus.folder), str(error)))
    return problems


def _check(name: str, lexicon: Path | None, max_seconds: float, utterance: Utterance) -> tuple[float, list[Problem]]:
    """Its length, and the problems of both its text and its audio."""
    language, (problems, needed) = load_once(_language, name, lexicon), (list[Problem](), 0.0)
    try:
        tokens = [token for token in language.pronounce(utterance.text, utterance.reading) if token != BREAK]
        lengths = load_once(_least_seconds, name)
        needed = sum(lengths[language.word(token)] for token in tokens)
    except SyllakitError as error:
        problems.append(Problem("text that cannot be pronounced", "", str(error)))
    try:
        audio = utterance.load(max_seconds)
    except SyllakitError as error:
        return 0.0, [*problems, Problem("audio that cannot be read", "", str(error))]
    found = [
        Problem(kind, "", f"{utterance.audio}: {text}", is_fatal) for kind, text, is_fatal in _faults(audio, needed)
    ]
    return audio.seconds, problems + found


def _least_seconds(name: str) -> dict[str, float]:
    """Each state takes a frame."""
    language = make_language(name)
    states = {unit: each.states for unit, each in language.units().items()}
    return {
        word: _FRAME_SECONDS * sum(states.get(unit, 0) for unit in units)
        for word, units in language.spellings().items()
    }


def _faults(audio: Audio, needed: float) -> Iterator[tuple[str, str, bool]]:
    if audio.seconds < max(needed + 2 * _FRAME_SECONDS, 5 * _FRAME_SECONDS):
        yield "audio that is too short", f"{audio.seconds:.2f} s is too short for its transcript; check both", True
    elif not has_speech(audio):
        yield "silent audio", "holds only silence; record it again", True
    if audio.rate < _RATE:
        yield "low sample rate", f"has {audio.rate} Hz, so accuracy will suffer; record at {_RATE} Hz or more", False
    if (share := np.mean(np.abs(audio.samples) >= FULL_SCALE - 1)) > _CLIPPED_SHARE:
        yield "clipping", f"{share:.0%} of its samples are clipped; record it at a lower level", False


def _main(corpus: Path, *, lexicon: Path | None = None, allow_commands: bool = False, nj: int = 1) -> None:
    report = validate_corpus(corpus, lexicon=lexicon, allow_commands=allow_commands, nj=nj)
    print(*report.lines(), sep="\n")
    sys.exit(report.status)


if __name__ == "__main__":
    run_script(_main, __doc__)
