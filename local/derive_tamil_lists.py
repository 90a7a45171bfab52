"""Derive the syllable inventory and a phrase list from any Tamil text or word-frequency list.

The inventory keeps the 80 classes that the paper prints, and adds the 69 most frequent others. The
phrases are the most frequent words of two to five syllables. A word that sounds like one already
taken is left out, and reported.

Reads   TEXTS
Writes  LISTS/classes.tsv, LISTS/phrases.txt and LISTS/homophones.tsv
"""

import logging
from collections.abc import Mapping, Sequence
from pathlib import Path

from syllakit.base.io.files import write_lines
from syllakit.base.io.tables import write_table
from syllakit.language.tamil.classes import derive_inventory, read_inventory
from syllakit.language.tamil.language import TamilSyllables
from syllakit.language.tamil.text import read_tamil_text
from syllakit.scripting.runtime.script import run_script

PAPER_COUNTS = (600, 1100, 900, 900)  # Of two to five syllables (Table 5).

log = logging.getLogger("syllakit")


def choose_phrases(
    weights: Mapping[str, float], language: TamilSyllables, counts: Sequence[int]
) -> tuple[list[str], list[tuple[str, str]]]:
    """The phrases, and each word that was left out with the phrase that it sounds like."""
    room = dict(enumerate(counts, 2))  # How many more are wanted, by their number of syllables.
    chosen: dict[tuple[str, ...], str] = {}
    homophones = []
    for word in sorted(weights, key=lambda word: (-weights[word], word)):
        sound = tuple(language.tokens(word))
        if room.get(len(sound)) and sound in chosen:
            homophones.append((word, chosen[sound]))
        elif room.get(len(sound)):
            chosen[sound] = word
            room[len(sound)] -= 1
        if not any(room.values()):
            break
    if any(room.values()):
        log.warning(f"the text has only {len(chosen)} of the {sum(counts)} phrases wanted; give more text")
    return [chosen[sound] for sound in sorted(chosen, key=len)], homophones


def derive_tamil_lists(texts: Sequence[Path], lists: Path, *, counts: Sequence[int] = PAPER_COUNTS) -> None:
    weights = read_tamil_text(texts).word_weights()
    published = [name for name, source in read_inventory().items() if source == "paper"]
    inventory = derive_inventory(weights.items(), published)
    phrases, homophones = choose_phrases(weights, TamilSyllables(inventory=list(inventory)), counts)
    write_table(lists / "classes.tsv", ["class", "source"], inventory.items())
    write_lines(lists / "phrases.txt", phrases)
    write_table(lists / "homophones.tsv", ["left_out", "sounds_like"], homophones)
    log.info(f"{len(inventory)} classes and {len(phrases)} phrases; {len(homophones)} homophones were left out")


if __name__ == "__main__":
    run_script(derive_tamil_lists, __doc__)
