"""Train the neural scorer on aligned speech of any language. A run that is cut short goes on from its last epoch.

Reads   LABELS, ALIGNMENT, INPUTS, the layers of MODEL, and --settings: a YAML file with a `network` section
Writes  the layer NETWORK/network.npz, with NETWORK/training.json and a checkpoint
"""

import json
import logging
import time
from collections.abc import Sequence
from functools import partial
from importlib.util import find_spec
from pathlib import Path

import numpy as np

from syllakit.datadir import read_sequences
from syllakit.errors import SyllakitError, bad_file
from syllakit.htk.labels import TICKS_PER_SECOND, Label, read_mlf
from syllakit.htk.parameters import read_parameters
from syllakit.io.arrays import read_arrays, write_arrays
from syllakit.io.files import safe_name, write_json
from syllakit.io.settings import read_section
from syllakit.model.folder import ModelFolder, write_settings
from syllakit.model.scorers import NETWORK
from syllakit.neural.examples import Example
from syllakit.neural.inputs import RATE, SHIFT
from syllakit.neural.options import TrainingOptions
from syllakit.neural.sequence import SequenceObjective
from syllakit.neural.topology import SILENT_STATE, States, coarse_states
from syllakit.runtime.jobs import progress_bar, single_threaded
from syllakit.runtime.script import run_script
from syllakit.search.grammars import BREAK
from syllakit.steps._checkpoints import signature
from syllakit.steps._folders import feature_files, open_model

_TICKS = TICKS_PER_SECOND * SHIFT / RATE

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
    nj: int = 1,
) -> None:
    options.check()
    require_torch()
    from syllakit.neural.trainer import Trainer

    folder = open_model(model)
    states = coarse_states(folder.acoustic.hmms)
    objective = SequenceObjective(states, folder.dictionary)
    examples = _read_examples(labels, alignment, inputs, folder, states, objective)
    trainer = Trainer(examples, states, folder.language.tones, objective, options)

    sources = [labels / "tokens", alignment / "units.mlf", folder.path("dict"), *feature_files(inputs).values()]
    made_from, checkpoint, epochs = signature([options, states], sources), network / "checkpoint.npz", []
    if checkpoint.exists() and (saved := read_arrays(checkpoint, ["signature"]))["signature"] == made_from:
        epochs = json.loads(str(saved["epochs"]))
        trainer.restore(saved)
        log.info(f"  going on after epoch {len(epochs)}")
    for epoch in range(len(epochs), options.epochs):
        started = time.monotonic()
        with single_threaded():
            epochs.append(trainer.run_epoch(epoch, nj, partial(progress_bar, f"epoch {epoch + 1}")))
        if not np.isfinite(list(epochs[-1].values())).all():
            raise SyllakitError("the network's training diverged; lower network.learning_rate")
        losses = ", ".join(f"{name} {loss:.3f}" for name, loss in epochs[-1].items() if loss)
        log.info(f"  epoch {epoch + 1}/{options.epochs}: loss of {losses}, in {time.monotonic() - started:.0f} s")
        progress = {"signature": np.array(made_from), "epochs": np.array(json.dumps(epochs))}
        write_arrays(checkpoint, trainer.arrays() | progress)
    trainer.export().save(network / NETWORK)
    write_json(network / "training.json", {"epochs": epochs})
    write_settings(network, {})


def _read_examples(
    labels: Path, alignment: Path, inputs: Path, model: ModelFolder, states: States, objective: SequenceObjective
) -> list[Example]:
    units, words = read_mlf(alignment / "units.mlf"), read_mlf(alignment / "words.mlf")
    transcripts, examples = read_sequences(labels / "tokens"), []
    for key, path in feature_files(inputs).items():
        if (pattern := f"*/{safe_name(key)}.lab") in units:
            analysed, tokens = read_parameters(path).frames, [each for each in transcripts[key] if each != BREAK]
            aligned, tones = np.full(len(analysed), SILENT_STATE, np.int32), np.zeros(len(analysed), np.int8)
            for unit in units[pattern][0]:
                frames, own = aligned[_frames(unit)], states[unit.name]
                frames[:] = np.take(own, np.arange(len(frames)) * len(own) // max(len(frames), 1))
            for word, token in zip(words[pattern][0], tokens, strict=True):
                tones[_frames(word)] = model.language.tone(token)
            sentence = objective.sentence([model.language.word(token) for token in tokens])
            examples.append(Example(analysed, aligned, tones, sentence))
    if not examples:
        raise bad_file(alignment, f"holds no utterance of {inputs}; see skipped.tsv in both")
    return examples


def _frames(label: Label) -> slice:
    return slice(round((label.start or 0) / _TICKS), round((label.end or 0) / _TICKS))


def _main(
    labels: Path,
    alignment: Path,
    inputs: Path,
    model: Sequence[Path],
    network: Path,
    *,
    settings: Path | None = None,
    nj: int = 1,
) -> None:
    options = read_section(settings, "network", TrainingOptions)
    train_network(labels, alignment, inputs, model, network, options, nj=nj)


if __name__ == "__main__":
    run_script(_main, __doc__)
