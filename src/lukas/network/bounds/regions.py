"""Examining a region: its limit, its most promising point, and the place at which to divide it.

These are kernels: see `compiled.py`.
"""

import math

from lukas.arrays import Flags, Floats
from lukas.network.bounds.relaxation import gather, relax
from lukas.network.bounds.simplex import (
    ROWS,
    VARIABLES,
    WORK_LEFT,
    Program,
    absolute_sum,
    clear,
    dot,
    maximize,
)
from lukas.network.bounds.units import (
    EXACT,
    LINEAR,
    SIGMOID,
    SOFTPLUS,
    STEP,
    activation,
    place_to_cut,
)
from lukas.network.bounds.walls import ABOVE_CUT, ABOVE_FLOOR, BELOW_CUT, enter, write_wall
from lukas.network.bounds.wiring import CENTRE, ERROR, OUTPUT, SIZE, TRUTH, WIDTH, Scratch, Wiring

# The multiplications that one region may take, which is about a second.
REGION_WORK = 2_000_000_000
# The columns of `figures`.
LIMIT, VALUE, UNIT, CUT, WORK = range(5)
# Halving an input straightens many units a little, and cutting at a kink straightens one. From 6
# to 11 bent units for each input, the two take about equally long.
BENT_PER_INPUT = 7
# A unit counts by what its band costs, and a little by how far the relaxation strays in it.
STRAYING_POWER = 0.3


def examine(
    wiring: Wiring,
    ranges: Floats,
    imposed: Flags,
    walls: Floats,
    floor: float,
    figures: Floats,
    points: Floats,
    scratch: Scratch,
    lp: Program,
    room: Program,
) -> None:
    """Narrow each region's `ranges` (2 × units) and `walls`, and fill in its figures and point.

    A range is `imposed` if it is a premise or a cut, and so does not follow from earlier units.
    Values up to `floor` are of no interest, and parts that reach no higher may be left out.
    """
    n, last = wiring.inputs, len(wiring.kinds) - 1
    for region in range(len(ranges)):
        low, high, found = ranges[region, 0], ranges[region, 1], figures[region]
        lp.counts[VARIABLES], lp.counts[ROWS], lp.counts[WORK_LEFT] = n, 0, REGION_WORK
        room.counts[VARIABLES], room.counts[WORK_LEFT] = n, REGION_WORK
        found[LIMIT], found[VALUE], found[UNIT] = -math.inf, -math.inf, -1.0
        is_open = enter(low, high, walls[region], scratch, room)
        if is_open and relax(wiring, low, high, imposed[region], scratch, lp, room):
            base = scratch.notes[CENTRE, last] + scratch.notes[ERROR, last]
            reach = base + maximize(lp, scratch.forms[last], 1.0, floor - base)
            found[LIMIT] = min(reach, high[last])
            if found[LIMIT] > floor:
                found[VALUE] = try_point(wiring, low, high, points[region], scratch, lp)
                divide(wiring, low, high, walls[region], found, scratch, lp)
                # Each step of an input away from its best end costs its reduced cost.
                spare = reach - floor - absolute_sum(lp.reduced_costs, n)
                if spare < math.inf:
                    write_wall(walls[region, ABOVE_FLOOR], lp.reduced_costs, -1.0, spare, scratch)
        found[WORK] = 2 * REGION_WORK - lp.counts[WORK_LEFT] - room.counts[WORK_LEFT]


def sum_of(wiring: Wiring, unit: int, outputs: Floats) -> float:
    total = wiring.biases[unit]
    for link in range(wiring.starts[unit], wiring.starts[unit + 1]):
        total += wiring.weights[link] * outputs[wiring.sources[link]]
    return total


def try_point(
    wiring: Wiring, low: Floats, high: Floats, point: Floats, scratch: Scratch, lp: Program
) -> float:
    """Write the inputs at which the relaxation is greatest, and give the circuit's value there."""
    outputs, is_met = scratch.notes[TRUTH], True
    for unit in range(wiring.inputs):
        share = min(max((lp.point[unit] + 1) / 2, 0.0), 1.0)
        inside = (1 - share) * low[unit] + share * high[unit]
        outputs[unit] = point[unit] = min(max(inside, low[unit]), high[unit])
    for unit in range(wiring.inputs, len(low)):
        kind, total = wiring.kinds[unit], sum_of(wiring, unit, outputs)
        outputs[unit] = activation(kind, wiring.parameters[unit], total)
        # The plain evaluator has the last word on a premise that is barely met.
        is_premise, slack = kind == LINEAR and wiring.parameters[unit] != 0, 1e-9 * (1 + abs(total))
        if is_premise and not low[unit] - slack <= total <= high[unit] + slack:
            is_met = False
    return outputs[len(low) - 1] if is_met else -math.inf


