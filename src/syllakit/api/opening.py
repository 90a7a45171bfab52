"""Which scorer and which network a user's options choose."""

import os
from pathlib import Path

from syllakit.acoustics.model.folder import TIED, ModelFolder
from syllakit.acoustics.model.scorers import GAUSSIAN, NETWORK, NEURAL, NeuralScorer, Scorer, open_scorer, scorer_name
from syllakit.errors import SyllakitError, bad_file
from syllakit.tasks.common.sounds import Name

ENCODER_VARIABLE = "SYLLAKIT_ENCODER"


def open_parts(
    folder: ModelFolder,
    scorer: str | None = None,
    lexicon: Name | None = None,
    encoder: Name | None = None,
    *,
    heeds_environment: bool = True,
) -> tuple[ModelFolder, Scorer]:
    """The folder is the one that the scorer sees."""
    is_gaussian = scorer in (GAUSSIAN, TIED)
    if encoder and is_gaussian:
        raise SyllakitError("the Gaussian scorer hears no encoder; leave out --encoder or --scorer")
    place = encoder
    # The variable is for the ready models. Any other has a copy of its own encoder, or no use for one.
    if not place and heeds_environment and folder.has_second_network and not is_gaussian:
        place = os.environ.get(ENCODER_VARIABLE)
    if place:
        folder = folder.with_encoder(Path(place).expanduser())
        scorer = scorer or (NEURAL if folder.for_network().find(NETWORK) else None)

    name = scorer_name(folder, scorer)
    if name == TIED:
        folder = folder.with_tied_states()
    opened = open_scorer(folder, name)
    has_encoder = isinstance(opened, NeuralScorer) and opened.encoder is not None  # A wrong one fails here.
    if encoder and not has_encoder:
        raise bad_file(folder.layers[0], "has no network for an encoder; leave --encoder out, or train with it")
    if name == NEURAL:
        folder = folder.for_network()
    if lexicon:
        folder.language.read_lexicon(Path(lexicon))
    return folder, opened
