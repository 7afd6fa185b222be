"""The table of a formula over evenly spaced truth values, whole or sampled."""

from __future__ import annotations

from numbers import Integral
from typing import TYPE_CHECKING, Any

import numpy as np

from lukas.arrays import Floats, Ints
from lukas.errors import InputError
from lukas.logic.formula import Formula, Variable, leaves
from lukas.logic.logics import Logic
from lukas.logic.spelling import natural_key
from lukas.logic.text.parser import as_formula

if TYPE_CHECKING:
    import pandas as pd

OUTPUT_COLUMN = "value"
# Enough for 9 five-valued or 22 Boolean variables. Beyond it a table takes gigabytes.
MAX_ROWS = 5_000_000
# Rows × variables, at 8 bytes each: that of 22 Boolean variables fits.
MAX_CELLS = 100_000_000
# Rows × tests evaluated at a time, because evaluating copies the columns.
BLOCK_CELLS = 20_000_000
# To sample more rows than this, NumPy may list up to 50 times as many.
LISTED_SAMPLE = 1_000_000


def truth_table(
    formula: Formula | str,
    values: int = 5,
    rows: int | None = None,
    random_state: int | None = 0,
    logic: Logic = "lukasiewicz",
) -> pd.DataFrame:
    """The degree of a formula on each combination of truth values.

    Parameters
    ----------
    formula : Formula or str
    values : int, default=5
        The number of evenly spaced truth values, so 2 is Boolean.
    rows : int, optional
        Draw this many different rows at random, or all of them if there are no more.
    random_state : int or None, default=0
        The seed of that draw.
    logic : {"lukasiewicz", "godel", "product"}, default="lukasiewicz"

    Returns
    -------
    DataFrame
        A column for each variable, in natural order, and then `value`. If a variable has that
        name, the last column is `value_`.

    Examples
    --------
    >>> import lukas
    >>> lukas.truth_table("x -> y", values=2)["value"].tolist()
    [1.0, 1.0, 0.0, 1.0]
    """
    import pandas as pd

    return pd.DataFrame(truth_columns(formula, values, rows, random_state, logic), copy=False)


def truth_columns(
    formula: Formula | str,
    values: int = 5,
    rows: int | None = None,
    random_state: int | None = 0,
    logic: Logic = "lukasiewicz",
) -> dict[str, Floats]:
    """The columns of `truth_table`, without pandas."""
    formula = as_formula(formula)
    for leaf in leaves(formula):
        if not isinstance(leaf, Variable):
            raise InputError(f"a truth table needs plain variables, but '{leaf}' tests a column")
    names = sorted(formula.columns, key=natural_key)
    columns = dict(zip(names, grid(len(names), values, rows, random_state).T, strict=True))
    output = OUTPUT_COLUMN
    while output in columns:
        output += "_"
    degrees = _degrees(formula, columns, logic)
    if logic == "product":
        return {**columns, output: degrees}
    # Every other logic maps the grid to itself, so rounding removes only floating-point error.
    steps = values - 1
    return {**columns, output: np.rint(degrees * steps) / steps}


def grid(variable_count: int, values: int, rows: int | None = None, seed: int | None = 0) -> Floats:
    """Assignments of truth values, of shape (rows, variable_count), in counting order."""
    require_values(values)
    if rows is not None:
        _require_between("the number of rows", rows, 1)
    values = int(values)
    total = values**variable_count
    if rows is None and total > MAX_ROWS:
        raise InputError(
            f"the whole table has {values}^{variable_count} rows, more than the limit of "
            f"{MAX_ROWS:,}; take a sample with --rows (rows= in Python)"
        )
    rows = total if rows is None else min(int(rows), total)
    if rows * variable_count > MAX_CELLS:
        raise InputError(
            f"{rows:,} rows of {variable_count:,} variables are more than the limit of "
            f"{MAX_CELLS:,} cells; take fewer with --rows (rows= in Python)"
        )
    if rows == total:
        return _numbered_rows(np.arange(total), variable_count, values)
    if total <= np.iinfo(np.int64).max:
        return _numbered_rows(_sample(total, rows, _generator(seed)), variable_count, values)
    # Too many rows to number, and so many that none will be drawn twice.
    digits = _generator(seed).integers(values, size=(rows, variable_count))
    digits = digits.astype(np.min_scalar_type(values))
    digits = digits[np.lexsort(digits.T[::-1])]
    return np.divide(digits, values - 1, dtype=np.float64, order="F")


def require_values(values: int) -> None:
    """Refuse what is no number of truth values."""
    _require_between("the number of truth values", values, 2)


def _degrees(formula: Formula, columns: dict[str, Floats], logic: Logic) -> Floats:
    rows = max(map(len, columns.values()), default=1)
    step = max(1, BLOCK_CELLS // max(1, formula.size))
    blocks = (
        {name: column[start : start + step] for name, column in columns.items()}
        for start in range(0, rows, step)
    )
    return np.concatenate([formula.evaluate(block, logic) for block in blocks])


def _numbered_rows(row_numbers: Ints, variable_count: int, values: int) -> Floats:
    columns = np.empty((variable_count, len(row_numbers)))
    for column in columns[::-1]:
        row_numbers, digits = np.divmod(row_numbers, values)
        np.divide(digits, values - 1, out=column)
    return columns.T


def _sample(total: int, rows: int, generator: np.random.Generator) -> Ints:
    """Different numbers below `total`, in order."""
    if rows <= LISTED_SAMPLE or total <= 4 * rows:
        return np.sort(generator.choice(total, rows, replace=False))
    chosen = np.empty(0, np.int64)
    while lacking := rows - len(chosen):
        chosen = np.sort(np.append(chosen, generator.integers(total, size=lacking)))
        chosen = chosen[np.diff(chosen, prepend=-1) > 0]
    return chosen


def _generator(seed: int | None) -> np.random.Generator:
    try:
        return np.random.default_rng(seed)
    except (TypeError, ValueError):
        raise InputError(f"the seed must be a whole number from 0 up, not {seed!r}") from None


def _require_between(what: str, number: Any, least: int) -> None:
    if not isinstance(number, Integral) or not least <= int(number) <= MAX_ROWS:
        raise InputError(
            f"{what} must be a whole number from {least} to {MAX_ROWS:,}, not {number!r}"
        )
