"""Train every Tamil language model, and measure each on held-out text.

Reads   TEXT/train.txt and TEXT/test.txt
Writes  the layer MODELS: MODELS/lm/*.npz, and MODELS/rules.tsv with the share of words that break each rule
"""

import logging
import time
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

from syllakit.acoustics.model.folder import write_settings
from syllakit.base.io.text import read_lines
from syllakit.language.ngrams.estimate import KNESER_NEY
from syllakit.language.ngrams.ngram import NGram
from syllakit.language.ngrams.perplexity import WordScores
from syllakit.language.ngrams.stem_ending import StemEndingModel, Weights
from syllakit.language.ngrams.stream import Text, spell_text
from syllakit.language.tamil.morphology import paradigm
from syllakit.language.tamil.phonotactics import check_rules
from syllakit.language.tamil.units import UNITS, score_text, speller_for, train_model
from syllakit.scripting.runtime.jobs import load_once, map_batches
from syllakit.scripting.runtime.script import run_script
from syllakit.tasks.sentence_recognition.files import MORPHEME_MODEL, model_name, write_rules

log = logging.getLogger("syllakit")


def train_language_models(
    text: Path,
    models: Path,
    *,
    smoothing: str = KNESER_NEY,
    phoneme_order: int = 10,
    morpheme_order: int = 4,
    alpha: float = 0.9,
    xi: float = 0.9,
    phi1: float = 0.5,
    phi2: float = 0.3,
    phi3: float = 0.2,
    nj: int = 1,
) -> dict[str, Any]:
    """Returns each model's perplexity, for results.json. `alpha` to `phi3` are the stem-ending `Weights`."""
    orders = {"intra-word": phoneme_order, "hybrid": phoneme_order, MORPHEME_MODEL: morpheme_order}
    weights = Weights(alpha, xi, phi1, phi2, phi3)
    job = partial(_train, text, models, smoothing, orders, weights)
    scores: dict[str, WordScores] = {}
    for measured, seconds in map_batches(job, list(UNITS), size=1, nj=nj, title="models"):
        scores |= measured
        log.debug(f"{', '.join(measured)}: {seconds:.1f} s")
    write_rules(models, check_rules(load_once(_read, text / "train.txt").counts()))
    write_settings(models, {"stem_ending": weights._asdict()})

    figures = {name.replace("-", "_"): each.summary() for name, each in scores.items()}
    both = scores["word"].known & scores[MORPHEME_MODEL].known
    for name in ("word", MORPHEME_MODEL, "stem_ending_bigram", "stem_ending_trigram"):
        figures[name]["per_word_known_to_both"] = scores[name].per_word(both)
    for name, each in figures.items():
        log.info(f"  {name:<20}{each['per_token']:10.2f} a token, {each['out_of_vocabulary']}% of words unknown")
    return {"perplexity": figures[MORPHEME_MODEL]["per_word"], "language_models": figures}


def _read(path: Path) -> Text:
    return Text.of([line.split() for _, line in read_lines(path)])


def _train(
    text: Path, models: Path, smoothing: str, orders: dict[str, int], weights: Weights, units: Sequence[str]
) -> tuple[dict[str, WordScores], float]:
    """For a batch of one unit: the scores of its models on test, by name, and the seconds that it took."""
    started = time.process_time()
    (unit,) = units
    train, test = (load_once(_read, text / f"{split}.txt") for split in ("train", "test"))
    model = train_model(train, unit, order=orders.get(unit), smoothing=smoothing)
    model.save(models / model_name(unit))
    scores = {unit: score_text(model, test)}
    if unit == MORPHEME_MODEL:
        scores |= _train_stems_and_endings(model, train, test, weights, models)
    return scores, time.process_time() - started


def _train_stems_and_endings(
    morphemes: NGram, train: Text, test: Text, weights: Weights, models: Path
) -> dict[str, WordScores]:
    """The bigram and the trigram of Table 6. The second is kept."""
    speller = speller_for(MORPHEME_MODEL, morphemes.vocabulary)
    scores = {}
    train_stream, test_stream = (spell_text(each, speller, morphemes.vocabulary) for each in (train, test))
    for order, name in [(2, "bigram"), (3, "trigram")]:
        model = StemEndingModel.train(train_stream, order, paradigm)
        scores[f"stem_ending_{name}"] = model.score_words(test_stream, weights)
    model.save((models / model_name(MORPHEME_MODEL)).parent)
    return scores


if __name__ == "__main__":
    run_script(train_language_models, __doc__)
