"""The features' stage tracks the pitch too, so that the recordings are decoded once. Only time depends on it."""

from functools import partial

from syllakit.base.io.files import STATE_FOLDER
from syllakit.recipes._runner.stages import Recipe
from syllakit.signal.pitch.options import RaptOptions
from syllakit.steps.make_features import Listener
from syllakit.steps.make_pitch import track_early

EARLY_PITCH = f"{STATE_FOLDER}/pitch"


def early_tracker(recipe: Recipe) -> Listener | None:
    if (recipe / "exp/pitch").exists():  # Its stage may well be up to date.
        return None
    options, limit = RaptOptions(**recipe.config["pitch"]), recipe.config["features"]["max_seconds"]
    return partial(track_early, recipe / EARLY_PITCH, options, limit)
