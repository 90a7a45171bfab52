"""Muon (Jordan et al., 2024) for the hidden layers' weights, and Adam for the rest.

PyTorch's own Muon always computes in bfloat16, which most laptops' processors only emulate.
"""

import torch
from torch import Tensor

_MOMENTUM = 0.9
_SQUARES_MEMORY = 0.99
_POLYNOMIAL = (3.4445, -4.775, 2.0315)  # Of a Newton-Schulz step: the coefficients of x, x^3 and x^5.
_ITERATIONS = 3
_ADAM_SIZE = 0.2  # The usual root mean square of Adam's steps, to which Muon's are scaled.


def update(
    weights: Tensor, gradient: Tensor, memory: Tensor, step: int, rate: float, decay: float, *, is_hidden: bool
) -> None:
    """Change `weights` in place. `memory` holds the running means of the gradient and of its square."""
    with torch.no_grad():
        momentum = memory[0].lerp_(gradient, 1 - _MOMENTUM)
        if is_hidden:
            direction = orthogonalise(gradient.lerp(momentum, _MOMENTUM)) * (_ADAM_SIZE * max(weights.shape) ** 0.5)
        else:
            squares = memory[1].lerp_(gradient**2, 1 - _SQUARES_MEMORY) / (1 - _SQUARES_MEMORY**step)
            direction = momentum / (1 - _MOMENTUM**step) / (squares.sqrt() + 1e-8)
        if weights.ndim > 1:  # Biases and gains do not decay.
            weights.mul_(1 - rate * decay)
        weights.sub_(direction, alpha=rate)


def orthogonalise(matrix: Tensor) -> Tensor:
    """Bring the singular values near 1, by Newton-Schulz steps."""
    if len(matrix) > matrix.shape[1]:
        return orthogonalise(matrix.T).T
    first, third, fifth = _POLYNOMIAL
    gram = matrix @ matrix.T
    matrix = matrix / (gram.norm().sqrt() + 1e-12)  # The norm bounds the largest singular value.
    gram = gram / (gram.norm() + 1e-24)
    for iteration in range(_ITERATIONS):
        if iteration > 0:
            gram = matrix @ matrix.T
        matrix = torch.addmm(matrix, torch.addmm(gram, gram, gram, beta=third, alpha=fifth), matrix, beta=first)
    return matrix
