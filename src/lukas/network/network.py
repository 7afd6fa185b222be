"""The network: layers of neurons f(w·x + b). In the paper's, every f is the clip."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from numbers import Integral
from pathlib import Path
from typing import Any

import numpy as np

from lukas.arrays import Flags, Floats
from lukas.errors import InputError
from lukas.files.atomic import atomic_bytes
from lukas.files.inputs import errors_in
from lukas.logic.evaluation import Evaluator
from lukas.logic.formula import Leaf, Value, Variable
from lukas.network.formats.json_file import FORMAT, network_json, network_parts
from lukas.network.formats.parts import Parts, unnamed
from lukas.network.formats.reading import is_onnx_name, read_network_file
from lukas.network.layer import Activation, Layer
from lukas.network.notation import network_text


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Network:
    """An immutable feed-forward network, by default of neurons ψ_b(w·x) = clip(w·x + b).

    A network of such neurons alone is a Łukasiewicz network: it takes degrees, and ends in one
    neuron. Any other takes real numbers, and may have several outputs.

    Parameters
    ----------
    inputs : iterable of str or Formula
        Each is the name of a column, or one test such as `parse("age > 50")`.
    layers : iterable of (weights, biases) or (weights, biases, activation)
        Of shapes (neurons, inputs) and (neurons,). The activation is "clip", "relu", "linear" or
        "leaky_relu", which a slope may follow. The last may also be "sigmoid" or "softmax".
    classes : iterable, optional
        The class that each output stands for. One output stands for the second of two classes.

    Attributes
    ----------
    inputs : tuple
    layers : tuple
        Each has `weights`, `biases`, `activation` and `slope`.
    classes : tuple
        Empty if none were given.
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
    # An old pickle has none, and so gets this.
    classes: tuple[Value, ...] = ()

    def __init__(
        self,
        inputs: Iterable[str | Leaf],
        layers: Iterable[Layer | Sequence[Any]],
        classes: Iterable[Value] = (),
    ) -> None:
        object.__setattr__(self, "inputs", _checked_inputs(inputs))
        checked, width = [], len(self.inputs)
        for number, given in enumerate(layers, start=1):
            checked.append(_checked_layer(given, number, width))
            width = checked[-1].width
        object.__setattr__(self, "layers", tuple(checked))
        if not checked or not width or (self.is_lukasiewicz and width != 1):
            raise InputError(
                "a network must end in a layer of one neuron; "
                "for several outputs, end in a linear, relu, sigmoid or softmax layer"
            )
        for number, layer in enumerate(checked[:-1], start=1):
            if layer.activation.gives_probabilities:
                raise InputError(f"layer {number}: only the last layer may be a {layer.activation}")
        object.__setattr__(self, "classes", _checked_classes(classes, width))

    def evaluate(self, table: Any) -> Floats:
        """The outputs on each row.

        Parameters
        ----------
        table : DataFrame, mapping or ndarray of shape (rows, inputs)

        Returns
        -------
        ndarray of shape (rows,) or (rows, outputs)
            A vector if there is one output.

        Examples
        --------
        >>> import lukas
        >>> lukas.inject("x and y").evaluate({"x": [1, 0.25], "y": 0.5}).tolist()
        [0.5, 0.0]
        """
        outputs = self.outputs_of(self.input_degrees(table))
        return outputs[:, 0] if self.outputs == 1 else outputs

    def save(self, path: str | Path) -> None:
        """Write a network file, or ONNX if the name ends in `.onnx`, whole or not at all.

        Parameters
        ----------
        path : str or Path

        Examples
        --------
        >>> import lukas
        >>> lukas.inject("x and y").save("network.json")
        """
        from lukas.network.formats.onnx_writer import onnx_bytes

        if is_onnx_name(path):
            content = onnx_bytes(self.parts)
        else:
            content = network_json(self.parts).encode("utf-8", "backslashreplace")
        with atomic_bytes(Path(path)) as stream:
            stream.write(content)

    @staticmethod
    def load(path: str | Path, inputs: Iterable[str] | None = None) -> Network:
        """Read a network file or an ONNX file. No code in it is run.

        Parameters
        ----------
        path : str or Path
        inputs : iterable of str, optional
            Names for the inputs, in their order. Inputs without names are `x0`, `x1`, ….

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
        content = read_network_file(path)
        with errors_in(path):
            network = network_from_text(content) if isinstance(content, str) else Network(*content)
            return network if inputs is None else network.with_inputs(inputs)

    @staticmethod
    def of(model: Any) -> Network:
        """The network of a fitted scikit-learn model.

        Parameters
        ----------
        model : MLPClassifier, MLPRegressor or a Pipeline of scalers and one of these
            Its hidden layers must have the activation "relu" or "identity".

        Returns
        -------
        Network
            It gives the probability of each class, or of the second of two, or the predictions.

        Examples
        --------
        >>> import lukas
        >>> from sklearn.neural_network import MLPClassifier
        >>> model = MLPClassifier((4,), solver="lbfgs", random_state=0).fit([[0], [1]], ["a", "b"])
        >>> lukas.Network.of(model)
        <lukas.Network: inputs 1, layers of 4, 1>
        """
        if isinstance(model, Network):
            return model
        from lukas.network.formats.scikit_learn import parts_of

        return Network(*parts_of(model))

    def __str__(self) -> str:
        return network_text(self.leaves, self.layers)

    def __repr__(self) -> str:
        widths = ", ".join(str(layer.width) for layer in self.layers)
        return f"<lukas.Network: inputs {len(self.inputs)}, layers of {widths}>"

    def spread_over(self, inputs: Sequence[Leaf]) -> Network:
        """The same function of these inputs, which hold its own."""
        first, *deeper = self.layers
        weights = np.zeros((first.width, len(inputs)))
        for leaf, column in zip(self.leaves, first.weights.T, strict=True):
            weights[:, inputs.index(leaf)] += column
        return Network(inputs, [first.with_numbers(weights, first.biases), *deeper], self.classes)

    @property
    def parts(self) -> Parts:
        return Parts(self.leaves, self.layers, self.classes)

    @property
    def outputs(self) -> int:
        return self.layers[-1].width

    @property
    def is_lukasiewicz(self) -> bool:
        """Whether every neuron is clipped."""
        return all(layer.activation is Activation.CLIP for layer in self.layers)

    @property
    def is_unnamed(self) -> bool:
        """Whether the inputs are `x0`, `x1`, …, as those of a file that names none."""
        return list(self.leaves) == unnamed(len(self.inputs))

    @property
    def labels(self) -> tuple[Value, ...]:
        """The classes, or for want of them the numbers 0, 1, …."""
        return self.classes or tuple(range(max(self.outputs, 2)))

    def outputs_of(self, signals: Floats) -> Floats:
        """From (rows × inputs) to (rows × outputs)."""
        return self.layers[-1].activated(self.last_sums(signals))

    def last_sums(self, signals: Floats) -> Floats:
        """The same, before the last activation."""
        for layer in self.layers[:-1]:
            signals = layer.activated(layer.sums(signals))
        return self.layers[-1].sums(signals)

    def place_of(self, output: int | str | None) -> int:
        """The place of the output with this number or class. Of two classes it is the second."""
        if output is None:
            is_softmax = self.layers[-1].activation is Activation.SOFTMAX
            if self.outputs == 1 + is_softmax or self.outputs == 1:
                return self.outputs - 1
        elif isinstance(output, Integral):
            if 0 <= output < self.outputs:
                return int(output)
        elif output in (named := list(map(str, self.classes[-self.outputs :]))):
            return named.index(output)
        if self.outputs == 1:
            raise InputError(f"the network has only the output 0, not {output!r}")
        classes = f", or as a class: {', '.join(map(str, self.classes))}" if self.classes else ""
        raise InputError(
            f"the network has {self.outputs} outputs; choose one with --output "
            f"(output= in Python), from 0 to {self.outputs - 1}{classes}"
        )

    def with_inputs(self, names: Iterable[str | Leaf]) -> Network:
        """The same network, with other names for its inputs."""
        inputs = _checked_inputs(names)
        if len(inputs) != len(self.inputs):
            raise InputError(f"the network has {len(self.inputs)} inputs, not {len(inputs)}")
        if twice := [name for name, times in Counter(inputs).items() if times > 1]:
            raise InputError(f"two inputs cannot both be named '{twice[0]}'")
        return Network(inputs, self.layers, self.classes)

    @property
    def leaves(self) -> tuple[Leaf, ...]:
        """What each input stands for, as a formula."""
        return tuple(Variable(each) if isinstance(each, str) else each for each in self.inputs)

    def input_degrees(self, table: Any) -> Floats:
        """The numbers (rows × inputs) that a table feeds in. An array is taken as it is."""
        if isinstance(table, np.ndarray):
            if table.shape[1:] != (len(self.inputs),) or table.dtype.kind not in "biuf":
                raise InputError(
                    f"the array must hold numbers in the shape (rows, {len(self.inputs)}), "
                    f"not {table.dtype} in the shape {table.shape}"
                )
            return table
        evaluator = Evaluator(table)
        are_degrees = self.is_lukasiewicz
        columns = [
            evaluator.degrees(leaf)
            if are_degrees or not isinstance(leaf, Variable)
            else evaluator.cells(leaf.column).numbers
            for leaf in self.leaves
        ]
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
        pairs = zip(self.layers, self.split(parameters), strict=True)
        layers = [layer.with_numbers(*numbers) for layer, numbers in pairs]
        return Network(self.inputs, layers, self.classes)


def network_from_text(text: str) -> Network:
    parts = network_parts(text)
    try:
        return Network(*parts)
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


def _checked_classes(classes: Iterable[Value], outputs: int) -> tuple[Value, ...]:
    checked = tuple(each.item() if isinstance(each, np.generic) else each for each in classes)
    if not all(isinstance(each, str | int | float) for each in checked):
        raise InputError("the classes must be texts or numbers")
    if checked and not len(checked) == len(set(checked)) == max(outputs, 2):
        raise InputError(f"the network needs {max(outputs, 2)} different classes, or none")
    return checked


def _checked_layer(given: Layer | Sequence[Any], number: int, fan_in: int) -> Layer:
    if not isinstance(given, Layer | tuple | list) or (
        not isinstance(given, Layer) and not 2 <= len(given) <= 4
    ):
        raise InputError(
            f"layer {number} must be a pair of weights and biases, or those and an activation"
        )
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
