"""The rungs of --tied, which are trained alike in every recipe. Each builds on those before it."""

from pathlib import Path
from typing import Any

from syllakit.acoustics.model.folder import SETTINGS, TIED, TIED_FILES, ModelFolder, write_settings
from syllakit.base.htk.trees import read_questions
from syllakit.base.io.files import copy_file, remove_file
from syllakit.language.language import load_language
from syllakit.language.symbols import SILENCE
from syllakit.recipes._runner.stages import Recipe
from syllakit.steps._tied_training import ALIGNMENT, TyingOptions
from syllakit.steps.adapt_features import adapt_features
from syllakit.steps.train_lda_mllt import train_lda_mllt
from syllakit.steps.train_sat import train_sat
from syllakit.steps.train_tied import train_tied

WITH = "tied"
UNTIED = "untied"  # The paper's HMMs, below the first rung.
TIED_STATES = "tied_states"
LDA_MLLT = "lda_mllt"
SAT = "sat"  # It hears one recording at a time, as the commands do.
SAT_BY_SPEAKER = "sat_by_speaker"
TITLES = {
    UNTIED: "The paper's HMMs",
    TIED_STATES: "Tied states",
    LDA_MLLT: "LDA and MLLT",
    SAT: "SAT, a recording at a time",
    SAT_BY_SPEAKER: "SAT, by speaker",
}
RUNGS = (TIED_STATES, LDA_MLLT, SAT)  # Each has exp/RUNG/train, and tunes its search in exp/RUNG/dev.
ADAPTED_FEATURES = "adapted_features"


def check(recipe: Recipe) -> None:
    """A wrong setting should not wait until the paper's stages are done."""
    TyingOptions(**recipe.config["trees"]).check()
    questions = recipe.file("questions")
    if questions and questions.exists() and (recipe / "exp/lang/language.yaml").exists():
        read_questions(questions, [SILENCE, *load_language(recipe / "exp/lang").units()], quiet=True)


def trained(recipe: Recipe, system: str) -> list[Path]:
    """The layers that a system lays over exp/hmms. SAT only adds a second set of Gaussians."""
    if system in (SAT, SAT_BY_SPEAKER):
        return recipe.folders("train", LDA_MLLT, SAT)
    return [] if system == UNTIED else recipe.folders("train", system)


def train(recipe: Recipe, rung: str, data: str = "data/train") -> None:
    """`data` is what exp/features/train was made from."""
    config = recipe.config
    labels, features, alignment, target = recipe.folders("train", "labels", "features", "alignment", rung)
    model = [recipe / "exp/hmms"]
    if rung != TIED_STATES:
        model += trained(recipe, RUNGS[RUNGS.index(rung) - 1])
        alignment = model[-1] / ALIGNMENT
    options = TyingOptions(**config["trees"])
    common: dict[str, Any] = {"questions": recipe.file("questions"), "nj": recipe.nj}
    if rung == TIED_STATES:
        train_tied(labels, features, alignment, model, target, options, **common)
    elif rung == LDA_MLLT:
        train_lda_mllt(labels, features, alignment, model, target, options, **config["lda"], **common)
    else:
        settings = config["sat"] | {"variance_floor": options.variance_floor}
        train_sat(recipe / data, features, alignment, model, target, **settings, nj=recipe.nj)


def adapt(recipe: Recipe) -> None:
    """The first pass over dev and test, which gives the features for SAT_BY_SPEAKER."""
    model = [recipe / "exp/hmms", *trained(recipe, SAT)]
    for split in ("dev", "test"):
        features, adapted = recipe.folders(split, "features", ADAPTED_FEATURES)
        adapt_features(recipe / "data" / split, features, model, adapted, nj=recipe.nj)


def describe(recipe: Recipe, system: str, decode: Path) -> dict[str, Any]:
    """The start of a row of the ladder. `decode` has the hypotheses for test."""
    hmms = ModelFolder([recipe / "exp/hmms", *trained(recipe, system)]).acoustic.hmms
    folder = decode.relative_to(recipe.work).as_posix()
    return {"name": TITLES[system], "states": hmms.state_count, "gaussians": len(hmms.weights), "decode": folder}


def extend_ladder(recipe: Recipe, *rows: dict[str, Any]) -> dict[str, Any]:
    """The part of results.json with these rows after those of the earlier stages."""
    return {"ladder": [*recipe.results.get("tied", {}).get("ladder", []), *rows]}


def write_tied_layer(layers: list[Path], best: Path, *, is_default: bool) -> None:
    """Lay a tied system flat, as the inner layer of `best`."""
    system = ModelFolder(layers)
    remove_file(best / TIED / SETTINGS)
    for name in TIED_FILES:
        if source := system.find(name):
            copy_file(source, best / TIED / name)
        else:
            remove_file(best / TIED / name)
    write_settings(best / TIED, system.settings)
    write_settings(best, {"scorer": TIED} if is_default else {})
