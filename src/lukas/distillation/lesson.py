"""The rows that a student learns from and is tested on, with the teacher's answers."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from lukas.arrays import Floats, Ints
from lukas.data.labels import encode_labels, is_quantity, read_amounts
from lukas.data.screening import WARNING
from lukas.distillation.mixing import mixed_cells, with_cells
from lukas.distillation.teacher import Answers, Teacher
from lukas.errors import InputError
from lukas.logic.evaluation import Evaluator
from lukas.logic.formula import Value
from lukas.logic.quantity import Quantity
from lukas.logic.rule import Rule
from lukas.settings import Effort, Task

# Of the real rows, this share is kept to measure fidelity, up to a number that is precise enough.
HELD_OUT_SHARE, MOST_HELD_OUT = 0.2, 10_000
FEWEST_ROWS = 5
# The teacher is asked about this many rows, real and mixed, unless they would have too many cells.
ASKED_ROWS = {Effort.QUICK: 20_000, Effort.NORMAL: 40_000, Effort.THOROUGH: 100_000}
ASKED_CELLS = 5_000_000
# One fit sees all the real rows, and as many mixed ones as make up this number.
FITTED_ROWS = {Effort.QUICK: 4_000, Effort.NORMAL: 8_000, Effort.THOROUGH: 24_000}


@dataclass(frozen=True)
class Rows:
    """`targets` are the teacher's, and `chances` its probabilities of the lesson's classes."""

    features: pd.DataFrame
    targets: pd.Series
    # The places of the targets among the lesson's classes, or else the amounts.
    numbers: np.ndarray
    chances: Floats | None
    # The real row that each one is, or was mixed from.
    parents: Ints

    def __len__(self) -> int:
        return len(self.parents)

    def at(self, places: Ints | slice) -> "Rows":
        features, targets = (
            each.iloc[places].reset_index(drop=True) for each in (self.features, self.targets)
        )
        chances = None if self.chances is None else self.chances[places]
        return Rows(features, targets, self.numbers[places], chances, self.parents[places])  # type: ignore[arg-type]

    def groups_of(self, groups: pd.Series) -> pd.Series:
        """A mixed row is in the group of its parent."""
        return groups.iloc[self.parents].reset_index(drop=True)

    @cached_property
    def evaluator(self) -> Evaluator:
        return Evaluator(self.features)


@dataclass(frozen=True)
class Lesson:
    """`asked` and `first` both begin with `real` real rows. A quantity has no classes."""

    asked: Rows
    first: Rows
    held_out: Rows
    real: int
    classes: list[Value]
    notes: tuple[str, ...]

    @classmethod
    def of(
        cls,
        teacher: Teacher,
        table: pd.DataFrame,
        features: pd.DataFrame,
        name: str | None,
        effort: Effort,
        seed: int,
        groups: pd.Series | None = None,
    ) -> "Lesson":
        """`table` has the rows as the teacher takes them, and `features` as the student does."""
        random, name = np.random.default_rng(seed), name or "output"
        while name in features.columns:
            name += "_"
        _require_rows(len(table), "the table has")
        real = teacher.ask(table)
        answered = np.flatnonzero(real.are_given)
        _require_rows(len(answered), "the model gives an answer for")
        held, kept = _divided(answered, groups, random)
        wanted = min(ASKED_ROWS[effort], ASKED_CELLS // features.shape[1]) - len(kept)
        parents, cells = mixed_cells(features.iloc[kept], max(wanted, 0), random)
        own = np.concatenate([held, kept])
        answers, frames = [real.at(own)], [features.iloc[own]]
        if len(parents):
            mixed = teacher.ask(with_cells(table, kept[cells]))
            parents, cells = parents[mixed.are_given], cells[mixed.are_given]
            answers.append(mixed.at(mixed.are_given))
            frames.append(with_cells(features, kept[cells]))
        targets = pd.Series(np.concatenate([each.targets for each in answers]), name=name)
        if targets[len(held) :].nunique() == 1:
            raise InputError(
                f"the model gives {targets.iloc[-1]} on every row that was not kept aside: "
                "there is nothing to distil"
            )
        classes, numbers, chances = _read(teacher, targets := targets.infer_objects(), answers)
        origins = np.concatenate([own, kept[parents]])
        rows = Rows(pd.concat(frames, ignore_index=True), targets, numbers, chances, origins)
        asked = rows.at(slice(len(held), None))
        first = asked.at(slice(max(FITTED_ROWS[effort], len(kept))))
        lost = len(table) - len(answered)
        note = f"{WARNING}left out {lost:,} of the rows, for which the model gives no answer"
        return cls(
            asked, first, rows.at(slice(len(held))), len(kept), classes, (note,) * bool(lost)
        )

    def decisions(self, rule: Rule, rows: Rows) -> Ints:
        """The place among `classes` of what the rule gives each row."""
        return np.array([*map(self.classes.index, rule.labels)])[rule.decide(rows.evaluator)]

    def gaps(self, rule: Rule | Quantity, rows: Rows) -> Floats:
        """For each row, 1 if the classes differ, or by how much the amounts do."""
        if isinstance(rule, Rule):
            return (self.decisions(rule, rows) != rows.numbers) * 1.0
        return np.abs(rule.predict(rows.evaluator) - rows.numbers)

    def fidelity(self, rule: Rule | Quantity, rows: Rows) -> float:
        """The share of the rows that get the teacher's class, or the R² against its amounts."""
        gaps = self.gaps(rule, rows)
        if self.classes:
            return float(1 - gaps.mean())
        spread = np.var(rows.numbers)
        return float(1 - np.mean(gaps**2) / spread if spread else not gaps.any())


def _require_rows(rows: int, what: str) -> None:
    if rows < FEWEST_ROWS:
        raise InputError(f"{what} only {rows} rows, and distilling needs {FEWEST_ROWS} or more")


def _divided(
    rows: Ints, groups: pd.Series | None, random: np.random.Generator
) -> tuple[Ints, Ints]:
    """The rows to hold out, and those to learn from. A group is never parted."""
    codes = np.arange(len(rows)) if groups is None else pd.factorize(groups.iloc[rows])[0]
    codes = np.where(codes < 0, codes.max() + 1 + np.arange(len(rows)), codes)
    turns = random.permutation(codes.max() + 1)[codes]
    last = np.sort(turns)[min(round(HELD_OUT_SHARE * len(rows)), MOST_HELD_OUT) - 1]
    is_held = turns <= last if last < turns.max() else turns < last
    if not is_held.any():
        raise InputError("all rows are in one group, so none can be held out")
    return rows[is_held], rows[~is_held]


def _read(
    teacher: Teacher, targets: pd.Series, answers: list[Answers]
) -> tuple[list[Value], np.ndarray, Floats | None]:
    given = [each.chances for each in answers if each.chances is not None]
    is_open = teacher.task is Task.AUTO and not given
    if teacher.task is Task.REGRESS or (is_open and is_quantity(targets)):
        return [], read_amounts(targets), None
    classes, codes = encode_labels(targets)
    if not given:
        return classes, codes, None
    chances = np.vstack(given)
    own = list(teacher.classes) or list(range(chances.shape[1]))
    examples = targets.iloc[np.unique(codes, return_index=True)[1]]
    if len(own) != chances.shape[1] or not examples.isin(own).all():
        return classes, codes, None
    # A class that the teacher never gives is none of the student's.
    chances = chances[:, [own.index(label) for label in examples]]
    return classes, codes, chances / chances.sum(axis=1, keepdims=True).clip(min=1e-300)
