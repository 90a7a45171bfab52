"""report.html: the parts that every recipe has. Each recipe's `_report.py` has a `describe` that puts them together."""

import importlib
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

from syllakit.acoustics.model.folder import ModelFolder
from syllakit.api.model import Model, aligner_of
from syllakit.base.htk.model_list import read_model_list
from syllakit.base.io.files import read_json, write_text
from syllakit.errors import SyllakitError
from syllakit.local._overlaps import Overlap
from syllakit.recipes._runner.figures import ladder
from syllakit.recipes._runner.stages import Recipe
from syllakit.scripting.report.clips import clip
from syllakit.scripting.report.page import Section, folded, page, paragraph, side_by_side, table
from syllakit.scripting.report.plots import bar_plot, line_plot
from syllakit.signal.audio.samples import FULL_SCALE, Audio
from syllakit.signal.datadir import SPLITS, Skipped, read_data_dir
from syllakit.tasks.alignment.cues import Cue
from syllakit.tasks.common.results import Interval
from syllakit.tasks.evaluation.edits import Pair

PAPERS_DATA = "The paper's figures are on its own data, which is not public: they are context, and not a comparison."
_SYNTHETIC = "The speech is synthetic, so these figures say only that the pipeline works."
_MAX_SKIPPED = 500
_MAX_CONFUSIONS = 24
_CONFUSIONS_A_TABLE = 8
_MAX_ERRORS = 4
_LADDER_COLUMNS = {
    "name": "system",
    "states": "states",
    "gaussians": "Gaussians",
    "syllable_accuracy": "syllable accuracy, %",
    "keyword_top1": "keyword Top-1, %",
    "word_error_rate": "word errors, %",
}


class Mistake(NamedTuple):
    """A wrong answer to show."""

    utterance: str
    said: str
    heard: str
    timed: Sequence[Interval] | None = None  # What was heard. By default its text is aligned.


class Description(NamedTuple):
    """A recipe's own part of the report. A headline that is None, or a section with no parts, is left out."""

    headlines: Mapping[str, object]
    sections: Sequence[Section]


def write_report(path: Path, recipe: Recipe, finished: Collection[str], skipped: Sequence[Skipped]) -> None:
    """It covers the stages that are `finished`."""
    headlines, own = importlib.import_module(f"syllakit.recipes.{recipe.name}._report").describe(recipe, finished)
    sections = [_corpus(recipe, skipped)] if "corpus" in recipe.results else []
    sections += [each for each in own if any(each.parts)]
    notice = _SYNTHETIC if recipe.results.get("synthetic") else ""
    shown = [(name, value) for name, value in headlines.items() if value is not None]
    write_text(path, page(f"syllakit: {recipe.name}", notice, shown, sections))


def _corpus(recipe: Recipe, skipped: Sequence[Skipped]) -> Section:
    corpus = recipe.results["corpus"]
    source = "the demo" if recipe.is_demo else ", ".join(each.name for each in recipe.corpora)
    sizes = [(split, corpus[split]["utterances"], corpus[split]["speakers"]) for split in SPLITS]
    parts = [
        paragraph(f"From {source}. Splits: {corpus['splits']}."),
        table(["split", "utterances", "speakers"], sizes),
        *(paragraph(f"{Overlap(**each)}.") for each in corpus.get("overlaps", [])),
    ]
    if skipped:
        caption = "The rest are in skipped.tsv." if len(skipped) > _MAX_SKIPPED else ""
        parts.append(folded(f"{len(skipped)} skipped", table(["item", "reason"], skipped[:_MAX_SKIPPED], caption)))
    else:
        parts.append(paragraph("Nothing was skipped."))
    return Section("Corpus", parts)


def training(folders: Mapping[str, Path], *more: str, names: Mapping[str, str] | None = None) -> Section:
    """For the HMMs of each feature set. `more` has plots to set beside theirs, and `names` what to call a unit."""
    names = names or {}
    curves = []
    for name, folder in folders.items():
        passes = read_json(folder / "training.json")["passes"]
        points = [(number, each["log_likelihood"]) for number, each in enumerate(passes, 1)]
        curves.append(line_plot(f"Likelihood by pass, {name}", "pass", "log-likelihood a frame", {name: points}))
    first = next(iter(folders.values()))
    examples = {names.get(unit, unit): count for unit, count in read_json(first / "training.json")["examples"].items()}
    borrowers = [names.get(unit, unit) for unit, own in read_model_list(first / "hmmlist").items() if unit != own]
    caption = "Examples of each unit, on a logarithmic scale. The orange ones borrow a near unit's model."
    return Section("Training", [side_by_side(*curves, *more), bar_plot(caption, examples, borrowers)])


def tied_ladder(results: dict[str, Any]) -> Section:
    """It is empty for a run without tied models."""
    systems = ladder(results)
    keys = [key for key in _LADDER_COLUMNS if any(key in each for each in systems)]
    rows = [[each.get(key) for key in keys] for each in systems]
    parts = [table([_LADDER_COLUMNS[key] for key in keys], rows, "On test")] if systems else []
    return Section("Tied models", parts)


def confusions(caption: str, pairs: Iterable[Pair]) -> str:
    """The commonest substitutions among aligned labels."""
    counts = Counter((said, heard) for said, heard in pairs if said and heard and said != heard)
    rows = [(*pair, count) for pair, count in counts.most_common(_MAX_CONFUSIONS)]
    tables = [
        table(["said", "heard as", "times"], rows[start : start + _CONFUSIONS_A_TABLE])
        for start in range(0, len(rows), _CONFUSIONS_A_TABLE)
    ]
    return paragraph(caption) + (side_by_side(*tables) if rows else paragraph("There are none."))


def worst_errors(recipe: Recipe, note: str, mistakes: Iterable[Mistake]) -> Section:
    """The first few of `test`'s that can be read."""
    clips = list(islice(_clips(recipe, mistakes), _MAX_ERRORS))
    return Section("Worst errors", [paragraph(note if clips else "There are none."), *clips])


def _clips(recipe: Recipe, mistakes: Iterable[Mistake]) -> Iterator[str]:
    utterances = {each.id: each for each in read_data_dir(recipe / "data/test")}
    model = None  # It is opened only if there is a mistake to show.
    for mistake in mistakes:
        if mistake.utterance not in utterances:
            continue
        utterance = utterances[mistake.utterance]
        model = model or Model(ModelFolder([recipe / "model"]), "gaussian")
        with suppress(SyllakitError):
            audio = utterance.load(recipe.config["features"]["max_seconds"])
            notes = [f"Said: {utterance.text}"]
            heard = mistake.timed
            if heard is None:
                heard = _aligned(model, audio, mistake.heard)
            else:
                notes.append(f"Wanted: {mistake.said}")
            notes.append(f"Heard: {mistake.heard or 'nothing'}")
            tiers = {"said": _aligned(model, audio, utterance.text), "heard": heard}
            yield clip(mistake.utterance, notes, audio, tiers)


def _aligned(model: Model, audio: Audio, text: str) -> list[Interval]:
    try:
        # Not `Model.align`, which would warn that a misheard text does not fit.
        return aligner_of(model).align(audio.samples / FULL_SCALE, [Cue(text)], audio.rate).words
    except SyllakitError:
        return []
