"""Spell the 149 classes by their onsets, vowels and codas (2, appendix 2)."""

from syllakit.language.tamil.classes import INVENTORY, read_inventory
from syllakit.language.tamil.language import TamilSyllables
from syllakit.recipes._runner.stages import Recipe
from syllakit.steps.prepare_lang import prepare_lang

NEEDS: list[str] = []
MAKES = ["exp/lang"]
SETTINGS = ["language", "inventory", "lexicon", "encoding"]


def run(recipe: Recipe) -> None:
    inventory = list(read_inventory(recipe.file("inventory") or INVENTORY))
    language = TamilSyllables(**recipe.config["language"], inventory=inventory)
    prepare_lang(language, recipe / "exp/lang", recipe.file("lexicon"))
