import math
import random

import pytest

from syllakit.errors import SyllakitError
from syllakit.htk.lattice import Link, WordNetwork, read_slf, write_slf
from tests.helpers import write


@pytest.mark.parametrize("seed", range(5))
def test_round_trip(tmp_path, seed):
    chance, words = random.Random(seed), [None, "a b", "'em", "北京", "x=1"]
    links = [Link(node, node + 1, chance.choice(words), -chance.randrange(9) / 4) for node in [*range(9), 3, 5]]
    network = WordNetwork(chance.choices(words, k=10), links)
    write_slf(tmp_path / "n", network)
    assert read_slf(tmp_path / "n") == network


def test_long_names_and_another_base(tmp_path):
    network = read_slf(write(tmp_path / "n", "base=10\nNODES=2 LINKS=1\nI=0\nI=1 WORD=a\nJ=0 START=0 END=1 l=-2\n"))
    assert network.words == [None, "a"]
    assert network.links[0].weight == pytest.approx(math.log(0.01))


@pytest.mark.parametrize(("text", "message"), [("SUBLAT=x\n", "n:1: sub-lattices"), ("N=2 L=1\nI=0\n", "cut short")])
def test_bad_networks(tmp_path, text, message):
    with pytest.raises(SyllakitError, match=message):
        read_slf(write(tmp_path / "n", text))
