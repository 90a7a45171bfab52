import math
import random
import struct

import pytest

from syllakit.base.htk.lattice import Link, WordNetwork, read_slf, write_slf
from syllakit.errors import SyllakitError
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


@pytest.mark.parametrize("order", "<>")
def test_a_binary_network(tmp_path, order):
    def field(name, value):
        return name + b"~" + struct.pack(order + ("f" if isinstance(value, float) else "i"), value) + b" "

    count = 36  # Some of these numbers are the bytes of a newline, a space and a #.
    nodes = [field(b"I", node) + field(b"t", 0.5) + b"W=a~bcde" for node in range(count + 1)]
    links = [field(b"J", link) + field(b"S", link) + field(b"E", link + 1) + field(b"l", -1.5) for link in range(count)]
    content = b"\n".join([b"N=37 L=36", *nodes, *links])
    (tmp_path / "n").write_bytes(content)
    expected = [Link(link, link + 1, None, -1.5) for link in range(count)]
    assert read_slf(tmp_path / "n") == WordNetwork(["a~bcde"] * 37, expected)
    (tmp_path / "n").write_bytes(content[:-10])
    with pytest.raises(SyllakitError, match="cut short"):
        read_slf(tmp_path / "n")


@pytest.mark.parametrize(("text", "message"), [("SUBLAT=x\n", "n:1: sub-lattices"), ("N=2 L=1\nI=0\n", "cut short")])
def test_bad_networks(tmp_path, text, message):
    with pytest.raises(SyllakitError, match=message):
        read_slf(write(tmp_path / "n", text))
