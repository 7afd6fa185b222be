"""A network as text: ψ_b(w₁x₁, …, wₙxₙ) stands for clip(b + w₁x₁ + … + wₙxₙ).

Any other activation has its name in the place of ψ, as in relu_b(…).
"""

from collections.abc import Sequence

from lukas.arrays import Floats
from lukas.logic.formula import Leaf, Variable
from lukas.logic.spelling import number_text
from lukas.network.layer import Activation, Layer, live_neurons

# Nesting repeats a neuron at each use. Past a few lines, named neurons are easier to follow.
LONGEST_NESTED = 240


def network_text(leaves: Sequence[Leaf], layers: Sequence[Layer]) -> str:
    """One nested term if that is short, or else a line for each neuron that reaches the output."""
    names = [str(leaf) if isinstance(leaf, Variable) else f"({leaf})" for leaf in leaves]
    terms, lines = names, []
    for depth, (layer, live) in enumerate(zip(layers, live_neurons(layers), strict=True)):
        neurons = [(symbol(layer), *pair) for pair in zip(layer.weights, layer.biases, strict=True)]
        # Cut short, a term that is already too long stays so but cannot grow exponentially.
        terms = [_neuron(*neuron, terms)[: LONGEST_NESTED + 1] for neuron in neurons]
        own_names = [f"n[{depth + 1},{place + 1}]" for place in range(layer.width)]
        lines += [
            f"{name} = {_neuron(*neuron, names)}"
            for name, neuron, is_live in zip(own_names, neurons, live, strict=True)
            if is_live
        ]
        names = own_names
    return terms[0] if len(terms) == 1 and len(terms[0]) <= LONGEST_NESTED else "\n".join(lines)


def symbol(layer: Layer) -> str:
    """What the layer's activation is called in text and in diagrams."""
    if layer.activation is Activation.LEAKY_RELU:
        return f"leaky_relu[{layer.slope:g}]"
    return "ψ" if layer.activation is Activation.CLIP else str(layer.activation)


def _neuron(name: str, weights: Floats, bias: float, inputs: Sequence[str]) -> str:
    places = weights.nonzero()[0].tolist()
    terms = ", ".join(_factor(weights[place]) + inputs[place] for place in places)
    # Adding zero turns the −0 that rounding leaves into 0.
    return f"{name}_{number_text(float(bias) + 0.0)}({terms})"


def _factor(weight: float) -> str:
    return {1.0: "", -1.0: "-"}.get(weight, f"{number_text(weight)}·")
