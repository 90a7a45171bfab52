"""Calibrate the confidence of a keyword for a network of phonemes, which has no tones to go by. Run it on dev.

Each word of DATA, and as many others of the list WORDS, is sought in each utterance. It is there if its phonemes are.

Reads   DATA, the list WORDS and the layers of MODEL
Writes  the layer TUNED/model.yaml
"""

import logging
from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path

import numpy as np

from syllakit.acoustics.model.folder import ModelFolder, write_settings
from syllakit.acoustics.model.scorers import NEURAL, NeuralScorer
from syllakit.base.io.settings import Settings
from syllakit.errors import SyllakitError
from syllakit.language.language import Language
from syllakit.language.symbols import BREAK
from syllakit.language.tamil.variants import tamil_phoneme
from syllakit.scripting.runtime.jobs import load_once, map_items
from syllakit.scripting.runtime.script import run_script
from syllakit.signal.datadir import Utterance
from syllakit.steps._phrase_scores import References
from syllakit.tasks.phrase_recognition.lists import read_phrases
from syllakit.tasks.spotting.calibration import fit_choice
from syllakit.tasks.spotting.lists import Keyword, pronounce_keywords
from syllakit.tasks.spotting.spotter import Spotter
from syllakit.tasks.spotting.spotting_pass import spot_stored
from syllakit.utils.split_data_dir import shuffle_key

_MAX_UTTERANCES = 200
_MAX_WORDS = 200
_MIN_SYLLABLES = 2
_CANDIDATES = 30
# The log odds for each unit of score, for each phoneme, and at none of either.
_USUAL = np.array([0.5, 0.5, -4.0])
_SPREAD = np.array([0.1, 0.1, 1.0])
_LEAST = np.array([0.05, -9, -99])
_USUAL_BONUS = float(_USUAL[1] / _USUAL[0])
_FIXED = {"filler_penalty": -2.0, "tone_weight": 0.0, "duration_weight": 0.0, "rarity_weight": 0.0}

log = logging.getLogger("syllakit")


def tune_word_spotting(
    data: Path,
    words: Path,
    model: Sequence[Path],
    tuned: Path,
    *,
    beam: float = 20.0,
    pause_penalty: float = -0.3,
    nj: int = 1,
) -> None:
    language = ModelFolder(model).for_network().language
    utterances = References(data, language).utterances
    utterances = {key: utterances[key] for key in sorted(utterances, key=shuffle_key)[:_MAX_UTTERANCES]}
    said = _long_words([each.text for each in utterances.values()], language)[:_MAX_WORDS]
    others = _long_words([each.text for each in read_phrases(words, language)[0]], language)
    sought = (*said, *[word for word in others if word not in said][: len(said)])

    given = _FIXED | {"beam": beam, "pause_penalty": pause_penalty}
    source = (tuple(model), sought, tuple(given.items()))
    found = map_items(partial(_spot, source), utterances if sought else {}, nj=nj, title=data.name)[0]
    trials = []
    for key, candidates in found.items():
        spoken = _phonemes(language, utterances[key].text, utterances[key].reading)
        for word, score in candidates:
            own = _phonemes(language, word)
            trials.append((np.array([[score, len(own.split()), 1.0]]), 0 if own in spoken else None))
    per_score, per_phoneme, offset = fit_choice(trials, _USUAL, _SPREAD, _LEAST).tolist()

    fitted = {"syllable_bonus": per_phoneme / per_score, "odds_per_score": per_score, "odds_offset": offset}
    fitted = {name: round(value, 4) for name, value in fitted.items()}
    log.info("  " + ", ".join(f"{name} {value:.3g}" for name, value in fitted.items()))
    write_settings(tuned, {f"{NEURAL}_spotting": given | fitted | {"threshold": 0.5}})


def _long_words(texts: Sequence[str], language: Language) -> list[str]:
    """Each once, in an order that looks random."""
    words: set[str] = set()
    for text in texts:
        with suppress(SyllakitError):  # A recorded syllable has a reading, and may have no text to pronounce.
            words.update(word for word, _ in language.labels(text))
    long = [word for word in words if len(language.syllables(language.pronounce(word))) >= _MIN_SYLLABLES]
    return sorted(long, key=shuffle_key)


def _phonemes(language: Language, text: str, reading: str = "") -> str:
    """With a space on each side of each, so that one text's can be sought in another's."""
    return f" {' '.join(tamil_phoneme(token) for token in language.pronounce(text, reading) if token != BREAK)} "


def _load(layers: tuple[Path, ...], words: tuple[str, ...], given: tuple) -> Spotter:
    model = ModelFolder(layers).for_network()
    keywords = pronounce_keywords(list(map(Keyword, words)), model.language, quiet=True)
    search: Settings = dict(given) | {"syllable_bonus": _USUAL_BONUS, "candidates": _CANDIDATES}
    return Spotter(model, NeuralScorer(model), keywords, 1.0, **search)


def _spot(source: tuple, utterance: Utterance) -> list[tuple[str, float]]:
    """The best words, each with its score less the bonus for its phonemes."""
    spotter = load_once(_load, *source)
    lengths = {keyword.text: len(keyword.tokens) for keyword in spotter.keywords}
    samples = utterance.load().at_rate(spotter.scorer.rate).samples
    candidates = spot_stored(spotter, spotter.scorer.stream()(samples, last=True)).candidates
    return [(each.keyword, each.score - _USUAL_BONUS * lengths[each.keyword]) for each in candidates]


if __name__ == "__main__":
    run_script(tune_word_spotting, __doc__)
