"""The files that tamil_lm adds to a model."""

from collections.abc import Iterable
from pathlib import Path

from syllakit.acoustics.model.folder import ModelFolder
from syllakit.base.io.tables import read_table, write_table
from syllakit.errors import bad_file
from syllakit.language.ngrams.ngram import NGram
from syllakit.language.ngrams.stem_ending import PARTS, StemEndingModel
from syllakit.language.tamil.phonotactics import Case

TEMPLATES, RULES = "templates.npz", "rules.tsv"
CATEGORY_MODEL, PHONEME_MODEL, HYBRID_MODEL = "category", "phoneme", "hybrid"
SYLLABLE_MODEL, MORPHEME_MODEL = "syllable", "morpheme"
INHERITED_MODEL = "inherited"  # The morpheme model of --init, where a run has no text to make a better one.


def model_name(unit: str) -> str:
    """The place of a unit's n-gram within a model."""
    return f"lm/{unit}.npz"


def load_model(model: ModelFolder, unit: str) -> NGram:
    return NGram.load(model.path(model_name(unit)))


def search_model_path(model: ModelFolder) -> Path:
    """The morpheme model that the searches walk."""
    return model.find(model_name(INHERITED_MODEL)) or model.path(model_name(MORPHEME_MODEL))


def load_search_model(model: ModelFolder) -> NGram:
    return NGram.load(search_model_path(model))


def load_stem_ending_model(model: ModelFolder, morphemes: NGram) -> StemEndingModel:
    """Its tokens must be numbered as those of `morphemes` are."""
    loaded = StemEndingModel(*(load_model(model, part) for part in PARTS))
    if any(part.vocabulary[: len(morphemes.vocabulary)] != morphemes.vocabulary for part in loaded):
        raise bad_file(model.path("lm"), "holds models of different texts; copy the whole model again")
    return loaded


def write_rules(layer: Path, cases: Iterable[Case]) -> None:
    write_table(layer / RULES, Case._fields, [(case.rule, case.sounds, f"{case.share:.3g}") for case in cases])


def read_rules(model: ModelFolder) -> list[Case]:
    """What `write_rules` wrote: the phonotactic rules' cases, each with its share."""
    cases = []
    for line, cells in read_table(model.path(RULES), Case._fields):
        try:
            cases.append(Case(cells["rule"], cells["sounds"], float(cells["share"])))
        except ValueError:
            raise bad_file(model.path(RULES), "the share must be a number; copy the model again", line) from None
    return cases
