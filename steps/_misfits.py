"""Finding the training utterances whose text does not fit their audio.

The measure is how far an utterance's forced path stays behind the best state of each frame. It is taken while the
mixtures are small, before they have learnt a wrong text by heart, and is judged against the corpus's own utterances.
"""

import logging
from collections.abc import Sequence
from functools import partial
from pathlib import Path

import numpy as np

from syllakit.acoustics.hmm.acoustic import BEAMS, why_no_path
from syllakit.acoustics.hmm.forward_backward import best_path, forward
from syllakit.base.htk.parameters import read_parameters
from syllakit.base.io.tables import read_table, write_table
from syllakit.errors import SyllakitError
from syllakit.language.limits import check_fits
from syllakit.scripting.runtime.jobs import load_once, map_items
from syllakit.search.graph import NONE
from syllakit.signal.datadir import Skipped
from syllakit.steps._passes import BATCH, Bands, Example, PassModel
from syllakit.tasks.alignment.evidence import StepEvidence, leads, silent_states

MISFITS = "misfits.tsv"
_MIN_DEVIATIONS = 4.0  # Below the median fit.
_MIN_SHORTFALL = 0.2  # The same, for a corpus that is all alike.
_STRIDE = 2  # Frames overlap, so every second one tells as much as all do.
_DEVIATIONS_A_MAD = 1.4826
_MIN_SPEECH_FRAMES = 80  # The fit of a syllable or two varies too much to judge a text by.

log = logging.getLogger(__name__)


def find_misfits(definitions: Path, lang: Path, examples: Sequence[Example], bands: Bands, nj: int) -> dict[str, float]:
    """The fit of each, from the worst up. One that cannot be aligned at all is skipped by the training itself."""
    by_id = {each.id: each._replace(band=bands.get(each.id)) for each in examples}
    fits = map_items(partial(_fit, definitions, lang), by_id, nj=nj, title="checking the texts", size=BATCH)[0]
    values = np.array(list(fits.values()) or [0.0])
    median = np.median(values)
    least = median - max(_MIN_DEVIATIONS * _DEVIATIONS_A_MAD * np.median(np.abs(values - median)), _MIN_SHORTFALL)
    return {key: round(fits[key], 3) for key in sorted(fits, key=fits.__getitem__) if fits[key] < least}


def write_misfits(hmms: Path, misfits: dict[str, float], *, left_out: bool) -> None:
    rows = [(key, fit, "yes" if left_out else "no") for key, fit in misfits.items()]
    write_table(hmms / MISFITS, ["utterance", "fit", "left_out"], rows)
    if misfits and not left_out:
        remedy = "correct them, or leave them out with --set train.drop_misfits=true"
        log.warning(f"transcripts that do not fit their audio: {len(misfits)}, all in {hmms / MISFITS}; {remedy}")


def left_out_of(hmms: Path) -> list[Skipped]:
    """The misfits that these HMMs were not trained on."""
    rows = read_table(hmms / MISFITS, ["utterance", "left_out"]) if (hmms / MISFITS).exists() else []
    reason = "its text does not fit its audio, and train.drop_misfits is on; check the text"
    return [Skipped(row.cells["utterance"], reason) for row in rows if row.cells["left_out"] == "yes"]


def _load(definitions: Path, lang: Path) -> tuple[PassModel, np.ndarray]:
    model = PassModel(definitions, lang, is_flat=False)
    return model, silent_states(model.acoustic.compiler)


def _forced_states(model: PassModel, example: Example, frames: np.ndarray) -> np.ndarray:
    """The state of each frame on the best path through its text."""
    graph = model.graph(example.parts or ((tuple(example.words),),), is_whole=True)
    trellis = forward(graph, model.acoustic.mixtures, frames, BEAMS, best_only=True, band=example.band)
    if not trellis:
        raise SyllakitError(why_no_path(graph, len(frames)))
    nodes, ends, _ = zip(*best_path(graph._replace(marked=graph.state != NONE), trellis), strict=True)
    return graph.state.take(nodes).repeat(np.diff(ends, prepend=0))


def _fit(definitions: Path, lang: Path, example: Example) -> float:
    """Over the frames that are speech by either the path or the best state, so that speech without text counts."""
    model, silent = load_once(_load, definitions, lang)
    frames = model.acoustic.frames(read_parameters(example.features))
    check_fits(len(example.words), len(frames))
    states = _forced_states(model, example, frames)[::_STRIDE]
    scores = model.acoustic.score(frames[::_STRIDE])
    is_speech = ~np.isin(states, silent) | ~np.isin(scores.argmax(axis=1), silent)
    if is_speech.sum() * _STRIDE < _MIN_SPEECH_FRAMES:
        raise SyllakitError("has too little speech to judge by")
    evidence = StepEvidence(scores - scores.max(axis=1, keepdims=True), leads(scores), is_speech)
    return evidence.fit(np.flatnonzero(is_speech), states[is_speech])
