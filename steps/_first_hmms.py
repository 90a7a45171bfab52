"""The HMMs that training starts from: flat ones, or those of a trained model."""

import logging
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from syllakit.acoustics.hmm import edit
from syllakit.acoustics.hmm.borrowing import choose_borrowers
from syllakit.acoustics.hmm.inheritance import copy_units
from syllakit.acoustics.model.folder import SECOND, SETTINGS, open_folder
from syllakit.base.htk.dictionary import read_dictionary
from syllakit.base.htk.hmm_set import HmmSet
from syllakit.base.htk.kinds import Kind
from syllakit.base.htk.parameters import read_parameters
from syllakit.errors import bad_file
from syllakit.language.language import Unit
from syllakit.language.symbols import BREAK
from syllakit.scripting.runtime.jobs import map_batches
from syllakit.signal.features.options import FeatureOptions
from syllakit.signal.features.qualifiers import convert
from syllakit.steps._passes import BATCH, Example

log = logging.getLogger("syllakit")


def count_units(examples: Sequence[Example], lang: Path) -> Counter[str]:
    """By each word's first pronunciation."""
    dictionary = read_dictionary(lang / "dict")
    counts: Counter[str] = Counter()
    for word, count in Counter(word for example in examples for word in example.words if word != BREAK).items():
        if word not in dictionary:
            raise bad_file(lang / "dict", f"lacks '{word}'; make the labels again with this language")
        for unit in dictionary[word][0].units:
            counts[unit] += count
    return counts


def flat_hmms(
    examples: Sequence[Example],
    units: Mapping[str, Unit],
    counts: Counter[str],
    kind: Kind,
    variance_floor: float,
    min_examples: int,
    nj: int,
) -> HmmSet:
    """Every state with the corpus's mean and variance. A unit with fewer than `min_examples` borrows a near one."""
    borrowed = choose_borrowers(units, counts, min_examples)
    if borrowed:
        log.info(f"  {len(borrowed)} of {len(units)} units have too little data, and borrow a near one")
    log.debug(f"borrowed: {borrowed}")
    kind = kind.without("CK")
    moments = np.sum(list(map_batches(partial(_sum_moments, kind), examples, size=BATCH, nj=nj, title="means")), 0)
    mean, square = moments[1:] / moments[0]
    states = {name: unit.states for name, unit in units.items() if name not in borrowed}
    model = edit.flat_start(kind, states, mean, np.maximum(square - mean**2, 1e-8), variance_floor)
    return replace(model, borrowed=borrowed)


def _sum_moments(kind: Kind, examples: Sequence[Example]) -> np.ndarray:
    utterances = (convert(read_parameters(example.features), kind).astype(float) for example in examples)
    return np.sum([[(frames**power).sum(axis=0) for power in range(3)] for frames in utterances], axis=0)


def inherited_hmms(
    init: Path, units: Mapping[str, Unit], counts: Counter[str], options: FeatureOptions, min_examples: int
) -> HmmSet | None:
    """A copy of those HMMs of the model that have the same features and most of the units, if it has any."""
    model = open_folder(init)
    for folder in [model, model.for_network(), *([model.second] if model.find(f"{SECOND}/{SETTINGS}") else [])]:
        trained = folder.acoustic.hmms
        if folder.feature_options == options and 2 * len(units.keys() & trained.units.keys()) > len(units):
            break
    else:
        log.info(f"  the HMMs of {init} have other features or units, so these start flat")
        return None
    known = Counter({name: max(min_examples, 1) for name in units if name in trained.hmms})
    lenders = choose_borrowers(units, known, min_examples)
    lenders |= {name: lender for name, lender in trained.borrowed.items() if lender in known}
    borrowed = {name: lenders[name] for name in units if name not in known and counts[name] < max(min_examples, 1)}
    sources = {name: name if name in known else lenders[name] for name in units if name not in borrowed}
    log.info(f"  starting from the HMMs of {init}, which has {len(known)} of the {len(units)} units")
    return replace(copy_units(trained, sources), borrowed=borrowed)
