"""What the spotting stages of this recipe share."""

from pathlib import Path

from syllakit.recipes._runner.stages import Recipe
from syllakit.steps.calibrate_spotting import calibrate_spotting


def trial_inputs(recipe: Recipe, split: str, features: str = "features") -> tuple[Path, Path, Path]:
    """The trials, the keywords and the features."""
    return recipe / f"exp/trials/{split}.tsv", recipe / "exp/trials/keywords.tsv", recipe / "exp" / features / split


def calibrate(recipe: Recipe, model: list[Path], scorer: str, section: str) -> None:
    """Add verification to the model's last layer. The config's `section` has the share of false alarms."""
    calibrate_spotting(
        recipe / "data/dev",
        model,
        model[-1],
        scorer=scorer,
        keywords=recipe / "exp/trials/keywords.tsv",
        false_alarm_share=recipe.config[section]["false_alarm_share"],
        **recipe.config["verification"],
        nj=recipe.nj,
    )
