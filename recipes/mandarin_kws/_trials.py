"""The arguments that every spotting step of this recipe starts with."""

from pathlib import Path

from syllakit.recipes._runner.stages import Recipe


def trial_inputs(recipe: Recipe, split: str, features: str = "features") -> tuple[Path, Path, Path]:
    """The trials, the keywords and the features."""
    return recipe / f"exp/trials/{split}.tsv", recipe / "exp/trials/keywords.tsv", recipe / "exp" / features / split
