"""Make an HMM for each word out of its trained parts, for one feature set or two.

A word that the training data lacks thus borrows its states from the words that have the same parts.

Reads   LABELS and the model folders PARTS and --second
Writes  the layer COMPOSED, with the second feature set in COMPOSED/second, and COMPOSED/examples.tsv
"""

import logging
from collections import Counter
from pathlib import Path

from syllakit.acoustics.hmm.compose import compose_words
from syllakit.acoustics.model.folder import SECOND, ModelFolder, write_settings
from syllakit.base.htk.dictionary import write_dictionary
from syllakit.base.htk.mmf_writer import write_hmms
from syllakit.base.io.files import copy_file
from syllakit.base.io.tables import write_table
from syllakit.scripting.runtime.script import run_script
from syllakit.search.grammars import spoken_words
from syllakit.signal.datadir import read_sequences

log = logging.getLogger("syllakit")


def compose_hmms(labels: Path, parts: Path, composed: Path, *, second: Path | None = None) -> list[str]:
    """Returns the words that have no data."""
    folders = [(parts, composed)]
    if second:
        folders.append((second, composed / SECOND))
    for source, target in folders:
        model = ModelFolder([source])
        hmms, dictionary = compose_words(model.acoustic.hmms, model.dictionary)
        write_hmms(hmms, target / "hmmdefs", target / "hmmlist")
        copy_file(source / "features.cfg", target / "features.cfg")
        write_settings(target, {})
    write_dictionary(composed / "dict", dictionary)
    for name in ("language.yaml", "lexicon.txt"):
        copy_file(parts / name, composed / name)

    counts = Counter(word for words in read_sequences(labels / "words").values() for word in words)
    write_table(
        composed / "examples.tsv", ["word", "examples"], [(word, counts[word]) for word in spoken_words(dictionary)]
    )
    unseen = [word for word in spoken_words(dictionary) if not counts[word]]
    if unseen:
        log.info(f"  {len(unseen)} classes have no data, and borrow the states of near ones: {' '.join(unseen)}")
    return unseen


if __name__ == "__main__":
    run_script(compose_hmms, __doc__)
