"""Random formulas to plant in a table, kept only if a sample could reveal them.

A tree is split at a uniform place, joined by `and`, `or` or `->` with equal odds, and has a `not`
over some of its nodes. It is kept if every variable matters, the commonest output takes under 90%
of the rows, and no test is faint. A test matters on the rows that go wrong when it is dropped,
which is to put the better of 0 and 1 in its place. A test that never matters is allowed.
"""

from collections.abc import Callable, Iterator

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from lukas.logic.formula import And, Connective, Formula, Implies, Not, Or, Variable
from lukas.logic.spelling import natural_key

VALUES = 5
TOP = VALUES - 1
COMMONEST_SHARE = 0.9
FAINTEST_SHARE = 1 / 2_000
# `->` negates too, so this many make both signs common at every depth.
NEGATED_SHARE = 0.25
# The faintest leaf allowed shows on 100 of these rows.
JUDGED_ROWS = 200_000
# Most trees fail so plainly that these few rows show it.
SCREENED_ROWS = 4_000
# On the screen, a tree is dropped only if it misses by five standard errors.
SCREENED_COMMONEST_SHARE = 0.925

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
        formula = _tree([names[place] for place in places], rng)
        if _commonest_share(_levels(formula, screened)) < SCREENED_COMMONEST_SHARE and _is_kept(
            formula, judged
        ):
            return formula


def sample(formula: Formula, rows: int, seed: int) -> tuple[pd.DataFrame, pd.Series]:
    """Independent uniform rows of five truth values, and the formula's degree on each."""
    names = sorted(formula.columns, key=natural_key)
    levels = np.random.default_rng(seed).integers(VALUES, size=(len(names), rows))
    inputs = pd.DataFrame(levels.T / TOP, columns=names)
    return inputs, pd.Series(formula.evaluate(inputs), name="value")


def _tree(names: list[str], rng: np.random.Generator) -> Formula:
    node: Formula = Variable(names[0])
    if len(names) > 1:
        split = rng.integers(1, len(names))
        connective = (And, Or, Implies)[rng.integers(3)]
        node = connective((_tree(names[:split], rng), _tree(names[split:], rng)))
    return Not((node,)) if rng.random() < NEGATED_SHARE else node


def _is_kept(formula: Formula, columns: Columns) -> bool:
    output = _levels(formula, columns)
    return (
        _commonest_share(output) < COMMONEST_SHARE
        and not any(0 < share < FAINTEST_SHARE for share in _leaf_shares(formula, columns, output))
        and all(
            (_levels(formula, {**columns, name: np.roll(column, 1)}) != output).any()
            for name, column in columns.items()
        )
    )


def _leaf_shares(
    node: Formula,
    columns: Columns,
    output: Levels,
    above: Callable[[Levels], Levels] = lambda levels: levels,
) -> Iterator[float]:
    """The share of rows on which each test matters. `above` takes the node's value to the root."""
    if not isinstance(node, Connective):
        wrong = (np.count_nonzero(above(np.full_like(output, end)) != output) for end in (0, TOP))
        yield int(min(wrong)) / len(output)
        return
    operands = [_levels(operand, columns) for operand in node.operands]
    for place, operand in enumerate(node.operands):

        def through(levels: Levels, place: int = place) -> Levels:
            return above(_joined(node, [*operands[:place], levels, *operands[place + 1 :]]))

        yield from _leaf_shares(operand, columns, output, through)


def _levels(node: Formula, columns: Columns) -> Levels:
    if isinstance(node, Connective):
        return _joined(node, [_levels(operand, columns) for operand in node.operands])
    return columns[node.columns[0]]


def _joined(node: Formula, operands: list[Levels]) -> Levels:
    if isinstance(node, Not):
        return TOP - operands[0]
    left, right = operands
    if isinstance(node, Implies):
        left = TOP - left
    total = left + right - TOP if isinstance(node, And) else left + right
    return total.clip(np.int8(0), np.int8(TOP), out=total)


def _commonest_share(output: Levels) -> float:
    return max(int(np.count_nonzero(output == level)) for level in range(VALUES)) / len(output)
