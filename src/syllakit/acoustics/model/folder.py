"""A model's files, each read when it is first needed.

While a recipe runs, every stage keeps what it adds to the model in a folder of its own. Such layers are
read as one model, the later over the earlier, and `export` lays them flat.
"""

import os
from collections.abc import Callable, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from syllakit.acoustics.hmm.acoustic import AcousticModel
from syllakit.acoustics.hmm.duration import read_durations
from syllakit.acoustics.model.ready import find_ready_model
from syllakit.acoustics.neural.encoder import COPY
from syllakit.acoustics.tone.network import ToneNetwork
from syllakit.acoustics.tone.recogniser import ToneRecogniser
from syllakit.base.htk.dictionary import Dictionary, read_dictionary
from syllakit.base.htk.mmf_reader import read_hmms
from syllakit.base.htk.parameters import read_parameters
from syllakit.base.io.files import copy_file, remove_file
from syllakit.base.io.settings import Settings, checked, read_yaml, write_yaml
from syllakit.errors import SyllakitError, bad_file
from syllakit.language.language import Language, load_language
from syllakit.language.ngrams.stem_ending import PARTS
from syllakit.signal.features.options import FeatureOptions, read_stored_options
from syllakit.signal.pitch.options import RaptOptions

# Version 2 may have a PHONEMES folder. Version 3 may have an ENCODER folder, and sections of verification,
# which then give the confidences.
FORMAT_VERSION = 3
SETTINGS = "model.yaml"
SECOND, PHONEMES = "second", "phonemes"
ENCODER = "encoder"  # A layer within a ready model: its second network, and the settings for that.
HMM_FILES = ("hmmdefs", "hmmlist", "dict", "features.cfg", "language.yaml", "lexicon.txt")
FILES = (
    *HMM_FILES,
    *("durations.tsv", "tones.npz", "phrases.txt", "templates.npz", "rules.tsv", "network.npz", COPY),
    *(f"lm/{name}.npz" for name in ("category", "phoneme", "hybrid", "syllable", "morpheme", "inherited", "tokens")),
    *(f"lm/{name}.npz" for name in PARTS),
    *(f"{SECOND}/{name}" for name in ("hmmdefs", "hmmlist", "features.cfg", SETTINGS)),
    *(f"{PHONEMES}/{name}" for name in (*HMM_FILES, "network.npz", COPY, SETTINGS)),
)

Section = TypeVar("Section")


def find_model(name: str | os.PathLike[str]) -> Path:
    """A ready model goes by its bare name, unless a model here has that name."""
    if not isinstance(name, str) or not name.isalpha():
        return Path(name)
    if Path(name, SETTINGS).exists() or Path(name, "hmmdefs").exists() or Path(name).is_file():
        return Path(name)
    return find_ready_model(name) or Path(name)


def open_folder(model: Path | str) -> "ModelFolder":
    """A finished model, which may be a ready one."""
    return ModelFolder([find_model(str(model))])


def write_settings(layer: Path, settings: Settings) -> None:
    write_yaml(layer / SETTINGS, {"format_version": FORMAT_VERSION} | settings)


