"""A model's files, each read when it is first needed.

A *layer* is a folder with a model.yaml and any of a model's other files. A model is a list of layers, of which the
later override the earlier:

    files      each is taken from the last layer that has it; but those of `_OF_THE_HMMS` from that of hmmdefs alone
    settings   each is taken from the last model.yaml that has it, and within a section key by key

While a recipe runs, each stage keeps what it adds to the model in a layer of its own, and `export` lays them flat into
one. That may hold *inner layers*, which are laid on top only for the scorer that needs them: PHONEMES, ENCODER, TIED.
"""

import os
from collections.abc import Callable, Sequence
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from syllakit.acoustics.hmm.acoustic import AcousticModel
from syllakit.acoustics.hmm.duration import read_durations
from syllakit.acoustics.model.ready import find_ready_model
from syllakit.acoustics.neural.encoder import COPY
from syllakit.acoustics.tied.contexts import is_tied
from syllakit.acoustics.tied.model import TiedModel
from syllakit.acoustics.tied.projection import TRANSFORMED, read_projection
from syllakit.acoustics.tone.network import ToneNetwork
from syllakit.acoustics.tone.recogniser import ToneRecogniser
from syllakit.base.htk.dictionary import Dictionary, read_dictionary
from syllakit.base.htk.mmf_reader import read_hmms
from syllakit.base.htk.parameters import Parameters, read_parameters
from syllakit.base.htk.trees import read_trees
from syllakit.base.io.files import copy_file, remove_file
from syllakit.base.io.settings import Settings, checked, read_yaml, write_yaml
from syllakit.errors import SyllakitError, bad_file, naming
from syllakit.language.language import Language, load_language
from syllakit.language.ngrams.stem_ending import PARTS
from syllakit.signal.features.options import FeatureOptions, read_stored_options
from syllakit.signal.features.qualifiers import convert
from syllakit.signal.pitch.options import RaptOptions

if TYPE_CHECKING:
    from syllakit.acoustics.tied.two_pass import TwoPass

