"""Word networks and lattices in HTK's standard lattice format (SLF), with words on nodes or on links."""

import io
import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from syllakit.base.htk.binary_lattice import read_slf_lines
from syllakit.base.htk.strings import escape_encoding, quote, split_fields
from syllakit.base.io.files import write_lines
from syllakit.errors import bad_file

NULL_WORD = "!NULL"
_FIELD = re.compile(r"""(\w+)=("(?:\\.|[^"\\])*"(?!\S)|'(?:\\.|[^'\\])*'(?!\S)|(?:\\.|\S)*)|(\S+)""")
_SHORT_NAMES = {"NODES": "N", "LINKS": "L", "WORD": "W", "START": "S", "END": "E", "language": "l"}


class Link(NamedTuple):
    source: int
    target: int
    word: str | None = None
    weight: float = 0.0  # The language model's natural log probability.


@dataclass(frozen=True)
class WordNetwork:
    words: list[str | None]  # Of each node.
    links: list[Link]

    @property
    def starts(self) -> list[int]:
        return sorted(set(range(len(self.words))) - {link.target for link in self.links})

    @property
    def ends(self) -> list[int]:
        return sorted(set(range(len(self.words))) - {link.source for link in self.links})


class TimedNode(NamedTuple):
    seconds: float
    word: str | None  # The one that ends here.


class ScoredLink(NamedTuple):
    """The scores are natural logarithms, of the word at its target."""

    source: int
    target: int
    acoustic: float
    language: float


def loop_of(words: Sequence[str]) -> WordNetwork:
    """One or more of the words, in any order."""
    start, before_word, after_word, end = range(4)
    links = [Link(start, before_word), Link(after_word, before_word), Link(after_word, end)]
    for node in range(end + 1, end + 1 + len(words)):
        links += [Link(before_word, node), Link(node, after_word)]
    return WordNetwork([None, None, None, None, *words], links)


def read_slf(path: Path) -> WordNetwork:
    """A network, in text or binary. Of a lattice, the times and the acoustic scores are passed over."""
    header: dict[str, str] = {}
    words: dict[int, str | None] = {}
    links = []
    lines = read_slf_lines(path)
    encoding = escape_encoding(lines, path)
    for number, line in lines:
        fields = {} if line.startswith("#") else _parse_fields(line, path, number, encoding)
        if "SUBLAT" in fields or ("I" in fields and "L" in fields):
            raise bad_file(path, "sub-lattices (SUBLAT) are not supported; expand them with HBuild -x", number)
        word = None if fields.get("W", NULL_WORD) == NULL_WORD else fields["W"]
        try:
            if "I" in fields:
                words[int(fields["I"])] = word
            elif "J" in fields:
                weight = _natural_log(float(fields["l"]), float(header.get("base", math.e))) if "l" in fields else 0.0
                links.append(Link(int(fields["S"]), int(fields["E"]), word, weight))
            else:
                header |= fields
        except (KeyError, ValueError):
            raise bad_file(path, "needs numbers for I, S, E and l; write the network again", number) from None
    network = WordNetwork([words.get(node) for node in range(len(words))], links)
    nodes = {*words, *(node for link in links for node in (link.source, link.target))}
    if (header.get("N"), header.get("L")) != (str(len(words)), str(len(links))) or nodes != set(range(len(words))):
        raise bad_file(path, "its nodes and links do not match N and L; it may be cut short, so copy it again")
    if len(network.starts) != 1 or len(network.ends) != 1:
        raise bad_file(path, "needs one node that no link enters and one that none leaves; add !NULL nodes")
    return network


def _parse_fields(line: str, path: Path, number: int, encoding: str) -> dict[str, str]:
    fields = {}
    for name, value, stray in _FIELD.findall(line):
        if stray:
            raise bad_file(path, f"cannot read '{stray[:40]}'; an SLF network has fields such as I=0", number)
        fields[_SHORT_NAMES.get(name, name)] = "".join(split_fields(value, path, number, encoding, words=True))
    return fields


def _natural_log(value: float, base: float) -> float:
    weight = math.log(value) if base == 0 else value * math.log(base)  # A base of 0 means no logarithm.
    if not math.isfinite(weight):
        raise ValueError
    return weight


def write_slf(path: Path, network: WordNetwork) -> None:
    lines = ["VERSION=1.0", f"N={len(network.words)} L={len(network.links)}"]
    lines += [f"I={node} W={quote(word or NULL_WORD)}" for node, word in enumerate(network.words)]
    for index, link in enumerate(network.links):
        line = f"J={index} S={link.source} E={link.target}"
        if link.word:
            line += f" W={quote(link.word)}"
        if link.weight:
            line += f" l={link.weight:.6g}"
        lines.append(line)
    write_lines(path, lines)


def format_lattice(
    utterance: str, header: Mapping[str, float], nodes: Sequence[TimedNode], links: Sequence[ScoredLink]
) -> str:
    """The text of a lattice's file. `header` has fields such as `lmscale`."""
    text = io.StringIO()
    text.write(f"VERSION=1.0\nUTTERANCE={quote(utterance)}\n")
    text.write(" ".join(f"{name}={value:g}" for name, value in header.items()))
    text.write(f"\nN={len(nodes)} L={len(links)}\n")
    for number, node in enumerate(nodes):
        text.write(f"I={number} t={node.seconds:.3f} W={quote(node.word or NULL_WORD)}\n")
    for number, link in enumerate(links):
        text.write(f"J={number} S={link.source} E={link.target} a={link.acoustic:z.3f} l={link.language:z.3f}\n")
    return text.getvalue()
