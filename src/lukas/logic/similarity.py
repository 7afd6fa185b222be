"""λ-similarity: the mean absolute difference between the degrees of two formulas."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from lukas.errors import InputError
from lukas.logic.evaluation import Evaluator
from lukas.logic.formula import Formula, Variable, leaves
from lukas.logic.proofs.claims import find_counterexample
from lukas.logic.spelling import natural_key
from lukas.logic.text.parser import as_formula
from lukas.logic.truth_table import grid, require_values

USUAL_VALUES = 5
# For a look between the rows of that table. Most pairs take a hundredth of this.
PROOF_SECONDS = 5.0
# The whole table of 8 five-valued or 19 Boolean variables, which takes a fraction of a second.
EXACT_ROWS = 2**19
# The standard error is then at most 0.0016.
SAMPLED_ROWS = 100_000
# With hundreds of variables the sample shrinks, to stay near 160 MB.
SAMPLED_CELLS = 20_000_000


class Similarity(float):
    """λ as a float. 0 means that the formulas agree on every row.

    `values` counts the truth values of the table, and is None on data. `exact` is false if the rows
    were a sample, and only then is `standard_error` above 0. It is false too if no number of values
    was asked for, and the formulas agree on the usual table but differ at `counterexample`.
    """

    exact: bool
    standard_error: float
    values: int | None = None
    counterexample: dict[str, float] | None = None

    def __new__(cls, value: float, exact: bool = True, standard_error: float = 0.0) -> Similarity:
        self = super().__new__(cls, value)
        self.exact, self.standard_error = exact, standard_error
        return self


def similarity(
    f: Formula | str, g: Formula | str, values: int | None = None, data: Any = None
) -> Similarity:
    """The paper's λ: the mean absolute difference between the degrees of two formulas.

    Parameters
    ----------
    f, g : Formula or str
    values : int, optional
        The number of truth values, by default 5. A table of over 524,288 rows is sampled, with a
        fixed seed.
    data : DataFrame or mapping from names to columns, optional
        Rows to use in place of the truth table.

    Returns
    -------
    float
        0 if they agree on every row. It has the attributes `values`, `exact` and `standard_error`.
        If formulas agree on the default table but not on all of [0, 1], `exact` is false and
        `counterexample` has a row on which they differ.

    Examples
    --------
    >>> import lukas
    >>> lukas.similarity("x and y", "x or y", values=2)
    0.5
    """
    f, g = as_formula(f), as_formula(g)
    if data is not None:
        rows = data_rows(data)
        return Similarity(np.abs(rows.degrees(f) - rows.degrees(g)).mean())
    found = _on_truth_table(f, g, USUAL_VALUES if values is None else values)
    found.values = USUAL_VALUES if values is None else int(values)
    if found == 0 and values is None:
        found.counterexample = find_counterexample(f, g, PROOF_SECONDS)
        found.exact = found.exact and found.counterexample is None
    return found


def _on_truth_table(f: Formula, g: Formula, values: int) -> Similarity:
    rows, whole = truth_rows([f, g], values)
    # Degrees stay on the grid, so rounding removes only floating-point error.
    steps = values - 1
    gaps = np.rint(np.abs(rows.degrees(f) - rows.degrees(g)) * steps)
    mean = gaps.sum() / (steps * rows.rows)
    if whole:
        return Similarity(mean)
    return Similarity(mean, False, float(gaps.std(ddof=1)) / steps / math.sqrt(rows.rows))


def data_rows(data: Any) -> Evaluator:
    """The rows of a table that has some."""
    rows = Evaluator(data)
    if not rows.rows:
        raise InputError("the data has no rows to compare the formulas on")
    return rows


def truth_rows(
    formulas: Sequence[Formula], values: int, most: int = EXACT_ROWS, seed: int = 0
) -> tuple[Evaluator, bool]:
    """The formulas' joint truth table, sampled if it has over `most` rows, and if it is whole."""
    require_values(values)
    tests = [leaf for formula in formulas for leaf in leaves(formula)]
    for leaf in tests:
        if not isinstance(leaf, Variable):
            raise InputError(
                f"'{leaf}' tests a column, so it has no truth table; "
                "give rows with --data (data= in Python)"
            )
    names = sorted({leaf.column for leaf in tests}, key=natural_key)
    whole = int(values) ** len(names) <= most
    if whole:
        columns = grid(len(names), values).T
    else:
        # Drawn independently, as the usual standard error assumes.
        shape = len(names), min(most, SAMPLED_ROWS, SAMPLED_CELLS // len(names))
        columns = np.random.default_rng(seed).integers(values, size=shape) / (values - 1)
    return Evaluator(dict(zip(names, columns, strict=True))), whole
