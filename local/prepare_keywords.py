"""Settle the keyword list, and which keyword each utterance of dev and test holds.

The list is --keywords, or else the corpus's keywords.txt, or else drawn from the transcripts. The
corpus's keyword_trials_<split>.tsv go with its own list. Otherwise an utterance is a trial if its
transcript holds exactly one keyword, or none.

Reads   CORPORA, DATA and LANG
Writes  TRIALS/keywords.tsv, TRIALS/dev.tsv and TRIALS/test.tsv
"""

import logging
import random
import re
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from syllakit.base.io.tables import read_table, write_table
from syllakit.errors import SyllakitError, bad_file, place
from syllakit.language.language import Language, load_language
from syllakit.local._corpus import own_lists
from syllakit.scripting.runtime.script import run_script
from syllakit.signal.datadir import Utterance, read_data_dir
from syllakit.tasks.spotting.lists import Keyword, pronounce_keywords, read_keywords, write_keywords

_SPLITS = ("dev", "test")
_DRAWN_LENGTHS = (2, 3, 3, 4)
_MAX_DRAWN = 1000

log = logging.getLogger("syllakit")


def prepare_keywords(
    corpora: Sequence[Path], data: Path, lang: Path, trials: Path, *, keywords: Path | None = None
) -> None:
    """A trials file has a row for each utterance that is a trial, with its keyword's id or with none."""
    language = load_language(lang)
    splits = {split: read_data_dir(data / split) for split in _SPLITS}
    lists = [keywords] if keywords else own_lists(corpora, "keywords.txt")
    listed = [keyword for path in lists for keyword in read_keywords(path)]
    if not lists:
        listed = _draw_keywords([utterance for split in splits.values() for utterance in split], language)
        log.info("  the corpus has no keywords.txt, so keywords are drawn from the transcripts of dev and test")
    spoken = pronounce_keywords(listed, language)
    write_keywords(trials / "keywords.tsv", spoken)
    # A keyword that cannot be pronounced stays a trial, and counts as missed.
    ids = {language.normalise(keyword.text): keyword.id or keyword.text for keyword in reversed(listed)}
    for split, utterances in splits.items():
        given = corpora[0] / f"keyword_trials_{split}.tsv"
        if given.exists() and lists and not keywords and len(corpora) == 1:
            answers = _read_trials(given, utterances, ids, language)
        else:
            answers = _find_trials(utterances, ids, language)
        write_table(trials / f"{split}.tsv", ["utterance", "id"], sorted(answers.items()))
        count = len([answer for answer in answers.values() if answer])
        log.info(f"  {split}: {count} trials with one of {len(spoken)} keywords, {len(answers) - count} with none")
        if not count:
            log.warning(f"no transcript of {split} holds exactly one keyword, so spotting cannot be measured there")


def _read_trials(path: Path, utterances: list[Utterance], ids: dict[str, str], language: Language) -> dict[str, str]:
    by_place = {utterance.audio.with_suffix(""): utterance.id for utterance in utterances}
    answers = {}
    for line, cells in read_table(path, ["path", "keyword"]):
        audio = path.parent.resolve() / cells["path"].replace("\\", "/")
        wanted = ids.get(language.normalise(cells["keyword"]), cells["keyword"])
        if wanted and wanted not in ids.values():
            raise bad_file(path, f"'{wanted}' is not in the keyword list; add it there", line)
        if audio.with_suffix("") not in by_place:
            log.warning(f"{place(path, line)}: {cells['path']} is not in this split, so it counts as failed")
        answers[by_place.get(audio.with_suffix(""), cells["path"])] = wanted
    return answers


def _find_trials(utterances: list[Utterance], ids: dict[str, str], language: Language) -> dict[str, str]:
    answers = {}
    longest = max(map(len, ids))
    for utterance in utterances:
        text = language.normalise(utterance.text)
        found = set()
        reach = 0  # Where the last keyword ended. One that lies inside it does not count.
        for start in range(len(text)):
            for end in range(min(start + longest, len(text)), max(start, reach), -1):
                if text[start:end] in ids:
                    found.add(ids[text[start:end]])
                    reach = end
                    break
        if len(found) <= 1:
            answers[utterance.id] = found.pop() if found else ""
    return answers


def _draw_keywords(utterances: list[Utterance], language: Language) -> list[Keyword]:
    """Every transcript that is a single word, and a few characters from every other longer one."""
    chance = random.Random(0)
    drawn = set()
    for text in sorted({language.normalise(utterance.text) for utterance in utterances}):
        clauses = [clause for clause in re.findall(r"[^\W\d_a-z]+", text) if len(clause) > 1]
        if clauses and len(text) <= max(_DRAWN_LENGTHS):
            drawn.add(clauses[0])
        elif clauses and (not drawn or chance.random() < 0.5):
            clause = chance.choice(clauses)
            length = chance.choice(_DRAWN_LENGTHS)
            start = chance.randint(0, max(len(clause) - length, 0))
            drawn.add(clause[start : start + length])
    keywords = []
    for text in sorted(chance.sample(sorted(drawn), min(len(drawn), _MAX_DRAWN))):
        with suppress(SyllakitError):
            language.pronounce(text)
            keywords.append(Keyword(text))
    if not keywords:
        raise SyllakitError("no keywords can be drawn from these transcripts; give a list with --keywords")
    return keywords


if __name__ == "__main__":
    run_script(prepare_keywords, __doc__)
