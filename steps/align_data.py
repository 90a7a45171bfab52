"""Force each utterance through its transcript.

Reads   LABELS, FEATURES and the layers of MODEL
Writes  ALIGNMENT/words.mlf and ALIGNMENT/units.mlf; ALIGNMENT/spans (each word's first and last boundary),
        ALIGNMENT/runs (each state and its frames) and ALIGNMENT/skipped.tsv
"""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from syllakit.datadir import write_sequences, write_skipped
from syllakit.hmm.acoustic import Alignment
from syllakit.model.folder import ModelFolder
from syllakit.runtime.jobs import load_once, map_items
from syllakit.runtime.script import run_script
from syllakit.search.grammars import sentence
from syllakit.steps._folders import labelled_features, open_model, write_segments


def align_data(labels: Path, features: Path, model: Sequence[Path], alignment: Path, *, nj: int = 1) -> None:
    step = open_model(model).feature_options.frame_seconds
    utterances = labelled_features(labels, features)
    aligned, skipped = map_items(partial(_align, tuple(model)), utterances, nj=nj, title=labels.name, size=50)
    write_segments(alignment / "words.mlf", {key: each.words for key, each in aligned.items()}, step, "lab")
    write_segments(alignment / "units.mlf", {key: each.units for key, each in aligned.items()}, step, "lab")
    spans = {key: [time for word in each.words for time in word[1:3]] for key, each in aligned.items()}
    write_sequences(alignment / "spans", spans)
    write_sequences(alignment / "runs", {key: each.state_runs.ravel().tolist() for key, each in aligned.items()})
    write_skipped(alignment, skipped)


def _align(layers: tuple[Path, ...], utterance: tuple[Path, list[str]]) -> Alignment:
    model, (features, words) = load_once(ModelFolder, layers), utterance
    return model.acoustic.align(sentence(model.dictionary, words), model.read_frames(features))


if __name__ == "__main__":
    run_script(align_data, __doc__)
