"""With --neural: calibrate the network's confidence in a phrase of any list, and in a keyword."""

from syllakit.acoustics.model.scorers import NEURAL
from syllakit.local.list_common_words import list_common_words
from syllakit.recipes._runner.stages import Recipe
from syllakit.recipes._verification import calibrate
from syllakit.steps.tune_neural_phrases import tune_neural_phrases
from syllakit.steps.tune_word_spotting import tune_word_spotting

NEEDS = ["data", "exp/text", "exp/hmms", "exp/network"]
MAKES = ["exp/confidence"]
SETTINGS = ["neural_phrases", "neural_spotting", "verification"]
LAYERS = ["exp/confidence/phrases", "exp/confidence/keywords"]
WITH = "neural"


def run(recipe: Recipe) -> None:
    dev = recipe / "data/dev"
    listed = recipe / "exp/confidence/list.txt"
    model = recipe.layers("exp/hmms", "exp/network")
    phrases, keywords = recipe.layers(*LAYERS)
    list_common_words(dev, recipe / "exp/text/train.txt", listed)
    tune_neural_phrases(dev, listed, model, phrases, **recipe.config["neural_phrases"], nj=recipe.nj)
    tune_word_spotting(dev, listed, model, keywords, **recipe.config["neural_spotting"], nj=recipe.nj)
    calibrate(recipe, [*model, keywords], NEURAL)
