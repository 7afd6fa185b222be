"""A small dense linear program, by the dual simplex method, and a check that does not trust it.

    maximize c·v   over v in [−1, 1]ᵈ,   where low ≤ Av ≤ high

The simplex method only proposes multipliers y for the rows. For any y at all,

    c·v = (c − Aᵀy)·v + y·Av ≤ Σ |c − Aᵀy| + Σ max(y·low, y·high),

and `certified` works that out from the rows as they were given, with room for its own rounding.
So a stalled or inaccurate run gives a weaker limit, and never a wrong one. With c = 0, a limit
below 0 shows that no v meets the rows. (A. Neumaier and O. Shcherbina call such limits safe.)

These are kernels: see `compiled.py`.
"""

import math
from typing import NamedTuple

import numpy as np

from lukas.arrays import Floats, Ints

# Twice the relative error of one operation in floating point.
EPSILON = 2.0**-52
# Rows have a length of 1. One that is missed by less than this counts as met.
FEASIBLE = 1e-12
# Dividing by a smaller entry would ruin the tableau.
SMALLEST_PIVOT = 1e-9
# Costs are shaken by this share of their sum, since ties can make the method go round in circles.
SHAKE = 1e-13
# A run seldom takes more pivots than there are rows.
PIVOTS_PER_ROW = 4
# The places in `Program.counts`.
VARIABLES, ROWS, WORK_LEFT = range(3)


class Program(NamedTuple):
    """The rows, and room to solve in. Variable j has the number j, and row i the number d + i."""

    counts: Ints
    rows: Floats
    low: Floats
    high: Floats
    # Each basic number as a sum of the others. The line after the last holds the reduced costs.
    tableau: Floats
    basic: Ints
    basic_values: Floats
    free: Ints
    free_values: Floats
    ratios: Floats
    # What a run leaves: v, y and c − Aᵀy.
    point: Floats
    multipliers: Floats
    reduced_costs: Floats


def empty_program(variables: int, rows: int) -> Program:
    return Program(
        counts=np.zeros(3, np.int64),
        rows=np.zeros((rows, variables)),
        low=np.zeros(rows),
        high=np.zeros(rows),
        tableau=np.zeros((rows + 1, variables)),
        basic=np.zeros(rows, np.int64),
        basic_values=np.zeros(rows + 1),
        free=np.zeros(variables, np.int64),
        free_values=np.zeros(variables),
        ratios=np.zeros(variables),
        point=np.zeros(variables),
        multipliers=np.zeros(rows),
        reduced_costs=np.zeros(variables),
    )


def dot(one: Floats, other: Floats, count: int) -> float:
    total = 0.0
    for j in range(count):
        total += one[j] * other[j]
    return total


def absolute_sum(numbers: Floats, count: int) -> float:
    total = 0.0
    for j in range(count):
        total += abs(numbers[j])
    return total


def add_multiple(total: Floats, factor: float, numbers: Floats, count: int) -> None:
    for j in range(count):
        total[j] += factor * numbers[j]


def set_multiple(total: Floats, factor: float, numbers: Floats, count: int) -> None:
    for j in range(count):
        total[j] = factor * numbers[j]


def clear(numbers: Floats, count: int) -> None:
    for j in range(count):
        numbers[j] = 0.0


def add_row(lp: Program, low: float, high: float) -> bool:
    """Take in the row written after the last, unless it binds nothing. Says if it can hold."""
    d, m = lp.counts[VARIABLES], lp.counts[ROWS]
    row = lp.rows[m]
    length = absolute_sum(row, d)
    slack = (d + 4) * EPSILON * length
    if low > length + slack or high < -length - slack:
        return False
    if length > 1e-150 and (low > -length or high < length):
        set_multiple(row, 1 / length, row, d)
        lp.low[m] = max(low / length, -1.0) - (d + 8) * EPSILON
        lp.high[m] = min(high / length, 1.0) + (d + 8) * EPSILON
        lp.counts[ROWS] += 1
    return True


def maximize(lp: Program, costs: Floats, sign: float, enough: float) -> float:
    """A limit on sign·costs·v, or −∞ if no v meets the rows. It may stop once below `enough`."""
    d, m = lp.counts[VARIABLES], lp.counts[ROWS]
    start(lp, costs, sign)
    for _ in range(PIVOTS_PER_ROW * m + 1):
        lp.counts[WORK_LEFT] -= (m + 8) * (d + 8)
        leaving = most_violated(lp)
        if leaving < 0 or lp.basic_values[m] < enough or lp.counts[WORK_LEFT] < 0:
            break
        low, high = limits_of(lp, lp.basic[leaving])
        goal = low if lp.basic_values[leaving] < low else high
        way = 1.0 if goal == low else -1.0
        entering = ratio_test(lp, leaving, goal, way)
        if entering >= 0:
            pivot(lp, leaving, entering, goal)
            continue
        # Nothing brings this number back within its limits. If that is rounding, let it be.
        read_multipliers(lp, leaving, way)
        if lp.basic[leaving] >= d:
            lp.multipliers[lp.basic[leaving] - d] = -way
        if certified(lp, costs, 0.0) < 0:
            return -math.inf
        lp.basic_values[leaving] = goal
    for j in range(d):
        if lp.free[j] < d:
            lp.point[lp.free[j]] = lp.free_values[j]
    for i in range(m):
        if lp.basic[i] < d:
            lp.point[lp.basic[i]] = lp.basic_values[i]
    read_multipliers(lp, m, 1.0)
    return certified(lp, costs, sign)


