"""Recognise one phrase of a list in each utterance. One that fails, or gets a homophone, counts as wrong.

Given several values of a setting, it keeps the best, and the first among equals. Do that on dev alone:
DECODE then serves as a layer of the model for other data.

Reads   DATA, the list PHRASES and the layers of MODEL
Writes  DECODE/hypotheses.tsv, DECODE/tuning.tsv, DECODE/model.yaml and DECODE/skipped.tsv
"""

import logging
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import asdict
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

from syllakit.datadir import Utterance, read_data_dir, write_skipped
from syllakit.errors import SyllakitError
from syllakit.io.tables import write_table
from syllakit.model.folder import ModelFolder, write_settings
from syllakit.phrases.lists import make_phrase, read_phrases
from syllakit.phrases.recogniser import PhraseRecogniser, score_feature_sets
from syllakit.runtime.jobs import load_once, map_items
from syllakit.runtime.script import run_script

log = logging.getLogger("syllakit")


class Accuracy(NamedTuple):
    overall: float
    by_length: dict[str, float]  # By the number of syllables.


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
    variants = [dict(zip(grid, values, strict=True)) for values in product(*grid.values())]

    utterances, lengths = {}, {}
    for utterance in read_data_dir(data):
        with suppress(SyllakitError):  # It has no reference, and is listed with the phrases.
            lengths[utterance.id] = len(make_phrase(utterance.text, folder.language, utterance.reading).syllables)
            utterances[utterance.id] = utterance
    heard, skipped = map_items(
        partial(_decode, (tuple(model), phrases, fixed), variants), utterances, nj=nj, title=data.name, size=50
    )

    normalise, nothing = folder.language.normalise, [""] * len(variants)
    right = {
        key: [normalise(text) == normalise(each.text) for text in heard.get(key, nothing)]
        for key, each in utterances.items()
    }
    accuracies = [_percent([marks[index] for marks in right.values()]) for index in range(len(variants))]
    best = accuracies.index(max(accuracies))
    log.info(f"  {data.name}, {recogniser.settings.decoder} decoder: {accuracies[best]}% of {len(right)} phrases")
    rows = [(key, each.text, heard.get(key, nothing)[best]) for key, each in utterances.items()]
    write_table(decode / "hypotheses.tsv", ["utterance", "said", "heard"], rows)
    write_table(
        decode / "tuning.tsv",
        [*grid, "accuracy"],
        [(*each.values(), value) for each, value in zip(variants, accuracies, strict=True)],
    )
    write_settings(decode, {"phrases": asdict(recogniser.settings) | variants[best]})
    write_skipped(decode, skipped)
    by_length = {
        str(length): _percent([right[key][best] for key in right if lengths[key] == length])
        for length in sorted(set(lengths.values()))
    }
    return Accuracy(accuracies[best], by_length)


def _percent(marks: list[bool]) -> float:
    return round(100 * sum(marks) / max(len(marks), 1), 2)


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
