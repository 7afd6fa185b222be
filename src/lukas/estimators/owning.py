"""`lukas.refit` and `lukas.card`: a score of one's own, for a table in memory."""

from dataclasses import replace
from typing import Any

import numpy as np

from lukas.errors import InputError
from lukas.estimators.constraints import groups_of
from lukas.estimators.inputs import one_column, pass_on_warnings, seed_of
from lukas.estimators.loading import as_estimator, fitted
from lukas.estimators.reporting import scored_rows
from lukas.estimators.timed_inputs import events_and_times
from lukas.exports.cards.card import Card
from lukas.exports.cards.counts import Counts
from lukas.exports.cards.scorecard import Scale, Scorecard
from lukas.learner.refit import refit as fitting
from lukas.logic.evaluation import Evaluator
from lukas.settings import OperatingPoint
from lukas.tables.frames import UNNAMED_TARGET, as_column, as_frame
from lukas.tables.readings import Reading
from lukas.tables.surprises import trained_values


def refit(
    model: Any,
    X: Any,
    y: Any,
    only_risks: bool = False,
    *,
    sample_weight: Any = None,
    groups: Any = None,
    time: Any = None,
    horizon: Any = None,
    recall: float | None = None,
    precision: float | None = None,
    miss_cost: float | None = None,
    random_state: Any = 0,
) -> Any:
    """Keep the terms of a rule, score or sum, and fit its points, cut-off and risks to a table.

    Parameters
    ----------
    model : fitted RuleClassifier or RuleRegressor, Rule, Quantity or str
        It is left as it is.
    X : DataFrame, mapping or array-like of shape (rows, columns)
    y : array-like of shape (rows,)
    only_risks : bool, default=False
        Whether the points and the cut-off stay too. Of a sum, only the base is then fitted.
    sample_weight, groups, time : array-like of shape (rows,), optional
        As for `RuleClassifier.fit`.
    horizon, recall, precision, miss_cost, random_state : optional
        As for `RuleClassifier`.

    Returns
    -------
    RuleClassifier or RuleRegressor
        Its `notes_` name each term that the rows do not support, or contradict.

    Examples
    --------
    >>> import lukas
    >>> X, y = {"smoker": ["yes", "no", "no"] * 20}, [900, 200, 200] * 20
    >>> print(lukas.refit("cost = 100 plus (500 if smoker = yes)", X, y).rule_)
    cost = 200 plus (
            700 if smoker = yes
        )
    """
    estimator = as_estimator(model, "refit")
    table, old = as_frame(estimator._rows(X).table).reset_index(drop=True), estimator._saved
    if y is None:
        raise InputError("refit needs y, the class or the amount of each row")
    y, times = events_and_times(X, y, time, old.horizon and old.horizon.time)
    target = as_column(one_column(y), len(table)).reset_index(drop=True)
    if target.name == UNNAMED_TARGET:
        target = target.rename(old.target or UNNAMED_TARGET)
    wanted = OperatingPoint.of(recall, precision, miss_cost)
    outcome = fitting.outcome_for(old, target, wanted, times, horizon, sample_weight)
    grouping, seed = groups_of(groups, len(table)), seed_of(random_state)
    learned = fitting.refit(old, table, outcome, only_risks, wanted, grouping, seed).learned

    known = {each.name: each for each in old.columns}
    columns = [_merged(each, known.get(each.name)) for each in trained_values(table)]
    columns += [Reading(outcome.name)] * (outcome.name not in table.columns)
    kind = np.asarray(target).dtype
    name = (kind.name if kind.kind in "biufMm" else "object") if learned.model.classes else None
    result = fitted(replace(learned.model, columns=tuple(columns), class_type=name))
    result.notes_ = (*old.notes, *learned.notes)
    pass_on_warnings(learned.notes)
    return result


def card(model: Any, X: Any = None, y: Any = None, *, scale: Any = None, time: Any = None) -> Card:
    """A score or a sum as a card: an item for each column, with bands that exclude each other.

    Parameters
    ----------
    model : fitted RuleClassifier or RuleRegressor, Rule, Quantity or str
    X : DataFrame, mapping or array-like of shape (rows, columns), optional
        With it, each band has its number of rows.
    y : array-like of shape (rows,), optional
        With it, each band has its rate, or its mean amount.
    scale : str or (points, odds, double), optional
        A lender's points: "600:50:20" is 600 at odds of 50 to 1 against, and 20 more at twice that.
    time : str or array-like of shape (rows,), optional
        As for `report`.

    Returns
    -------
    Card
        `str` gives it as text, `to` as "markdown", "csv", "latex" or "html", and a notebook shows
        it. Its `items`, `offset` and `risks` are as in the JSON of `lukas card`.

    Examples
    --------
    >>> import lukas
    >>> card = lukas.card("ill if at least 2 points from (3 if age > 60) otherwise well")
    >>> [(band["label"], band["points"]) for band in card.items[0]["bands"]]
    [('60 or less', 0), ('over 60', 3), ('not known', 0)]
    """
    estimator = as_estimator(model, "card")
    scorecard = Scorecard.of(estimator._saved, None if scale is None else Scale.of(scale))
    if X is None:
        if y is not None:
            raise InputError("y needs X, the table whose rows it is about")
        return Card(scorecard)
    if y is None:
        scoring, rows = None, estimator._rows(X)
    else:
        scoring, typed, _, _ = scored_rows(estimator, X, y, time=time)
        rows = Evaluator(typed)
    counts = Counts(scorecard, scoring)
    counts.add(rows)
    return Card(scorecard, counts.of_bands())


def _merged(seen: Reading, known: Reading | None) -> Reading:
    """How the column was read so far, with the values that it has in the new rows."""
    if known is None:
        return seen
    return replace(known, kind=known.kind or seen.kind, values=seen.values or known.values)
