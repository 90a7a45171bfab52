"""Training the network an epoch at a time. On a CPU, the result depends on neither the jobs nor any pause."""

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

from syllakit.acoustics.neural.encoded import EncoderInputs
from syllakit.acoustics.neural.examples import Example, Strip, make_strip
from syllakit.acoustics.neural.inputs import RATE, SHIFT, STACK
from syllakit.acoustics.neural.network import NeuralNetwork
from syllakit.acoustics.neural.optimiser import update
from syllakit.acoustics.neural.options import TrainingOptions
from syllakit.acoustics.neural.sequence import TONE_WEIGHT, SequenceObjective
from syllakit.acoustics.neural.topology import States, state_count
from syllakit.acoustics.neural.torch_network import TorchNetwork
from syllakit.language.language import Language

_FRAME_WEIGHT = 0.2  # Of the frames' loss beside the sequence objective.
_SCORE_DECAY = 2e-4  # It keeps the sequence scores small.
# Shares of the training in which the learning rate rises, and falls.
_WARM_UP = 0.02
_COOL_DOWN = 0.7
_CALIBRATING_EXAMPLES = 100
_MIN_BATCHES = 20  # In an epoch, so that a small corpus has steps enough.


class _Outcome(NamedTuple):
    """Of one shard of a batch."""

    gradients: Sequence[Tensor]  # For each of the network's parameters.
    losses: list[float]  # Of the sequence, the frames and the tones.


