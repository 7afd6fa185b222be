"""A variant in the user's terms: for each changed cell, the values that would serve."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from itertools import product

import numpy as np

from lukas.arrays import Flags, Ints
from lukas.explanation.choices import Choices, Unnamed
from lukas.explanation.trials import Trials, ramp_pushes, two_way_columns
from lukas.logic.cells import Cell
from lukas.logic.formula import OneOf, Ramp, Value, Variable
from lukas.logic.rule import Rule
from lukas.logic.spelling import name_text, read_number, value_text
from lukas.logic.times import bound_text

# A range is given only if it takes no a share of this many cells to confirm all of it.
CONFIRMED_CELLS = 2_000_000
# More categories than this no longer read as a phrase.
LISTED_VALUES = 6

# A range's lower end and then its upper end, each with and without the bound itself.
_NUMBER_ENDS = ("{} or more", "more than {}", "{} or less", "less than {}")
_DATE_ENDS = ("{} or later", "after {}", "{} or earlier", "before {}")


@dataclass(frozen=True)
class Move:
    """One changed cell. `to` words the values that serve, and `value` is the nearest of them."""

    column: str
    cell: Cell
    value: Cell
    to: str

    def __str__(self) -> str:
        return f"{name_text(self.column)} from {cell_words(self.cell)} to {self.to}"


def cell_words(cell: Cell) -> str:
    if cell is None:
        return "missing"
    if isinstance(cell, datetime | timedelta):
        return bound_text(cell)
    is_number = isinstance(cell, str) and read_number(cell) is not None
    return str(cell) if is_number else value_text(cell)


def moves_of(rule: Rule, label: Value, columns: Sequence[Choices], variant: Ints) -> list[Move]:
    """The moves to a variant of class `label`. Any mix of the values that they word gives it."""
    two_way, pushes = two_way_columns(rule, label), ramp_pushes(rule, label)
    affordable = CONFIRMED_CELLS // (len(columns) * np.count_nonzero(variant))
    serving = [[int(place)] for place in variant]
    moves = []
    for index in np.flatnonzero(variant).tolist():
        column, place = columns[index], int(variant[index])
        is_on_line = place <= column.ordered
        corners = column.corners()
        tried = sorted(
            {place, *corners[(corners > 0) & ((corners <= column.ordered) == is_on_line)]}
        )
        box = [*serving[:index], tried, *serving[index + 1 :]]
        is_unsafe = column.is_graded and column.column in two_way
        if is_unsafe or math.prod(map(len, box)) > affordable:
            box[index] = tried = [place]
        gives = Trials(columns, np.array(list(product(*box)))).gives(rule, label)
        before = math.prod(map(len, box[:index]))
        serves = np.asarray(gives.reshape(before, len(tried), -1).all(axis=(0, 2)))
        if is_on_line:
            run = _run(tried, serves, place)
            words = _range_words(column, run, place)
        else:
            run = [place, *(p for p in np.array(tried)[serves] if p != place)]
            words = _category_words(column, run)
        serving[index] = _hardest(column, run, (column.column, True) in pushes)
        value = column.values[place]
        value = str(value) if isinstance(value, Unnamed) else value
        moves.append(Move(column.column, column.values[0], value, words))
    return moves


def _hardest(column: Choices, run: list[int], higher_helps: bool) -> list[int]:
    """The places of a run that stand for all of it when the next column's values are tried."""
    if all(isinstance(test, Ramp | Variable) for test in column.degrees):
        return [run[0] if higher_helps else run[-1]]
    effects = {tuple(own[place] for own in column.degrees.values()): place for place in run}
    return list(effects.values())


def _run(places: list[int], serves: Flags, start: int) -> list[int]:
    """The unbroken run of serving places around `start`."""
    first = last = places.index(start)
    while first > 0 and serves[first - 1]:
        first -= 1
    while last + 1 < len(places) and serves[last + 1]:
        last += 1
    return places[first : last + 1]


def _range_words(column: Choices, run: list[int], place: int) -> str:
    low, high = column.values[run[0]], column.values[run[-1]]
    floor, ceiling = column.beside.get(low, low), column.beside.get(high, high)
    # Past the outermost bound nothing changes any more, and past 0 and 1 there are no degrees.
    is_degree = low != high and any(isinstance(test, Variable) for test in column.degrees)
    has_floor = run[0] > 1 or (low == floor and not is_degree)
    has_ceiling = run[-1] < column.ordered or (high == ceiling and not is_degree)
    if not has_floor and not has_ceiling:
        return "any value" if column.values[0] is None else cell_words(column.values[place])
    if has_floor and has_ceiling and floor == ceiling:
        side = "" if low <= floor <= high else "just over " if floor < low else "just under "
        return side + cell_words(floor)
    words = _DATE_ENDS if isinstance(low, datetime) else _NUMBER_ENDS
    if has_floor and has_ceiling and words is _NUMBER_ENDS:
        words = ("at least {}", words[1], "at most {}", words[3])
    ends = [words[floor < low].format(cell_words(floor))] if has_floor else []
    ends += [words[2 + (ceiling > high)].format(cell_words(ceiling))] if has_ceiling else []
    return " and ".join(ends)


def _category_words(column: Choices, serving: list[int]) -> str:
    values = [column.values[place] for place in serving]
    if any(isinstance(value, Unnamed) for value in values):
        tests = [test for test in column.degrees if isinstance(test, OneOf)]
        named = dict.fromkeys(value for test in tests for value in test.values)
        barred = [value_text(value) for value in named if value not in values]
        return f"anything but {_listed(barred)}" if barred else "any value"
    return _listed([cell_words(value) for value in values[:LISTED_VALUES]])


def _listed(words: list[str]) -> str:
    return " or ".join(filter(None, [", ".join(words[:-1]), words[-1]]))
