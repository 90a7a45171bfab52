"""Parameter kinds, such as MFCC_E_D_A."""

from dataclasses import dataclass
from functools import cache

_BASES = ("WAVEFORM", "LPC", "LPREFC", "LPCEPSTRA", "LPDELCEP", "IREFC", "MFCC", "FBANK", "MELSPEC", "USER",
          "DISCRETE", "PLP")  # fmt: skip
_BASE_MASK = 0o77
# In the order in which HTK spells them.
_BITS = {"E": 0o100, "D": 0o400, "N": 0o200, "A": 0o1000, "T": 0o100000, "C": 0o2000, "K": 0o10000,
         "Z": 0o4000, "0": 0o20000, "V": 0o40000}  # fmt: skip


@dataclass(frozen=True)
class Kind:
    """A base, such as MFCC, and the letters of its qualifiers. `"E" in kind` asks for one."""

    base: str
    qualifiers: frozenset[str] = frozenset()

    @classmethod
    def parse(cls, name: str) -> "Kind":
        base, *qualifiers = name.upper().split("_")
        if base not in _BASES or not set(qualifiers) <= set(_BITS):
            raise ValueError(f"'{name}' is not a parameter kind")
        return cls(base, frozenset(qualifiers))

    @classmethod
    @cache
    def from_code(cls, code: int) -> "Kind":
        if code & _BASE_MASK >= len(_BASES):
            raise ValueError(f"{code} is not the code of a parameter kind")
        return cls(_BASES[code & _BASE_MASK], frozenset(name for name, bit in _BITS.items() if code & bit))

    @property
    def code(self) -> int:
        return _BASES.index(self.base) + sum(_BITS[name] for name in self.qualifiers)

    @property
    def delta_orders(self) -> int:
        return len(self.qualifiers & set("DAT"))

    def adding(self, qualifiers: str) -> "Kind":
        return Kind(self.base, self.qualifiers | set(qualifiers))

    def without(self, qualifiers: str) -> "Kind":
        return Kind(self.base, self.qualifiers - set(qualifiers))

    def __contains__(self, qualifier: str) -> bool:
        return qualifier in self.qualifiers

    def __str__(self) -> str:
        return "_".join([self.base, *(name for name in _BITS if name in self)])
