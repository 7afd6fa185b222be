"""Reading a crystallized network as a formula.

Since −x = (not x) − 1, a neuron with integer weights whose negative ones sum to −n is
clip(Σ literals + b − n), with each literal repeated |w| times: `at least n − b + 1 of` them.
"""

from collections.abc import Sequence

from lukas.arrays import Floats
from lukas.logic.formula import Constant, Formula, Variable, gate, negation
from lukas.network.network import Network


def to_formula(network: Network, inputs: Sequence[Formula] | None = None) -> Formula:
    """The formula that equals the network on all of [0, 1].

    `inputs` says what each input stands for. By default it is the variable of that name.
    """
    if not network.is_crystallized:
        raise ValueError("only a network of integers reads as a formula: crystallize it first")
    formulas = [Variable(name) for name in network.inputs] if inputs is None else inputs
    if len(formulas) != len(network.inputs):
        raise ValueError(f"the network has {len(network.inputs)} inputs, not {len(formulas)}")
    for layer in network.layers:
        neurons = zip(layer.weights, layer.biases, strict=True)
        formulas = [_neuron(weights, bias, formulas) for weights, bias in neurons]
    return formulas[0]


def _neuron(weights: Floats, bias: float, inputs: Sequence[Formula]) -> Formula:
    k = 1 - int(bias)
    literals: list[Formula] = []
    for weight, operand in zip(map(int, weights), inputs, strict=True):
        if isinstance(operand, Constant):
            k -= weight * operand.value
        elif weight >= 0:
            literals += [operand] * weight
        else:
            literals += [negation(operand)] * -weight
            k -= weight
    return gate(k, literals)
