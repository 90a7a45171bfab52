"""Train the neural scorer on aligned speech of any language. A run that is cut short goes on from its last epoch.

With --init it starts from that model's network, whose size it takes. With --data, the data directory of INPUTS, it
also hears distorted copies of the recordings. --noise is a folder of recorded noise to mix in. With --encoder, the
one that INPUTS were made with, it hears that encoder's outputs too.

Reads   LABELS, ALIGNMENT, INPUTS, the layers of MODEL, and --settings: a YAML file with a `network` section
Writes  the layer NETWORK/network.npz, with NETWORK/training.json, a checkpoint, and a copy of any encoder
"""

import json
import logging
import time
from collections.abc import Sequence
from functools import partial
from importlib.util import find_spec
from itertools import compress
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from syllakit.acoustics.model.folder import write_settings
from syllakit.acoustics.model.scorers import NETWORK
from syllakit.acoustics.neural.encoded import encoded_path
from syllakit.acoustics.neural.encoder import COPY, find_encoder
from syllakit.acoustics.neural.options import TrainingOptions
from syllakit.acoustics.neural.sequence import SequenceObjective, unit_bigram
from syllakit.acoustics.neural.topology import coarse_states
from syllakit.base.io.arrays import read_arrays, write_arrays
from syllakit.base.io.files import copy_file, remove_file, write_json
from syllakit.base.io.settings import read_section
from syllakit.errors import SyllakitError
from syllakit.scripting.runtime.jobs import progress_bar, single_threaded
from syllakit.scripting.runtime.script import run_script
from syllakit.signal.datadir import read_data_dir
from syllakit.steps._checkpoints import signature
from syllakit.steps._copies import make_copies, remove_copies
from syllakit.steps._examples import read_examples, read_units
from syllakit.steps._first_network import first_network
from syllakit.steps._folders import feature_files, open_model
from syllakit.steps._noise import noise_alone, noise_files, read_noises

if TYPE_CHECKING:
    from syllakit.acoustics.neural.trainer import Trainer

log = logging.getLogger("syllakit")


def require_torch() -> None:
    if not find_spec("torch"):
        raise SyllakitError("training the network needs PyTorch; use ./run.sh, or install syllakit's extra `neural`")


def train_network(
    labels: Path,
    alignment: Path,
    inputs: Path,
    model: Sequence[Path],
    network: Path,
    options: TrainingOptions,
    *,
    init: Path | None = None,
    noise: Path | None = None,
    data: Path | None = None,
    encoder: Path | None = None,
    nj: int = 1,
) -> None:
    """What the script does, with its settings as `options`."""
    options.check()
    require_torch()
    from syllakit.acoustics.neural.trainer import Trainer

    folder = open_model(model)
    has_onsets = folder.language.has_short_units
    states = coarse_states(folder.acoustic.hmms, has_onsets)
    units = read_units(alignment)
    rivals = None
    if has_onsets:
        sentences = [[unit.name for unit in own] for own in units.values()]
        rivals = unit_bigram(states, sentences)
    objective = SequenceObjective(states, folder.dictionary, has_onsets, rivals)
    examples = read_examples(labels, alignment, units, inputs, folder, states)
    opened = find_encoder(encoder) if encoder else None
    with single_threaded():
        start = first_network(init, opened, list(examples.values()), states, has_onsets, options)
    options = start.options

    noises = read_noises(noise_files(noise), nj) if noise else {}
    encoded = [encoded_path(example.stored) for example in examples.values()] if opened else []
    recordings = signature(None, [*feature_files(inputs).values(), *noises, *encoded])
    copies: dict[str, list[Path]] = {}
    if data and options.augment and options.copies:
        aligned = [utterance for utterance in read_data_dir(data) if utterance.id in examples]
        is_copied = np.random.default_rng(0).random(len(aligned)) < options.copied_share
        utterances = list(compress(aligned, is_copied))
        made_from = signature([recordings, [utterance.id for utterance in utterances]], [])
        file = opened.path if opened else None
        copies = make_copies(utterances, options.copies, list(noises), file, network / "copies", made_from, nj)
    heard = [example._replace(copies=copies.get(key, ())) for key, example in examples.items()]
    if options.augment and not opened:  # An encoder knows noise already.
        heard += noise_alone(list(noises.values()), len(examples))

    trainer = Trainer(heard, states, folder.language, objective, options, list(noises.values()), start.encoder)
    if start.network:
        with single_threaded():
            trainer.inherit(start.network, start.known_units)
    sources = [labels / "tokens", alignment / "units.mlf", folder.path("dict"), *start.files]
    made_from = signature([options, states, recordings, bool(copies)], sources)
    epochs = _run_epochs(trainer, options.epochs, network / "checkpoint.npz", made_from, nj)

    trainer.export().save(network / NETWORK)
    if opened:
        copy_file(opened.path, network / COPY)
    else:
        remove_file(network / COPY)
    write_json(network / "training.json", {"epochs": epochs})
    write_settings(network, {})
    remove_copies(network / "copies", copies)


def _run_epochs(trainer: "Trainer", count: int, checkpoint: Path, made_from: str, nj: int) -> list[dict[str, float]]:
    """The losses of each epoch. A checkpoint counts only if it was `made_from` the same settings and files."""
    epochs = []
    saved = read_arrays(checkpoint, ["signature"]) if checkpoint.exists() else {}
    if saved and saved["signature"] == made_from:
        epochs = json.loads(str(saved["epochs"]))
        trainer.restore(saved)
        log.info(f"  going on after epoch {len(epochs)}")
    for epoch in range(len(epochs), count):
        started = time.monotonic()
        with single_threaded():
            epochs.append(trainer.run_epoch(epoch, nj, partial(progress_bar, f"epoch {epoch + 1}")))
        if not np.isfinite(list(epochs[-1].values())).all():
            raise SyllakitError("the network's training diverged; lower network.learning_rate")
        losses = ", ".join(f"{name} {loss:.3f}" for name, loss in epochs[-1].items() if loss)
        log.info(f"  epoch {epoch + 1}/{count}: loss of {losses}, in {time.monotonic() - started:.0f} s")
        progress = {"signature": np.array(made_from), "epochs": np.array(json.dumps(epochs))}
        write_arrays(checkpoint, trainer.arrays() | progress)
    return epochs


def _main(
    labels: Path,
    alignment: Path,
    inputs: Path,
    model: Sequence[Path],
    network: Path,
    *,
    settings: Path | None = None,
    init: Path | None = None,
    noise: Path | None = None,
    data: Path | None = None,
    encoder: Path | None = None,
    nj: int = 1,
) -> None:
    options = read_section(settings, "network", TrainingOptions)
    train_network(
        labels, alignment, inputs, model, network, options, init=init, noise=noise, data=data, encoder=encoder, nj=nj
    )


if __name__ == "__main__":
    run_script(_main, __doc__)
