"""Recognise one phrase of a list in each utterance. One that fails, or gets a homophone, counts as wrong.

Given several values of a setting, it keeps the best, and the first among equals; a winner at the edge of its
list widens it. Do that on dev alone: DECODE then serves as a layer of the model for other data.

Reads   DATA, the list PHRASES and the layers of MODEL
Writes  DECODE/hypotheses.tsv, DECODE/tuning.tsv, DECODE/model.yaml and DECODE/skipped.tsv
"""

import logging
from collections.abc import Callable, Iterable, Sequence
from dataclasses import asdict, replace
from functools import cache, partial
from pathlib import Path
from typing import NamedTuple

from syllakit.acoustics.model.folder import ModelFolder, write_settings
from syllakit.base.io.settings import Settings
from syllakit.base.io.tables import write_table
from syllakit.errors import SyllakitError
from syllakit.scripting.runtime.jobs import load_once, map_items
from syllakit.scripting.runtime.script import run_script
from syllakit.signal.datadir import Skipped, Utterance, write_skipped
from syllakit.steps._grids import Grid, combinations, search_grid
from syllakit.steps._phrase_scores import Accuracy, References
from syllakit.tasks.phrase_recognition.lists import read_phrases
from syllakit.tasks.phrase_recognition.recogniser import PhraseRecogniser, PhraseSettings, score_feature_sets

log = logging.getLogger("syllakit")


class Setup(NamedTuple):
    """One way to decode: the settings that replace the model's own, and those to be tuned."""

    fixed: Settings
    grid: Grid

    @classmethod
    def of(
        cls,
        decoder: str | None = None,
        beam: float | None = None,
        candidates: int | None = None,
        second_weights: Sequence[float] = (),
        min_dips_db: Sequence[float] = (),
        miscount_penalties: Sequence[float] = (),
    ) -> "Setup":
        """From the script's options, or a decoder's section of the config."""
        fixed = {"decoder": decoder, "beam": beam, "candidates": candidates}
        grid = {"second_weight": second_weights, "min_dip_db": min_dips_db, "miscount_penalty": miscount_penalties}
        fixed = {name: value for name, value in fixed.items() if value}
        grid = {name: values for name, values in grid.items() if values}
        return cls(fixed, grid)


class Decoding(NamedTuple):
    """The best that one setup gave."""

    settings: Settings
    accuracy: Accuracy
    heard: dict[str, str]
    tuning: list[Settings]  # Each variant that was tried, with its accuracy.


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
    """Gives the accuracy of the best settings."""
    setup = Setup.of(decoder, beam, candidates, second_weights, min_dips_db, miscount_penalties)
    decodings = PhraseDecodings(data, phrases, model, nj)
    (decoding,) = decodings.tune([setup])
    decodings.write(decode, decoding)
    return decoding.accuracy


class PhraseDecodings:
    """Of one data directory. Setups that are tuned together share each utterance's state scores."""

    def __init__(self, data: Path, phrases: Path, model: Sequence[Path], nj: int) -> None:
        self._title = data.name
        self._source = (tuple(model), phrases)
        self._nj = nj
        self._model, self._recogniser_for = load_once(_load, *self._source)
        self._references = References(data, self._model.language)
        self._heard: dict[PhraseSettings, dict[str, str]] = {}
        self._accuracies: dict[PhraseSettings, Accuracy] = {}
        self._skipped: list[Skipped] = []

    def tune(self, setups: Sequence[Setup]) -> list[Decoding]:
        """One pass over the data serves all the grids. Only a grid that widens needs more."""
        self._decode_new(self._settings(setup, each) for setup in setups for each in combinations(setup.grid))
        return [self._tune(setup) for setup in setups]

    def write(self, decode: Path, decoding: Decoding) -> None:
        self._references.write_hypotheses(decode, decoding.heard)
        write_table(decode / "tuning.tsv", list(decoding.tuning[0]), [list(each.values()) for each in decoding.tuning])
        write_settings(decode, {"phrases": decoding.settings})
        write_skipped(decode, self._skipped)

    def _settings(self, setup: Setup, variant: Settings) -> PhraseSettings:
        return replace(self._model.section("phrases", PhraseSettings, setup.fixed), **variant)

    def _tune(self, setup: Setup) -> Decoding:
        def measure(variants: list[Settings]) -> list[float]:
            settings = [self._settings(setup, each) for each in variants]
            self._decode_new(settings)
            return [self._accuracies[each].overall for each in settings]

        tried, place = search_grid(setup.grid, measure)
        tuning = [each | {"accuracy": accuracy} for each, accuracy in zip(tried, measure(tried), strict=True)]
        best = self._settings(setup, tried[place])
        accuracy = self._accuracies[best]
        system = f"{best.decoder} decoder, {best.second_weight:.0%} of the second features"
        log.info(f"  {self._title}, {system}: {accuracy.overall}% of {len(self._references.utterances)} phrases")
        return Decoding(asdict(best), accuracy, self._heard[best], tuning)

    def _decode_new(self, wanted: Iterable[PhraseSettings]) -> None:
        variants = [each for each in dict.fromkeys(wanted) if each not in self._heard]
        if not variants:
            return
        for each in variants:  # A bad setting must stop the step, not skip every utterance.
            self._recogniser_for(each.decoder, each.beam, each.candidates)
        job = partial(_decode, self._source, variants)
        found, self._skipped = map_items(job, self._references.utterances, nj=self._nj, title=self._title, size=50)
        for index, variant in enumerate(variants):
            self._heard[variant] = {key: texts[index] for key, texts in found.items()}
            self._accuracies[variant] = self._references.accuracy(self._heard[variant])


def _load(layers: tuple[Path, ...], phrases: Path) -> tuple[ModelFolder, Callable[[str, float, int], PhraseRecogniser]]:
    model = ModelFolder(layers)
    _ = model.second_columns  # A damaged model must stop the step, not skip every utterance.
    listed = read_phrases(phrases, model.language)[0]

    @cache
    def recogniser_for(decoder: str, beam: float, candidates: int) -> PhraseRecogniser:
        return PhraseRecogniser(model, listed, decoder=decoder, beam=beam, candidates=candidates)

    return model, recogniser_for


def _decode(source: tuple, variants: list[PhraseSettings], utterance: Utterance) -> list[str]:
    """The best phrase under each variant of the settings."""
    model, recogniser_for = load_once(_load, *source)
    audio = utterance.load()
    scores = score_feature_sets(model, audio)
    if scores is None:
        raise SyllakitError(f"{utterance.audio}: holds no speech; record it again")
    heard = []
    for each in variants:
        ranked = recogniser_for(each.decoder, each.beam, each.candidates).rank(audio, scores, 1, **vars(each))
        heard.append(ranked[0].text if ranked else "")
    return heard


if __name__ == "__main__":
    run_script(decode_phrases, __doc__)
