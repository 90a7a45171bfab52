"""Which scorer and which network a user's options choose."""

import os
from pathlib import Path

from syllakit.acoustics.model.folder import ModelFolder
from syllakit.acoustics.model.scorers import GAUSSIAN, NETWORK, NEURAL, NeuralScorer, Scorer, open_scorer
from syllakit.errors import SyllakitError, bad_file
from syllakit.tasks.common.sounds import Name

ENCODER_VARIABLE = "SYLLAKIT_ENCODER"


def open_parts(
    folder: ModelFolder, scorer: str | None = None, lexicon: Name | None = None, encoder: Name | None = None
) -> tuple[ModelFolder, Scorer]:
    """The folder is the one that the scorer sees."""
    folder, opened = _with_scorer(folder, scorer, encoder)
    if opened.name == NEURAL:
        folder = folder.for_network()
    if lexicon:
        folder.language.read_lexicon(Path(lexicon))
    return folder, opened


def _with_scorer(folder: ModelFolder, scorer: str | None, encoder: Name | None) -> tuple[ModelFolder, Scorer]:
    if encoder and scorer == GAUSSIAN:
        raise SyllakitError("the Gaussian scorer hears no encoder; leave out --encoder or --scorer")
    # The variable is for the ready models. Any other has a copy of its own encoder, or no use for one.
    usual = os.environ.get(ENCODER_VARIABLE) if folder.has_second_network and scorer != GAUSSIAN else None
    if place := encoder or usual:
        folder = folder.with_encoder(Path(place).expanduser())
        scorer = scorer or (NEURAL if folder.for_network().find(NETWORK) else None)
    opened = open_scorer(folder, scorer)
    has_encoder = isinstance(opened, NeuralScorer) and opened.encoder is not None  # A wrong one fails here.
    if encoder and not has_encoder:
        raise bad_file(folder.layers[0], "has no network for an encoder; leave --encoder out, or train with it")
    return folder, opened
