"""The front end's settings, under HTK's names and with HTK's defaults."""

import math
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

from syllakit.audio.read import RawFormat
from syllakit.errors import SyllakitError, bad_file, suggest
from syllakit.htk.config import ConfigValue, read_config
from syllakit.htk.kinds import Kind
from syllakit.htk.labels import TICKS_PER_SECOND

_BASES = ("MFCC", "FBANK", "MELSPEC", "LPCEPSTRA", "PLP")
# These change nothing here: formats and byte orders are told from a file's content.
_HARMLESS = {"BYTEORDER", "NATURALREADORDER", "SOURCEKIND", "TARGETFORMAT", "TRACE", "NONUMESCAPES",
             "FORCECXTEXP", "ALLOWXWRDEXP", "ALLOWCXTEXP", "FORCEOUT", "KEEPDISTINCT", "SAVEBINARY",
             "BINARYACCFORMAT", "MEASURESIL", "OUTSILWARN"}  # fmt: skip
# HTK's settings that the front end lacks, each with the value at which it does nothing.
_LACKING = {"ADDDITHER": 0.0, "WARPFREQ": 1.0, "DOUBLEFFT": False, "V1COMPAT": False, "SIMPLEDIFFS": False,
            "USESILDET": False, "CMEANDIR": "", "VARSCALEDIR": "", "VARSCALEFN": "", "MATTRANFN": "",
            "VQTABLE": "", "STEREOMODE": "", "HWAVEFILTER": "", "HPARMFILTER": ""}  # fmt: skip
_FRONT_END_MODULES = ("", "HPARM", "HWAVE", "HCOPY", "SYLLAKIT")
_RANGES = {"targetrate": (1000, 1e7), "windowsize": (1000, 1e7), "numchans": (2, 512), "numceps": (1, 512),
           "lpcorder": (1, 512), "ceplifter": (0, 1e4), "preemcoef": (0, 1), "deltawindow": (1, 50),
           "accwindow": (1, 50), "thirdwindow": (1, 50), "headersize": (0, 1e9), "sourcerate": (0, 1e4),
           "compressfact": (0.01, 1)}  # fmt: skip


@dataclass(frozen=True)
class FeatureOptions:
    """Times are in HTK's ticks of 100 ns."""

    targetkind: Kind
    targetrate: float = 100000.0
    windowsize: float = 256000.0
    sourceformat: str = "HTK"
    sourcerate: float = 0.0
    headersize: int = 0
    zmeansource: bool = False
    preemcoef: float = 0.97
    usehamming: bool = True
    usepower: bool = False
    numchans: int = 20
    lofreq: float = -1.0
    hifreq: float = -1.0
    numceps: int = 12
    ceplifter: int = 22
    cepscale: float = 1.0
    lpcorder: int = 12
    compressfact: float = 0.33
    rawenergy: bool = True
    enormalise: bool = True
    escale: float = 0.1
    silfloor: float = 50.0
    deltawindow: int = 2
    accwindow: int = 2
    thirdwindow: int = 2
    savecompressed: bool = False
    savewithcrc: bool = True
    naturalwriteorder: bool = False
    fillsilence: bool = False  # Not HTK's: see `frontend._fill_digital_silence`.

    @property
    def sample_rate(self) -> int | None:
        """The rate to which audio is resampled; None keeps each recording's own."""
        if not self.sourcerate:
            return None
        rate = TICKS_PER_SECOND / self.sourcerate
        return next((usual for usual in (11025, 22050, 44100, 48000) if abs(usual / rate - 1) < 0.005), round(rate))

    @property
    def frame_seconds(self) -> float:
        return self.targetrate / TICKS_PER_SECOND

    def boundary_seconds(self, boundary: Any) -> Any:
        """When the sound changes, if it does so between two frames: midway between their centres."""
        return self.frame_seconds * (boundary + (self.windowsize / self.targetrate - 1) / 2)

    @property
    def raw_format(self) -> RawFormat | None:
        if self.sourceformat.upper() in ("ALIEN", "NOHEAD") and self.sample_rate:
            return RawFormat(self.headersize, self.sample_rate)
        return None


def read_feature_options(path: Path) -> FeatureOptions:
    defaults = {field.name.upper(): field.default for field in fields(FeatureOptions)}
    values: dict[str, Any] = {}
    for name, value in read_config(path).items():
        if name in _HARMLESS or value.module not in _FRONT_END_MODULES:
            continue
        if name in defaults:
            values[name.lower()] = _convert(name, value, defaults[name])
        elif name not in _LACKING:
            raise SyllakitError(f"{value.place}: unknown setting {name}; {suggest(name, defaults)}")
        elif _convert(name, value, _LACKING[name]) != _LACKING[name]:
            raise SyllakitError(f"{value.place}: {name} is not supported; remove the line")
    if "targetkind" not in values:
        raise bad_file(path, "has no TARGETKIND; add a line such as TARGETKIND = MFCC_E_D_A")
    options = FeatureOptions(**values)
    if problem := _conflict(options):
        raise bad_file(path, problem)
    return options


def _convert(name: str, value: ConfigValue, default: object) -> Any:
    try:
        if name == "TARGETKIND":
            wanted = f"one of {', '.join(_BASES)}, with qualifiers such as _E_D_A"
            return _checked_kind(Kind.parse(value.text))
        if isinstance(default, bool):
            wanted = "T or F"
            return {"T": True, "TRUE": True, "F": False, "FALSE": False}[value.text.upper()]
        if isinstance(default, str):
            return value.text
        low, high = _RANGES.get(name.lower(), (-1e9, 1e9))
        wanted = f"a {'whole ' * isinstance(default, int)}number from {low:g} to {high:g}"
        number = float(value.text)
        if not low <= number <= high or (isinstance(default, int) and number != math.floor(number)):
            raise ValueError
        return int(number) if isinstance(default, int) else number
    except (ValueError, KeyError):
        raise SyllakitError(f"{value.place}: {name} cannot be '{value.text}'; give {wanted}") from None


def _checked_kind(kind: Kind) -> Kind:
    if kind.base not in _BASES or "V" in kind:
        raise ValueError
    return kind


def _conflict(options: FeatureOptions) -> str | None:
    kind = options.targetkind
    if ("A" in kind and "D" not in kind) or ("T" in kind and "A" not in kind):
        return f"{kind} lacks a qualifier: _A needs _D, and _T needs _A"
    if "N" in kind and not ("D" in kind and ("E" in kind or "0" in kind)):
        return f"{kind} lacks a qualifier: _N needs _D, and _E or _0"
    if "0" in kind and kind.base not in ("MFCC", "PLP"):
        return f"{kind} has no zeroth cepstrum; use _E"
    if 0 <= options.hifreq <= max(options.lofreq, 0):
        return "HIFREQ must be above LOFREQ"
    if options.sourceformat.upper() in ("ALIEN", "NOHEAD") and not options.sourcerate:
        return f"{options.sourceformat} audio needs SOURCERATE, such as 625 for 16 kHz"
    return None
