"""Turn the transcripts into phonemes, and compute PLP features, with varied copies of train."""

from pathlib import Path

from syllakit.language.tamil.language import TamilPhonemes
from syllakit.recipes._runner.stages import Recipe
from syllakit.recipes.tamil_lm._plain_demo import settings_for_corpus
from syllakit.steps.make_features import make_features
from syllakit.steps.make_labels import make_labels
from syllakit.steps.prepare_lang import prepare_lang
from syllakit.utils.augment_data_dir import augment_data_dir

NEEDS = ["data"]
MAKES = ["exp/lang", "exp/augmented", "exp/labels", "exp/features"]
SETTINGS = ["language", "plain_demo", "lexicon", "encoding", "augment", "features"]


def run(recipe: Recipe) -> None:
    config = Path(recipe.config["features"]["config"])
    language = settings_for_corpus(recipe, "language")
    prepare_lang(TamilPhonemes(**language), recipe / "exp/lang", recipe.file("lexicon"))
    augment_data_dir(recipe / "data/train", recipe / "exp/augmented", **recipe.config["augment"])
    for split, data in [("train", "exp/augmented"), ("dev", "data/dev"), ("test", "data/test")]:
        labels, features = recipe.folders(split, "labels", "features")
        make_labels(recipe / data, recipe / "exp/lang", labels, nj=recipe.nj)
        make_features(recipe / data, config, features, max_seconds=recipe.max_seconds, nj=recipe.nj)
