import numpy as np
import pytest

from syllakit.acoustics.neural.network import Layer, NeuralNetwork, Shape
from syllakit.tasks.adaptation.gradients import ForwardPass

SPECTRAL = [(Shape(1, 1, 2), (3, 3, 3, 2)), (Shape(1, 0, 2), (3, 3, 2, 3)), (Shape(1, 1), (3, 1, 42, 5))]
FLAT = [(Shape(1, 1), (3, 1, 132, 5))]
LATER = [(Shape(2, 2), (3, 1, 5, 5)), (Shape(3, 0), (3, 1, 5, 5))]


@pytest.mark.parametrize("first", [SPECTRAL, FLAT])
def test_gradients_agree_with_differences_of_the_network_s_own_outputs(first):
    random = np.random.default_rng(0)
    layers = [
        Layer(shape, random.normal(0, 0.3, size), *random.normal(0, 1, (3, size[-1]))) for shape, size in first + LATER
    ]
    network = NeuralNetwork(layers, random.normal(size=(5, 4)), random.normal(size=4), {"a": (0, 1)})
    inputs = random.normal(size=(31, network.frame_values)).astype(np.float32)
    forward = ForwardPass(network, inputs)
    np.testing.assert_allclose(forward.outputs, network.outputs(inputs), atol=1e-4)

    by_outputs = random.normal(size=forward.outputs.shape)
    arrays = [values for layer in layers[:-1] for values in (layer.weights, layer.bias)]
    for values, gradient in zip(arrays, forward.gradients(by_outputs, len(layers) - 1), strict=True):
        step = random.normal(0, 1e-7, values.shape)
        before = (ForwardPass(network, inputs).outputs * by_outputs).sum()
        values += step
        change = (ForwardPass(network, inputs).outputs * by_outputs).sum() - before
        assert change == pytest.approx((gradient * step).sum(), rel=1e-3)
