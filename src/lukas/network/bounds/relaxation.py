"""A linear program that holds all that a circuit can do within one region.

A region gives each unit a range for its sum. The units are taken in order, and each output is
written as a linear form in variables that range over [−1, 1]:

    output = centre + form·v ± error

The inputs are the first variables. A unit that is bent in its range lies in a band around a line,
and its place in that band is one more variable. Two further bands become rows of the program.
`error` holds all that rounding may have lost, so the program holds the circuit in exact arithmetic.

These are kernels: see `compiled.py`.
"""

import math

from lukas.arrays import Flags, Floats
from lukas.network.bounds.simplex import (
    EPSILON,
    ROWS,
    VARIABLES,
    WORK_LEFT,
    Program,
    absolute_sum,
    add_multiple,
    add_row,
    clear,
    maximize,
    set_multiple,
)
from lukas.network.bounds.units import EXACT, LINEAR, RELU, STEP, band, is_bent, slopes
from lukas.network.bounds.wiring import (
    CENTRE,
    ERROR,
    GREATEST,
    LEAST,
    SIZE,
    WIDTH,
    Scratch,
    Wiring,
)


def relax(
    wiring: Wiring,
    low: Floats,
    high: Floats,
    imposed: Flags,
    scratch: Scratch,
    lp: Program,
    room: Program,
) -> bool:
    """Write the forms after the inputs', and the rows. Says whether the region may hold any point.

    `room` has the region's walls, by which each unit's range is narrowed first.
    """
    n, total = wiring.inputs, scratch.total
    for unit in range(n, len(low)):
        kind, parameter = wiring.kinds[unit], wiring.parameters[unit]
        scratch.variables[unit], scratch.first_rows[unit] = -1, lp.counts[ROWS]
        if kind == RELU and parameter == 0 and high[unit] <= 0 and not imposed[unit]:
            scratch.lengths[unit] = 0
            for note in range(len(scratch.notes)):
                scratch.notes[note, unit] = 0.0
            continue
        centre, error = gather(wiring, unit, low, high, scratch, lp)
        rest = error + absolute_sum(total[n:], lp.counts[VARIABLES] - n)
        if room.counts[ROWS] > 0 and kind != STEP:
            if is_bent(kind, parameter, low[unit], high[unit]):
                high[unit] = min(high[unit], centre + rest + maximize(room, total, 1.0, -math.inf))
            if is_bent(kind, parameter, low[unit], high[unit]):
                low[unit] = max(low[unit], centre - rest - maximize(room, total, -1.0, -math.inf))
        if low[unit] > high[unit]:
            return False
        if kind == LINEAR and imposed[unit]:
            # A premise is a wall too, as far as it speaks of the inputs.
            set_multiple(room.rows[room.counts[ROWS]], 1.0, total, n)
            if not add_row(room, low[unit] - centre - rest, high[unit] - centre + rest):
                return False
        # The bands of a bent ReLU meet at the ends of its range, which then needs no row.
        if imposed[unit] and not (kind == RELU and low[unit] < 0 < high[unit]):
            set_multiple(lp.rows[lp.counts[ROWS]], 1.0, total, lp.counts[VARIABLES])
            if not add_row(lp, low[unit] - centre - error, high[unit] - centre + error):
                return False
        if not enclose(kind, parameter, unit, low[unit], high[unit], centre, error, scratch, lp):
            return False
    return True


def gather(
    wiring: Wiring, unit: int, low: Floats, high: Floats, scratch: Scratch, lp: Program
) -> tuple[float, float]:
    """Put the form of the unit's sum in `total`, narrow its range, and give centre and error."""
    notes, d = scratch.notes, lp.counts[VARIABLES]
    first, end = wiring.starts[unit], wiring.starts[unit + 1]
    clear(scratch.total, d)
    centre = least = greatest = wiring.biases[unit]
    error, size = 0.0, abs(centre)
    for link in range(first, end):
        source, weight = wiring.sources[link], wiring.weights[link]
        add_multiple(scratch.total, weight, scratch.forms[source], scratch.lengths[source])
        ends = weight * notes[LEAST, source], weight * notes[GREATEST, source]
        least, greatest = least + min(ends), greatest + max(ends)
        centre += weight * notes[CENTRE, source]
        error += abs(weight) * notes[ERROR, source]
        size += abs(weight) * notes[SIZE, source]
    lp.counts[WORK_LEFT] -= (end - first) * (d + 8)
    # The room is for this sum, and for the few that its centre and error will go into.
    error += (end - first + d + 16) * EPSILON * (size + error)
    if wiring.kinds[unit] == STEP:
        # Its sum is an input, and no rounding may blur the side of the jump that a region is on.
        low[unit], high[unit] = low[wiring.sources[first]], high[wiring.sources[first]]
    else:
        radius = absolute_sum(scratch.total, d)
        low[unit] = max(low[unit], max(least, centre - radius) - error)
        high[unit] = min(high[unit], min(greatest, centre + radius) + error)
    return centre, error


def enclose(
    kind: int,
    parameter: float,
    unit: int,
    low: float,
    high: float,
    centre: float,
    error: float,
    scratch: Scratch,
    lp: Program,
) -> bool:
    """From the form of a unit's sum to that of its output. Says whether its rows can hold."""
    notes, form, d = scratch.notes, scratch.forms[unit], lp.counts[VARIABLES]
    slope, second, third = slopes(kind, parameter, low, high)
    below, above = band(kind, parameter, low, high, slope)
    least, greatest = band(kind, parameter, low, high, 0.0)
    reach = max(abs(low), abs(high), abs(centre) + absolute_sum(scratch.total, d))
    size = abs(slope) * reach + max(abs(least), abs(greatest), abs(below), abs(above))
    middle, width = (below + above) / 2, (above - below) / 2
    set_multiple(form, slope, scratch.total, d)
    scratch.lengths[unit] = d if slope != 0 else 0
    notes[CENTRE, unit], notes[WIDTH, unit] = slope * centre + middle, width
    notes[ERROR, unit] = abs(slope) * error + 16 * EPSILON * size
    notes[SIZE, unit], notes[LEAST, unit], notes[GREATEST, unit] = size, least, greatest
    if width <= EXACT * size or not is_bent(kind, parameter, low, high):
        notes[ERROR, unit] += width
        return True
    form[d], scratch.lengths[unit], scratch.variables[unit] = width, d + 1, d
    lp.counts[VARIABLES] += 1
    for row in range(lp.counts[ROWS]):
        lp.rows[row, d] = 0.0
    for other in (second, third):
        below, above = band(kind, parameter, low, high, other)
        offset = (slope - other) * centre + middle
        slack = notes[ERROR, unit] + abs(other) * (error + 16 * EPSILON * reach)
        set_multiple(lp.rows[lp.counts[ROWS]], slope - other, scratch.total, d)
        lp.rows[lp.counts[ROWS], d] = width
        if not add_row(lp, below - offset - slack, above - offset + slack):
            return False
    return True
