"""HTK's linear transforms: a speaker's (~a), the base classes of Gaussians that share one (~b), and a model's (~j)."""

import struct
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from syllakit.base.htk.hmm_set import HmmSet
from syllakit.base.htk.kinds import Kind
from syllakit.base.htk.mmf_tokens import BINARY_CODES, END, Tokens
from syllakit.base.htk.strings import quote
from syllakit.base.io.files import write_bytes, write_text

KINDS = MEANS, VARIANCES, COVARIANCES, CONSTRAINED = "MLLRMEAN", "MLLRVAR", "MLLRCOV", "CMLLR"
Macros = dict[tuple[str, str], Any]  # By macro, such as ~a, and name.


class LinearTransform(NamedTuple):
    matrix: np.ndarray
    bias: np.ndarray
    log_determinant: float  # As stored, which need not be the matrix's.


class BaseClasses(NamedTuple):
    source: Path
    model_mask: str  # A pattern for the HMMSETID of the models that they are for.
    item_lists: list[str]


class Transform(NamedTuple):
    kind: str
    classes: BaseClasses
    by_class: list[LinearTransform | None]
    parent: "Transform | None"  # It is applied first.


class InputTransform(NamedTuple):
    kind: Kind  # Of the features that it takes.
    matrix: np.ndarray  # HTK's tools store a bias too, but never add it.


class TransformParser:
    """It adds to `defined`. `find` gives a macro that is not defined yet, or None."""

    def __init__(self, tokens: Tokens, defined: Macros, find: Callable[[str, str], Any] = lambda *_: None) -> None:
        self._tokens = tokens
        self._defined = defined
        self._find = find
        self.readers: dict[str, Callable[[], Any]] = {
            "~a": self._transform,
            "~b": self._classes,
            "~j": self._input_transform,
            "~r": self._tree,
        }

    def read_all(self, unnamed: tuple[str, str]) -> None:
        """A file of these macros alone. One that starts without a macro defines `unnamed`."""
        tokens = self._tokens
        if not tokens.peek().startswith("~"):
            self._defined[unnamed] = self.readers[unnamed[0]]()
        while (macro := tokens.take()) != END:
            if macro not in self.readers:
                raise tokens.damaged(f"expected a transform or its classes but found {macro}")
            name = tokens.name()
            self._defined[macro, name] = self.readers[macro]()

    def part(self, macro: str) -> Any:
        """One that is written out here, or that a macro names."""
        if not self._tokens.accept(macro):
            return self.readers[macro]()
        name = self._tokens.name()
        found = self._defined.get((macro, name)) or self._find(macro, name)
        if found is None:
            raise self._tokens.error(
                f'{macro} "{name}" is not to be found; give its folder with -J, or its file with -H'
            )
        return found

    def _transform(self) -> Transform:
        tokens = self._tokens
        tokens.expect("ADAPTKIND")
        tokens.name()
        tokens.expect("BASECLASS")
        classes = self.part("~b")
        parent = self.part("~a") if tokens.accept("PARENTXFORM") else None
        tokens.expect("XFORMSET")
        tokens.expect("XFORMKIND")
        kind = tokens.name()
        if kind not in KINDS:
            raise tokens.error(f"{kind} transforms are not supported; estimate one of {', '.join(KINDS)}")
        tokens.expect("NUMXFORMS")
        numbered: dict[int, LinearTransform | None] = {0: None}
        for number in range(1, tokens.integer() + 1):
            self._expect_numbered("LINXFORM", number)
            numbered[number] = self._linear()
        tokens.expect("XFORMWGTSET")
        by_class = []
        for number in range(1, len(classes.item_lists) + 1):
            self._expect_numbered("CLASSXFORM", number)
            chosen = tokens.integer()
            if chosen not in numbered:
                raise tokens.damaged(f"class {number} has the transform {chosen} of {len(numbered) - 1}")
            by_class.append(numbered[chosen])
        if tokens.peek() == "CLASSXFORM":
            raise tokens.error(f"has more classes than {classes.source}; give those that it was estimated with")
        return Transform(kind, classes, by_class, parent)

    def _expect_numbered(self, keyword: str, number: int) -> None:
        if not self._tokens.accept(keyword) or self._tokens.integer() != number:
            raise self._tokens.damaged(f"expected <{keyword}> {number}")

    def _linear(self) -> LinearTransform:
        tokens = self._tokens
        tokens.expect("VECSIZE")
        tokens.integer()
        bias = None
        if tokens.accept("OFFSET"):
            tokens.expect("BIAS")
            bias = tokens.vector(tokens.count()).astype(float)
        log_determinant = tokens.real() / 2 if tokens.accept("LOGDET") else 0.0
        tokens.expect("BLOCKINFO")
        sizes = [tokens.integer() for _ in range(tokens.integer())]
        matrix = np.zeros((0, 0))
        for number in range(1, len(sizes) + 1):
            self._expect_numbered("BLOCK", number)
            tokens.expect("XFORM")
            rows = tokens.count()
            columns = tokens.count()
            block = tokens.vector(rows * columns).reshape(rows, columns)
            matrix = np.pad(matrix, ((0, rows), (0, columns)))
            matrix[-rows:, -columns:] = block
        bias = np.zeros(len(matrix)) if bias is None else bias
        if not sizes or len(bias) != len(matrix) or not (np.isfinite(matrix).all() and np.isfinite(bias).all()):
            raise tokens.damaged("the transform before this has no matrix, a wrong bias or a value that is not finite")
        return LinearTransform(matrix, bias, log_determinant)

    def _classes(self) -> BaseClasses:
        tokens = self._tokens
        tokens.expect("MMFIDMASK")
        model_mask = tokens.name()
        tokens.expect("PARAMETERS")
        if (members := tokens.name()) != "MIXBASE":
            raise tokens.error(f"{members} classes are not supported; make them of whole Gaussians, as MIXBASE")
        tokens.expect("NUMCLASSES")
        item_lists = []
        for number in range(1, tokens.integer() + 1):
            self._expect_numbered("CLASS", number)
            item_lists.append(tokens.item_list())
        return BaseClasses(tokens.path, model_mask, item_lists)

    def _tree(self) -> BaseClasses:
        """A regression tree serves only to estimate transforms, so its nodes are passed over."""
        tokens = self._tokens
        tokens.expect("BASECLASS")
        classes = self.part("~b")
        while tokens.accept("NODE") or tokens.accept("TNODE"):
            tokens.integer()
            for _ in range(tokens.integer()):
                tokens.integer()
        return classes

    def _input_transform(self) -> InputTransform:
        tokens = self._tokens
        tokens.expect("MMFIDMASK")
        tokens.name()
        try:
            kind = Kind.parse(tokens.take()).without("CK")
        except ValueError:
            raise tokens.damaged("expected a parameter kind") from None
        if tokens.accept("PREQUAL"):
            raise tokens.error("a transform before the differences (PREQUAL) is not supported; put it after them")
        tokens.expect("LINXFORM")
        return InputTransform(kind, self._linear().matrix)


