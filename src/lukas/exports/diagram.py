"""What the diagrams of a rule or a network show, whichever language draws them."""

from typing import NamedTuple

from lukas.errors import InputError
from lukas.logic.escapes import visible
from lukas.logic.formula import (
    And,
    AtLeast,
    Connective,
    Count,
    Formula,
    Iff,
    Implies,
    Max,
    Min,
    Not,
    OneOf,
    Or,
    Variable,
)
from lukas.logic.quantity import Quantity
from lukas.logic.spelling import name_text, number_text
from lukas.logic.text.printer import gate_name
from lukas.network.layer import live_neurons
from lukas.network.network import Network
from lukas.network.notation import symbol

# Past this many links a drawing is a smear, and a browser labours over it.
MAX_LINKS = 20_000

LINE = "#64748b"
NEGATIVE_LINE = "#b91c1c"

_WORDS: dict[type, str] = {
    Not: "not",
    And: "and",
    Or: "or",
    Implies: "implies",
    Iff: "equivalent",
    Min: "min",
    Max: "max",
}
# Line ends and tabs would pass for spaces, and XML forbids the last two.
_UNSEEN = {9: r"\t", 10: r"\n", 13: r"\r", 0xFFFE: r"\ufffe", 0xFFFF: r"\uffff"}


class Look(NamedTuple):
    fill: str
    border: str
    ink: str


CLASS = Look("#1e3a5f", "#1e3a5f", "#ffffff")
GATE = Look("#fef3c7", "#b45309", "#451a03")
TEST = Look("#f1f5f9", "#94a3b8", "#0f172a")


class Node(NamedTuple):
    """A gate over its operands, or a test."""

    text: str
    operands: tuple["Node", ...] = ()


class Link(NamedTuple):
    """A weight between two units of neighbouring layers, each given by its place in its layer."""

    source: int
    target: int
    weight: float

    @property
    def text(self) -> str:
        """Nothing for 1 and −1, which the line's style tells apart."""
        return "" if abs(self.weight) == 1 else _rounded(self.weight)


class Column(NamedTuple):
    """The inputs or a layer: each unit's text by its place, and the links into the units."""

    texts: dict[int, str]
    links: list[Link]


def one_line(text: str) -> str:
    """The text with an escape for each character that cannot be seen."""
    return visible(text).translate(_UNSEEN)


def tree(formula: Formula) -> Node:
    """The formula as it is drawn. `odor != none` is one test, as it is in print."""
    match formula:
        case Not((test,)) if type(test) in (OneOf, Variable):
            pass
        case AtLeast(_, _, points) if points:
            terms = (Node(f"{worth:+} if", (tree(operand),)) for worth, operand in formula.terms)
            return Node(gate_name(formula), tuple(terms))
        case Connective(operands):
            name = gate_name(formula) if isinstance(formula, Count) else _WORDS[type(formula)]
            return Node(name, tuple(map(tree, operands)))
    return Node(one_line(str(formula)))


def sum_tree(quantity: Quantity) -> Node:
    """The base, over each amount and its formula."""
    terms = tuple(
        Node(f"{'+' * (amount >= 0)}{number_text(amount)} if", (tree(formula),))
        for amount, formula in quantity.terms
    )
    start = f"{name_text(quantity.name)} = {number_text(quantity.base)}"
    return Node(one_line(start + " plus" * bool(terms)), terms)


def columns(network: Network) -> list[Column]:
    """The inputs and each layer, without what has no path to the output."""
    layers = []
    for layer, live in zip(network.layers, live_neurons(network.layers), strict=True):
        places = [place for place in range(layer.width) if live[place]]
        links = [
            Link(int(source), place, float(layer.weights[place, source]))
            for place in places
            for source in layer.weights[place].nonzero()[0]
        ]
        texts = {place: f"{symbol(layer)} {_rounded(layer.biases[place])}" for place in places}
        layers.append(Column(texts, links))
    if (count := sum(len(layer.links) for layer in layers)) > MAX_LINKS:
        raise InputError(f"the network has {count:,} links, and a diagram holds {MAX_LINKS:,}")
    leaves, used = network.leaves, sorted({link.source for link in layers[0].links})
    return [Column({place: one_line(str(leaves[place])) for place in used}, []), *layers]


def _rounded(number: float) -> str:
    # Adding zero turns −0 into 0.
    return f"{number + 0.0:.{9 if number == round(number) else 3}g}".replace("-", "−")
