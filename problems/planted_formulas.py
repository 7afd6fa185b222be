"""Random formulas to plant in a table, in which every test matters.

A tree is split within its middle third, and its halves are joined by `and` or `or`, whichever keeps
the mean nearer to ½. Half its tests are negated. It is kept if each test matters on one row in
1,000. A test matters on the rows that go wrong when it is dropped, which is to put the better of 0
and 1 in its place. Other families differ as `FAMILIES` says.
"""

from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from lukas.logic.formula import (
    And,
    AtLeast,
    Connective,
    Exactly,
    Formula,
    Iff,
    Implies,
    Max,
    Min,
    Not,
    Or,
    Variable,
)
from lukas.logic.spelling import natural_key

# The search was tuned on the seeds below this one.
UNTUNED_SEED = 100
VALUES = 5
TOP = VALUES - 1
FAINTEST_SHARE = 1 / 1_000
# The faintest test allowed shows on 100 of these rows.
JUDGED_ROWS = 100_000
# These few rows choose the connectives, and show most tests that never matter.
SCREENED_ROWS = 4_000

# Truth values as 0 to TOP, so that trees are judged without rounding and fast.
Levels = NDArray[np.int8]
Columns = dict[str, Levels]


class Family(NamedTuple):
    lattice: float = 0.0  # The share of the connectives that are `min` or `max`.
    # The share that are `<->` or, as often, a gate of three to five operands. A third of those
    # gates are `exactly`.
    counting: float = 0.0
    is_balanced: bool = True  # If not, a tree is split anywhere, and may be joined by `->` too.


FAMILIES = {
    "and-or": Family(),
    "min-max": Family(lattice=1 / 2),
    "gates": Family(counting=1 / 5),
    "mixed": Family(lattice=1 / 3, counting=1 / 5),
    "unbalanced": Family(is_balanced=False),
}


def planted(literals: int, variables: int, seed: int, family: str = "and-or") -> Formula:
    """A formula with this many tests over the variables `x1`, `x2`, …."""
    if not 1 <= variables <= literals:
        raise ValueError(f"{literals} tests cannot hold {variables} variables")
    rng = np.random.default_rng([literals, variables, seed])
    names = [f"x{number}" for number in range(1, variables + 1)]
    judged = {name: rng.integers(VALUES, size=JUDGED_ROWS, dtype=np.int8) for name in names}
    screened = {name: column[:SCREENED_ROWS] for name, column in judged.items()}
    while True:
        places = rng.permutation(
            [*range(variables), *rng.integers(variables, size=literals - variables)]
        )
        formula, _ = _tree([names[place] for place in places], screened, FAMILIES[family], rng)
        if all(_leaf_shares(formula, screened)) and all(
            share >= FAINTEST_SHARE for share in _leaf_shares(formula, judged)
        ):
            return formula


def sample(formula: Formula, rows: int, seed: int) -> tuple[pd.DataFrame, pd.Series]:
    """Independent uniform rows of five truth values, and the formula's degree on each."""
    names = sorted(formula.columns, key=natural_key)
    levels = np.random.default_rng(seed).integers(VALUES, size=(len(names), rows))
    inputs = pd.DataFrame(levels.T / TOP, columns=names)
    return inputs, pd.Series(formula.evaluate(inputs), name="value")


def _tree(
    names: list[str], columns: Columns, family: Family, rng: np.random.Generator
) -> tuple[Formula, Levels]:
    if len(names) == 1:
        leaf = Not((Variable(names[0]),)) if rng.integers(2) else Variable(names[0])
        return leaf, _levels(leaf, columns)
    draw = rng.random() if family.lattice or family.counting else 1.0
    is_gate = draw < family.counting / 2 and len(names) > 2
    if is_gate:
        count = min(int(rng.integers(3, 6)), len(names))
        cuts = np.cumsum(1 + rng.multinomial(len(names) - count, [1 / count] * count))[:-1].tolist()
    else:
        least = -(-len(names) // 3) if family.is_balanced else 1
        cuts = [rng.integers(least, len(names) - least + 1)]
    parts = (names[begin:end] for begin, end in pairwise([0, *cuts, len(names)]))
    operands, levels = zip(*(_tree(part, columns, family, rng) for part in parts), strict=True)
    gates: list[Formula]
    if is_gate and rng.integers(3):
        gates = [AtLeast(operands, k) for k in range(2, len(operands))]
    elif is_gate:
        gates = [Exactly(operands, k) for k in range(1, len(operands))]
    elif draw < family.counting:
        gates = [Iff(operands)]
    elif draw < family.counting + family.lattice:
        gates = [Min(operands), Max(operands)]
    else:
        gates = [And(operands), Or(operands)]
        if not family.is_balanced and rng.integers(2):
            gates[1] = Implies(operands)
    options = [(gate, _joined(gate, levels)) for gate in gates]
    return min(options, key=lambda option: abs(option[1].mean() - TOP / 2))


def _leaf_shares(formula: Formula, columns: Columns) -> Iterator[float]:
    """The share of rows on which each test matters."""
    output = _levels(formula, columns)

    def under(node: Formula, above: Callable[[Levels], Levels]) -> Iterator[float]:
        """`above` takes the node's value to the root."""
        if isinstance(node, Not) or not isinstance(node, Connective):
            dropped = (above(np.full_like(output, end)) for end in (0, TOP))
            yield min(float(np.mean(levels != output)) for levels in dropped)
            return
        beside = [_levels(operand, columns) for operand in node.operands]
        for place, operand in enumerate(node.operands):

            def through(levels: Levels, place: int = place) -> Levels:
                return above(_joined(node, [*beside[:place], levels, *beside[place + 1 :]]))

            yield from under(operand, through)

    return under(formula, lambda levels: levels)


def _levels(node: Formula, columns: Columns) -> Levels:
    if isinstance(node, Connective):
        return _joined(node, [_levels(operand, columns) for operand in node.operands])
    return columns[node.columns[0]]


def _joined(node: Formula, operands: Sequence[Levels]) -> Levels:
    first, last = operands[0], operands[-1]
    match node:
        case Not():
            return TOP - first
        case Min():
            return np.minimum(first, last)
        case Max():
            return np.maximum(first, last)
        case Iff():
            return TOP - np.abs(first - last)
        case Implies():
            total = TOP - first + last
        case AtLeast(_, k):
            total = sum(operands[1:], first) - (k - 1) * TOP
        case Exactly(_, k):
            total = TOP - np.abs(sum(operands[1:], first) - k * TOP)
        case _:
            total = first + last - TOP if isinstance(node, And) else first + last
    return total.clip(np.int8(0), np.int8(TOP), out=total)
