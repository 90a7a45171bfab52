"""Decision trees as HHEd's ST command writes them and LT reads them, and files of QS lines."""

import logging
import re
from collections.abc import Collection, Iterator, Mapping
from pathlib import Path
from typing import NamedTuple

from syllakit.base.htk.strings import quote, split_fields
from syllakit.base.io.files import write_lines
from syllakit.base.io.text import read_lines
from syllakit.errors import bad_file, place

LEFT, RIGHT = 0, 1
_QS = re.compile(r"""QS\s*("[^"]*"|'[^']*'|[^\s{"']+)\s*\{([^{}]*)\}\s*(?://.*|#.*)?""", re.IGNORECASE)
_STARTS_QS = re.compile(r"QS\b", re.IGNORECASE)
_ROOT = re.compile(r"(\S+)\[(\d+)\]")
_NO_UNIT = "\0"

log = logging.getLogger(__name__)


class Question(NamedTuple):
    """Whether the neighbour on one side is among some units."""

    name: str
    side: int
    units: frozenset[str]


class Branch(NamedTuple):
    question: Question
    no: "Tree"
    yes: "Tree"


Tree = Branch | str  # A leaf is the name of a state's macro.
Trees = Mapping[tuple[str, int], Tree]  # By unit, and the place of the state in it, from 0.


def find_leaf(tree: Tree, left: str, right: str) -> str:
    while isinstance(tree, Branch):
        tree = tree.yes if (left, right)[tree.question.side] in tree.question.units else tree.no
    return tree


def nodes_of(tree: Tree) -> Iterator[Tree]:
    yield tree
    if isinstance(tree, Branch):
        yield from nodes_of(tree.no)
        yield from nodes_of(tree.yes)


def questions_in(tree: Tree) -> list[Question]:
    return [node.question for node in nodes_of(tree) if isinstance(node, Branch)]


def read_questions(path: Path, units: Collection[str], *, quiet: bool = False) -> list[Question]:
    """The QS lines of an HHEd script, as questions about these units. Its other commands are passed over."""
    questions: dict[str, Question] = {}
    unusable = []
    for number, line in _commands(path):
        if not _STARTS_QS.match(line):
            continue
        name, question = _parse_question(line, units, path, number)
        if question is None:
            unusable.append((number, name))
        elif questions.setdefault(name, question) != question:
            raise bad_file(path, f"has a second question '{name}'; rename one", number)
    example = min(units)
    remedy = f'write a line such as QS "L_{example}" {{ {example}-* }}, with the units of the model\'s hmmlist'
    if not questions:
        raise bad_file(path, f"has no question about the left or the right neighbour of a unit; {remedy}")
    if unusable and not quiet:
        number, name = unusable[0]
        problem = f"'{name}' names no unit on just one side, and is left out ({len(unusable)} such in all)"
        log.warning(f"{place(path, number)}: {problem}; {remedy}")
    return list(questions.values())


def _commands(path: Path) -> list[tuple[int, str]]:
    """The numbered lines, where the patterns of a question may run over several."""
    commands: list[tuple[int, str]] = []
    for number, line in read_lines(path):
        first, earlier = commands[-1] if commands else (0, "")
        if _STARTS_QS.match(earlier) and "}" not in earlier and not _STARTS_QS.match(line.strip()):
            commands[-1] = first, f"{earlier} {line.strip()}"
        else:
            commands.append((number, line.strip()))
    return commands


def _parse_question(line: str, units: Collection[str], path: Path, number: int) -> tuple[str, Question | None]:
    if not (found := _QS.fullmatch(line)):
        raise bad_file(path, 'is not a question; write it as QS "NAME" { a-*,b-* }', number)
    name = found[1].strip("\"'")
    patterns = split_fields(found[2].replace(",", " "), path, number)
    matches = re.compile("|".join(re.escape(each).replace(r"\*", ".*").replace(r"\?", ".") for each in patterns))
    lefts = frozenset(unit for unit in units if matches.fullmatch(f"{unit}-{_NO_UNIT}+{_NO_UNIT}"))
    rights = frozenset(unit for unit in units if matches.fullmatch(f"{_NO_UNIT}-{_NO_UNIT}+{unit}"))
    if bool(lefts) == bool(rights):
        return name, None
    return name, Question(name, LEFT if lefts else RIGHT, lefts or rights)


def read_trees(path: Path, units: Collection[str]) -> Trees:
    questions: dict[str, Question | None] = {}
    rows: dict[tuple[str, int], dict[str, list[str]]] = {}  # Of each tree, by the number of the node.
    own: dict[str, list[str]] = {}
    for number, line in _commands(path):
        if _STARTS_QS.match(line):
            name, question = _parse_question(line, units, path, number)
            questions[name] = question
        elif root := _ROOT.fullmatch(line):
            own = rows[root[1], int(root[2]) - 2] = {}
        elif line not in ("{", "}"):
            fields = split_fields(line, path, number)
            if len(fields) == 1:
                own["0"] = fields
            elif len(fields) == 4 and questions.get(fields[1]):
                own[fields[0]] = fields[1:]
            else:
                raise bad_file(path, "is not a node of a tree; copy the whole model again", number)

    def build(nodes: dict[str, list[str]], name: str) -> Tree:
        if name not in nodes:
            return name
        first, *children = nodes.pop(name)
        question = questions.get(first) if children else None
        return Branch(question, build(nodes, children[0]), build(nodes, children[1])) if question else first

    return {root: build(nodes, "0") for root, nodes in rows.items()}


def write_trees(path: Path, trees: Trees) -> None:
    lines = []
    for name, side, units in dict.fromkeys(each for tree in trees.values() for each in questions_in(tree)):
        patterns = (f"{unit}-*" if side == LEFT else f"*+{unit}" for unit in sorted(units))
        lines.append(f"QS {quote(name, always=True)} {{ {','.join(quote(each, always=True) for each in patterns)} }}")
    for (unit, state), tree in trees.items():
        lines += ["", f"{unit}[{state + 2}]"]
        lines += ["{", *_rows(tree), "}"] if isinstance(tree, Branch) else [f"   {quote(tree, always=True)}"]
    write_lines(path, lines)


def _rows(tree: Branch) -> Iterator[str]:
    """The branches are numbered 0, -1, -2 and so on."""
    branches = [tree]
    for number, branch in enumerate(branches):  # It grows.
        children = []
        for child in (branch.no, branch.yes):
            if isinstance(child, Branch):
                children.append(str(-len(branches)))
                branches.append(child)
            else:
                children.append(quote(child, always=True))
        yield f" {-number:3} {quote(branch.question.name, always=True)} {' '.join(children)}"