def certified(lp: Program, costs: Floats, sign: float) -> float:
    """The limit on sign·costs·v that `multipliers` prove."""
    d, m = lp.counts[VARIABLES], lp.counts[ROWS]
    set_multiple(lp.reduced_costs, sign, costs, d)
    limit, size = 0.0, absolute_sum(lp.reduced_costs, d)
    for i in range(m):
        y = lp.multipliers[i]
        if y != 0:
            add_multiple(lp.reduced_costs, -y, lp.rows[i], d)
            limit += max(y * lp.low[i], y * lp.high[i])
            size += 2 * abs(y)
    limit += absolute_sum(lp.reduced_costs, d) + (m + d + 4) * EPSILON * size
    # An overflow in the tableau ends in NaN, which proves nothing.
    return limit if limit < math.inf else math.inf


def start(lp: Program, costs: Floats, sign: float) -> None:
    """Begin at the best corner of the box, whatever the rows say."""
    d, m = lp.counts[VARIABLES], lp.counts[ROWS]
    shake = SHAKE * absolute_sum(costs, d) + 1e-200
    for j in range(d):
        lp.free[j] = j
        lp.free_values[j] = 1.0 if sign * costs[j] > 0 else -1.0
        lp.tableau[m, j] = sign * costs[j] + lp.free_values[j] * shake * (1 + j * 0.618 % 1)
    for i in range(m):
        lp.basic[i] = d + i
        set_multiple(lp.tableau[i], 1.0, lp.rows[i], d)
    for i in range(m + 1):
        lp.basic_values[i] = dot(lp.tableau[i], lp.free_values, d)


def limits_of(lp: Program, number: int) -> tuple[float, float]:
    row = number - lp.counts[VARIABLES]
    return (-1.0, 1.0) if row < 0 else (lp.low[row], lp.high[row])


def most_violated(lp: Program) -> int:
    """The line of the tableau that is farthest outside its limits, for its length. Else −1."""
    chosen, worst = -1, 0.0
    for i in range(lp.counts[ROWS]):
        low, high = limits_of(lp, lp.basic[i])
        miss = max(low - lp.basic_values[i], lp.basic_values[i] - high)
        if miss > FEASIBLE:
            line = lp.tableau[i]
            steepness = miss * miss / (dot(line, line, lp.counts[VARIABLES]) + 1e-30)
            if steepness > worst:
                chosen, worst = i, steepness
    return chosen


def ratio_test(lp: Program, leaving: int, goal: float, way: float) -> int:
    """The column that moves the line to its goal at the least cost, or −1 if none can.

    Cheaper columns that cannot go far enough are moved to their other limit on the way.
    """
    d, m = lp.counts[VARIABLES], lp.counts[ROWS]
    line, reduced = lp.tableau[leaving], lp.tableau[m]
    for j in range(d):
        low, _ = limits_of(lp, lp.free[j])
        effect = way * line[j] if lp.free_values[j] == low else -way * line[j]
        lp.ratios[j] = abs(reduced[j]) / effect if effect > SMALLEST_PIVOT else math.inf
    while True:
        entering, least = -1, math.inf
        for j in range(d):
            if lp.ratios[j] < least:
                entering, least = j, lp.ratios[j]
        if entering < 0:
            return entering
        low, high = limits_of(lp, lp.free[entering])
        if abs(line[entering]) * (high - low) >= way * (goal - lp.basic_values[leaving]) - FEASIBLE:
            return entering
        other = high if lp.free_values[entering] == low else low
        for i in range(m + 1):
            lp.basic_values[i] += lp.tableau[i, entering] * (other - lp.free_values[entering])
        lp.free_values[entering], lp.ratios[entering] = other, math.inf


def pivot(lp: Program, leaving: int, entering: int, goal: float) -> None:
    """Exchange a basic number, which goes to `goal`, for a free one."""
    d, line = lp.counts[VARIABLES], lp.tableau[leaving]
    inverse = 1 / line[entering]
    step = (goal - lp.basic_values[leaving]) * inverse
    set_multiple(line, -inverse, line, d)
    line[entering] = inverse
    for i in range(lp.counts[ROWS] + 1):
        factor = lp.tableau[i, entering]
        if i != leaving and factor != 0:
            lp.basic_values[i] += factor * step
            add_multiple(lp.tableau[i], factor, line, d)
            lp.tableau[i, entering] = factor * inverse
    lp.basic_values[leaving], lp.free_values[entering] = lp.free_values[entering] + step, goal
    lp.basic[leaving], lp.free[entering] = lp.free[entering], lp.basic[leaving]


def read_multipliers(lp: Program, line: int, sign: float) -> None:
    d = lp.counts[VARIABLES]
    clear(lp.multipliers, lp.counts[ROWS])
    for j in range(d):
        if lp.free[j] >= d:
            lp.multipliers[lp.free[j] - d] = sign * lp.tableau[line, j]
