"""Finding a unit's tied states through its trees, whether or not its neighbours were seen in training."""

from collections.abc import Sequence

from syllakit.base.htk.hmm_set import Hmm, HmmSet
from syllakit.base.htk.trees import LEFT, RIGHT, Trees, find_leaf, nodes_of, questions_in
from syllakit.errors import SyllakitError
from syllakit.language.symbols import SHORT_PAUSE

LEAF_PREFIX = "ST_"  # Of the macros of tied states, as is usual with HTK.


def is_tied(hmms: HmmSet) -> bool:
    """Whether it has tied states that only trees lead to."""
    used = {state for hmm in hmms.hmms.values() for state in hmm.states}
    return any(name.startswith(LEAF_PREFIX) and state not in used for (_, state), name in hmms.macros.items())


class TreeContexts:
    """For the search (see `search.contexts.Contexts`). A unit that borrows another's HMM is that unit in all ways.

    `hmms` has all the states as macros, and one HMM for each unit. A state without a tree is the same everywhere.
    """

    def __init__(self, hmms: HmmSet, trees: Trees) -> None:
        self.trees = trees
        self._hmms = hmms
        self._states = {name: state for (letter, state), name in hmms.macros.items() if letter == "s"}
        self._lender = {unit: unit for unit in hmms.hmms} | hmms.borrowed
        # What a network's words were cut from is not known, so any neighbour may stand there.
        self.edges: Sequence[str] = [unit for unit in hmms.hmms if unit != SHORT_PAUSE]
        self._alike = [self._first_alike(LEFT), self._first_alike(RIGHT)]
        leaves = {node for tree in trees.values() for node in nodes_of(tree) if isinstance(node, str)}
        roots = {(unit, place) for unit, hmm in hmms.hmms.items() for place in range(len(hmm.states))}
        if leaves != {name for name in self._states if name.startswith(LEAF_PREFIX)} or trees.keys() - roots:
            raise SyllakitError("the trees do not fit the HMMs; copy the whole model again")

    def _first_alike(self, side: int) -> dict[str, str]:
        """For each unit, the first that no question about this side tells from it."""
        asked = {each.units for tree in self.trees.values() for each in questions_in(tree) if each.side == side}
        firsts: dict[tuple[bool, ...], str] = {}
        return {
            unit: firsts.setdefault(tuple(lender in units for units in asked), lender)
            for unit, lender in self._lender.items()
        }

    def is_free(self, unit: str) -> bool:
        return unit == SHORT_PAUSE

    def as_left(self, unit: str) -> str:
        return self._alike[LEFT][unit]

    def as_right(self, unit: str) -> str:
        return self._alike[RIGHT][unit]

    def hmm(self, left: str, unit: str, right: str) -> Hmm:
        own = self._hmms.units[unit]
        return own._replace(states=tuple(self.state(left, unit, place, right) for place in range(len(own.states))))

    def state(self, left: str, unit: str, place: int, right: str) -> int:
        tree = self.trees.get((self._lender[unit], place))
        if tree is None:
            return self._hmms.units[unit].states[place]
        return self._states[find_leaf(tree, self._lender[left], self._lender[right])]

    def states(self, unit: str, place: int) -> list[int]:
        """All that may stand at this place of the unit."""
        tree = self.trees.get((self._lender[unit], place))
        if tree is None:
            return [self._hmms.units[unit].states[place]]
        return [self._states[node] for node in nodes_of(tree) if isinstance(node, str)]

    def cut(self, unit: str) -> int | None:
        places: tuple[list[int], list[int]] = [], []  # Of the states that heed each side.
        for place in range(len(self._hmms.units[unit].states)):
            for question in questions_in(self.trees.get((self._lender[unit], place), "")):
                places[question.side].append(place)
        if places[LEFT] and places[RIGHT] and max(places[LEFT]) < min(places[RIGHT]):
            return min(places[RIGHT])
        return None