def write_cmllr(
    path: Path, matrix: np.ndarray, bias: np.ndarray, classes: str = "global", *, binary: bool = False
) -> None:
    """One transform of all frames, named after its file. `classes` names the file of `write_global_classes`."""
    head = f"~a {_named(path.name)}\n<ADAPTKIND> BASE\n<BASECLASS> ~b {_named(classes)}\n"
    head += f"<XFORMSET>\n<XFORMKIND> {CONSTRAINED}\n<NUMXFORMS> 1\n<LINXFORM> 1\n"
    linear = LinearTransform(matrix, bias, float(np.linalg.slogdet(matrix)[1]))
    write_bytes(path, head.encode() + _render(linear, binary) + b"<XFORMWGTSET>\n<CLASSXFORM> 1 1\n")


def write_global_classes(path: Path, hmms: HmmSet) -> None:
    """One class with all of a model's Gaussians, named after its file."""
    last_state = 1 + max(len(hmm.states) for hmm in hmms.hmms.values())
    everything = f"*.state[2-{last_state}].mix[1-{np.diff(hmms.offsets).max()}]"
    head = f"~b {_named(path.name)}\n<MMFIDMASK> *\n<PARAMETERS> MIXBASE\n<NUMCLASSES> 1\n"
    write_text(path, f"{head}<CLASS> 1 {{{everything}}}\n")


def write_input_transform(path: Path, matrix: np.ndarray, kind: Kind, *, binary: bool = False) -> None:
    """For features of that kind. HHEd's command XF joins it to a model."""
    head = f"~j {_named(path.name)}\n<MMFIDMASK> * <{kind}>\n<LINXFORM>\n"
    write_bytes(path, head.encode() + _render(LinearTransform(matrix, np.zeros(len(matrix)), 0.0), binary))


def _named(name: str) -> str:
    return quote(name, always=True)


def _render(linear: LinearTransform, binary: bool) -> bytes:
    """HTK reads text and binary in one file, so only the numbers need be binary."""

    def array(keyword: str, values: np.ndarray) -> bytes:
        if binary:
            head = struct.pack(f">cB{values.ndim}h", b":", BINARY_CODES[keyword], *values.shape)
            return head + values.astype(">f4").tobytes()
        rows = ["".join(f" {value:.8e}" for value in row) for row in np.atleast_2d(values)]
        return "\n".join([f"<{keyword}> {' '.join(map(str, values.shape))}", *rows, ""]).encode()

    size = len(linear.matrix)
    parts = [f"<VECSIZE> {size}\n<OFFSET>\n".encode(), array("BIAS", linear.bias)]
    if linear.log_determinant:
        parts.append(f"<LOGDET> {2 * linear.log_determinant:.8e}\n".encode())
    parts += [f"<BLOCKINFO> 1 {size}\n<BLOCK> 1\n".encode(), array("XFORM", linear.matrix)]
    return b"".join(parts)
