"""Turning array operations into layers, by carrying them out on symbols in place of numbers.

Between two activations everything is affine. So a tensor is held as the weight of each neuron of
one layer in each of its cells. Scaling, normalizing and reshaping only change those weights, and
an activation makes the next layer of them.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from lukas.arrays import Floats
from lukas.errors import InputError
from lukas.network.layer import Activation, Layer

# One array may take 400 MB, which allows layers of 7,000 neurons, and all together some seconds.
MOST_CELLS = 50_000_000
MOST_CELLS_IN_ALL = 500_000_000
# In the time that it takes to fill a cell, a product of matrices does this many multiplications.
PRODUCTS_PER_CELL = 200


class Affine(NamedTuple):
    """`numbers[0]` + Σ `numbers[1 + n]` · neuron n of the layer at `depth`. The inputs are at 0."""

    depth: int
    numbers: Floats

    @property
    def shape(self) -> tuple[int, ...]:
        return self.numbers.shape[1:]


Tensor = Affine | NDArray[Any]


@dataclass
class _Draft:
    """A layer that may yet get more neurons. Each block has a column of `numbers` for each."""

    activation: Activation
    slope: float
    blocks: list[Floats] = field(default_factory=list)
    width: int = 0


class Trace:
    """The layers that have been met so far."""

    def __init__(self, inputs: int) -> None:
        self._drafts = [_Draft(Activation.LINEAR, 0.0, width=inputs)]
        self._cells_left = MOST_CELLS_IN_ALL

    def spend(self, cells: int, products: int = 0) -> None:
        """Account for an array before it is made."""
        self._cells_left -= cells + products // PRODUCTS_PER_CELL
        if cells > MOST_CELLS or self._cells_left < 0:
            raise InputError("the network is too large: the limit is about 7,000 neurons a layer")

    def neurons(self, depth: int, first: int, shape: Sequence[int]) -> Affine:
        """The tensor of neurons that follow each other in one layer."""
        size = math.prod(shape)
        self.spend((1 + first + size) * size)
        return Affine(depth, np.eye(1 + first + size, size, -1 - first).reshape(-1, *shape))

    def moved(self, tensor: Tensor, move: Callable[[NDArray[Any]], NDArray[Any]]) -> Tensor:
        """Apply a function that only picks and rearranges cells."""
        if not isinstance(tensor, Affine):
            self.spend(tensor.size)
            return np.asarray(move(tensor))
        places = move(np.arange(math.prod(tensor.shape)).reshape(tensor.shape))
        self.spend(len(tensor.numbers) * places.size)
        return Affine(tensor.depth, tensor.numbers.reshape(len(tensor.numbers), -1)[:, places])

    def added(self, one: Tensor, other: Tensor) -> Tensor:
        shape = np.broadcast_shapes(one.shape, other.shape)
        if not (isinstance(one, Affine) or isinstance(other, Affine)):
            self.spend(math.prod(shape))
            return np.asarray(one + other)
        depth, (first, second) = self._aligned([one, other], shape)
        return Affine(depth, first + second)

    def multiplied(self, one: Tensor, other: Tensor | float) -> Tensor:
        factor = other if isinstance(other, Affine) else np.asarray(other)
        tensor, factor = (factor, one) if isinstance(factor, Affine) else (one, factor)
        shape = np.broadcast_shapes(tensor.shape, constant(factor).shape)
        if not isinstance(tensor, Affine):
            self.spend(math.prod(shape))
            return np.asarray(tensor * constant(factor))
        depth, (numbers,) = self._aligned([tensor], shape)
        return Affine(depth, numbers * constant(factor))

    def less(self, one: Tensor, other: Tensor) -> Tensor:
        return self.added(one, self.multiplied(other, -1))

    def product(self, left: Tensor, right: Tensor) -> Tensor:
        """The matrix product."""
        if isinstance(right, Affine):
            flipped = (self.moved(each, _flipped) for each in (right, constant(left)))
            result = self.product(*flipped)
            is_matrix = min(len(left.shape), len(right.shape)) > 1
            return self.moved(result, _flipped) if is_matrix else result
        numbers = left.numbers if isinstance(left, Affine) else left
        if right.ndim not in (1, 2) or not left.shape or left.shape[-1] != len(right):
            raise ValueError(f"the shapes {left.shape} and {right.shape} do not fit")
        cells = numbers.size // max(len(right), 1) * math.prod(right.shape[1:])
        self.spend(cells, cells * len(right))
        result = np.tensordot(numbers, right, 1)
        return Affine(left.depth, result) if isinstance(left, Affine) else result

    def joined(self, tensors: Sequence[Tensor], axis: int) -> Tensor:
        if not any(isinstance(each, Affine) for each in tensors):
            self.spend(sum(math.prod(each.shape) for each in tensors))
            return np.concatenate(list(map(constant, tensors)), axis)
        depth, parts = self._aligned(tensors)
        self.spend(sum(part.size for part in parts))
        return Affine(depth, np.concatenate(parts, axis + (axis >= 0)))

    def activated(self, tensor: Tensor, activation: Activation, slope: float = 0.0) -> Tensor:
        if not isinstance(tensor, Affine):
            self.spend(tensor.size)
            return Layer([[1]], [0], activation, slope).activated(tensor)
        if self._drafts[tensor.depth].activation.gives_probabilities:
            raise _not_last(self._drafts[tensor.depth].activation)
        if tensor.depth + 1 == len(self._drafts):
            self._drafts.append(_Draft(activation, slope))
        draft = self._drafts[tensor.depth + 1]
        is_taken = activation is Activation.SOFTMAX and draft.width > 0
        if is_taken or (draft.activation, draft.slope) != (activation, slope):
            return self.activated(self._carried(tensor), activation, slope)
        draft.blocks.append(tensor.numbers.reshape(len(tensor.numbers), -1))
        first, draft.width = draft.width, draft.width + math.prod(tensor.shape)
        return self.neurons(tensor.depth + 1, first, tensor.shape)

    def clipped(self, tensor: Tensor, low: float, high: float) -> Tensor:
        """Other limits than 0 and 1 take ReLUs, which leave whole weights whole."""
        if (low, high) == (0, 1):
            return self.activated(tensor, Activation.CLIP)
        if high == math.inf:
            return tensor if low == -math.inf else self.greater(np.array(low), tensor)
        if low == -math.inf or low >= high:
            return self.lesser(np.array(high), self.clipped(tensor, low, math.inf))
        excess = self.activated(self.less(tensor, np.array(high)), Activation.RELU)
        return self.less(self.greater(np.array(low), tensor), excess)

    def greater(self, one: Tensor, other: Tensor) -> Tensor:
        if not isinstance(other, Affine):
            one, other = other, one
        return self.added(one, self.activated(self.less(other, one), Activation.RELU))

    def lesser(self, one: Tensor, other: Tensor) -> Tensor:
        negated = self.greater(self.multiplied(one, -1), self.multiplied(other, -1))
        return self.multiplied(negated, -1)

    def layers(self, output: Tensor) -> list[Layer]:
        """The network that ends in this tensor."""
        if not isinstance(output, Affine):
            raise InputError("the output does not depend on the inputs")
        layers = [self._layer(depth) for depth in range(1, output.depth + 1)]
        _, (numbers,) = self._aligned([output])
        last = _layer_of([numbers.reshape(len(numbers), -1)], len(numbers) - 1, Activation.LINEAR)
        if not layers:
            return [last]
        top, weights = layers[-1], last.weights
        is_choice = not last.biases.any() and ((weights == 1).sum(1) == 1).all()
        if is_choice and np.count_nonzero(weights) == last.width:
            chosen = weights.argmax(axis=1)
            if top.activation is not Activation.SOFTMAX or sorted(chosen) == [*range(top.width)]:
                return [*layers[:-1], top.with_numbers(top.weights[chosen], top.biases[chosen])]
        is_pair = weights.tolist() == [[-1], [1]] and last.biases.tolist() == [1, 0]
        if is_pair and top.activation is Activation.SIGMOID:
            # 1 − σ(z) and σ(z) are the softmax of 0 and z.
            both = np.pad(top.weights, ((1, 0), (0, 0))), np.pad(top.biases, (1, 0))
            return [*layers[:-1], Layer(*both, Activation.SOFTMAX)]
        if top.activation.gives_probabilities:
            raise _not_last(top.activation)
        return [*layers, last]

    def _layer(self, depth: int) -> Layer:
        draft, fan_in = self._drafts[depth], self._drafts[depth - 1].width
        self.spend(draft.width * fan_in)
        return _layer_of(draft.blocks, fan_in, draft.activation, draft.slope)

    def _aligned(
        self, tensors: Sequence[Tensor], shape: tuple[int, ...] | None = None
    ) -> tuple[int, list[Floats]]:
        """The numbers of all, over the neurons of one layer, and spread to `shape` if given."""
        depth = max(each.depth for each in tensors if isinstance(each, Affine))
        lifted = []
        for each in tensors:
            while isinstance(each, Affine) and each.depth < depth:
                each = self._carried(each)
            lifted.append(each.numbers if isinstance(each, Affine) else each[None])
        count, parts = 1 + self._drafts[depth].width, []
        for numbers in lifted:
            own = numbers.shape[1:]
            wanted = own if shape is None else shape
            self.spend(count * math.prod(wanted))
            parts.append(np.zeros((count, *wanted)))
            parts[-1][: len(numbers)] = numbers.reshape(-1, *[1] * (len(wanted) - len(own)), *own)
        return depth, parts

    def _carried(self, tensor: Affine) -> Affine:
        """The same values, one layer on: f(z) − f(−z) is a multiple of z if f is a ReLU."""
        draft = self._drafts[tensor.depth + 1]
        if draft.activation not in (Activation.RELU, Activation.LEAKY_RELU) or draft.slope == -1:
            if draft.activation.gives_probabilities:
                raise _not_last(draft.activation)
            raise InputError(f"lukas cannot read a link that skips a layer of {draft.activation}")
        sides = (self.multiplied(tensor, sign) for sign in (1, -1))
        difference = self.less(*(self.activated(s, draft.activation, draft.slope) for s in sides))
        carried = self.multiplied(difference, 1 / (1 + draft.slope))
        assert isinstance(carried, Affine)
        return carried


def constant(tensor: Tensor) -> NDArray[Any]:
    if isinstance(tensor, Affine):
        raise InputError("it needs a constant here, and this depends on the inputs")
    return tensor


def _flipped(array: NDArray[Any]) -> NDArray[Any]:
    return array.swapaxes(-1, -2) if array.ndim > 1 else array


def _layer_of(
    blocks: Sequence[Floats], fan_in: int, activation: Activation, slope: float = 0.0
) -> Layer:
    numbers = np.hstack([np.pad(block, ((0, 1 + fan_in - len(block)), (0, 0))) for block in blocks])
    return Layer(numbers[1:].T, numbers[0], activation, slope)


def _not_last(activation: Activation) -> InputError:
    return InputError(
        f"a {activation.title()} is read only as the last step, since it is not piecewise linear"
    )
