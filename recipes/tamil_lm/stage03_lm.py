"""Train the language models, and give their perplexities (Tables 2 to 4, and 6)."""

from typing import Any

from syllakit.acoustics.model.folder import ModelFolder
from syllakit.base.io.files import copy_file, remove_file
from syllakit.recipes._runner.stages import Recipe
from syllakit.steps.train_language_models import train_language_models
from syllakit.tasks.sentence_recognition.files import INHERITED_MODEL, MORPHEME_MODEL, model_name, search_model_path

NEEDS = ["exp/text"]
MAKES = LAYERS = ["exp/lm"]
SETTINGS = ["lm", "init"]


def run(recipe: Recipe) -> dict[str, Any]:
    _inherit_morpheme_model(recipe)
    return train_language_models(recipe / "exp/text", recipe / "exp/lm", **recipe.config["lm"], nj=recipe.nj)


def _inherit_morpheme_model(recipe: Recipe) -> None:
    """A few minutes' transcripts make a poor model of Tamil, so without --text the searches keep that of --init."""
    init = recipe.file("init")
    target = recipe / "exp/lm" / model_name(INHERITED_MODEL)
    has_text = recipe.files("text") or recipe.is_demo or recipe.results["text"].get("malayalam")
    if init and not has_text and (model := ModelFolder([init])).find(model_name(MORPHEME_MODEL)):
        copy_file(search_model_path(model), target)
    else:
        remove_file(target)
