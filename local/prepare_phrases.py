"""Settle the phrase lists, and report their homophones.

The list is --phrases, or else the corpus's phrases.txt, or else 3,500 words of --texts. What dev and test
say is added to their own copies, so that a corpus needs no list at all.

Reads   CORPORA, DATA and LANG
Writes  LISTS/dev.txt, LISTS/test.txt, LISTS/homophones.tsv, LISTS/skipped.tsv and the layer LISTS/phrases.txt
"""

import logging
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from syllakit.acoustics.model.folder import write_settings
from syllakit.base.io.tables import write_table
from syllakit.errors import SyllakitError
from syllakit.language.language import load_language
from syllakit.language.tamil.language import TamilSyllables
from syllakit.language.tamil.text import read_tamil_text
from syllakit.local._corpus import own_lists
from syllakit.local.derive_tamil_lists import PAPER_COUNTS, choose_phrases
from syllakit.scripting.runtime.script import run_script
from syllakit.signal.datadir import Skipped, read_data_dir, write_skipped
from syllakit.tasks.phrase_recognition.lists import Phrase, homophones, make_phrase, read_phrases, write_phrases

log = logging.getLogger("syllakit")


def prepare_phrases(
    corpora: Sequence[Path],
    data: Path,
    lang: Path,
    lists: Path,
    *,
    phrases: Path | None = None,
    texts: Sequence[Path] = (),
) -> dict[str, Any]:
    """Returns the size of test's list and its groups of homophones, for results.json."""
    language = load_language(lang)
    given: list[Phrase] = []
    skipped: list[Skipped] = []
    paths = [phrases] if phrases else own_lists(corpora, "phrases.txt")
    for path in paths:
        read, failed = read_phrases(path, language)
        given += read
        skipped += failed
    if texts and not given and isinstance(language, TamilSyllables):
        words, _ = choose_phrases(read_tamil_text(texts).word_weights(), language, PAPER_COUNTS)
        given = [make_phrase(word, language) for word in words]

    complete = {}
    for split in ("dev", "test"):
        said = []
        for utterance in read_data_dir(data / split):
            try:
                said.append(make_phrase(utterance.text, language, utterance.reading))
            except SyllakitError as error:
                skipped.append(Skipped(utterance.id, str(error)))
        distinct = {(language.normalise(phrase.text), phrase.syllables): phrase for phrase in [*said, *given]}
        complete[split] = sorted(distinct.values(), key=lambda phrase: (len(phrase.syllables), phrase.text))
        if not said:
            raise SyllakitError(f"no transcript of {split} is in Tamil; {skipped[-1].reason}")
        write_phrases(lists / f"{split}.txt", complete[split])

    groups = homophones(complete["test"])
    rows = [(" ".join(group[0].syllables), phrase.text) for group in groups for phrase in group]
    write_table(lists / "homophones.tsv", ["syllables", "phrase"], rows)
    write_phrases(lists / "phrases.txt", given or complete["test"])
    write_settings(lists, {})
    write_skipped(lists, skipped)
    log.info(f"  {len(complete['test'])} phrases for test; {len(rows)} share their classes with another")
    return {"phrases": len(complete["test"]), "homophones": [[phrase.text for phrase in group] for group in groups]}


if __name__ == "__main__":
    run_script(prepare_phrases, __doc__)
