"""Write a list of phrases to calibrate on: those that a data directory says, and the commonest words of a text.

Reads   DATA, and TEXT: a sentence a line
Writes  PHRASES
"""

from collections import Counter
from pathlib import Path

from syllakit.base.io.files import write_lines
from syllakit.base.io.text import read_lines
from syllakit.scripting.runtime.script import run_script
from syllakit.signal.datadir import read_data_dir


def list_common_words(data: Path, text: Path, phrases: Path, *, count: int = 3500) -> None:
    """`count` is the number of words taken from the text."""
    counts = Counter(word for _, line in read_lines(text) for word in line.split())
    said = [f"{utterance.text}\t{utterance.reading}".strip() for utterance in read_data_dir(data)]
    write_lines(phrases, dict.fromkeys([*said, *(word for word, _ in counts.most_common(count))]))


if __name__ == "__main__":
    run_script(list_common_words, __doc__)
