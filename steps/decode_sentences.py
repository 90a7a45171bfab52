"""Recognise Tamil sentences with one system, and count its phoneme and word errors. A failure is all deletions.

--settings is a YAML file with a section for the system, as in conf/. Where a setting has several values, the
best are kept, and the first among equals; a winner at the edge of its list widens it. Do that on dev alone:
DECODE then serves as a layer of the model.

Reads   DATA and the layers of MODEL; for hmm_search, any --features that steps/adapt_features.py made of DATA
Writes  in DECODE: hypotheses.tsv, boundaries, scores.json, tuning.tsv, model.yaml and skipped.tsv
"""

import logging
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import asdict
from functools import cache, partial
from pathlib import Path
from typing import Any, NamedTuple

from syllakit.acoustics.model.folder import ModelFolder, write_settings
from syllakit.base.io.files import write_json
from syllakit.base.io.settings import Settings, checked, read_yaml
from syllakit.base.io.tables import write_table
from syllakit.errors import SyllakitError, bad_file
from syllakit.language.tamil.morphology import Morphology
from syllakit.language.tamil.phonemes import phonemes
from syllakit.language.tamil.script import VOWELS
from syllakit.language.tamil.words import in_tamil_script
from syllakit.scripting.runtime.jobs import load_once, map_items
from syllakit.scripting.runtime.script import run_script
from syllakit.signal.datadir import Skipped, Utterance, read_data_dir, write_sequences, write_skipped
from syllakit.steps._folders import feature_files
from syllakit.steps._grids import combinations, search_grid
from syllakit.tasks.evaluation.edits import count_edits
from syllakit.tasks.evaluation.sentences import error_table, errors_on_known_words, flatten
from syllakit.tasks.sentence_recognition.files import MORPHEME_MODEL, load_model, load_search_model
from syllakit.tasks.sentence_recognition.hypothesis import Evidence, Word
from syllakit.tasks.sentence_recognition.recogniser import HMM_SEARCH, SEARCHES, SentenceRecogniser
from syllakit.utils.split_data_dir import shuffle_key

SCORES = "scores.json"
_TUNING_UTTERANCES = 200

log = logging.getLogger("syllakit")


class _Decoding(NamedTuple):
    """What one variant of the settings made of the utterances."""

    settings: Settings
    heard: dict[str, list[Word]]
    boundaries: dict[str, list[float]]
    scores: dict[str, float]
    skipped: list[Skipped]


def decode_sentences(
    data: Path,
    model: Sequence[Path],
    decode: Path,
    system: str,
    settings: Settings | None = None,
    *,
    features: Path | None = None,
    max_seconds: float = 180,
    nj: int = 1,
) -> dict[str, Any]:
    grid = {name: each if isinstance(each, list) else [each] for name, each in (settings or {}).items()}
    limit = _TUNING_UTTERANCES if len(combinations(grid)) > 1 else None
    decoder = _Decoder(data, model, system, limit, max_seconds, nj, features)
    decodings: list[_Decoding] = []

    def measure(changes: list[Settings]) -> list[float]:
        latest = decoder.decode(changes)
        decodings.extend(latest)
        # The phases are there to mend phonemes; a search is there for its words.
        if system in SEARCHES:
            return [sentence_quality(each.scores) for each in latest]
        return [each.scores["phoneme_accuracy"] for each in latest]

    _, place = search_grid(grid, measure)
    return decoder.write(decode, decodings[place], decodings, list(grid))


def decode_variants(
    data: Path, model: Sequence[Path], variants: Mapping[Path, Settings], system: str, *, max_seconds: float, nj: int
) -> dict[Path, dict[str, Any]]:
    """Decode into each folder with its own changes to the settings. The earlier phases run once for them all."""
    decoder = _Decoder(data, model, system, None, max_seconds, nj)
    decodings = decoder.decode(list(variants.values()))
    return {
        decode: decoder.write(decode, decoding, [decoding], list(variants[decode]))
        for decode, decoding in zip(variants, decodings, strict=True)
    }


class _Decoder:
    """One system on the utterances of a data directory, or on `limit` of them."""

    def __init__(
        self,
        data: Path,
        model: Sequence[Path],
        system: str,
        limit: int | None,
        max_seconds: float,
        nj: int,
        features: Path | None = None,
    ) -> None:
        self._title = data.name
        self._source = (tuple(model), system)
        self._system = system
        self._max_seconds = max_seconds
        self._nj = nj
        folder, recogniser = load_once(_load, *self._source)
        self._stored = asdict(recogniser.settings)
        utterances, self._said = _references(data, folder, limit)
        files = feature_files(features) if features else {}
        self._inputs = {key: (utterance, files.get(key)) for key, utterance in utterances.items()}
        self._is_known = _vocabulary_test(folder, system)

    def decode(self, changes: list[Settings]) -> list[_Decoding]:
        variants = tuple(checked(self._stored, each, self._system) for each in changes)
        job = partial(_decode, self._source, variants, self._max_seconds)
        found, skipped = map_items(job, self._inputs, nj=self._nj, title=self._title, size=4)
        decodings = []
        for index, variant in enumerate(variants):
            heard: dict[str, list[Word]] = {key: [] for key in self._said}
            boundaries = {}
            for key, by_variant in found.items():
                heard[key], boundaries[key] = by_variant[index]
            decodings.append(_Decoding(variant, heard, boundaries, _score(self._said, heard), skipped))
        return decodings

    def write(self, decode: Path, best: _Decoding, tried: list[_Decoding], varied: list[str]) -> dict[str, Any]:
        """Gives the figures of `best`. `varied` names the settings that tuning.tsv shows."""
        said = self._said
        figures = best.scores | _details(said, best.heard, self._is_known)
        accuracy = best.scores["phoneme_accuracy"]
        errors = best.scores["word_error_rate"]
        log.info(f"  {self._title}, {self._system}: {accuracy}% of phonemes right, {errors}% word errors")

        rows = []
        for key, words in best.heard.items():
            sounds = flatten([word.phonemes for word in words])
            rows.append((key, " ".join(said[key]), " ".join(word.text for word in words), " ".join(sounds)))
        write_table(decode / "hypotheses.tsv", ["utterance", "said", "heard", "phonemes"], rows)
        write_sequences(decode / "boundaries", best.boundaries)
        tuning = [[*(each.settings[name] for name in varied), *each.scores.values()] for each in tried]
        write_table(decode / "tuning.tsv", [*varied, *best.scores], tuning)
        write_settings(decode, {self._system: best.settings})
        write_json(decode / SCORES, figures)
        write_skipped(decode, best.skipped)
        return figures


