"""Write an SLF network in which any words of a dictionary follow each other, as HBuild does.

Reads   DICTIONARY
Writes  NETWORK, for HVite's -w and for `syllakit recognize --network`
"""

from pathlib import Path

from syllakit.base.htk.dictionary import read_dictionary
from syllakit.base.htk.lattice import loop_of, write_slf
from syllakit.scripting.runtime.script import run_script


def make_word_loop(dictionary: Path, network: Path) -> None:
    write_slf(network, loop_of(list(read_dictionary(dictionary))))


if __name__ == "__main__":
    run_script(make_word_loop, __doc__)
