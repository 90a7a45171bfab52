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
    data, own, settings = recipe / "data/train", recipe / "exp/phonemes", recipe.config["phonemes"]
    lang, labels, features, hmms = (own / name for name in ("lang", "labels", "features", "hmms"))
    prepare_lang(TamilPhonemes(spoken=True), lang, recipe.file("lexicon"))
    make_labels(data, lang, labels, nj=recipe.nj)
    limit = recipe.config["features"]["max_seconds"]
    make_features(data, Path(settings["config"]), features, max_seconds=limit, nj=recipe.nj)
    training = recipe.config["train"] | {name: settings[name] for name in ("mixtures", "find_pauses")}
    train_hmms(labels, features, lang, hmms, **training, init=recipe.file("init"), nj=recipe.nj)
    align_data(labels, features, [hmms], own / "alignment", trained=hmms, nj=recipe.nj)
