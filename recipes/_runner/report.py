"""report.html: the parts that every recipe has. Each recipe's `_report.py` has a `describe` that puts them together."""

import importlib
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from syllakit.acoustics.model.folder import ModelFolder
from syllakit.api.model import Model
from syllakit.base.htk.model_list import read_model_list
from syllakit.base.io.files import read_json, write_text
from syllakit.errors import SyllakitError
from syllakit.local._overlaps import Overlap
from syllakit.recipes._runner.stages import Recipe
from syllakit.scripting.report.clips import clip
from syllakit.scripting.report.page import Section, folded, page, paragraph, side_by_side, table
from syllakit.scripting.report.plots import bar_plot, line_plot
from syllakit.signal.audio.samples import FULL_SCALE, Audio
from syllakit.signal.datadir import SPLITS, Skipped, read_data_dir
from syllakit.tasks.alignment.cues import Cue
from syllakit.tasks.common.results import Interval
from syllakit.tasks.evaluation.edits import align_labels

PAPERS_DATA = "The paper's figures are on its own data, which is not public: they are context, and not a comparison."
_MAX_SKIPPED, _MAX_CONFUSIONS, _MAX_ERRORS = 500, 24, 4


class Mistake(NamedTuple):
    utterance: str
    said: str
    heard: str
    timed: Sequence[Interval] | None = None  # What was heard. By default its text is aligned.


class Description(NamedTuple):
    headlines: Mapping[str, object]
    sections: Sequence[Section]


def write_report(path: Path, recipe: Recipe, finished: Collection[str], skipped: Sequence[Skipped]) -> None:
    """It covers the stages that are `finished`."""
    headlines, own = importlib.import_module(f"syllakit.recipes.{recipe.name}._report").describe(recipe, finished)
    sections = [_corpus(recipe, skipped)] if "corpus" in recipe.results else []
    notice = "The speech is synthetic, so these figures say only that the pipeline works." * recipe.results.get(
        "synthetic", 0
    )
    shown = [(name, value) for name, value in headlines.items() if value is not None]
    write_text(
        path, page(f"syllakit: {recipe.name}", notice, shown, sections + [each for each in own if any(each.parts)])
    )


def _corpus(recipe: Recipe, skipped: Sequence[Skipped]) -> Section:
    corpus, source = (
        recipe.results["corpus"],
        "the demo" if recipe.is_demo else ", ".join(each.name for each in recipe.corpora),
    )
    sizes = table(["split", "utterances", "speakers"], [(split, *corpus[split].values()) for split in SPLITS])
    listed = table(
        ["item", "reason"], skipped[:_MAX_SKIPPED], "The rest are in skipped.tsv." * (len(skipped) > _MAX_SKIPPED)
    )
    left_out = folded(f"{len(skipped)} skipped", listed) if skipped else paragraph("Nothing was skipped.")
    overlaps = [paragraph(f"{Overlap(**each)}.") for each in corpus.get("overlaps", [])]
    return Section("Corpus", [paragraph(f"From {source}. Splits: {corpus['splits']}."), sizes, *overlaps, left_out])


def training(folders: Mapping[str, Path], *more: str, names: Mapping[str, str] | None = None) -> Section:
    """For the HMMs of each feature set. `names` has what to call a unit."""
    records, first, names = (
        {name: read_json(path / "training.json") for name, path in folders.items()},
        next(iter(folders)),
        names or {},
    )
    curves = [
        line_plot(f"Likelihood by pass, {name}", "pass", "log-likelihood a frame",
                  {name: [(number, each["log_likelihood"]) for number, each in enumerate(record["passes"], 1)]})
        for name, record in records.items()
    ]  # fmt: skip
    borrowers = [
        names.get(name, name) for name, own in read_model_list(folders[first] / "hmmlist").items() if name != own
    ]
    examples = {names.get(name, name): count for name, count in records[first]["examples"].items()}
    bars = bar_plot(
        "Examples of each unit, on a logarithmic scale. The orange ones borrow a near unit's model.",
        examples,
        borrowers,
    )
    return Section("Training", [side_by_side(*curves, *more), bars])


def confusions(caption: str, sentences: Iterable[tuple[Sequence[str], Sequence[str]]]) -> str:
    pairs = Counter(
        pair for said, heard in sentences for pair in align_labels(said, heard) if all(pair) and pair[0] != pair[1]
    )
    rows, third = [(*pair, count) for pair, count in pairs.most_common(_MAX_CONFUSIONS)], _MAX_CONFUSIONS // 3
    tables = [table(["said", "heard as", "times"], rows[start : start + third]) for start in range(0, len(rows), third)]
    return paragraph(caption) + (side_by_side(*tables) if rows else paragraph("There are none."))


def worst_errors(recipe: Recipe, note: str, mistakes: Iterable[Mistake]) -> Section:
    """The first few of `test`'s that can be read."""
    clips = list(islice(_clips(recipe, mistakes), _MAX_ERRORS))
    return Section("Worst errors", [paragraph(note if clips else "There are none."), *clips])


def _clips(recipe: Recipe, mistakes: Iterable[Mistake]) -> Iterator[str]:
    utterances, model = {each.id: each for each in read_data_dir(recipe / "data/test")}, None
    for mistake in (each for each in mistakes if each.utterance in utterances):
        utterance, model = utterances[mistake.utterance], model or Model(ModelFolder([recipe / "model"]), "gaussian")
        with suppress(SyllakitError):
            audio = utterance.load(recipe.config["features"]["max_seconds"])
            heard = _aligned(model, audio, mistake.heard) if mistake.timed is None else mistake.timed
            notes = [
                f"Said: {utterance.text}",
                *[f"Wanted: {mistake.said}"] * (mistake.timed is not None),
                f"Heard: {mistake.heard or 'nothing'}",
            ]
            yield clip(
                mistake.utterance, notes, audio, {"said": _aligned(model, audio, utterance.text), "heard": heard}
            )


def _aligned(model: Model, audio: Audio, text: str) -> list[Interval]:
    try:
        # Not `Model.align`, which would warn that a misheard text does not fit.
        return model._aligner.align(audio.samples / FULL_SCALE, [Cue(text)], audio.rate).words
    except SyllakitError:
        return []
