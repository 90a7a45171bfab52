"""The front end's settings, under HTK's names and with HTK's defaults."""

import logging
import math
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, fields
from functools import cached_property
from pathlib import Path
from typing import Any

from syllakit.base.htk.config import Config, ConfigValue, as_boolean, as_number, find_setting, read_config
from syllakit.base.htk.kinds import Kind
from syllakit.base.htk.labels import TICKS_PER_SECOND
from syllakit.base.htk.parameters import Parameters
from syllakit.base.htk.prosodylab import read_prosodylab_config
from syllakit.errors import SyllakitError, bad_file, suggest
from syllakit.signal.audio.read import RawFormat
from syllakit.signal.features import htk_settings

_BASES = ("MFCC", "FBANK", "MELSPEC", "LPCEPSTRA", "PLP")
_USUAL_RATES = (11025, 12000, 22050, 24000, 32000, 44100, 48000, 88200, 96000, 176400, 192000)
_FRONT_END_MODULES = ("", "HPARM", "HWAVE", "HCOPY", "SYLLAKIT")
_FOR_PARAMETER_FILES = ("DELTAWINDOW", "ACCWINDOW", "THIRDWINDOW", "SAVECOMPRESSED", "SAVEWITHCRC", "NATURALWRITEORDER")
_RANGES = {"targetrate": (1000, 1e7), "windowsize": (1000, 1e7), "numchans": (2, 512), "numceps": (1, 512),
           "lpcorder": (1, 512), "ceplifter": (0, 1e4), "preemcoef": (0, 1), "deltawindow": (1, 50),
           "accwindow": (1, 50), "thirdwindow": (1, 50), "headersize": (0, 1e9), "sourcerate": (0, 1e4),
           "compressfact": (0.01, 1)}  # fmt: skip

log = logging.getLogger(__name__)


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
        for usual in _USUAL_RATES:  # Their periods are no whole numbers of ticks, but are mostly written so.
            period = TICKS_PER_SECOND / usual
            if abs(self.sourcerate - period) < max(1, 0.005 * period):
                return usual
        return round(TICKS_PER_SECOND / self.sourcerate)

    def sample_ticks(self, rate: int) -> float:
        """The period of a sample as HTK takes it, which is from SOURCERATE even where that is rounded."""
        return self.sourcerate if rate == self.sample_rate else TICKS_PER_SECOND / rate

    def samples_in(self, ticks: float, rate: int) -> int:
        """HTK cuts a window or a step down to whole samples."""
        return max(int(ticks / self.sample_ticks(rate) + 1e-6), 1)

    def step_seconds(self, rate: int | None) -> float:
        """The true time from frame to frame for audio at `rate`, to the nearest tick: 9.9773 ms for 10 at 11,025 Hz.

        Where the rate is not known, TARGETRATE is taken at its word.
        """
        if rate is None:
            return self.targetrate / TICKS_PER_SECOND
        return round(self.samples_in(self.targetrate, rate) * TICKS_PER_SECOND / rate) / TICKS_PER_SECOND

    @property
    def frame_seconds(self) -> float:
        return self.step_seconds(self.sample_rate)

    def boundary_seconds(self, boundary: Any) -> Any:
        """When the sound changes, if it does so between two frames: midway between their centres."""
        return self.frame_seconds * (boundary + (self.windowsize / self.targetrate - 1) / 2)

    @property
    def raw_format(self) -> RawFormat | None:
        if self.sourceformat.upper() in ("ALIEN", "NOHEAD") and self.sample_rate:
            return RawFormat(self.headersize, self.sample_rate)
        return None


_DEFAULTS = {field.name.upper(): field.default for field in fields(FeatureOptions)}


def read_feature_options(path: Path) -> FeatureOptions:
    """What one HTK config says of making features from recordings."""
    return FeatureConfig([path]).for_recordings


def read_stored_options(path: Path) -> FeatureOptions:
    """A model's own config. Every line of it made the features, also under a prefix that HTK would ignore."""
    return FeatureConfig([path], is_stored=True).for_recordings


