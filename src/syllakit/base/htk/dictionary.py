"""HTK dictionaries: `WORD [OUTPUT] [PROBABILITY] UNIT...`."""

import re
from dataclasses import dataclass
from pathlib import Path

from syllakit.base.htk.strings import quote, read_fields
from syllakit.base.io.files import write_lines
from syllakit.errors import bad_file

_CMUDICT_COMMENT = ";;;"


@dataclass(frozen=True)
class Pronunciation:
    units: tuple[str, ...]
    output: str | None = None  # None prints the word; "" prints nothing.
    probability: float = 1.0


Dictionary = dict[str, list[Pronunciation]]


def read_dictionary(path: Path) -> Dictionary:
    """Each word's pronunciations, in the file's order. CMUdict's comments are passed over."""
    dictionary: Dictionary = {}
    for number, (word, *fields) in read_fields(path, words=True, comment=_CMUDICT_COMMENT):
        output = None
        probability = 1.0
        if fields and fields[0].startswith("[") and fields[0].endswith("]"):
            output = fields.pop(0)[1:-1]
        if fields and re.fullmatch(r"\d*\.?\d+([eE]-?\d+)?", fields[0]):
            probability = float(fields.pop(0))
            if not 0 < probability <= 1:
                raise bad_file(path, f"the probability of '{word}' must be above 0 and at most 1", number)
        dictionary.setdefault(word, []).append(Pronunciation(tuple(fields), output, probability))
    if not dictionary:
        raise bad_file(path, "has no words; write one word and its units a line")
    return dictionary


def write_dictionary(path: Path, dictionary: Dictionary) -> None:
    """Sorted by word, as HTK's tools want it."""
    lines = []
    for word in sorted(dictionary):
        for entry in dictionary[word]:
            output = [] if entry.output is None else [quote(f"[{entry.output}]")]
            probability = [] if entry.probability == 1 else [f"{entry.probability:.6g}"]
            name = quote(word, always=word.startswith(_CMUDICT_COMMENT))
            lines.append(" ".join([name, *output, *probability, *map(quote, entry.units)]))
    write_lines(path, lines)