class Trainer:
    def __init__(
        self,
        examples: Sequence[Example],
        states: States,
        language: Language,
        objective: SequenceObjective,
        options: TrainingOptions,
        noises: Sequence[np.ndarray] = (),
        encoder: EncoderInputs | None = None,
    ) -> None:
        self._examples = examples
        self._objective = objective
        self._options = options
        self._noises = noises
        self._device = torch.device("cuda" if torch.cuda.is_available() else "cpu")
        _limit_kernel_caches()
        torch.manual_seed(0)
        torch.set_num_threads(1)
        self._network = TorchNetwork(states, language.tones, options, language.has_short_units, encoder)
        self._network.to(self._device)
        self._weights = dict(self._network.named_parameters())
        self._memory = {name: torch.zeros(2, *each.shape, device=self._device) for name, each in self._weights.items()}
        self._lengths = np.array([each.speech.stop - each.speech.start for each in examples])
        wanted = round(self._lengths.sum() * SHIFT / RATE / options.batch_seconds)
        self._batch_count = max(min(max(wanted, _MIN_BATCHES), len(examples) // options.shards), 1)

    def inherit(self, network: NeuralNetwork, units: Iterable[str]) -> None:
        """Start from a trained network of the same size, with its outputs for `units`."""
        self._network.inherit(network, units)
        random = np.random.default_rng(0)
        members = random.permutation(len(self._examples))[:_CALIBRATING_EXAMPLES]
        strip = self._strip(members, random)
        with torch.no_grad():
            self._network(strip.inputs, self._masks(strip, random, dropout=0.0), keeps_statistics=True)

    def arrays(self) -> dict[str, np.ndarray]:
        """All that `restore` needs."""
        return {name: tensor.cpu().numpy() for name, tensor in self._tensors().items()}

    def restore(self, arrays: Mapping[str, np.ndarray]) -> None:
        for name, tensor in self._tensors().items():
            tensor.copy_(torch.tensor(arrays[name]))

    def _tensors(self) -> dict[str, Tensor]:
        return self._network.state_dict() | {f"{name}.memory": tensor for name, tensor in self._memory.items()}

    def export(self) -> NeuralNetwork:
        spoken = np.concatenate([each.states[each.speech] for each in self._examples])
        counts = np.bincount(spoken, minlength=state_count(self._network.states)) + 1
        return self._network.export(None if self._options.sequence else counts / counts.sum())

    def run_epoch(self, epoch: int, nj: int, progress: Callable[[range], Iterable[int]] = iter) -> dict[str, float]:
        """The mean of each loss, in nats a step."""
        shards = self._shards(epoch)
        losses = []
        with ThreadPoolExecutor(nj, initializer=_prepare_thread) as threads:
            for batch in progress(range(self._batch_count)):
                step = epoch * self._batch_count + batch + 1
                numbers = range(len(shards[batch]))
                outcomes = list(threads.map(partial(self._differentiate, step), numbers, shards[batch]))
                by_parameter = zip(*(outcome.gradients for outcome in outcomes), strict=True)
                list(threads.map(partial(self._update, step), self._weights, by_parameter))
                losses += [outcome.losses for outcome in outcomes]
        return dict(zip(["sequence", "frames", "tones"], np.mean(losses, axis=0).round(4).tolist(), strict=True))

    def _shards(self, epoch: int) -> list[list[list[int]]]:
        """The examples of each shard of each batch. The shards of a batch are about as long, so none waits."""
        order = np.random.default_rng(epoch).permutation(len(self._examples))
        batches = []
        for members in np.array_split(order, self._batch_count):
            shards: list[list[int]] = [[] for _ in range(min(self._options.shards, len(members)))]
            for member in sorted(members.tolist(), key=lambda member: -self._lengths[member]):
                min(shards, key=lambda shard: self._lengths[shard].sum()).append(member)
            batches.append(shards)
        return batches

    def _differentiate(self, step: int, shard: int, members: list[int]) -> _Outcome:
        options = self._options
        random = np.random.default_rng([step, shard])
        strip = self._strip(random.permutation(members), random)
        masks = self._masks(strip, random, options.dropout)
        with self._in_16_bits():
            outputs = self._network(strip.inputs, masks, keeps_statistics=shard == 0)
        scores, frames, tones = (each.float() for each in outputs)
        states = self._tensor(np.where(strip.owners > 0, strip.states[:, STACK // 2], -1))
        frame_loss = functional.cross_entropy(frames, states, ignore_index=-1, reduction="sum")
        tone_loss = tones.sum()
        if strip.tones.any():
            tone_loss = functional.cross_entropy(tones, self._tensor(strip.tones - 1), ignore_index=-1, reduction="sum")
        loss = frame_loss + tone_loss
        sequence_loss = 0.0
        if options.sequence:
            sequence_loss, gradient = self._sequence_gradient(scores.detach().cpu().numpy(), strip)
            loss = (scores * self._tensor(gradient)).sum() + _FRAME_WEIGHT * frame_loss + TONE_WEIGHT * tone_loss
        steps = max(int(np.count_nonzero(strip.owners)), 1)
        gradients = torch.autograd.grad(loss / steps, list(self._weights.values()))
        return _Outcome(gradients, [sequence_loss / steps, frame_loss.item() / steps, tone_loss.item() / steps])

    def _strip(self, members: np.ndarray, random: np.random.Generator) -> Strip:
        examples = [self._examples[each] for each in members]
        return make_strip(examples, random, self._options, self._noises, self._network.encoder)

    def _masks(self, strip: Strip, random: np.random.Generator, dropout: float) -> list[Tensor]:
        """Dropout scales each channel for a whole utterance: neighbouring frames would stand in for one dropped."""
        owners = self._tensor(strip.owners)
        size = (len(self._network.others), len(strip.sentences) + 1, 1, self._options.width)
        scales = (random.random(size) >= dropout).astype(np.float32) / np.float32(1 - dropout)
        scales[:, 0] = 0
        return [(owners > 0).float()[:, None, None], *(self._tensor(each)[owners] for each in scales)]

    def _sequence_gradient(self, scores: np.ndarray, strip: Strip) -> tuple[float, np.ndarray]:
        total = 0.0
        gradient = _SCORE_DECAY * scores
        for steps, words in strip.sentences:
            loss, part = self._objective.gradient(scores[steps], self._objective.sentence(words), strip.states[steps])
            total += loss
            gradient[steps] += part
        return total, gradient

    def _update(self, step: int, name: str, gradients: Sequence[Tensor]) -> None:
        """Move one parameter, by the sum of its `gradients` from all the shards."""
        options = self._options
        done = step / (options.epochs * self._batch_count + 1)
        rate = options.learning_rate * min(done / _WARM_UP, 1, (1 - done) / _COOL_DOWN)
        gradient = sum(gradients[1:], gradients[0])
        is_hidden = name.endswith(".weights")
        with self._in_16_bits():
            update(
                self._weights[name], gradient, self._memory[name], step, rate, options.weight_decay, is_hidden=is_hidden
            )

    def _in_16_bits(self) -> torch.autocast:
        """Matrix products in 16 bits, where that is quicker."""
        return torch.autocast("cpu", enabled=self._device.type == "cpu" and _has_bfloat16())

    def _tensor(self, array: np.ndarray) -> Tensor:
        return torch.from_numpy(array).to(self._device)


def _has_bfloat16() -> bool:
    """Whether the processor multiplies such numbers itself, which saves a quarter of the time. Others emulate it."""
    return getattr(torch.cpu, "_is_avx512_bf16_supported", lambda: False)()


def _limit_kernel_caches() -> None:
    """PyTorch keeps a kernel and its buffers for each shape of input. Each strip has its own: gigabytes in all."""
    for variable in ("ONEDNN_PRIMITIVE_CACHE_CAPACITY", "LRU_CACHE_CAPACITY"):
        os.environ.setdefault(variable, "16")


def _prepare_thread() -> None:
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)  # Tiny gradients would slow the processor many times over.