class FeatureConfig:
    """Config files, each over those before it. A parameter file needs less of them than a recording does."""

    def __init__(self, paths: Iterable[Path], *, is_stored: bool = False) -> None:
        self.settings: Config = {}
        names = []
        for path in paths:
            self.settings |= read_prosodylab_config(path) if path.suffix in (".yaml", ".yml") else read_config(path)
            names.append(str(path))
        self._source = " and ".join(names)
        for key, value in list(self.settings.items()):
            name = key.split()[-1]
            if is_stored and _is_misdirected(name, value):
                self.settings[f"SYLLAKIT: {name}"] = value
            else:
                _check_name(name, value)

    def lines_that_count(self) -> dict[str, str]:
        """With the includes read in, ready to be stored."""
        return {key: value.text for key, value in self.settings.items() if not _is_misdirected(key.split()[-1], value)}

    def find(self, name: str) -> ConfigValue | None:
        return find_setting(self.settings, name, htk_settings.readers(name))

    @cached_property
    def for_recordings(self) -> FeatureOptions:
        self._refuse(htk_settings.LACKING | htk_settings.LACKING_FOR_RECORDINGS)
        values = self._values(_DEFAULTS)
        if "targetkind" not in values:
            raise bad_file(self._source, "has no TARGETKIND; add a line such as TARGETKIND = MFCC_E_D_A")
        return self._checked(FeatureOptions(**values))

    def for_parameters(self, stored: Parameters) -> FeatureOptions:
        """Without TARGETKIND the stored kind stays. ANON stands for its base."""
        self._refuse(htk_settings.LACKING)
        values = self._values(_FOR_PARAMETER_FILES)
        kind = stored.kind
        if (value := self.find("TARGETKIND")) and value.text.upper() != "ANON":
            try:
                kind = Kind.parse(value.text.upper().replace("ANON", stored.kind.base))
            except ValueError:
                raise _bad_value("TARGETKIND", value, "a kind such as MFCC_E_D_A") from None
            if kind != stored.kind:
                self._checked(FeatureOptions(kind))
        with suppress(SyllakitError):  # Some give the frames' period here, which says nothing of the audio.
            values |= self._values(["SOURCERATE"])
        return FeatureOptions(kind, targetrate=stored.period, **values)

    def _values(self, names: Iterable[str]) -> dict[str, Any]:
        return {name.lower(): _convert(name, value, _DEFAULTS[name]) for name in names if (value := self.find(name))}

    def _refuse(self, lacking: Mapping[str, object]) -> None:
        for name, idle in lacking.items():
            if (value := self.find(name)) and _convert(name, value, idle) != idle:
                raise SyllakitError(f"{value.place}: {name} is not supported; remove the line")

    def _checked(self, options: FeatureOptions) -> FeatureOptions:
        if problem := _conflict(options):
            raise bad_file(self._source, problem)
        return options


def _is_misdirected(name: str, value: ConfigValue) -> bool:
    """Whether a setting of the front end is addressed to a part of it that does not read it."""
    is_for_front_end = name in _DEFAULTS and value.module in _FRONT_END_MODULES
    return is_for_front_end and value.module not in ("", *htk_settings.readers(name))


def _check_name(name: str, value: ConfigValue) -> None:
    """Refuse a misspelt name, and warn of a line that does not do what its writer may expect."""
    if name in _DEFAULTS:
        if _is_misdirected(name, value):
            log.warning(f"{value.place}: {value.module} does not read {name}, so HTK ignores the line, and so do we")
    elif name in htk_settings.FILTERS:
        log.warning(f"{value.place}: the command of {name} is not run; files are read and written as they are")
    elif meant := htk_settings.COMMON_MISSPELLINGS.get(name):
        if _convert(name, value, _DEFAULTS[meant]) != _DEFAULTS[meant]:
            log.warning(f"{value.place}: HTK ignores {name}, and so do we; the setting is spelt {meant}")
    elif value.module in _FRONT_END_MODULES:
        is_lacking = name in htk_settings.LACKING or name in htk_settings.LACKING_FOR_RECORDINGS
        if not is_lacking and not htk_settings.is_harmless(name):
            raise SyllakitError(f"{value.place}: unknown setting {name}; {suggest(name, _DEFAULTS)}")


def _convert(name: str, value: ConfigValue, default: object) -> Any:
    if isinstance(default, bool):
        return as_boolean(name, value)
    if isinstance(default, str):
        return value.text
    try:
        if name == "TARGETKIND":
            wanted = f"one of {', '.join(_BASES)}, with qualifiers such as _E_D_A"
            return _checked_kind(Kind.parse(value.text))
        low, high = _RANGES.get(name.lower(), (-1e9, 1e9))
        wanted = f"a {'whole number' if isinstance(default, int) else 'number'} from {low:g} to {high:g}"
        number = as_number(value.text)
        if not low <= number <= high or (isinstance(default, int) and number != math.floor(number)):
            raise ValueError
        return int(number) if isinstance(default, int) else float(number)
    except ValueError:
        raise _bad_value(name, value, wanted) from None


def _bad_value(name: str, value: ConfigValue, wanted: str) -> SyllakitError:
    return SyllakitError(f"{value.place}: {name} cannot be '{value.text}'; give {wanted}")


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