# Version 2 may have a PHONEMES folder. Version 3 may have an ENCODER folder, and sections of verification,
# which then give the confidences. Version 4 may have a TIED folder, the files of tied states, and a blend of networks.
FORMAT_VERSION = 4
SETTINGS = "model.yaml"
SECOND = "second"  # A model of its own, for another feature set.
PHONEMES = "phonemes"  # The HMMs whose phonemes the network of tamil_phrases scores.
ENCODER = "encoder"  # A ready model's second network, and the settings for that.
TIED = "tied"  # HMMs with tied states, and the settings for those.
TREES = "trees"
PROJECTION = "projection.npz"
ADAPTIVE = "adaptive.mmf"  # The same states as in hmmdefs, trained on frames that were adapted to their speakers.
_OF_THE_HMMS = (TREES, PROJECTION, ADAPTIVE)  # They are wrong for any other hmmdefs.
TIED_FILES = ("hmmdefs", "hmmlist", *_OF_THE_HMMS)
HMM_FILES = ("hmmdefs", "hmmlist", "dict", "features.cfg", "language.yaml", "lexicon.txt")
FILES = (
    *HMM_FILES,
    *_OF_THE_HMMS,
    *("durations.tsv", "tones.npz", "phrases.txt", "templates.npz", "rules.tsv", "network.npz", COPY),
    *(f"lm/{name}.npz" for name in ("category", "phoneme", "hybrid", "syllable", "morpheme", "inherited", "tokens")),
    *(f"lm/{name}.npz" for name in PARTS),
    *(f"{SECOND}/{name}" for name in ("hmmdefs", "hmmlist", "features.cfg", SETTINGS)),
    *(f"{PHONEMES}/{name}" for name in (*HMM_FILES, "network.npz", COPY, SETTINGS)),
    *(f"{TIED}/{name}" for name in (*TIED_FILES, SETTINGS)),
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
        """`encoder` is the user's, which goes before a copy in the model."""
        self.layers = list(layers)
        self.encoder = encoder
        self.settings: Settings = {}
        for layer in layers:
            _override(self.settings, _read_settings(layer))

    def find(self, name: str) -> Path | None:
        """The file in the last layer that has it."""
        for layer in reversed(self.layers):
            if (layer / name).exists():
                return layer / name
            if name in _OF_THE_HMMS and (layer / "hmmdefs").exists():
                break
        return None

    def path(self, name: str) -> Path:
        if path := self.find(name):
            return path
        raise bad_file(self.layers[-1], f"has no {name}; copy the whole model, or run its recipe to the end")

    def _inner_layers(self, name: str) -> list[Path]:
        """The inner layer of that name, if the model has one."""
        settings = self.find(f"{name}/{SETTINGS}")
        return [settings.parent] if settings else []

    def for_network(self) -> "ModelFolder":
        """The model as its network sees it. That of tamil_phrases scores phonemes, which have HMMs of their own."""
        inner = self._inner_layers(PHONEMES)
        return ModelFolder([*self.layers, *inner], self.encoder) if inner else self

    @property
    def has_second_network(self) -> bool:
        return bool(self._inner_layers(ENCODER))

    def with_encoder(self, encoder: Path | None) -> "ModelFolder":
        """The model as it is for one who has that encoder. A ready model has a second network for them."""
        return ModelFolder([*self.layers, *self._inner_layers(ENCODER)], encoder) if encoder else self

    def with_tied_states(self) -> "ModelFolder":
        if self.find(TREES):
            return self
        tied = ModelFolder([*self.layers, *self._inner_layers(TIED)])
        if not tied.find(TREES):
            raise bad_file(self.layers[-1], "has no tied states; run its recipe with --tied, or copy all of it again")
        return tied

    def without_tied_states(self) -> "ModelFolder":
        """The model as it was before `with_tied_states`, but for the user's lexicon."""
        if self._inner_layers(TIED) != self.layers[-1:]:
            return self
        plain = ModelFolder(self.layers[:-1], self.encoder)
        plain.language = self.language
        return plain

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
        hmms = read_hmms(self.path("hmmdefs"), self.path("hmmlist"))
        if not (trees := self.find(TREES)):
            if is_tied(hmms):
                raise bad_file(self.path("hmmdefs"), f"has tied states and no {TREES} beside it; copy the whole model")
            return AcousticModel(hmms)
        projection = read_projection(self.path(PROJECTION)) if hmms.kind == TRANSFORMED else None
        with naming(trees):
            return TiedModel(hmms, read_trees(trees, hmms.hmms), projection)

    @cached_property
    def two_pass(self) -> "TwoPass | None":
        """For a model with speaker-adaptive training."""
        if not (path := self.find(ADAPTIVE)):
            return None
        from syllakit.acoustics.tied.two_pass import AdaptationSettings, TwoPass  # SciPy is slow to import.

        own = self.acoustic.hmms
        hmms = read_hmms(path)
        if (hmms.macros, hmms.dimension) != (own.macros, own.dimension):
            raise bad_file(path, "has other states than the hmmdefs beside it; copy the whole model again")
        settings = self.section("adaptation", AdaptationSettings)
        step = self.feature_options.frame_seconds
        return TwoPass(self.acoustic, AcousticModel(hmms), self.dictionary, settings, step)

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
        """A tied state has the duration of its place in its unit."""
        gammas = read_durations(self.path("durations.tsv"), self.acoustic.hmms)
        return self.acoustic.to_all_states(gammas) if isinstance(self.acoustic, TiedModel) else gammas

    @cached_property
    def tones(self) -> ToneRecogniser:
        network = ToneNetwork.load(self.path("tones.npz"))
        return ToneRecogniser(network, self.feature_options, self.section("pitch", RaptOptions))

    @property
    def frame_reader(self) -> Callable[[Parameters], np.ndarray]:
        """As `acoustic.frames`, and small enough to send to a job."""
        if isinstance(self.acoustic, TiedModel) and self.acoustic.projection:
            return self.acoustic.projection.frames
        return partial(convert, target=self.acoustic.hmms.kind, options=self.feature_options)

    def read_frames(self, features: Path) -> np.ndarray:
        return self.acoustic.frames(read_parameters(features), self.feature_options)

    def score_frames(self, frames: np.ndarray) -> np.ndarray:
        """Frames by states, for one recording or a block of it."""
        return self.two_pass.score(frames) if self.two_pass else self.acoustic.score(frames)

    def score_features(self, features: Path) -> np.ndarray:
        """For stored features, which steps/adapt_features.py may have adapted to their speaker."""
        stored = read_parameters(features)
        if self.two_pass and stored.kind == TRANSFORMED:
            return self.two_pass.adaptive.score(self.acoustic.checked(stored.frames))
        return self.score_frames(self.acoustic.frames(stored, self.feature_options))

    def export(self, target: Path, extra: Settings) -> None:
        """The settings go first and come back last, so that a half-replaced model is refused."""
        remove_file(target / SETTINGS)
        for name in FILES:
            if source := self.find(name):
                copy_file(source, target / name)
            else:
                remove_file(target / name)
        write_settings(target, extra | self.settings)


def _override(settings: Settings, later: Settings) -> None:
    for name, value in later.items():
        if isinstance(value, dict) and isinstance(settings.get(name), dict):
            settings[name] = settings[name] | value
        else:
            settings[name] = value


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
