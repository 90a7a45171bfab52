"""Decode Common Voice's test split with the 32-mixture model that HTK trained, and compare with HVite.

python tests/benchmarks/htk_model.py HTK_REFERENCE CLIPS
"""

from pathlib import Path

import numpy as np
import soundfile

from syllakit.acoustics.hmm.acoustic import AcousticModel
from syllakit.base.htk.dictionary import read_dictionary
from syllakit.base.htk.labels import read_mlf
from syllakit.base.htk.lattice import read_slf
from syllakit.base.htk.mmf_reader import read_hmms
from syllakit.scripting.runtime.jobs import single_threaded
from syllakit.scripting.runtime.script import run_script
from syllakit.search.decoder import Decoder
from syllakit.search.grammars import from_word_network
from syllakit.signal.audio.samples import Audio
from syllakit.signal.features.frontend import compute_features
from syllakit.signal.features.options import read_feature_options
from syllakit.tasks.evaluation.edits import count_edits


def main(reference: Path, clips: Path, *, penalty: float = -40.0, beam: float = 250.0) -> None:
    model = AcousticModel(read_hmms(reference / "mandarin_32mix.mmf", reference / "train/units"))
    options = read_feature_options(reference / "config/mandarin.cfg")
    network = from_word_network(
        read_dictionary(reference / "train/dict"), read_slf(reference / "decode/loop.slf"), penalty
    )
    decoder = Decoder(network, model.compiler)
    said, hvite = (
        {
            Path(pattern).stem: [label.name for label in labels[0]]
            for pattern, labels in read_mlf(reference / name).items()
        }
        for name in ("decode/test_syllables.mlf", "decode/mandarin_32mix_test.mlf")
    )
    ours = {}
    with single_threaded():
        for key in said:
            # HTK was given libsndfile's 16-bit samples, which wrap round where a decoded clip overshoots.
            samples, rate = soundfile.read(clips / f"{key}.opus", dtype="int16")
            rounded = Audio(samples.astype(np.float32), rate)
            words = decoder.decode(model.score(model.frames(compute_features(rounded, options))), beam)
            ours[key] = [word.name for word in words or []]
    for name, heard in [("HVite", hvite), ("ours", ours)]:
        print(f"{name:6}{count_edits((words, heard[key]) for key, words in said.items())}")
    print(f"{sum(ours[key] == hvite[key] for key in said)} of {len(said)} sentences are identical")


if __name__ == "__main__":
    run_script(main, __doc__)
