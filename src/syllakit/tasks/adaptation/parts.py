"""The sets of Gaussians and the networks that a model holds. Each is adapted and measured by itself."""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from syllakit.acoustics.model.folder import ENCODER, FILES, PHONEMES, SECOND, SETTINGS, TIED, ModelFolder
from syllakit.acoustics.model.scorers import NETWORK, GaussianScorer, NeuralScorer, Scorer
from syllakit.base.io.files import copy_file

GAUSSIANS = "hmmdefs"


class Part(NamedTuple):
    name: str
    layer: str  # A folder within the model, or none.
    file: str

    @property
    def is_network(self) -> bool:
        return self.file == NETWORK

    def path(self, model: Path) -> Path:
        return model / self.layer / self.file

    def open(self, model: Path, encoder: Path | None = None) -> tuple[ModelFolder, Scorer]:
        """The model as this part sees it, and the part as a scorer."""
        folder = ModelFolder([model, model / self.layer] if self.layer else [model], encoder)
        return folder, NeuralScorer(folder) if self.is_network else GaussianScorer(folder)


ON_ENCODER = Part("network with encoder", ENCODER, NETWORK)
# Those of a group share a dictionary, and so the sentences. The last that a model has is taken to hear best.
_GROUPS = [
    [
        Part("second Gaussians", SECOND, GAUSSIANS),
        Part("Gaussians", "", GAUSSIANS),
        Part("tied Gaussians", TIED, GAUSSIANS),
        Part("network", "", NETWORK),
        ON_ENCODER,
    ],
    [Part("phoneme Gaussians", PHONEMES, GAUSSIANS), Part("network", PHONEMES, NETWORK)],
]


def find_groups(model: Path, has_encoder: bool) -> Iterator[list[Part]]:
    for group in _GROUPS:
        if parts := [part for part in group if part.path(model).exists() and (has_encoder or part != ON_ENCODER)]:
            yield parts


def copy_model(model: Path, target: Path) -> None:
    for name in (*FILES, f"{ENCODER}/{NETWORK}", f"{ENCODER}/{SETTINGS}", SETTINGS):
        if (model / name).exists():
            copy_file(model / name, target / name)
