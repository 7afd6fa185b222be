"""The network: layers of neurons clip(w·x + b), of which the last has a single neuron."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from lukas.arrays import Flags, Floats
from lukas.errors import InputError
from lukas.files.atomic import atomic_writer
from lukas.files.inputs import errors_in, read_text
from lukas.logic.evaluation import Evaluator
from lukas.logic.formula import Leaf, Variable
from lukas.network.layer import Layer, clip
from lukas.network.network_file import FORMAT, network_json, network_parts
from lukas.network.notation import network_text


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Network:
    """An immutable feed-forward network of neurons ψ_b(w·x) = clip(w·x + b).

    Parameters
    ----------
    inputs : iterable of str or Formula
        Each is the name of a column of degrees, or one test such as `parse("age > 50")`.
    layers : iterable of (weights, biases)
        Of shapes (neurons, inputs) and (neurons,). The last layer has one neuron.

    Attributes
    ----------
    inputs : tuple
    layers : tuple
        Each has `weights` and `biases`.
    is_crystallized : bool
        Whether every weight and bias is an integer.

    Examples
    --------
    >>> import lukas
    >>> print(lukas.Network(["x", "y"], [([[1, 1]], [-1])]))
    ψ_-1(x, y)
    """

    inputs: tuple[str | Leaf, ...]
    layers: tuple[Layer, ...]

    def __init__(
        self, inputs: Iterable[str | Leaf], layers: Iterable[Layer | tuple[ArrayLike, ArrayLike]]
    ) -> None:
        object.__setattr__(self, "inputs", _checked_inputs(inputs))
        checked, width = [], len(self.inputs)
        for number, given in enumerate(layers, start=1):
            checked.append(_checked_layer(given, number, width))
            width = checked[-1].width
        if not checked or width != 1:
            raise InputError("a network must end in a layer of one neuron")
        object.__setattr__(self, "layers", tuple(checked))

    def evaluate(self, table: Any) -> Floats:
        """The output on each row.

        Parameters
        ----------
        table : DataFrame, mapping or ndarray of shape (rows, inputs)

        Returns
        -------
        ndarray of shape (rows,)

        Examples
        --------
        >>> import lukas
        >>> lukas.inject("x and y").evaluate({"x": [1, 0.25], "y": 0.5}).tolist()
        [0.5, 0.0]
        """
        signals = self.input_degrees(table)
        for layer in self.layers:
            signals = clip(layer.sums(signals))
        return signals[:, 0]

    def save(self, path: str | Path) -> None:
        """Write a network file, whole or not at all.

        Parameters
        ----------
        path : str or Path

        Examples
        --------
        >>> import lukas
        >>> lukas.inject("x and y").save("network.json")
        """
        with atomic_writer(Path(path)) as stream:
            stream.write(network_json(self.leaves, self.layers))

    @staticmethod
    def load(path: str | Path) -> Network:
        """Read a network file. No code in it is run.

        Parameters
        ----------
        path : str or Path

        Returns
        -------
        Network

        Examples
        --------
        >>> import lukas
        >>> lukas.inject("x and y").save("network.json")
        >>> print(lukas.Network.load("network.json"))
        ψ_-1(x, y)
        """
        text = read_text(path)
        with errors_in(path):
            return network_from_text(text)

    def __str__(self) -> str:
        return network_text(self.leaves, self.layers)

    def __repr__(self) -> str:
        widths = ", ".join(str(layer.width) for layer in self.layers)
        return f"<lukas.Network: inputs {len(self.inputs)}, layers of {widths}>"

    @property
    def leaves(self) -> tuple[Leaf, ...]:
        """What each input stands for, as a formula."""
        return tuple(Variable(each) if isinstance(each, str) else each for each in self.inputs)

    def input_degrees(self, table: Any) -> Floats:
        """The degrees (rows × inputs) that a table feeds in. An array is taken as it is."""
        if isinstance(table, np.ndarray):
            if table.shape[1:] != (len(self.inputs),) or table.dtype.kind not in "biuf":
                raise InputError(
                    f"the array must hold numbers in the shape (rows, {len(self.inputs)}), "
                    f"not {table.dtype} in the shape {table.shape}"
                )
            return table
        evaluator = Evaluator(table)
        columns = [evaluator.degrees(leaf) for leaf in self.leaves]
        return np.reshape(columns, (len(columns), evaluator.rows)).T

    @property
    def parameters(self) -> Floats:
        """A new vector of all the numbers: each layer's weights by row, and then its biases."""
        return _joined((layer.weights, layer.biases) for layer in self.layers)

    @property
    def is_weight(self) -> Flags:
        """Which of the `parameters` are weights, and not biases."""
        marks = ((np.ones(layer.weights.shape), np.zeros(layer.width)) for layer in self.layers)
        return _joined(marks) > 0

    @property
    def is_crystallized(self) -> bool:
        """Whether every weight and bias is an integer."""
        parameters = self.parameters
        return bool(np.isfinite(parameters).all() and (parameters == np.rint(parameters)).all())

    def split(self, parameters: Floats) -> list[tuple[Floats, Floats]]:
        """A vector laid out as `parameters`, seen as each layer's weights and biases."""
        views, start = [], 0
        for layer in self.layers:
            middle = start + layer.weights.size
            weights = parameters[start:middle].reshape(layer.weights.shape)
            start = middle + layer.width
            views.append((weights, parameters[middle:start]))
        return views

    def with_parameters(self, parameters: Floats) -> Network:
        """The same topology with other numbers."""
        return Network(self.inputs, tuple(Layer(*pair) for pair in self.split(parameters)))


def network_from_text(text: str) -> Network:
    leaves, matrices = network_parts(text)
    try:
        return Network(leaves, matrices)
    except InputError as error:
        raise FORMAT.damaged(str(error)) from None


def _checked_inputs(inputs: Iterable[str | Leaf]) -> tuple[str | Leaf, ...]:
    if isinstance(inputs, str):
        raise InputError(f"the inputs must be a list of names, not the one string {inputs!r}")
    checked = tuple(each.column if isinstance(each, Variable) else each for each in inputs)
    for each in checked:
        if not isinstance(each, str | Leaf):
            raise InputError(f"an input must be a column's name or one test of it, not '{each}'")
    return checked


def _checked_layer(given: Layer | tuple[ArrayLike, ArrayLike], number: int, fan_in: int) -> Layer:
    if not isinstance(given, Layer | tuple | list) or (
        not isinstance(given, Layer) and len(given) != 2
    ):
        raise InputError(f"layer {number} must be a pair of weights and biases")
    try:
        layer = given if isinstance(given, Layer) else Layer(*given)
    except InputError as error:
        raise InputError(f"layer {number}: {error}") from None
    if layer.weights.shape[1] != fan_in:
        raise InputError(
            f"layer {number} has {layer.weights.shape[1]} weights to a neuron but {fan_in} inputs"
        )
    return layer


def _joined(pairs: Iterable[tuple[Floats, Floats]]) -> Floats:
    return np.concatenate([array.ravel() for pair in pairs for array in pair])
