"""Tune both decoders on dev, test both, and make the better on dev the default (3, Table 7)."""

from typing import Any

from syllakit.model.folder import ModelFolder, write_settings
from syllakit.recipes._runner.stages import Recipe
from syllakit.steps.decode_phrases import decode_phrases

NEEDS = ["data", "exp/phrases", "exp/hmms"]
MAKES = ["exp/decode"]
SETTINGS = ["tree", "segments"]
LAYERS = ["exp/decode/best"]


def run(recipe: Recipe) -> dict[str, Any]:
    model, dev, test = [recipe / "exp/hmms/classes"], {}, {}
    for name in ("tree", "segments"):  # The second starts from the first's weight of the feature sets.
        tuned, decode = recipe.layers(f"exp/decode/{name}/dev", f"exp/decode/{name}/test")
        dev[name] = decode_phrases(
            recipe / "data/dev",
            recipe / "exp/phrases/dev.txt",
            model,
            tuned,
            decoder=name,
            **recipe.config[name],
            nj=recipe.nj,
        )
        model.append(tuned)
        test[name] = decode_phrases(recipe / "data/test", recipe / "exp/phrases/test.txt", model, decode, nj=recipe.nj)
    # Single syllables say nothing of how a decoder copes with phrases.
    best = max(dev, key=lambda name: dev[name].overall) if set(dev["tree"].by_length) != {"1"} else "tree"
    write_settings(recipe / "exp/decode/best", ModelFolder([recipe / f"exp/decode/{best}/dev"]).settings)
    return {
        "phrase_accuracy": test[best].overall,
        "phrase_accuracy_by_length": test[best].by_length,
        "decoder": best,
        "decoders": {
            name: {"dev": dev[name].overall, "test": test[name].overall, "by_length": test[name].by_length}
            for name in dev
        },
    }
