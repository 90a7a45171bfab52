"""Give a ready model the network of a run, with the settings that were tuned for it.

The network of a run with --encoder becomes the model's second. The encoder itself is left out.

Reads   MODEL
Writes  PACKED/network.npz, or PACKED/encoder/network.npz, and the model.yaml beside it
"""

from pathlib import Path

from syllakit.acoustics.model.folder import ENCODER, ModelFolder, write_settings
from syllakit.acoustics.model.scorers import NETWORK, NEURAL, NeuralScorer
from syllakit.base.io.files import copy_file
from syllakit.scripting.runtime.script import run_script
from syllakit.tasks.spotting.neural_scoring import TOKEN_MODEL


def pack_network(model: Path, packed: Path) -> None:
    folder = ModelFolder([model])
    tuned = {name: value for name, value in folder.settings.items() if name.startswith(f"{NEURAL}_")}
    if NeuralScorer(folder).has_encoder:
        copy_file(folder.path(NETWORK), packed / ENCODER / NETWORK)
        write_settings(packed / ENCODER, tuned)
        return
    settings = ModelFolder([packed]).settings | tuned
    for name in filter(folder.find, (NETWORK, TOKEN_MODEL)):
        copy_file(folder.path(name), packed / name)
    write_settings(packed, settings)


if __name__ == "__main__":
    run_script(pack_network, __doc__)
