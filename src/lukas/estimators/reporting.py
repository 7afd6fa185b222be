"""`lukas.report`: the page of `lukas report`, for a table in memory."""

from typing import Any

import numpy as np
import pandas as pd

from lukas.errors import InputError
from lukas.estimators.base import RuleEstimator
from lukas.estimators.inputs import one_column
from lukas.estimators.loading import as_estimator
from lukas.estimators.timed_inputs import events_and_times
from lukas.logic.evaluation import Evaluator
from lukas.logic.quantity import Quantity
from lukas.logic.rule import Rule
from lukas.model.against import Against, rival_scoring
from lukas.model.measures import Scoring
from lukas.model.phrases import counted
from lukas.model.time_measures import scoring_of
from lukas.page.render import Sources, report_page, tally_for
from lukas.tables.columns import column_name
from lukas.tables.frames import UNNAMED_TARGET, as_column, as_frame
from lukas.tables.load import Account, respelled
from lukas.tables.readings import GUESS


def report(
    model: RuleEstimator | Rule | Quantity | str,
    X: Any,
    y: Any,
    *,
    positive: Any = None,
    by: Any = None,
    show_rows: bool = False,
    time: Any = None,
    horizon: Any = None,
    against: RuleEstimator | Rule | Quantity | str | None = None,
    groups: Any = None,
    title: str | None = None,
) -> str:
    """One HTML page that shows a rule to a reviewer, and how it does on these rows.

    Parameters
    ----------
    model : fitted RuleClassifier or RuleRegressor, Rule, Quantity or str
    X : DataFrame, mapping or array-like of shape (rows, columns)
    y : array-like of shape (rows,)
        The true classes or amounts. Rows without one are left out.
    positive : class, optional
        The class that recall and precision are about: the model's own, else the rarer of two.
    by : str or array-like of shape (rows,), optional
        A column of X, or a value for each row. The rows of each value are also measured apart.
    show_rows : bool, default=False
        Whether the page may hold real rows: some that the rule misses.
    time : str or array-like of shape (rows,), optional
        How long each row was followed, or the column of X that says so: the model's own by default.
        y may also be scikit-survival's structured array.
    horizon : number or duration, optional
        The time by which the event counts: the model's own by default.
    against : as `model`, optional
        Another model, which is compared with this one on the same rows.
    groups : str or array-like of shape (rows,), optional
        A column of X, or a value for each row. The intervals allow for rows that share one. By
        default it is the column that the model was learned with, if X has it.
    title : str, optional
        The heading of the page.

    Returns
    -------
    str
        The page. Write it to a file as UTF-8.

    Examples
    --------
    >>> import lukas
    >>> X, y = {"age": [20, 40, 60, 80]}, ["well", "sick", "sick", "sick"]
    >>> "1 error in 4 rows" in lukas.report("sick if age > 50 otherwise well", X, y)
    True
    """
    estimator = as_estimator(model, "report")
    scoring, typed, cells, warnings = scored_rows(estimator, X, y, positive, by, time, horizon)
    if groups is None and (own := scoring.model.constraints.group) in getattr(X, "columns", ()):
        groups = own
    cluster = None
    if groups is not None:
        column = _groups(groups, _table(estimator, X), "groups")
        cluster = _added(typed, column, str(column.name))
    if cluster or against is not None:
        scoring.keep_rows(cluster)
    tally = tally_for(scoring, show_rows)
    tally.add(typed, cells)
    if not scoring.rows:
        raise InputError("no row has a label" if len(cells) else "the table has no rows")
    scoring.finish()
    other = (
        None if against is None else _compared(scoring, as_estimator(against, "report"), X, typed)
    )
    account = Account(f"was given {counted(len(cells), 'row')}", warnings)
    return report_page(tally, Sources(None, "the table", GUESS, account), other, title)


def scored_rows(
    estimator: Any,
    X: Any,
    y: Any,
    positive: Any = None,
    by: Any = None,
    time: Any = None,
    horizon: Any = None,
) -> tuple[Scoring, pd.DataFrame, pd.DataFrame, tuple[str, ...]]:
    """What measures the estimator, its rows as it reads them and as they are, and the warnings."""
    table = _table(estimator, X)
    saved = estimator._saved
    y, times = events_and_times(X, y, time, own=saved.horizon and saved.horizon.time)
    true = as_column(one_column(y), len(table))
    target = saved.target if true.name == UNNAMED_TARGET and saved.target else str(true.name)
    columns = {name: table[name] for name in saved.rule.columns if name in table}
    groups = None if by is None else _groups(by, table)
    name = None if groups is None else _added(columns, groups, str(groups.name))
    clock = None if times is None else _added(columns, times, str(times.name))
    scoring = scoring_of(saved, _added(columns, true, target), name, positive, clock, horizon)
    cells = pd.DataFrame(columns)
    [labels] = [each for each in scoring.readings if each.name == scoring.target]
    typed, warnings = respelled(cells, [labels])
    return scoring, typed, cells, warnings


def _table(estimator: Any, X: Any) -> pd.DataFrame:
    return as_frame(estimator._rows(X).table).reset_index(drop=True)


def _compared(ours: Scoring, other: Any, X: Any, typed: pd.DataFrame) -> Against:
    """The other model reads its own columns of X, and shares the outcome in `typed`."""
    theirs, notes = rival_scoring(other._saved, ours)
    table, tested = _table(other, X), theirs.model.rule.columns
    columns = {
        each.name: (table if each.name in tested else typed)[each.name] for each in theirs.readings
    }
    theirs.add(Evaluator(columns))
    return Against(ours, theirs, "the other model", notes)


def _groups(by: Any, table: pd.DataFrame, name: str = "by") -> pd.Series:
    if isinstance(by, str):
        return table[column_name(list(table.columns), by, "to group by", by_position=False)]
    if np.shape(by) != (len(table),):
        raise InputError(
            f"the table has {len(table)} rows, but {name} has the shape {np.shape(by)}"
        )
    return as_column(by, len(table)).rename(getattr(by, "name", None) or "group")


def _added(columns: dict[str, pd.Series] | pd.DataFrame, column: pd.Series, name: str) -> str:
    """Add the column under this name, or a longer one if another column has it."""
    column = column.reset_index(drop=True)
    while name in columns and not columns[name].equals(column):
        name += " (given)"
    columns[name] = column
    return name
