"""Random formulas to plant in a table, in which every test matters.

A tree is split within its middle third, and its halves are joined by `and` or `or`, whichever keeps
the mean nearer to ½. Half its tests are negated. It is kept if each test matters on one row in
1,000. A test matters on the rows that go wrong when it is dropped, which is to put the better of 0
and 1 in its place.
"""

from collections.abc import Callable, Iterator, Sequence

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from lukas.logic.formula import And, Connective, Formula, Not, Or, Variable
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


def planted(literals: int, variables: int, seed: int) -> Formula:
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
        formula, _ = _tree([names[place] for place in places], screened, rng)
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


def _tree(names: list[str], columns: Columns, rng: np.random.Generator) -> tuple[Formula, Levels]:
    if len(names) == 1:
        leaf = Not((Variable(names[0]),)) if rng.integers(2) else Variable(names[0])
        return leaf, _levels(leaf, columns)
    third = -(-len(names) // 3)
    split = rng.integers(third, len(names) - third + 1)
    halves, levels = zip(
        *(_tree(part, columns, rng) for part in (names[:split], names[split:])), strict=True
    )
    options = [(gate, _joined(gate, levels)) for gate in (And(halves), Or(halves))]
    return min(options, key=lambda option: abs(option[1].mean() - TOP / 2))


def _leaf_shares(formula: Formula, columns: Columns) -> Iterator[float]:
    """The share of rows on which each test matters."""
    output = _levels(formula, columns)

    def under(node: Formula, above: Callable[[Levels], Levels]) -> Iterator[float]:
        """`above` takes the node's value to the root."""
        if not isinstance(node, And | Or):
            dropped = (above(np.full_like(output, end)) for end in (0, TOP))
            yield min(float(np.mean(levels != output)) for levels in dropped)
            return
        for operand, other in (node.operands, node.operands[::-1]):
            beside = _levels(other, columns)

            def through(levels: Levels, beside: Levels = beside) -> Levels:
                return above(_joined(node, (levels, beside)))

            yield from under(operand, through)

    return under(formula, lambda levels: levels)


def _levels(node: Formula, columns: Columns) -> Levels:
    if isinstance(node, Connective):
        return _joined(node, [_levels(operand, columns) for operand in node.operands])
    return columns[node.columns[0]]


def _joined(node: Formula, operands: Sequence[Levels]) -> Levels:
    if isinstance(node, Not):
        return TOP - operands[0]
    left, right = operands
    total = left + right - TOP if isinstance(node, And) else left + right
    return total.clip(np.int8(0), np.int8(TOP), out=total)
