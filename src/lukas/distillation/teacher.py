"""The model to be mimicked, whatever its kind, as something that answers questions about rows."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from lukas.arrays import Flags, Floats
from lukas.errors import InputError
from lukas.network.layer import Activation
from lukas.network.network import Network
from lukas.settings import Task


class Answers(NamedTuple):
    """A class or an amount for each row, and perhaps `chances` (rows × the teacher's classes)."""

    targets: np.ndarray
    chances: Floats | None = None

    @property
    def are_given(self) -> Flags:
        return ~np.asarray(pd.isna(self.targets))

    def at(self, rows: Any) -> "Answers":
        return Answers(self.targets[rows], None if self.chances is None else self.chances[rows])


@dataclass(frozen=True)
class Teacher:
    """`task` is automatic if only the answers can tell. Without `classes`, they count from 0."""

    ask: Callable[[pd.DataFrame], Answers]
    task: Task
    classes: Sequence[Any] = ()

    @classmethod
    def of_network(cls, network: Network, task: Task, output: int | str | None) -> "Teacher":
        """Several outputs or a sigmoid give classes, and one other output an amount."""
        activation = network.layers[-1].activation
        gives_classes = network.outputs > 1 or activation.gives_probabilities or network.classes
        if task is Task.REGRESS or (
            task is Task.AUTO and (output is not None or not gives_classes)
        ):
            place = network.place_of(output)
            # On rows of 0 and 1, a network of logic gives only those.
            own = task if network.is_lukasiewicz else Task.REGRESS
            return cls(lambda rows: Answers(_outputs(network, rows)[:, place]), own)
        places = slice(None) if output is None else [network.place_of(output)]
        labels = network.labels if output is None or network.outputs == 1 else (0, 1)
        is_shared = activation is Activation.SOFTMAX or network.outputs == 1 or output is not None

        def ask(rows: pd.DataFrame) -> Answers:
            answers = greatest(_outputs(network, rows)[:, places], labels)
            return (
                answers
                if activation.gives_probabilities and is_shared
                else Answers(answers.targets)
            )

        return cls(ask, Task.CLASSIFY, labels)

    @classmethod
    def of_model(cls, model: Any, task: Task, as_given: Callable[[pd.DataFrame], Any]) -> "Teacher":
        """`as_given` turns rows into the kind of table that the model takes."""
        predict = getattr(model, "predict", model)
        if not callable(predict) or isinstance(model, type):
            raise InputError(
                "distill takes a fitted model with predict, a Network, or a function of a table, "
                f"not a {type(model).__name__}"
            )
        classes = list(getattr(model, "classes_", ()))
        if classes and np.ndim(classes[0]):
            raise InputError(
                "the model predicts several targets; distill a function that gives one"
            )
        has_chances = bool(classes) and hasattr(model, "predict_proba")
        if task is Task.REGRESS and has_chances and len(classes) == 2:
            return cls(
                lambda rows: Answers(np.asarray(model.predict_proba(as_given(rows)))[:, 1]), task
            )

        def ask(rows: pd.DataFrame) -> Answers:
            table = as_given(rows)
            answers = _read(predict(table), len(rows))
            if has_chances:
                return Answers(answers.targets, np.asarray(model.predict_proba(table), np.float64))
            is_share = answers.targets.dtype.kind == "f" and not (answers.targets % 1 == 0).all()
            if task is Task.CLASSIFY and is_share and not classes:
                return _read(np.column_stack([1 - answers.targets, answers.targets]), len(rows))
            return answers

        if task is Task.AUTO and (classes or _is_regressor(model)):
            task = Task.CLASSIFY if classes else Task.REGRESS
        return cls(ask, task, classes)


def _is_regressor(model: Any) -> bool:
    tags = getattr(model, "__sklearn_tags__", None)
    return tags is not None and tags().estimator_type == "regressor"


def _outputs(network: Network, rows: pd.DataFrame) -> Floats:
    """NaN in a row with a gap."""
    with np.errstate(invalid="ignore"):
        return network.outputs_of(network.input_degrees(rows))


def greatest(scores: Floats, labels: Sequence[Any]) -> Answers:
    """One score is that of the second class."""
    scores = np.hstack([1 - scores, scores]) if scores.shape[1] == 1 else scores
    targets = np.array(labels, dtype=object)[scores.argmax(axis=1)]
    if (gaps := np.isnan(scores).any(axis=1)).any():
        return Answers(np.where(gaps, np.array(None), targets), scores)
    return Answers(pd.Series(targets).infer_objects().to_numpy(), scores)


def _read(result: Any, rows: int) -> Answers:
    """A column of classes or amounts, or a column of probabilities for each class."""
    array = np.asarray(result)
    array = array[:, 0] if array.shape == (rows, 1) else array
    if array.shape == (rows,):
        return Answers(array)
    is_table = array.ndim == 2 and len(array) == rows and array.dtype.kind in "biuf"
    if not (is_table and (array >= 0).all() and np.allclose(array.sum(axis=1), 1, atol=1e-3)):
        raise InputError(
            f"for {rows:,} rows the model gave an array of shape {array.shape}; distill needs a "
            "class or an amount for each row, or probabilities that add up to 1"
        )
    return greatest(array.astype(np.float64), range(array.shape[1]))