def divide(
    wiring: Wiring,
    low: Floats,
    high: Floats,
    walls: Floats,
    found: Floats,
    scratch: Scratch,
    lp: Program,
) -> None:
    """Choose the unit whose range to cut, unless the relaxation is exact, and write its walls."""
    n, d = wiring.inputs, lp.counts[VARIABLES]
    unit = worst_unit(wiring, low, high, scratch, lp)
    if unit < 0:
        return
    most = 0.0 if d - n > BENT_PER_INPUT * n else math.inf
    for j in range(n):
        if scratch.total[j] > most and high[j] - low[j] > wiring.parameters[j]:
            found[UNIT], found[CUT], most = j, (low[j] + high[j]) / 2, scratch.total[j]
    if found[UNIT] < 0:
        kind, total = wiring.kinds[unit], sum_of(wiring, unit, scratch.notes[OUTPUT])
        cut = place_to_cut(kind, wiring.parameters[unit], low[unit], high[unit], total)
        found[UNIT], found[CUT] = unit, cut
        if kind != STEP:
            centre, error = gather(wiring, unit, low, high, scratch, lp)
            error += absolute_sum(scratch.total[n:], d - n)
            write_wall(walls[BELOW_CUT], scratch.total, 1.0, cut - centre + error, scratch)
            write_wall(walls[ABOVE_CUT], scratch.total, -1.0, centre - cut + error, scratch)


def worst_unit(wiring: Wiring, low: Floats, high: Floats, scratch: Scratch, lp: Program) -> int:
    """The unit whose band does the limit most harm, or −1. `total` gets each input's share."""
    outputs, n, d = scratch.notes[OUTPUT], wiring.inputs, lp.counts[VARIABLES]
    chosen, worst = -1, 0.0
    # A unit that costs nothing may still hide that a premise fails.
    idle = 1e-6 * absolute_sum(lp.reduced_costs, d) / (d + 1) + 1e-100
    clear(scratch.total, n)
    for unit in range(len(low)):
        form, own = scratch.forms[unit], scratch.variables[unit]
        outputs[unit] = scratch.notes[CENTRE, unit] + dot(form, lp.point, scratch.lengths[unit])
        if own < 0:
            continue
        kind, parameter = wiring.kinds[unit], wiring.parameters[unit]
        total = sum_of(wiring, unit, outputs)
        miss = abs(outputs[unit] - activation(kind, parameter, total))
        if kind == STEP and abs(total - parameter) <= 1e-9 * (high[unit] - low[unit] + abs(total)):
            # On the jump itself, rounding decides what the point really gives.
            miss = max(miss, 1e-6)
        if miss <= EXACT * scratch.notes[SIZE, unit]:
            continue
        # A curve can be cut for ever, so it waits while its sum strays more than it does.
        is_misled = abs(outputs[unit] - scratch.notes[TRUTH, unit]) > 2 * miss
        if chosen >= 0 and is_misled and kind in (SIGMOID, SOFTPLUS):
            continue
        cost = abs(lp.reduced_costs[own]) + idle
        for row in range(scratch.first_rows[unit], scratch.first_rows[unit + 1]):
            cost += abs(lp.multipliers[row] * lp.rows[row, own])
        direct = absolute_sum(form, n) + 1e-100
        for j in range(n):
            scratch.total[j] += cost * abs(form[j]) / direct
        harm = cost * (miss / scratch.notes[WIDTH, unit]) ** STRAYING_POWER
        # A cut makes the better wall, the more of its sum comes straight from the inputs.
        harm *= max(direct / (absolute_sum(form, own) + 1e-100), 1e-3)
        if harm > worst:
            chosen, worst = unit, harm
    return chosen
