"""`lukas.distill`: a fitted estimator that mimics any other model."""

import warnings
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from lukas.data.scales import with_coded_words
from lukas.distillation.fidelity import disagreement_of
from lukas.distillation.lesson import Lesson, Rows
from lukas.distillation.student import student_of
from lukas.distillation.teacher import Teacher
from lukas.errors import InputError
from lukas.estimators.classifier import RuleClassifier
from lukas.estimators.inputs import pass_on_warnings, seed_of
from lukas.estimators.regressor import RuleRegressor
from lukas.learner.learn import Learned
from lukas.logic.evaluation import Evaluator
from lukas.network.network import Network
from lukas.runtime.clock import Clock
from lukas.settings import Effort, Method, Settings, Task, choice
from lukas.tables.frames import as_column, as_frame, named_frame


def distill(
    model: Any,
    X: Any,
    max_size: int | None = None,
    *,
    task: str = "auto",
    output: int | str | None = None,
    groups: Any = None,
    **options: Any,
) -> Any:
    """Find the rule, score or sum that mimics a model on rows like those of a table.

    The model is asked about the table's rows, and about further ones that mix the cells of near
    neighbours. A fifth of the real rows is kept aside, to measure how well the result mimics it.

    Parameters
    ----------
    model : anything with `predict`, a function of a table, or a Network
        It gives a class or an amount for each row, or a probability for each class. Its
        `predict_proba`, if it has one, becomes the risks of the result.
    X : DataFrame, mapping or ndarray of shape (rows, columns)
        As the model takes it. It may hold text, dates and gaps.
    max_size : int, optional
        The most tests that the result may have.
    task : {"auto", "classify", "regress"}, default="auto"
        Whether to mimic the class, or the number. That of a classifier is its second class's
        probability, and the class of a number is whether it is above one half.
    output : int or str, optional
        Mimic only this output of a Network.
    groups : array-like of shape (rows,), optional
        Rows of one group are kept aside together.
    options : keyword arguments
        Further parameters of `RuleClassifier` or `RuleRegressor`, such as `effort` or `ramps`.

    Returns
    -------
    RuleClassifier or RuleRegressor
        Fitted. `fidelity_` is the share of the rows kept aside that get the model's class, or the
        R² against its amounts. `disagreement_` says where the two differ most.

    Examples
    --------
    >>> import lukas
    >>> X = {"age": list(range(20, 80, 5)) * 10, "smoker": ["yes"] * 60 + ["no"] * 60}
    >>> found = lukas.distill(lambda rows: (rows.age > 52) & (rows.smoker == "yes"), X)
    >>> found.rule_.columns, found.fidelity_
    (('age', 'smoker'), 1.0)
    """
    settings = Settings(
        **{name: options[name] for name in ("time_limit", "ramps") if name in options},
        method=choice(Method, options.get("method", Method.AUTO)),
        effort=choice(Effort, options.get("effort", Effort.NORMAL)),
        seed=seed_of(options.get("random_state", 0)),
        jobs=options.get("n_jobs"),
        max_size=max_size,
    )
    clock, is_named = Clock.start(settings.time_limit), named_frame(X) is not None
    if isinstance(model, Network):
        table, model = _for_network(model, as_frame(X), is_named)
        teacher = Teacher.of_network(model, choice(Task, task), output)
    elif output is not None:
        raise InputError("only a Network has outputs to choose from")
    else:
        table, as_given = _for_model(model, X)
        teacher = Teacher.of_model(model, choice(Task, task), as_given)
    features = with_coded_words(as_frame(table))
    if not features.shape[1]:
        raise InputError("the table has no columns")
    grouping = None if groups is None else as_column(groups, len(table))
    lesson = Lesson.of(teacher, table, features, None, settings.effort, settings.seed, grouping)

    estimator: Any = RuleClassifier() if lesson.classes else RuleRegressor()
    if unknown := options.keys() - estimator.get_params().keys():
        raise InputError(f"a {type(estimator).__name__} has no parameter {min(unknown)!r}")
    estimator.set_params(**options, max_size=max_size)

    def fit(rows: Rows, seconds: float | None) -> Learned:
        own_groups = None if grouping is None else rows.groups_of(grouping)
        with warnings.catch_warnings(action="ignore", category=UserWarning):
            estimator.set_params(time_limit=seconds)
            estimator.fit(rows.features, rows.targets, groups=own_groups)
        return Learned(estimator._model, len(rows), estimator.notes_, 0.0, estimator.timed_out_)

    learned = student_of(lesson, fit, settings, clock)
    estimator.set_params(time_limit=settings.time_limit)._adopt(learned.model)
    estimator.notes_, estimator.timed_out_ = learned.notes, learned.timed_out
    pass_on_warnings(learned.notes)
    if not is_named and list(features.columns) == list(as_frame(X).columns):
        del estimator.feature_names_in_
    estimator.disagreement_ = disagreement_of(estimator._model, lesson, settings.seed)
    estimator.fidelity_ = estimator.disagreement_.fidelity
    return estimator


def _for_network(
    network: Network, table: pd.DataFrame, is_named: bool
) -> tuple[pd.DataFrame, Network]:
    """The network's columns. Whichever of the two has no names takes those of the other."""
    names = list(dict.fromkeys(leaf.column for leaf in network.leaves))
    if not is_named or (network.is_unnamed and not set(names) <= set(table.columns)):
        if len(names) != table.shape[1]:
            raise InputError(f"the network reads {len(names)} columns, but X has {table.shape[1]}")
        if is_named:
            return table, network.with_inputs(table.columns)
        return table.set_axis(names, axis="columns"), network
    for name in names:
        Evaluator(table).cells(name)
    return table[names], network


def _for_model(model: Any, X: Any) -> tuple[pd.DataFrame, Callable[[pd.DataFrame], Any]]:
    """The table as a frame, and the way from such a frame back to the kind that was given."""
    table = named_frame(X)
    if table is None:
        kind = X.dtype if isinstance(X, np.ndarray) else None
        return as_frame(X), lambda rows: rows.to_numpy(kind)
    known = list(getattr(model, "feature_names_in_", ()))
    table = table[known] if known and set(known) < set(table.columns) else table
    if hasattr(X, "with_columns") and not isinstance(X, Mapping):  # A frame of Polars.
        return table, type(X)
    return table, lambda rows: rows
