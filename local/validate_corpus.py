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

from syllakit.errors import SyllakitError
from syllakit.language.language import Language
from syllakit.language.tamil.script import TAMIL_WORD
from syllakit.language.tamil.words import is_malayalam
from syllakit.local._corpus import Corpus
from syllakit.local._overlaps import Overlap, find_overlaps
from syllakit.local._utterance_checks import Problem, check_utterance, open_language
from syllakit.local.prepare_data import read_corpus
from syllakit.scripting.runtime.jobs import load_once, map_items
from syllakit.scripting.runtime.script import run_script
from syllakit.signal.datadir import SPLITS, Utterance
from syllakit.tasks.phrase_recognition.lists import read_phrases
from syllakit.tasks.spotting.lists import read_keywords

_LISTED_KINDS = ("text without audio", "audio without text", "given twice", "command")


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
        return 1 if not self.usable or any(each.is_fatal for each in self.problems) else 0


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
    """Read every text and recording as a run would. Without a `language`, it is told from the texts."""
    with tempfile.TemporaryDirectory() as scratch:
        read = read_corpus(corpus, Path(scratch), allow_commands=allow_commands, channel=channel, nj=nj)
        read.settle_ids()
        utterances = {each.id: each for each, _ in read.entries}
        splits = {split: [each for each, own in read.entries if own == split] for split in SPLITS}
        overlaps = find_overlaps(splits)
        name = language or _tell_language(list(utterances.values()))
        problems = _list_problems(read, load_once(open_language, name, lexicon))
        check = partial(check_utterance, name, lexicon, max_seconds)
        checked, _ = map_items(check, utterances, nj=nj, title="checking")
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


def _list_problems(corpus: Corpus, language: Language) -> list[Problem]:
    problems = []
    keywords = corpus.folder / "keywords.txt"
    phrases = corpus.folder / "phrases.txt"
    try:
        for keyword in read_keywords(keywords) if keywords.exists() else []:
            try:
                language.pronounce(keyword.text, keyword.reading)
            except SyllakitError as error:
                problems.append(Problem("bad keyword", keyword.source, str(error)))
        if phrases.exists() and language.name != "mandarin":
            _, failed = read_phrases(phrases, language)
            problems += [Problem("bad phrase", item, reason) for item, reason in failed]
    except SyllakitError as error:
        problems.append(Problem("bad list", str(corpus.folder), str(error)))
    return problems


def _main(corpus: Path, *, lexicon: Path | None = None, allow_commands: bool = False, nj: int = 1) -> None:
    report = validate_corpus(corpus, lexicon=lexicon, allow_commands=allow_commands, nj=nj)
    print(*report.lines(), sep="\n")
    sys.exit(report.status)


if __name__ == "__main__":
    run_script(_main, __doc__)
