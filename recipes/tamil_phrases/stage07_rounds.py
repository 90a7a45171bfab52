"""Study how accuracy grows from two to six rounds of syllables (4.1, Table 6); a demo leaves it out."""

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
    recorded = len(rounds_in(read_data_dir(recipe / "data/train")))
    in_model = min(recipe.config["rounds"], recorded)
    counts = [count for count in recipe.config["study_rounds"] if 0 < count <= recorded]
    _clear_stale_folders(recipe, counts, in_model)
    study = {}
    for count in counts:
        folder = recipe / f"exp/rounds/{count}"
        if count == in_model:
            classes = recipe / "exp/hmms/classes"
        else:
            train_classes(recipe, count, folder)
            classes = folder / "classes"
        model = [classes, recipe / "exp/decode/best"]
        phrases = recipe / "exp/phrases/test.txt"
        accuracy = decode_phrases(recipe / "data/test", phrases, model, folder / "test", nj=recipe.nj)
        study[str(count)] = {"phrase_accuracy": accuracy.overall, "by_length": accuracy.by_length}
    return {"phrase_accuracy_by_rounds": study}


def _clear_stale_folders(recipe: Recipe, counts: list[int], in_model: int) -> None:
    """The folder of a count that is still trained here stays, so that its passes need not be run again."""
    trained = {str(count) for count in counts if count != in_model}
    for folder in (recipe / "exp/rounds").glob("*/"):
        if folder.name not in trained:
            recipe.clear(f"exp/rounds/{folder.name}")
