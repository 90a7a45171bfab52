"""Study how accuracy grows from two to six rounds of syllables (4.1, Table 6)."""

from typing import Any

from syllakit.local.select_rounds import rounds_in
from syllakit.recipes._runner.stages import Recipe
from syllakit.recipes.tamil_phrases._training import train_classes
from syllakit.signal.datadir import read_data_dir
from syllakit.steps.decode_phrases import decode_phrases

NEEDS = ["data", "exp/lang", "exp/phrases", "exp/features", "exp/hmms", "exp/decode"]
MAKES = ["exp/rounds"]
SETTINGS = ["rounds", "study_rounds", "train", "init"]


def run(recipe: Recipe) -> dict[str, Any]:
    recorded, study = len(rounds_in(read_data_dir(recipe / "data/train"))), {}
    for count in (count for count in recipe.config["study_rounds"] if 0 < count <= recorded):
        folder = trained = recipe / f"exp/rounds/{count}"
        if count == min(recipe.config["rounds"], recorded):
            trained = recipe / "exp/hmms"
        else:
            train_classes(recipe, count, folder)
        model = [trained / "classes", recipe / "exp/decode/best"]
        accuracy = decode_phrases(
            recipe / "data/test", recipe / "exp/phrases/test.txt", model, folder / "test", nj=recipe.nj
        )
        study[str(count)] = {"phrase_accuracy": accuracy.overall, "by_length": accuracy.by_length}
    return {"phrase_accuracy_by_rounds": study}
