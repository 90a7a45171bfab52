"""What the network's training starts from: nothing, or the network of a trained model."""

import logging
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from syllakit.acoustics.model.folder import open_folder
from syllakit.acoustics.model.scorers import NETWORK
from syllakit.acoustics.neural.encoded import EncoderInputs, encoded_path, fit_inputs
from syllakit.acoustics.neural.encoder import Encoder
from syllakit.acoustics.neural.examples import Example
from syllakit.acoustics.neural.growth import grow
from syllakit.acoustics.neural.inputs import RATE, SHIFT
from syllakit.acoustics.neural.network import NeuralNetwork
from syllakit.acoustics.neural.options import TrainingOptions
from syllakit.acoustics.neural.topology import States
from syllakit.base.htk.parameters import read_parameters
from syllakit.errors import bad_file
from syllakit.language.symbols import SILENCE

_MEASURED_EXAMPLES = 150  # For an encoder's lag and spread.

log = logging.getLogger("syllakit")


class Start(NamedTuple):
    options: TrainingOptions
    encoder: EncoderInputs | None
    network: NeuralNetwork | None = None
    known_units: Sequence[str] = ()
    files: Sequence[Path] = ()  # That the network came from.


def first_network(
    init: Path | None,
    encoder: Encoder | None,
    examples: Sequence[Example],
    states: States,
    has_onsets: bool,
    options: TrainingOptions,
) -> Start:
    """The network of the model `init`, if it has one for the same inputs, and the options that go with it."""
    from syllakit.acoustics.neural.torch_network import sized_like

    if encoder:
        _check_outputs(encoder, examples[0])
        options = options._replace(cut_words=0.0)  # Its outputs for a word tell of the words around it too.
    file = encoder.path if encoder else None
    path = open_folder(init).with_encoder(file).for_network().find(NETWORK) if init else None
    earlier = NeuralNetwork.load(path) if path else None
    if not path or not earlier or not _hears_the_same(earlier, encoder):
        if init:
            lacking = "network"
            if encoder:
                lacking = "network for this encoder"
            elif earlier:
                lacking = "network without an encoder"
            log.warning(f"{init} has no {lacking}, so this one starts from nothing")
        return Start(options, _measure(encoder, examples) if encoder else None)

    known = _known_units(earlier, states, has_onsets)
    if options.grow:
        earlier = grow(earlier, max(options.width, sized_like(earlier, options).width), options.layers)
    options = sized_like(earlier, options)
    if 2 * len(known) > len(states):
        options = options._replace(learning_rate=options.fine_tuning_rate)
    log.info(f"  starting from the network of {init}, which knows {len(known)} of {len(states)} units")
    return Start(options, earlier.encoder, earlier, known, [path])


def _check_outputs(encoder: Encoder, example: Example) -> None:
    path = encoded_path(example.stored)
    if not path.exists() or read_parameters(path).frames.shape[1] != encoder.width:
        raise bad_file(example.stored.parent, "lacks this encoder's outputs; make the inputs with the same --encoder")


def _hears_the_same(network: NeuralNetwork, encoder: Encoder | None) -> bool:
    if network.encoder and encoder:
        return encoder.has_fingerprint(network.encoder.fingerprint)
    return not network.encoder and not encoder


def _measure(encoder: Encoder, examples: Sequence[Example]) -> EncoderInputs:
    chosen = examples[:: max(len(examples) // _MEASURED_EXAMPLES, 1)]
    samples = [(read_parameters(encoded_path(each.stored)).frames, each.states) for each in chosen]
    inputs = fit_inputs(encoder, encoder.path.resolve().parent.name.removesuffix("-mobile"), samples)
    log.info(f"  the encoder tells most of a sound {1000 * inputs.lag * SHIFT // RATE} ms after it")
    return inputs


def _known_units(earlier: NeuralNetwork, states: States, has_onsets: bool) -> list[str]:
    if earlier.has_onsets != has_onsets:
        return [SILENCE]
    return [unit for unit, own in states.items() if len(earlier.states.get(unit, ())) == len(own)]
