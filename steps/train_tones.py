"""Train the tone network on aligned syllables, stopping when dev no longer gains.

Reads   the folders train and dev in each of LABELS, ALIGNMENT and PITCH, and the layers of MODEL
Writes  the layer TONES/tones.npz and TONES/model.yaml
"""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

from syllakit.acoustics.model.folder import ModelFolder, write_settings
from syllakit.acoustics.tone.network import train_network
from syllakit.errors import bad_file
from syllakit.scripting.runtime.jobs import progress_bar, single_threaded
from syllakit.scripting.runtime.script import run_script
from syllakit.steps._tones import tone_examples


def train_tones(
    labels: Path,
    alignment: Path,
    pitch: Path,
    model: Sequence[Path],
    tones: Path,
    *,
    hidden: int = 100,
    iterations: int = 800,
    goal: float = 0.01,
    nj: int = 1,
) -> None:
    train, dev = (
        tone_examples(labels / split, alignment / split, pitch / split, model, excerpts=True, nj=nj)
        for split in ("train", "dev")
    )
    if not len(train[1]):
        raise bad_file(labels / "train", "has no aligned syllable with a tone; give the pinyin its tones, as in ni3")
    with single_threaded(), ThreadPoolExecutor(nj) as threads:
        network = train_network(
            train,
            dev if len(dev[1]) else train,
            hidden=max(hidden, 1),
            iterations=iterations,
            goal=goal,
            progress=partial(progress_bar, "Rprop"),
            run=threads.map,
        )
    network.save(tones / "tones.npz")
    write_settings(tones, ModelFolder([pitch / "train"]).settings)


if __name__ == "__main__":
    run_script(train_tones, __doc__)
