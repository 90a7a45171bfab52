"""Force each utterance through its transcript, in the reading that fits it best.

--trained names HMMs that were trained on this data: what they left out as misfits is left out here too.

Reads   LABELS, FEATURES and the layers of MODEL
Writes  ALIGNMENT/words.mlf and ALIGNMENT/units.mlf; ALIGNMENT/spans (each word's first and last boundary),
        ALIGNMENT/runs (each state and its frames), ALIGNMENT/tokens (the reading that was chosen, where
        there were several) and ALIGNMENT/skipped.tsv
"""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from syllakit.acoustics.hmm.acoustic import Alignment
from syllakit.acoustics.model.folder import ModelFolder
from syllakit.language.limits import check_fits
from syllakit.language.readings import Part
from syllakit.scripting.runtime.jobs import load_once, map_items
from syllakit.scripting.runtime.script import run_script
from syllakit.search.grammars import branching_sentence
from syllakit.signal.datadir import write_sequences, write_skipped
from syllakit.steps._folders import labelled_features, open_model, read_readings, write_segments
from syllakit.steps._misfits import left_out_of


def align_data(
    labels: Path, features: Path, model: Sequence[Path], alignment: Path, *, trained: Path | None = None, nj: int = 1
) -> None:
    left_out = left_out_of(trained) if trained else []
    unwanted = {each.item for each in left_out}
    folder = open_model(model)
    step = folder.feature_options.frame_seconds
    readings = read_readings(labels)
    utterances = {
        key: (path, readings.get(key, [[tuple(words)]]))
        for key, (path, words) in labelled_features(labels, features).items()
        if key not in unwanted
    }
    aligned, skipped = map_items(partial(_align, tuple(model)), utterances, nj=nj, title=labels.name, size=50)
    chosen = {key: [token.name for token in each.words] for key, each in aligned.items() if key in readings}
    write_sequences(alignment / "tokens", chosen)
    words = {
        key: [token._replace(name=folder.language.word(token.name)) for token in each.words]
        for key, each in aligned.items()
    }
    write_segments(alignment / "words.mlf", words, step, "lab")
    write_segments(alignment / "units.mlf", {key: each.units for key, each in aligned.items()}, step, "lab")
    spans = {key: [time for word in each.words for time in word[1:3]] for key, each in aligned.items()}
    write_sequences(alignment / "spans", spans)
    write_sequences(alignment / "runs", {key: each.state_runs.ravel().tolist() for key, each in aligned.items()})
    write_skipped(alignment, [*skipped, *left_out])


def _align(layers: tuple[Path, ...], utterance: tuple[Path, Sequence[Part]]) -> Alignment:
    model = load_once(ModelFolder, layers)
    features, parts = utterance
    frames = model.read_frames(features)
    check_fits(sum(min(map(len, ways)) for ways in parts), len(frames))
    return model.acoustic.align(branching_sentence(model.dictionary, parts, model.language.word), frames)


if __name__ == "__main__":
    run_script(align_data, __doc__)
