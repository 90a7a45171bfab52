"""Recognise one phrase of a list in each utterance. One that fails, or gets a homophone, counts as wrong.

Given several values of a setting, it keeps the best, and the first among equals; a winner at the edge of its
list widens it. Do that on dev alone: DECODE then serves as a layer of the model for other data.

Reads   DATA, the list PHRASES and the layers of MODEL
Writes  DECODE/hypotheses.tsv, DECODE/tuning.tsv, DECODE/model.yaml and DECODE/skipped.tsv
"""

import logging
from collections.abc import Sequence
from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import Any

from syllakit.datadir import Skipped, Utterance, write_skipped
from syllakit.errors import SyllakitError
from syllakit.io.settings import Settings
from syllakit.io.tables import write_table
from syllakit.model.folder import ModelFolder, write_settings
from syllakit.phrases.lists import read_phrases
from syllakit.phrases.recogniser import PhraseRecogniser, score_feature_sets
from syllakit.runtime.jobs import load_once, map_items
from syllakit.runtime.script import run_script
from syllakit.steps._grids import search_grid
from syllakit.steps._phrase_scores import Accuracy, References

log = logging.getLogger("syllakit")


def decode_phrases(
    data: Path,
    phrases: Path,
    model: Sequence[Path],
    decode: Path,
    *,
    decoder: str | None = None,
    beam: float | None = None,
    candidates: int | None = None,
    second_weights: Sequence[float] = (),
    min_dips_db: Sequence[float] = (),
    miscount_penalties: Sequence[float] = (),
    nj: int = 1,
) -> Accuracy:
    fixed = tuple(
        (name, value) for name, value in [("decoder", decoder), ("beam", beam), ("candidates", candidates)] if value
    )
    folder, recogniser = load_once(_load, tuple(model), phrases, fixed)
    grid = {"second_weight": second_weights, "min_dip_db": min_dips_db, "miscount_penalty": miscount_penalties}
    grid = {name: values for name, values in grid.items() if values}
    references = References(data, folder.language)
    heard: list[dict[str, str]] = []
    accuracies: list[Accuracy] = []
    skipped: list[Skipped] = []

    def measure(variants: list[Settings]) -> list[float]:
        job = partial(_decode, (tuple(model), phrases, fixed), variants)
        found, skipped[:] = map_items(job, references.utterances, nj=nj, title=data.name, size=50)
        for index in range(len(variants)):
            heard.append({key: texts[index] for key, texts in found.items()})
            accuracies.append(references.accuracy(heard[-1]))
        return [each.overall for each in accuracies[-len(variants) :]]

    variants, best = search_grid(grid, measure)
    settings = asdict(recogniser.settings) | variants[best]
    system = f"{settings['decoder']} decoder, {settings['second_weight']:.0%} of the second features"
    log.info(f"  {data.name}, {system}: {accuracies[best].overall}% of {len(references.utterances)} phrases")
    references.write_hypotheses(decode, heard[best])
    tried = [(*each.values(), accuracy.overall) for each, accuracy in zip(variants, accuracies, strict=True)]
    write_table(decode / "tuning.tsv", [*grid, "accuracy"], tried)
    write_settings(decode, {"phrases": settings})
    write_skipped(decode, skipped)
    return accuracies[best]


def _load(layers: tuple[Path, ...], phrases: Path, fixed: tuple) -> tuple[ModelFolder, PhraseRecogniser]:
    model = ModelFolder(layers)
    _ = model.second_columns  # A damaged model must stop the step, not skip every utterance.
    return model, PhraseRecogniser(model, read_phrases(phrases, model.language)[0], **dict(fixed))


def _decode(source: tuple, variants: list[dict[str, Any]], utterance: Utterance) -> list[str]:
    (model, recogniser), audio = load_once(_load, *source), utterance.load()
    if (scores := score_feature_sets(model, audio)) is None:
        raise SyllakitError(f"{utterance.audio}: holds no speech; record it again")
    return ["".join(best.text for best in recogniser.rank(audio, scores, 1, **variant)) for variant in variants]


if __name__ == "__main__":
    run_script(decode_phrases, __doc__)
