"""Give the ready Tamil model a second network, whose scores are blended with its first's, and calibrate the blend.

Reads   WORK: a run of tamil_lm with --encoder, up to its network. The encoder itself is left out
Writes  PACKED/encoder/network.npz, and the model.yaml beside it
"""

import tempfile
from pathlib import Path

from syllakit.acoustics.model.folder import ENCODER, ModelFolder, write_settings
from syllakit.acoustics.model.scorers import BLEND, NETWORK, NEURAL
from syllakit.base.io.files import copy_file
from syllakit.local.list_common_words import list_common_words
from syllakit.scripting.runtime.script import run_script
from syllakit.steps.calibrate_spotting import calibrate_spotting
from syllakit.steps.tune_neural_phrases import tune_neural_phrases
from syllakit.steps.tune_word_spotting import tune_word_spotting


def pack_second_network(
    work: Path, packed: Path, *, first_share: float = 0.5, near_miss_share: float = 0.1, nj: int = 1
) -> None:
    dev = work / "data/dev"
    network = work / "exp/network"
    with tempfile.TemporaryDirectory() as scratch:
        listed = Path(scratch, "list.txt")
        list_common_words(dev, work / "exp/text/train.txt", listed)
        blend = Path(scratch, "blend")
        write_settings(blend, {BLEND: {"first_network": first_share}})
        model = [packed, network, blend]

        phrases = Path(scratch, "phrases")
        tune_neural_phrases(dev, listed, model, phrases, nj=nj)
        keywords = Path(scratch, "keywords")
        tune_word_spotting(dev, listed, model, keywords, nj=nj)
        calibrate_spotting(
            dev, [*model, keywords], keywords, scorer=NEURAL, copies=2, near_miss_share=near_miss_share, nj=nj
        )
        settings = ModelFolder([blend, phrases, keywords]).settings
    copy_file(network / NETWORK, packed / ENCODER / NETWORK)
    write_settings(packed / ENCODER, settings)


if __name__ == "__main__":
    run_script(pack_second_network, __doc__)
