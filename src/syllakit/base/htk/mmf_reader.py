"""Reading HTK model definitions. What the engine lacks is refused by name."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from syllakit.base.htk.hmm_set import Hmm, HmmSet
from syllakit.base.htk.kinds import Kind
from syllakit.base.htk.mmf_tokens import END, Tokens
from syllakit.base.htk.model_list import read_model_list
from syllakit.base.htk.transforms import InputTransform, Macros, TransformParser
from syllakit.errors import bad_file

VARIANCE_FLOOR = "varFloor1"
_AFTER_OPTIONS = (END, "BEGINHMM", "NUMSTATES", "STATE")


class Definitions(NamedTuple):
    """The HMMs, and what transforms need to know of their files."""

    hmms: HmmSet
    name: str  # The HMMSETID, if any.
    mixture_numbers: np.ndarray  # Of each Gaussian within its state. They skip those that HTK left out.
    input_transform: InputTransform | None
    transforms: Macros


def read_hmms(definitions: Path | Sequence[Path], model_list: Path | None = None) -> HmmSet:
    """Read one MMF, or several that build on each other, with the logical names of `model_list`."""
    paths = [definitions] if isinstance(definitions, Path) else definitions
    read = read_definitions(paths, model_list)
    if read.input_transform:
        raise bad_file(paths[-1], "INPUTXFORM is not supported here; only `recognize` and `align` take such a model")
    return read.hmms


def read_definitions(paths: Sequence[Path], model_list: Path | None = None) -> Definitions:
    parser = _Parser()
    for path in paths:
        parser.read(path)
    hmms = parser.finish(paths[-1])
    if model_list is not None:
        hmms = _with_logical_names(hmms, model_list, paths[-1])
    if parser.input_transform and len(parser.input_transform.matrix) != hmms.dimension:
        sizes = f"{len(parser.input_transform.matrix)} values, and its Gaussians have {hmms.dimension}"
        raise bad_file(paths[-1], f"its input transform gives {sizes}; give the transform that it was trained with")
    numbers = np.concatenate([state.numbers or range(1, len(state.weights) + 1) for state in parser.states])
    return Definitions(hmms, parser.name, numbers, parser.input_transform, parser.transforms)


def _with_logical_names(hmms: HmmSet, model_list: Path, definitions: Path) -> HmmSet:
    names = read_model_list(model_list)
    for physical in names.values():
        if physical not in hmms.hmms:
            raise bad_file(model_list, f"names '{physical}', which {definitions} lacks; use that model's list")
    return replace(hmms, borrowed={name: physical for name, physical in names.items() if name != physical})


class _Gaussian(NamedTuple):
    mean: np.ndarray
    variance: np.ndarray
    macros: dict[str, str]


class _Mixture(NamedTuple):
    weights: np.ndarray
    means: np.ndarray
    variances: np.ndarray
    macros: Sequence[dict[str, str]] = ()  # Of each Gaussian.
    numbers: Sequence[int] = ()


class _Parser:
    tokens: Tokens
    transform_parser: TransformParser

    def __init__(self) -> None:
        self.kind: Kind | None = None
        self.dimension = 0
        self.name = ""
        self.input_transform: InputTransform | None = None
        self.transforms: Macros = {}
        self.defined: dict[tuple[str, str], Any] = {}
        self.states: list[_Mixture] = []
        self.transitions: list[np.ndarray] = []
        self.readers: dict[str, Callable[[], Any]] = {
            "~h": self._hmm,
            "~s": self._state,
            "~t": self._transitions,
            "~m": self._gaussian,
            "~u": lambda: self._vector("MEAN"),
            "~v": lambda: self._vector("VARIANCE"),
        }

    def read(self, path: Path) -> None:
        tokens = self.tokens = Tokens(path)
        self.transform_parser = TransformParser(tokens, self.transforms)
        if tokens.peek() == "BEGINHMM":  # A prototype, named after its file.
            self.defined["~h", path.name] = self._hmm()
        while (macro := tokens.take()) != END:
            if macro == "~o":
                self._options()
            elif macro in self.transform_parser.readers:
                name = tokens.name()
                self.transforms[macro, name] = self.transform_parser.readers[macro]()
            elif macro not in self.readers:
                raise tokens.unexpected(macro, "a ~macro")
            elif (macro, name := tokens.name()) in self.defined:
                raise tokens.error(f'{macro} "{name}" is defined twice; remove one')
            else:
                self.defined[macro, name] = self.readers[macro]()

    def finish(self, path: Path) -> HmmSet:
        hmms = {name: hmm for (macro, name), hmm in self.defined.items() if macro == "~h"}
        if not hmms or self.kind is None:
            raise bad_file(path, "defines no HMM or no parameter kind; give the whole model, macros first")
        offsets = np.cumsum([0, *(len(state.weights) for state in self.states)])
        macros = {(macro[1], part): name for (macro, name), part in self.defined.items() if macro in "~s~t"}
        for first, state in zip(offsets.tolist(), self.states, strict=False):
            for index, names in enumerate(state.macros, first):
                macros |= {(letter, index): name for letter, name in names.items()}
        with np.errstate(all="ignore"):
            weights, means, variances = (
                np.concatenate(part, dtype=np.float32)
                for part in zip(*(state[:3] for state in self.states), strict=True)
            )
        if not (np.isfinite(means).all() and np.isfinite(variances).all() and (variances > 0).all()):
            raise bad_file(path, "has a variance of 0 or a value that is not finite; retrain with a floor")
        floor = self.defined.get(("~v", VARIANCE_FLOOR))
        return HmmSet(
            self.kind, hmms, self.transitions, offsets, weights, means, variances,
            variance_floor=None if floor is None else floor.astype(np.float32), macros=macros,
        )  # fmt: skip

    def _part(self, macro: str) -> tuple[Any, str | None]:
        """A part that is written out here, or one that a macro names, with that name."""
        if not self.tokens.accept(macro):
            return self.readers[macro](), None
        name = self.tokens.name()
        if (macro, name) not in self.defined:
            raise self.tokens.error(f'{macro} "{name}" is not defined; give the file that defines it first')
        return self.defined[macro, name], name

    def _options(self) -> None:
        tokens = self.tokens
        while (keyword := tokens.peek()) not in _AFTER_OPTIONS and keyword[0] != "~":
            tokens.take()
            if keyword == "STREAMINFO" and tokens.count() != 1:
                raise tokens.error("several streams (STREAMINFO) are not supported; train with one")
            if keyword in ("STREAMINFO", "VECSIZE"):
                self._size()
            elif keyword == "HMMSETID":
                self.name = tokens.name()
            elif keyword == "INPUTXFORM":
                self.input_transform = self.transform_parser.part("~j")
            elif keyword not in ("NULLD", "DIAGC"):
                try:
                    self.kind = Kind.parse(keyword).without("CK")
                except ValueError:
                    raise tokens.unexpected(keyword, "an option") from None

    def _size(self) -> int:
        size = self.tokens.count()
        if self.dimension not in (0, size):
            raise self.tokens.damaged(f"a vector of {size} values is in a model of {self.dimension}")
        self.dimension = size
        return size

    def _hmm(self) -> Hmm:
        tokens = self.tokens
        tokens.expect("BEGINHMM")
        self._options()
        tokens.expect("NUMSTATES")
        size, states = tokens.count(), []
        self._options()
        for number in range(2, size):
            tokens.expect("STATE")
            if tokens.count() != number:
                raise tokens.damaged(f"expected state {number}")
            states.append(self._part("~s")[0])
        transitions = self._part("~t")[0]
        if not states or len(self.transitions[transitions]) != size:
            raise tokens.damaged(f"the transitions do not fit {size} states")
        tokens.expect("ENDHMM")
        return Hmm(tuple(states), transitions)

    def _state(self) -> int:
        tokens = self.tokens
        size = tokens.count() if tokens.accept("NUMMIXES") else 1
        if tokens.accept("STREAM"):
            tokens.count()
        plain = tokens.plain_mixture(size, self.dimension)
        mixture = self._mixture(size) if plain is None else _Mixture(plain["weight"], plain["mean"], plain["variance"])
        if not all(0 <= weight <= 1.001 for weight in mixture.weights.tolist()):
            raise tokens.damaged("the mixture before this has a weight that is not from 0 to 1")
        self.states.append(mixture)
        return len(self.states) - 1

    def _mixture(self, size: int) -> _Mixture:
        tokens, rows = self.tokens, []
        while tokens.accept("MIXTURE"):  # HTK leaves out components whose weight has vanished.
            if (number := tokens.count()) > size:
                raise tokens.damaged(f"found mixture {number} of {size}")
            rows.append((number, tokens.real(), *self._component()))
        numbers, weights, means, variances, macros = zip(*rows or [(1, 1.0, *self._component())], strict=True)
        return _Mixture(np.array(weights), np.array(means), np.array(variances), macros, numbers)

    def _component(self) -> _Gaussian:
        gaussian, name = self._part("~m")
        return gaussian._replace(macros=gaussian.macros | {"m": name}) if name else gaussian

    def _gaussian(self) -> _Gaussian:
        (mean, mean_name), (variance, variance_name) = self._part("~u"), self._part("~v")
        if self.tokens.accept("GCONST"):
            self.tokens.real()  # It follows from the variance.
        names = {"u": mean_name, "v": variance_name}
        return _Gaussian(mean, variance, {letter: name for letter, name in names.items() if name})

    def _vector(self, keyword: str) -> np.ndarray:
        self.tokens.expect(keyword)
        return self.tokens.vector(self._size())

    def _transitions(self) -> int:
        self.tokens.expect("TRANSP")
        size = self.tokens.count()
        with np.errstate(all="ignore"):
            matrix = self.tokens.vector(size * size).astype(np.float32).reshape(size, size)
            if not ((matrix >= 0).all() and (abs(matrix[:-1].sum(axis=1) - 1) <= 0.01).all()):
                raise self.tokens.damaged("a row of transition probabilities does not sum to 1")
        self.transitions.append(matrix)
        return len(self.transitions) - 1