class ModelFolder:
    def __init__(self, layers: Sequence[Path], encoder: Path | None = None) -> None:
        self.layers, self.encoder = list(layers), encoder  # The user's, which goes before a copy in the model.
        self.settings: Settings = {}
        for layer in layers:
            for name, value in _read_settings(layer).items():
                earlier = self.settings.get(name)
                self.settings[name] = (
                    earlier | value if isinstance(earlier, dict) and isinstance(value, dict) else value
                )

    def find(self, name: str) -> Path | None:
        return next((layer / name for layer in reversed(self.layers) if (layer / name).exists()), None)

    def path(self, name: str) -> Path:
        if path := self.find(name):
            return path
        raise bad_file(self.layers[-1], f"has no {name}; copy the whole model, or run its recipe to the end")

    def for_network(self) -> "ModelFolder":
        """The model as its network sees it. That of tamil_phrases scores phonemes, which have HMMs of their own."""
        inner = self.find(f"{PHONEMES}/{SETTINGS}")
        return ModelFolder([*self.layers, inner.parent], self.encoder) if inner else self

    @property
    def has_second_network(self) -> bool:
        return self.find(f"{ENCODER}/{SETTINGS}") is not None

    def with_encoder(self, encoder: Path | None) -> "ModelFolder":
        """The model as it is for one who has that encoder. A ready model has a second network for them."""
        if not encoder:
            return self
        inner = self.find(f"{ENCODER}/{SETTINGS}")
        return ModelFolder([*self.layers, inner.parent] if inner else self.layers, encoder)

    def section(self, name: str, kind: Callable[..., Section], overrides: Settings | None = None) -> Section:
        """A section of model.yaml, checked against the defaults of `kind`."""
        defaults: Any = kind()
        known = defaults._asdict() if hasattr(defaults, "_asdict") else vars(defaults)
        stored = checked({name: known}, {name: self.settings.get(name) or {}}, str(self.layers[-1] / SETTINGS))
        return kind(**stored[name] | (overrides or {}))

    @cached_property
    def feature_options(self) -> FeatureOptions:
        return read_stored_options(self.path("features.cfg"))

    @cached_property
    def acoustic(self) -> AcousticModel:
        return AcousticModel(read_hmms(self.path("hmmdefs"), self.path("hmmlist")))

    @cached_property
    def dictionary(self) -> Dictionary:
        return read_dictionary(self.path("dict"))

    @cached_property
    def language(self) -> Language:
        return load_language(self.path("language.yaml").parent)

    @cached_property
    def second(self) -> "ModelFolder":
        """The same states, trained on another feature set."""
        return ModelFolder([self.path(f"{SECOND}/{SETTINGS}").parent])

    @cached_property
    def second_columns(self) -> np.ndarray:
        """For each state, the second feature set's state in the same place of the same HMM."""
        own, other = self.acoustic.hmms, self.second.acoustic.hmms
        columns = np.zeros(own.state_count, int)
        for name, hmm in own.hmms.items():
            if name not in other.hmms or len(other.hmms[name].states) != len(hmm.states):
                raise bad_file(self.second.layers[0], f"has no HMM like '{name}'; copy the whole model again")
            columns[list(hmm.states)] = other.hmms[name].states
        return columns

    @cached_property
    def durations(self) -> np.ndarray:
        return read_durations(self.path("durations.tsv"), self.acoustic.hmms)

    @cached_property
    def tones(self) -> ToneRecogniser:
        network = ToneNetwork.load(self.path("tones.npz"))
        return ToneRecogniser(network, self.feature_options, self.section("pitch", RaptOptions))

    def read_frames(self, features: Path) -> np.ndarray:
        return self.acoustic.frames(read_parameters(features), self.feature_options)

    def export(self, target: Path, extra: Settings) -> None:
        """The settings go first and come back last, so that a half-replaced model is refused."""
        remove_file(target / SETTINGS)
        for name in FILES:
            if source := self.find(name):
                copy_file(source, target / name)
            else:
                remove_file(target / name)
        write_settings(target, extra | self.settings)


def _read_settings(layer: Path) -> Settings:
    path = layer / SETTINGS
    if not path.is_file():
        inner = layer / "model"
        remedy = f"did you mean {inner}?" if (inner / SETTINGS).is_file() else "give mandarin, tamil, or a run's model/"
        raise SyllakitError(f"{layer}: is not a model, as it has no {SETTINGS}; {remedy}")
    settings = read_yaml(path)
    version = settings.pop("format_version", None)
    if version not in range(1, FORMAT_VERSION + 1):
        is_newer = isinstance(version, int) and version > FORMAT_VERSION
        raise bad_file(path, f"has format version {version}; {'upgrade syllakit' if is_newer else 'copy it again'}")
    return settings
