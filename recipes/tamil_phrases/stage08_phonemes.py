"""With --neural: train HMMs of the phonemes, which tell apart what the classes merge, and align train."""

from pathlib import Path

from syllakit.language.tamil.language import TamilPhonemes
from syllakit.recipes._runner.stages import Recipe
from syllakit.steps.align_data import align_data
from syllakit.steps.make_features import make_features
from syllakit.steps.make_labels import make_labels
from syllakit.steps.prepare_lang import prepare_lang
from syllakit.steps.train_hmms import train_hmms

NEEDS = ["data/train"]
MAKES = ["exp/phonemes"]
SETTINGS = ["phonemes", "train", "init", "features.max_seconds", "lexicon", "encoding"]
WITH = "neural"


def run(recipe: Recipe) -> None:
    data = recipe / "data/train"
    lang = recipe / "exp/phonemes/lang"
    labels = recipe / "exp/phonemes/labels"
    features = recipe / "exp/phonemes/features"
    hmms = recipe / "exp/phonemes/hmms"
    settings = recipe.config["phonemes"]
    training = recipe.config["train"] | {"mixtures": settings["mixtures"], "find_pauses": settings["find_pauses"]}

    prepare_lang(TamilPhonemes(spoken=True), lang, recipe.file("lexicon"))
    make_labels(data, lang, labels, nj=recipe.nj)
    make_features(data, Path(settings["config"]), features, max_seconds=recipe.max_seconds, nj=recipe.nj)
    train_hmms(labels, features, lang, hmms, **training, init=recipe.file("init"), nj=recipe.nj)
    align_data(labels, features, [hmms], recipe / "exp/phonemes/alignment", trained=hmms, nj=recipe.nj)
