"""One Baum-Welch pass over a corpus. A job is sent paths and words, and sends back its sums."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache, partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from syllakit.acoustics.hmm.acoustic import AcousticModel, why_no_path
from syllakit.acoustics.hmm.statistics import Accumulator, Statistics
from syllakit.base.htk.dictionary import read_dictionary
from syllakit.base.htk.hmm_set import HmmSet
from syllakit.base.htk.mmf_reader import read_hmms
from syllakit.base.htk.parameters import Parameters, read_parameters
from syllakit.base.io.files import file_stamp, read_bytes
from syllakit.errors import SyllakitError
from syllakit.language.limits import check_fits
from syllakit.language.readings import Part
from syllakit.scripting.runtime.jobs import load_once, map_batches
from syllakit.search import grammars
from syllakit.search.graph import Graph, GraphCompiler
from syllakit.signal.datadir import Skipped
from syllakit.signal.features.pauses import energies, find_pauses

Bands = dict[str, np.ndarray]  # By utterance: where its paths lay in the last pass. See `forward_backward`.

# Every batch sends back sums as large as the model, so a larger corpus has longer ones.
BATCH = 100
_LONG_BATCH = 300
_MIN_LONG_BATCHES = 16
_MAX_BATCHES = 500
_REMEMBERED_BYTES = 64 << 20  # Of features, and as much of graphs. Either costs about as much as training on it.
_FLAT_EDGE_SKIP = -30.0  # Until silence has a model, only a tightly cut take should do without it.


class Example(NamedTuple):
    id: str
    features: Path
    words: list[str]
    frames: slice = slice(None)
    find_pauses: bool = False  # Whether to tell its silences by their level, and train on them apart.
    parts: tuple[Part, ...] = ()  # In words, where `words` is but the likeliest of several readings.
    band: np.ndarray | None = None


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
    bands: Bands | None = None,
) -> tuple[Statistics, list[Skipped]]:
    """The jobs read `model` from `definitions` and the hmmlist beside it. A flat pass sees one plain reading.

    An utterance is sought near its band, if `bands` has one. They are all replaced by those of this pass.
    """
    if bands:
        examples = [each._replace(band=bands.pop(each.id, None)) for each in examples]
    job = partial(_accumulate, definitions, lang, tuple(beams), is_flat)
    size = max(BATCH, min(math.ceil(len(examples) / _MIN_LONG_BATCHES), _LONG_BATCH), len(examples) // _MAX_BATCHES)
    total = Statistics.empty(model)
    skipped = []
    for statistics, failed, found in map_batches(job, examples, size=size, nj=nj, title=title):
        total.add(statistics)
        skipped += failed
        if bands is not None:
            bands |= found
    if not total.frames:
        raise SyllakitError(f"no utterance could be trained on; the first is {': '.join(skipped[0])}")
    return total, skipped


class _RememberedFeatures:
    """The first files that a job reads, kept from pass to pass."""

    def __init__(self) -> None:
        self._kept: dict[tuple[Path, str], Parameters] = {}
        self._room = _REMEMBERED_BYTES

    def read(self, path: Path) -> Parameters:
        key = (path, file_stamp(path))
        if key in self._kept:
            return self._kept[key]
        features = read_parameters(path)
        if features.frames.nbytes <= self._room:
            self._kept[key] = features
            self._room -= features.frames.nbytes
        return features


@lru_cache(1)
def _remembered_in(_folder: Path) -> _RememberedFeatures:
    return _RememberedFeatures()


class _RememberedGraphs:
    """The first sentences that a job compiles, kept from pass to pass. They lack the transitions' probabilities."""

    def __init__(self, hmms: HmmSet, dictionary: Path, is_flat: bool) -> None:
        possible = [(matrix > 0).astype(np.float32) for matrix in hmms.transitions]
        self._compiler = GraphCompiler(replace(hmms, transitions=possible))
        self._dictionary = read_dictionary(dictionary)
        if is_flat:  # Untrained units cannot choose among variants.
            self._dictionary = {word: entries[:1] for word, entries in self._dictionary.items()}
        self._is_flat = is_flat
        self._kept: dict[tuple, Graph] = {}
        self._room = _REMEMBERED_BYTES

    def compile(self, parts: tuple[Part, ...], is_whole: bool) -> Graph:
        if (parts, is_whole) in self._kept:
            return self._kept[parts, is_whole]
        edge_skip = _FLAT_EDGE_SKIP if self._is_flat and is_whole else 0.0
        network = grammars.branching_sentence(self._dictionary, parts, pauses=not self._is_flat, edge_skip=edge_skip)
        graph = self._compiler.compile(network)
        size = sum(field.nbytes for field in graph if isinstance(field, np.ndarray))
        if size <= self._room:
            self._kept[parts, is_whole] = graph
            self._room -= size
        return graph


_graphs: dict[tuple, _RememberedGraphs] = {}  # One at most, by all that its graphs depend on.


class PassModel:
    """A job's copy of the HMMs of one pass, and the graphs of sentences with their probabilities."""

    def __init__(self, definitions: Path, lang: Path, is_flat: bool) -> None:
        hmms = read_hmms(definitions, definitions.with_name("hmmlist"))
        self.acoustic = AcousticModel(hmms)
        probabilities = np.concatenate([matrix.ravel() for matrix in hmms.transitions], dtype=float)
        with np.errstate(divide="ignore"):
            self._log_transitions = np.append(np.log(probabilities), 0)  # The last is for an arc that is in no HMM.
        key = (repr(hmms.units), (probabilities > 0).tobytes(), read_bytes(lang / "dict"), is_flat)
        if key not in _graphs:
            _graphs.clear()
            _graphs[key] = _RememberedGraphs(hmms, lang / "dict", is_flat)
        self._graphs = _graphs[key]

    def graph(self, parts: tuple[Part, ...], is_whole: bool) -> Graph:
        graph = self._graphs.compile(parts, is_whole)
        return graph._replace(weight=(graph.weight + self._log_transitions[graph.transition]).astype(np.float32))


def _accumulate(
    definitions: Path, lang: Path, beams: tuple[float, ...], is_flat: bool, examples: Sequence[Example]
) -> tuple[Statistics, list[Skipped], Bands]:
    own = load_once(PassModel, definitions, lang, is_flat)
    model = own.acoustic
    remembered = _remembered_in(examples[0].features.parent)
    statistics = Statistics.empty(model.hmms)
    accumulator = Accumulator(statistics, model.mixtures, beams)
    skipped = []
    bands = {}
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
                accumulator.add(own.graph((), False), frames[pause])
            frames = np.delete(frames, np.r_[tuple(pauses)], axis=0)
            is_whole = False
        has_choices = example.parts and not is_flat
        graph = own.graph(example.parts if has_choices else ((tuple(example.words),),), is_whole)
        band = accumulator.add(graph, frames, example.band)
        if band is None:
            skipped.append(Skipped(example.id, why_no_path(graph, len(frames))))
        elif is_whole:
            bands[example.id] = band
    accumulator.flush()
    return statistics, skipped, bands
