"""Units with too little data borrow the model of a near unit (Chung, 2.3)."""

from collections import Counter
from collections.abc import Mapping

from syllakit.language.language import Unit


def choose_borrowers(units: Mapping[str, Unit], examples: Counter[str], min_examples: int) -> dict[str, str]:
    """The lender of each unit that gets no model of its own.

    A rare unit keeps its own model if no neighbour has enough data. An unseen one always borrows.
    """
    common = {name for name in units if examples[name] >= max(min_examples, 1)}
    borrowed = {}
    for name in units.keys() - common:
        if lender := next((near for near in units[name].neighbours if near in common), None):
            borrowed[name] = lender
    trained = [name for name in units if examples[name] and name not in borrowed]
    for name in units.keys() - borrowed.keys() - set(trained):
        near = units[name].neighbours
        wider = [*near, *(further for neighbour in near for further in units[neighbour].neighbours)]
        commonest = max(trained, key=lambda other: (units[other].states == units[name].states, examples[other]))
        borrowed[name] = next((other for other in wider if other in trained), commonest)
    return dict(sorted(borrowed.items()))
