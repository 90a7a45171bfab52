"""Keep the first COUNT rounds of recorded syllables, and every utterance that belongs to no round.

Reads   DATA
Writes  SELECTED
"""

from collections.abc import Sequence
from pathlib import Path

from syllakit.local.prepare_rounds import round_of
from syllakit.scripting.runtime.script import run_script
from syllakit.signal.datadir import Utterance, read_data_dir, write_data_dir


def rounds_in(utterances: Sequence[Utterance]) -> list[int]:
    return sorted({number for utterance in utterances if (number := round_of(utterance.id)) is not None})


def select_rounds(data: Path, count: int, selected: Path) -> None:
    utterances = read_data_dir(data)
    wanted = [None, *rounds_in(utterances)[:count]]
    write_data_dir(selected, [utterance for utterance in utterances if round_of(utterance.id) in wanted])


if __name__ == "__main__":
    run_script(select_rounds, __doc__)
