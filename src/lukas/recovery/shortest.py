"""Proving that no shorter formula fits a table, by trying them all.

What fits the table fits any few of its rows, so only those are tried. If a formula fits them and
not the table, a row that it misses is added and all begins again. A variable is needed if two rows
differ in it alone and in their targets, and formulas without room for all such are never built.
"""

from collections import defaultdict
from collections.abc import Iterator
from itertools import islice

import numpy as np

from lukas.arrays import Ints
from lukas.data.degrees import EQUAL, DegreeTable
from lukas.logic.formula import FALSE, TRUE, Formula
from lukas.logic.rewrite.connectives import Connectives
from lukas.runtime.clock import Clock
from lukas.search.enumeration import Bank, Degrees, Join, Shelf, joins

# Beyond this size there are too many shorter formulas, even of two or three variables.
LARGEST_ENUMERATED = 8
# The formulas of one size that may be stored, and tried: each about a second's work.
MOST_STORED, MOST_TRIED = 1_000_000, 200_000_000
# So many rows refute nearly every wrong formula, if most have a target between 0 and 1.
FIRST_ROWS, ROWS_AT_AN_END = 24, 4
# Each round refutes this many of the formulas that fit its rows. Two or three rounds are usual.
REFUTED, ROUNDS = 40, 8
# What stands for 1 off a grid: the sum of seven such degrees still fits in 16 bits.
FINE_TOP = 4096


class _TooManyError(Exception):
    """The formulas cannot all be tried."""


def shortest(
    formula: Formula, table: DegreeTable, connectives: Connectives, clock: Clock
) -> tuple[Formula, bool]:
    """This exact formula or a shorter one, and whether no shorter one than that can fit."""
    for constant in (FALSE, TRUE):
        if not table.misses(constant).any():
            return constant, True
    if formula.size > max(LARGEST_ENUMERATED, len(formula.columns)):
        return formula, False
    needed = _needed_variables(table, formula)
    if formula.size == max(1, len(needed)):
        return formula, True
    if formula.size > LARGEST_ENUMERATED:
        return formula, False
    rng = np.random.default_rng(0)
    rows = _first_rows(table, rng)
    for _ in range(ROUNDS):
        refuting: list[int] = []
        shorter = _fitting(table, np.array(rows), needed, formula.size - 1, connectives, clock)
        try:
            for other in islice(shorter, REFUTED):
                misses = np.abs(table.misses(other))
                if not misses.any():
                    # A shorter one still may have hidden behind one that was refuted.
                    return shortest(other, table, connectives, clock)
                if not misses[refuting].any():
                    refuting.append(int(rng.choice(np.flatnonzero(misses == misses.max()))))
        except _TooManyError:
            break
        if not refuting:
            return formula, True
        rows += refuting
    return formula, False


def _needed_variables(table: DegreeTable, formula: Formula) -> list[int]:
    """The places of the variables that some pair of rows shows to matter."""
    factors = np.random.default_rng(0).integers(2**63, size=len(table.names), dtype=np.uint64)
    bits = table.inputs.view(np.uint64)
    # A float's low bits are mostly 0, and a product would lose its high ones.
    parts = (bits ^ (bits >> np.uint64(40))) * factors
    whole, needed = parts.sum(axis=1), []
    for place in map(table.names.index, formula.columns):
        others = whole - parts[:, place]
        order = np.argsort(others)
        apart = np.abs(np.diff(table.target[order])) > 2 * _leeway(table, formula.size)
        for at in np.flatnonzero(apart & (np.diff(others[order]) == 0))[:1]:
            differ = table.inputs[order[at]] != table.inputs[order[at + 1]]
            if np.flatnonzero(differ).tolist() == [place]:
                needed.append(place)
    return needed


def _leeway(table: DegreeTable, size: int) -> float:
    return EQUAL + table.rounding * (size + 1)


def _first_rows(table: DegreeTable, rng: np.random.Generator) -> list[int]:
    order = rng.permutation(len(table.target))
    target = table.target[order]
    ends = [*order[target == 0][:ROWS_AT_AN_END], *order[target == 1][:ROWS_AT_AN_END]]
    between = order[(target > 0) & (target < 1)][: FIRST_ROWS - len(ends)]
    return list(dict.fromkeys([*between, *ends, *order[:FIRST_ROWS]]))[:FIRST_ROWS]


def _fitting(
    table: DegreeTable,
    rows: Ints,
    needed: list[int],
    largest: int,
    connectives: Connectives,
    clock: Clock,
) -> Iterator[Formula]:
    """Formulas up to this size that fit these rows: one at least, if there is any."""
    top = table.steps or FINE_TOP
    # No gate moves further than its operand does, so roundings at most add up.
    slack = 0 if table.steps else int((largest + 1) / 2 + top * _leeway(table, largest))
    inputs = np.rint(table.inputs[rows] * top).astype(np.int16)
    target = np.rint(table.target[rows] * top).astype(np.int16)
    marks = np.zeros(len(table.names), dtype=np.int64)
    marks[needed] = 1 << np.arange(len(needed))
    banks, variables = {}, table.variables
    for mark in np.unique(marks).tolist():
        places = np.flatnonzero(marks == mark)
        bank = Bank.of_literals(
            [variables[at] for at in places], inputs[:, places], top, connectives.negates
        )
        banks[Shelf(1, marks=mark)] = bank
        for place in np.flatnonzero((np.abs(bank.degrees.T - target) <= slack).all(axis=1)):
            yield bank.operands(int(place))[0]
    for size in range(2, largest + 1):
        shelves = defaultdict(list)
        for join in joins(banks, size, connectives):
            lacking = len(needed) - join.shelf.marks.bit_count()
            if size + max(lacking, join.shelf.operands > 1) <= largest:
                shelves[join.shelf].append(join)
        count = sum(join.entries for each in shelves.values() for join in each)
        if count > (MOST_TRIED if size == largest else MOST_STORED):
            raise _TooManyError
        for join in shelves.get(Shelf(size, marks=int(marks.sum())), []):
            if clock.stopped:
                raise _TooManyError
            yield from (join.operands(at)[0] for at in _matches(join, target, top, slack)[:2])
        if size < largest:
            banks |= {shelf: Bank.of_joins(each, top) for shelf, each in shelves.items()}


def _matches(join: Join, target: Degrees, top: int, slack: int) -> Ints:
    """The places in the join that fit every row."""
    found = []
    for column in range(0, join.right.entries, step := max(1, MOST_STORED // join.left.entries)):
        columns = np.arange(column, min(column + step, join.right.entries))
        part = join._replace(right=join.right.part(columns))
        # Two rows leave so few that it pays to pick them out.
        fits = np.abs(part.degrees(slice(2), top) - target[:2, None]) <= slack
        places = np.flatnonzero(fits[0] & fits[-1])
        for row in range(2, len(target)):
            if len(places):
                places = places[np.abs(part.degrees_at(row, places, top) - target[row]) <= slack]
        found.append(places + column * join.left.entries)
    return np.concatenate(found)
