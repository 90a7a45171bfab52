"""Settings that follow from others."""

from pathlib import Path

from syllakit.acoustics.model.folder import ModelFolder
from syllakit.acoustics.model.scorers import NETWORK
from syllakit.acoustics.neural.encoder import COPY
from syllakit.base.io.settings import Settings


def implied_settings(settings: Settings) -> Settings:
    """The model of --init brings its encoder. An encoder, or a network to start from, turns `neural` on."""
    implied: Settings = {}
    encoder = settings.get("encoder")
    if settings.get("init"):
        model = ModelFolder([Path(settings["init"])]).for_network()
        if model.find(NETWORK):
            implied["neural"] = True
        if not encoder and model.find(COPY):
            encoder = str(model.find(COPY))
    if encoder:
        implied |= {"encoder": encoder, "neural": True}
    return implied
