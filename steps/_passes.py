"""One Baum-Welch pass over a corpus. A job is sent paths and words, and sends back its sums."""

from collections.abc import Callable, Sequence
from functools import lru_cache, partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from syllakit.acoustics.hmm.acoustic import AcousticModel, why_no_path
from syllakit.acoustics.hmm.statistics import Statistics
from syllakit.base.htk.dictionary import read_dictionary
from syllakit.base.htk.hmm_set import HmmSet
from syllakit.base.htk.mmf_reader import read_hmms
from syllakit.base.htk.parameters import Parameters, read_parameters
from syllakit.base.io.files import file_stamp
from syllakit.errors import SyllakitError
from syllakit.language.limits import check_fits
from syllakit.language.readings import Part
from syllakit.scripting.runtime.jobs import load_once, map_batches
from syllakit.search import grammars
from syllakit.search.graph import Graph
from syllakit.signal.datadir import Skipped
from syllakit.signal.features.pauses import energies, find_pauses

BATCH, _MAX_BATCHES = 100, 500  # Every batch sends back sums as large as the model, so a huge corpus has longer ones.
_REMEMBERED_TEXTS = 256  # Copies and takes of one text share its graph.
_REMEMBERED_BYTES = 64 << 20  # Reading a short take costs half as much as training on it.
_FLAT_EDGE_SKIP = -30.0  # Until silence has a model, only a tightly cut take should do without it.


class Example(NamedTuple):
    id: str
    features: Path
    words: list[str]
    frames: slice = slice(None)
    find_pauses: bool = False  # Whether to tell its silences by their level, and train on them apart.
    parts: tuple[Part, ...] = ()  # In words, where `words` is but the likeliest of several readings.


def run_pass(
    model: HmmSet,
    definitions: Path,
    lang: Path,
    examples: Sequence[Example],
    beams: Sequence[float],
    *,
    is_flat: bool,
    nj: int,
    title: str,
) -> tuple[Statistics, list[Skipped]]:
    """The jobs read `model` from `definitions` and the hmmlist beside it. A flat pass sees one plain reading."""
    job = partial(_accumulate, definitions, lang, tuple(beams), is_flat)
    total, skipped, size = Statistics.empty(model), [], max(BATCH, len(examples) // _MAX_BATCHES)
    for statistics, failed in map_batches(job, examples, size=size, nj=nj, title=title):
        total.add(statistics)
        skipped += failed
    if not total.frames:
        raise SyllakitError(f"no utterance could be trained on; the first is {': '.join(skipped[0])}")
    return total, skipped


class _RememberedFeatures:
    """The first files that a job reads, kept from pass to pass."""

    def __init__(self) -> None:
        self._kept: dict[tuple[Path, str], Parameters] = {}
        self._room = _REMEMBERED_BYTES

    def read(self, path: Path) -> Parameters:
        if (key := (path, file_stamp(path))) in self._kept:
            return self._kept[key]
        features = read_parameters(path)
        if features.frames.nbytes <= self._room:
            self._kept[key], self._room = features, self._room - features.frames.nbytes
        return features


@lru_cache(1)
def _remembered_in(_folder: Path) -> _RememberedFeatures:
    return _RememberedFeatures()


def _load(definitions: Path, lang: Path, is_flat: bool) -> tuple[AcousticModel, Callable[[tuple, bool], Graph]]:
    model = AcousticModel(read_hmms(definitions, definitions.with_name("hmmlist")))
    dictionary = read_dictionary(lang / "dict")
    if is_flat:  # Untrained units cannot choose among variants.
        dictionary = {word: entries[:1] for word, entries in dictionary.items()}

    @lru_cache(_REMEMBERED_TEXTS)
    def compile_graph(parts: tuple[Part, ...], is_whole: bool) -> Graph:
        edge_skip = _FLAT_EDGE_SKIP if is_flat and is_whole else 0.0
        network = grammars.branching_sentence(dictionary, parts, pauses=not is_flat, edge_skip=edge_skip)
        return model.compiler.compile(network)

    return model, compile_graph


def _accumulate(
    definitions: Path, lang: Path, beams: tuple[float, ...], is_flat: bool, examples: Sequence[Example]
) -> tuple[Statistics, list[Skipped]]:
    model, compile_graph = load_once(_load, definitions, lang, is_flat)
    statistics, skipped, remembered = Statistics.empty(model.hmms), [], _remembered_in(examples[0].features.parent)
    for example in examples:
        frames = model.frames(remembered.read(example.features))[example.frames]
        try:
            check_fits(len(example.words), len(frames))
        except SyllakitError as error:
            skipped.append(Skipped(example.id, str(error)))
            continue
        is_whole = example.frames == slice(None)
        if example.find_pauses and (pauses := find_pauses(energies(frames, model.hmms.kind))):
            for pause in pauses:
                statistics.accumulate(compile_graph((), False), model.mixtures, frames[pause], beams)
            frames, is_whole = np.delete(frames, np.r_[tuple(pauses)], axis=0), False
        has_choices = example.parts and not is_flat
        graph = compile_graph(example.parts if has_choices else ((tuple(example.words),),), is_whole)
        if not statistics.accumulate(graph, model.mixtures, frames, beams):
            skipped.append(Skipped(example.id, why_no_path(graph, len(frames))))
    return statistics, skipped
