"""A wider and deeper network that gives the same outputs, to go on training from (Chen et al., 2016)."""

import numpy as np

from syllakit.acoustics.neural.network import BACKWARDS, TAPS, Layer, NeuralNetwork

_NEW_GAIN = 0.5


def grow(network: NeuralNetwork, width: int, layers: int) -> NeuralNetwork:
    """New channels start at random, and no old one hears them yet. A new layer adds nothing to its input yet."""
    random = np.random.default_rng(0)
    spectral = [layer for layer in network.layers if layer.shape.stride]
    first, *others = network.layers[len(spectral) :]
    grown = [_widen(first, first.weights.shape[2], width, random)]
    grown += [_widen(layer, width, width, random) for layer in others]
    while len(grown) < layers:
        weights = random.normal(0, (TAPS * width) ** -0.5, (TAPS, 1, width, width)).astype(np.float32)
        zeros = np.zeros(width, np.float32)
        grown.append(Layer(BACKWARDS, weights, bias=zeros, gain=zeros, offset=zeros))
    output_weights = np.pad(network.output_weights, [(0, width - len(network.output_weights)), (0, 0)])
    return network._replace(layers=spectral + grown, output_weights=output_weights)


def _widen(layer: Layer, inputs: int, outputs: int, random: np.random.Generator) -> Layer:
    old_inputs, old_outputs = layer.weights.shape[2:]
    weights = random.normal(0, layer.weights.std(), (TAPS, 1, inputs, outputs)).astype(np.float32)
    weights[..., :old_outputs] = 0
    weights[:, :, :old_inputs, :old_outputs] = layer.weights
    added = (0, outputs - old_outputs)
    gain = np.pad(layer.gain, added, constant_values=_NEW_GAIN * np.abs(layer.gain).mean())
    return Layer(layer.shape, weights, np.pad(layer.bias, added), gain, np.pad(layer.offset, added))
