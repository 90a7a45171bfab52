"""Cut templates of each phoneme, and of each articulatory category, from a forced alignment.

Reads   DATA, ALIGNMENT and the layers of MODEL
Writes  the layer TEMPLATES/templates.npz
"""

from collections.abc import Sequence
from dataclasses import asdict
from functools import partial
from itertools import pairwise
from pathlib import Path

import numpy as np

from syllakit.acoustics.model.folder import ModelFolder, write_settings
from syllakit.base.htk.labels import TICKS_PER_SECOND, Label, read_mlf
from syllakit.base.io.files import safe_name
from syllakit.errors import bad_file
from syllakit.language.tamil.phonotactics import PHONEMES, WORD_END
from syllakit.language.tamil.variants import tamil_phoneme
from syllakit.scripting.runtime.jobs import load_once, map_items, single_threaded
from syllakit.scripting.runtime.script import run_script
from syllakit.signal.datadir import Utterance, read_data_dir
from syllakit.steps._folders import open_model
from syllakit.tasks.sentence_recognition.files import TEMPLATES
from syllakit.tasks.sentence_recognition.hypothesis import PAUSE, Evidence, Preprocessing
from syllakit.tasks.sentence_recognition.templates import (
    CATEGORY,
    Templates,
    TemplateSet,
    articulatory_vectors,
    plp_vectors,
)
from syllakit.utils.split_data_dir import shuffle_key


def train_templates(
    data: Path,
    alignment: Path,
    model: Sequence[Path],
    templates: Path,
    *,
    count: int = 24,
    utterances: int = 2000,
    noise_removal: float = 0.0,
    nj: int = 1,
) -> None:
    """At most `count` templates a class, from at most `utterances` utterances."""
    open_model(model)
    aligned = read_mlf(alignment / "words.mlf")
    chosen = sorted(read_data_dir(data), key=lambda each: shuffle_key(each.id))[: max(utterances, 1)]
    inputs = {}
    for utterance in chosen:
        pattern = f"*/{safe_name(utterance.id)}.lab"
        if pattern in aligned:
            inputs[utterance.id] = (utterance, aligned[pattern][0])
    preprocessing = Preprocessing(noise_removal)
    measured, _ = map_items(partial(_measure, tuple(model), preprocessing), inputs, nj=nj, title=data.name)
    if not measured:
        raise bad_file(alignment, f"holds no utterance of {data}; see its skipped.tsv")
    plp, articulatory, labels = map(np.concatenate, zip(*measured.values(), strict=True))
    pauses_between_words = [
        one.end != other.start
        for _, own in inputs.values()
        for one, other in pairwise(own)
        if one.name.endswith(WORD_END)
    ]
    with single_threaded():
        phonemes = TemplateSet.train(plp, labels, PAUSE + 1, max(count, 1))
        categories = TemplateSet.train(articulatory, CATEGORY[labels], CATEGORY[PAUSE] + 1, max(count, 1))
    pause_share = (sum(pauses_between_words) + 1) / (len(pauses_between_words) + 2)  # Never 0 or 1.
    Templates(phonemes, categories, pause_share).save(templates / TEMPLATES)
    write_settings(templates, {"preprocessing": asdict(preprocessing)})


def _measure(
    layers: tuple[Path, ...], preprocessing: Preprocessing, aligned: tuple[Utterance, list[Label]]
) -> tuple[np.ndarray, ...]:
    """The PLP vector, the articulatory vector and the label of each phoneme and pause."""
    model = load_once(ModelFolder, layers)
    utterance, phonemes = aligned
    evidence = Evidence(utterance.load(), model, preprocessing)
    ticks = round(model.feature_options.frame_seconds * TICKS_PER_SECOND)
    by_start = {(each.start or 0) // ticks: PHONEMES.index(tamil_phoneme(each.name)) for each in phonemes}
    edges = np.unique([0, *by_start, *((each.end or 0) // ticks for each in phonemes), len(evidence.standardised)])
    labels = np.array([by_start.get(start, PAUSE) for start in edges[:-1]])
    return plp_vectors(evidence, edges[:-1], edges[1:]), articulatory_vectors(evidence, edges[:-1], edges[1:]), labels


if __name__ == "__main__":
    run_script(train_templates, __doc__)
