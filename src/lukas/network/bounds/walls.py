"""Walls: inequalities a·x ≤ b on the inputs, which every point of interest in a region meets.

Cutting at one neuron's kink leaves the box of the inputs as it was, and with it the range of every
other neuron. As a wall the cut narrows them all, by linear programs of a few rows and columns.
That saves nine regions in ten. A wall is a row of a, with b at its end, and all zeros are no wall.

These are kernels: see `compiled.py`.
"""

import math

from lukas.arrays import Floats
from lukas.network.bounds.simplex import (
    EPSILON,
    ROWS,
    Program,
    add_row,
    clear,
    maximize,
    set_multiple,
)
from lukas.network.bounds.wiring import CENTRE, ERROR, GREATEST, LEAST, SIZE, Scratch

# A region keeps the latest few. Older ones mostly lie outside its box.
WALLS = 12
# The places that an examined region fills anew: the two sides of its cut, and the objective's wall.
BELOW_CUT, ABOVE_CUT, ABOVE_FLOOR, INHERITED = range(4)
# With more inputs, a few walls no longer shrink the box.
MOST_SHRUNK = 64


def enter(low: Floats, high: Floats, walls: Floats, scratch: Scratch, room: Program) -> bool:
    """Shrink the box to the walls, and make them the rows of `room`. Says if any point is left."""
    inputs = walls.shape[1] - 1
    if not lay_out(low, high, walls, scratch, room):
        return False
    if room.counts[ROWS] > 0 and inputs <= MOST_SHRUNK:
        for unit in range(inputs):
            clear(scratch.total, inputs)
            scratch.total[unit] = scratch.forms[unit, unit]
            centre, error = scratch.notes[CENTRE, unit], 2 * scratch.notes[ERROR, unit]
            up = maximize(room, scratch.total, 1.0, -math.inf)
            down = maximize(room, scratch.total, -1.0, -math.inf)
            low[unit] = max(low[unit], centre - error - down)
            high[unit] = min(high[unit], centre + error + up)
        if not lay_out(low, high, walls, scratch, room):
            return False
    for place in range(len(walls) - 1, -1, -1):
        if 0 <= place - INHERITED < room.counts[ROWS]:
            set_multiple(walls[place], 1.0, walls[place - INHERITED], inputs + 1)
        else:
            clear(walls[place], inputs + 1)
    return True


def lay_out(low: Floats, high: Floats, walls: Floats, scratch: Scratch, room: Program) -> bool:
    """Write the inputs' forms and the walls' rows, and move the walls that bind to the front."""
    notes, inputs = scratch.notes, walls.shape[1] - 1
    for unit in range(inputs):
        if low[unit] > high[unit]:
            return False
        scratch.forms[unit, unit] = (high[unit] - low[unit]) / 2
        scratch.lengths[unit], scratch.variables[unit] = unit + 1, -1
        size = max(abs(low[unit]), abs(high[unit]))
        notes[CENTRE, unit], notes[ERROR, unit] = (low[unit] + high[unit]) / 2, 2 * EPSILON * size
        notes[SIZE, unit], notes[LEAST, unit], notes[GREATEST, unit] = size, low[unit], high[unit]
    room.counts[ROWS] = 0
    for place in range(len(walls)):
        wall, row = walls[place], room.counts[ROWS]
        most, size = wall[inputs], abs(wall[inputs])
        for j in range(inputs):
            room.rows[row, j] = wall[j] * scratch.forms[j, j]
            most -= wall[j] * notes[CENTRE, j]
            size += abs(wall[j]) * notes[SIZE, j]
        if not add_row(room, -math.inf, most + (inputs + 16) * EPSILON * size):
            return False
        if room.counts[ROWS] > row and row < place:
            set_multiple(walls[row], 1.0, wall, inputs + 1)
            clear(wall, inputs + 1)
    return True


def write_wall(wall: Floats, form: Floats, sign: float, most: float, scratch: Scratch) -> None:
    """Turn sign·form·v ≤ most, over the inputs' variables, into a wall."""
    inputs, size = len(wall) - 1, abs(most)
    for j in range(inputs):
        radius = scratch.forms[j, j]
        if radius > 1e-12 * scratch.notes[SIZE, j] + 1e-100:
            wall[j] = sign * form[j] / radius
            most += wall[j] * scratch.notes[CENTRE, j]
        else:
            wall[j] = 0.0
            most += abs(form[j])
        size += abs(wall[j]) * scratch.notes[SIZE, j] + abs(form[j])
    wall[inputs] = most + (inputs + 16) * EPSILON * size
