"""What every format holds of a network."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from lukas.logic.formula import Leaf, Value, Variable


class Parts(NamedTuple):
    """The arguments of `Network`, which checks them."""

    inputs: Sequence[Leaf]
    layers: Sequence[Any]
    classes: Sequence[Value] = ()


def unnamed(count: int) -> list[Leaf]:
    """Inputs for a format that names none."""
    return [Variable(f"x{place}") for place in range(count)]
