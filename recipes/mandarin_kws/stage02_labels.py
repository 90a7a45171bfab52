"""Turn transcripts into tonal syllables, and syllables into initials and finals (2.3)."""

from syllakit.base.io.files import read_json
from syllakit.language.mandarin.language import Mandarin
from syllakit.recipes._runner.stages import Recipe
from syllakit.signal.datadir import SPLITS
from syllakit.steps.make_labels import make_labels
from syllakit.steps.prepare_lang import prepare_lang

NEEDS = ["data"]
MAKES = ["exp/lang", "exp/labels"]
SETTINGS = ["language", "lexicon", "encoding"]


def run(recipe: Recipe) -> None:
    options = dict(recipe.config["language"])
    if options["readings"] == "auto":
        options["readings"] = "taiwan" if read_json(recipe / "data/corpus.json")["taiwanese"] else "mainland"
    prepare_lang(Mandarin(**options), recipe / "exp/lang", recipe.file("lexicon"))
    for split in SPLITS:
        make_labels(recipe / "data" / split, recipe / "exp/lang", recipe / "exp/labels" / split, nj=recipe.nj)