def sentence_quality(scores: dict[str, float]) -> float:
    """Word errors alone would, on hard speech, favour saying nothing."""
    return scores["phoneme_accuracy"] - scores["word_error_rate"]


def _references(data: Path, model: ModelFolder, limit: int | None) -> tuple[dict[str, Utterance], dict[str, list[str]]]:
    """At most `limit` of the utterances that have a transcript in Tamil, and the words of each."""
    utterances = {}
    said = {}
    for utterance in sorted(read_data_dir(data), key=lambda each: shuffle_key(each.id))[:limit]:
        with suppress(SyllakitError):  # It has no reference, and is listed with the labels.
            said[utterance.id] = [in_tamil_script(word) for word, _ in model.language.labels(utterance.text)]
            utterances[utterance.id] = utterance
    if not said:
        raise bad_file(data, "has no transcript in Tamil; check that the corpus suits the recipe")
    return utterances, dict(sorted(said.items()))


def _word_pairs(said: dict[str, list[str]], heard: dict[str, list[Word]]) -> list[tuple[list[str], list[str]]]:
    return [(words, [word.text for word in heard[key]]) for key, words in said.items()]


def _phoneme_pairs(
    said: dict[str, list[str]], heard: dict[str, list[Word]]
) -> list[tuple[list[list[str]], list[list[str]]]]:
    """Each word's phonemes stay together."""
    return [(list(map(phonemes, words)), [word.phonemes for word in heard[key]]) for key, words in said.items()]


def _score(said: dict[str, list[str]], heard: dict[str, list[Word]]) -> dict[str, float]:
    sounds = count_edits((flatten(right), flatten(found)) for right, found in _phoneme_pairs(said, heard))
    words = count_edits(_word_pairs(said, heard))
    return {"phoneme_accuracy": round(sounds.accuracy, 2), "word_error_rate": round(100 - words.accuracy, 2)}


def _vocabulary_test(model: ModelFolder, system: str) -> Callable[[str], bool]:
    """Whether the system knows a word's stem and ending."""
    morphemes = load_search_model(model) if system in SEARCHES else load_model(model, MORPHEME_MODEL)
    vocabulary = set(morphemes.vocabulary)
    morphology = Morphology(vocabulary)
    return cache(lambda word: vocabulary.issuperset(morphology.split(word)))


def _details(
    said: dict[str, list[str]], heard: dict[str, list[Word]], is_known: Callable[[str], bool]
) -> dict[str, Any]:
    errors, known = errors_on_known_words(_word_pairs(said, heard), is_known)
    return {
        "word_error_rate_in_vocabulary": round(100 * errors / known, 2) if known else None,
        "words": sum(map(len, said.values())),
        "words_in_vocabulary": known,
        "phoneme_errors": error_table(_phoneme_pairs(said, heard), VOWELS),
    }


def _load(layers: tuple[Path, ...], system: str) -> tuple[ModelFolder, SentenceRecogniser]:
    model = ModelFolder(layers)
    _ = model.acoustic  # A damaged model must stop the step, not skip every utterance.
    return model, SentenceRecogniser(model, system)


def _decode(
    source: tuple, variants: tuple[Settings, ...], max_seconds: float, inputs: tuple[Utterance, Path | None]
) -> list[tuple[list[Word], list[float]]]:
    """For each variant: the words, and the times of the boundaries between its segments."""
    model, recogniser = load_once(_load, *source)
    utterance, features = inputs
    evidence = Evidence(utterance.load(max_seconds), model)
    if features:
        evidence.state_scores = model.score_features(features)
    return [
        (each.words, [round(float(model.feature_options.boundary_seconds(edge)), 4) for edge in each.edges[1:-1]])
        for each in recogniser.recognise(evidence, variants)
    ]


def _main(
    data: Path,
    model: Sequence[Path],
    decode: Path,
    *,
    system: str = HMM_SEARCH,
    settings: Path | None = None,
    features: Path | None = None,
    nj: int = 1,
) -> None:
    own = read_yaml(settings).get(system) if settings else None
    decode_sentences(data, model, decode, system, own, features=features, nj=nj)


if __name__ == "__main__":
    run_script(_main, __doc__)
