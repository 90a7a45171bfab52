"""Writing HTK model definitions, in text or in binary."""

import struct
from collections.abc import Callable
from pathlib import Path

import numpy as np

from syllakit.base.htk.hmm_set import HmmSet
from syllakit.base.htk.mmf_reader import VARIANCE_FLOOR
from syllakit.base.htk.mmf_tokens import BINARY_CODES, blank_mixture
from syllakit.base.htk.model_list import write_model_list
from syllakit.base.htk.strings import quote
from syllakit.base.io.files import write_bytes


def write_hmms(hmms: HmmSet, definitions: Path, model_list: Path | None = None, *, binary: bool = False) -> None:
    write_bytes(definitions, _Writer(hmms, binary).render())
    if model_list is not None:
        write_model_list(model_list, {name: name for name in hmms.hmms} | hmms.borrowed)


class _Writer:
    def __init__(self, hmms: HmmSet, binary: bool) -> None:
        self.hmms, self.binary = hmms, binary
        self.is_plain_binary = binary and not any(letter in "muv" for letter, _ in hmms.macros)
        self.output: list[bytes] = []
        # In the order of definition: a macro may use those before it.
        self.writers: dict[str, Callable[[int], None]] = {
            "u": lambda index: self._array("MEAN", hmms.means[index]),
            "v": lambda index: self._array("VARIANCE", hmms.variances[index]),
            "t": lambda index: self._array("TRANSP", hmms.transitions[index]),
            "m": self._gaussian,
            "s": self._state,
        }

    def render(self) -> bytes:
        hmms = self.hmms
        self.output.append(b"~o\n")
        self._keyword("STREAMINFO", 1, hmms.dimension)
        self._keyword("VECSIZE", hmms.dimension)
        self.output.append(f"<NULLD><{hmms.kind}><DIAGC>\n".encode())
        if hmms.variance_floor is not None:
            self._macro("v", VARIANCE_FLOOR)
            self._array("VARIANCE", hmms.variance_floor)
        for wanted, write in self.writers.items():
            parts = {name: index for (letter, index), name in hmms.macros.items() if letter == wanted}
            for name, index in sorted(parts.items()):
                self._macro(wanted, name)
                write(index)
        for name, hmm in hmms.hmms.items():
            self._macro("h", name)
            self._keyword("BEGINHMM")
            self._keyword("NUMSTATES", len(hmm.states) + 2)
            for number, state in enumerate(hmm.states, 2):
                self._keyword("STATE", number)
                self._part("s", state)
            self._part("t", hmm.transitions)
            self._keyword("ENDHMM")
        return b"".join(self.output)

    def _part(self, letter: str, index: int) -> None:
        if name := self.hmms.macros.get((letter, index)):
            self._macro(letter, name)
        else:
            self.writers[letter](index)

    def _state(self, state: int) -> None:
        gaussians = range(*self.hmms.offsets[state : state + 2])
        if len(gaussians) == 1:
            self._part("m", gaussians[0])
            return
        self._keyword("NUMMIXES", len(gaussians))
        if self.is_plain_binary:
            self._plain_mixture(slice(gaussians.start, gaussians.stop))
            return
        for number, index in enumerate(gaussians, 1):
            self._keyword("MIXTURE", number, float(self.hmms.weights[index]))
            self._part("m", index)

    def _plain_mixture(self, gaussians: slice) -> None:
        hmms, records = self.hmms, blank_mixture(gaussians.stop - gaussians.start, self.hmms.dimension).copy()
        records["weight"], records["gconst"] = hmms.weights[gaussians], hmms.gconsts[gaussians]
        records["mean"], records["variance"] = hmms.means[gaussians], hmms.variances[gaussians]
        self.output.append(records.tobytes())

    def _gaussian(self, index: int) -> None:
        self._part("u", index)
        self._part("v", index)
        self._keyword("GCONST", float(self.hmms.gconsts[index]))

    def _macro(self, letter: str, name: str) -> None:
        self.output.append(f"~{letter} {quote(name, always=True)}\n".encode())

    def _keyword(self, keyword: str, *numbers: float) -> None:
        if self.binary:
            layout = "".join("h" if isinstance(number, int) else "f" for number in numbers)
            self.output.append(struct.pack(">cB" + layout, b":", BINARY_CODES[keyword], *numbers))
        else:
            self.output.append(f"<{keyword}>{''.join(f' {number:.9g}' for number in numbers)}\n".encode())

    def _array(self, keyword: str, values: np.ndarray) -> None:
        self._keyword(keyword, len(values))
        if self.binary:
            self.output.append(values.astype(">f4").tobytes())
        else:  # Nine digits give back every float32 exactly.
            rows = np.atleast_2d(values).tolist()
            self.output += [(" %.8e" * len(row) % tuple(row) + "\n").encode() for row in rows]
