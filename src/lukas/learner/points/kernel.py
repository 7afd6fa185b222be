"""Scoring every test and ramp of every column as a term of a neuron, from one pass over the rows.

Newton's model of the loss gives each row a gradient g and a Hessian h. A new term c, with all the
weights w of the terms Z fitted again, then lowers the loss by

    G² / 2S,   G = Σ g·c,   S = Σ h·c² + ridge − b′v,   b = Σ h·Z·c,   v = H⁻¹b.

If it takes the place of term t, Optimal Brain Surgeon's update makes that

    (G + wₜvₜ / H⁻¹ₜₜ)² / 2(S + vₜ² / H⁻¹ₜₜ) − wₜ² / 2H⁻¹ₜₜ.

G, b and v are linear in c. So they are summed once for each bin. A test is then the difference of
two prefix sums, and a ramp that of two hinges max(x − knot, 0).

On rows of a very low risk, a few events make G large and S tiny, and Newton's model promises too
much. So beyond a step G / S of `scan.trusted_step`, the gain grows as Poisson's likelihood would.

A candidate is a row of integers: its column, the index of a test or else `RAMP` and two knots, and
whether it is flipped: the negation of the test, or the falling ramp.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from lukas.arrays import Bytes, Flags, Float32s, Floats, Ints
from lukas.runtime.compiling import entry_point, summing

COLUMN, TEST, LOW, HIGH, FLIPPED = range(5)
RAMP = -1
# Floats that are added at once: one AVX2 register.
STRIP = 8
# Sums in float32 leave S uncertain by about this share of Σ h·c².
ROUNDING = 1e-4


class Layout(NamedTuple):
    """Column c has the bins, tests and knots from its `starts` up to those of column c + 1."""

    starts: Ints  # (columns + 1) × (bin, test, knot)
    centres: Floats  # Of each bin, less the column's median. A column's last bin holds the gaps.
    runs: Ints  # tests × (first bin, bin after the last)
    knots: Floats
    nearest: Ints  # The first of its column's knots that a ramp from each knot may end at.
    test_costs: Floats
    knot_costs: Floats
    test_signs: Ints  # The sign that a weight on the test must have, or 0 for either.
    ramp_signs: Ints  # The same for each column's ramps, as columns × (rising, falling).
    ramp_costs: Floats  # Beyond those of their knots, and infinite for ramps that are not allowed.
    has_gaps: Flags
    may_flip: Flags  # Whether the negation of a column's test reads well.


class Scan(NamedTuple):
    """A trained neuron, the rows to look at, and space for the sums and the results."""

    codes: Bytes  # rows × columns
    rows: Ints
    inputs: Float32s  # (1 + terms) × rows, of which the first is all ones
    gradients: Float32s
    hessians: Float32s
    inverse: Floats
    weights: Floats
    ridge: float
    cost_scale: float
    trusted_step: float
    # Candidates may be joined by `and` to a parent, which is either crisp or one of the inputs.
    is_inside: bool
    parent: Float32s
    parent_input: int  # 0 for a crisp one.
    parent_sign: int
    crisp_column: int  # The parent's own, whose ramps are not offered.
    strips: Float32s  # (bins + 1) × strips · STRIP: g and h·Z; the last is the row at hand
    sums: Floats  # prefixes, then hinges × (G, b, v, Σ h·x, Σ h·x²)
    values: Floats  # The record of each input's replacement, and then of each column's addition.
    keys: Ints  # The candidate that set each record.


@intrinsic
def _add_strip(_: Any, strips: Any, target: Any, source: Any, at: Any) -> Any:
    """`strips[target, at : at + STRIP] += strips[source, at : at + STRIP]`, as one instruction."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> None:
        array = context.make_array(strips)(context, builder, args[0])
        *rows, column = (
            context.cast(builder, args[i], signature.args[i], types.intp) for i in (1, 2, 3)
        )
        into, added = (
            builder.bitcast(
                cgutils.get_item_pointer(context, builder, strips, array, [row, column]),
                ir.VectorType(ir.FloatType(), STRIP).as_pointer(),
            )
            for row in rows
        )
        total = builder.fadd(builder.load(into, align=4), builder.load(added, align=4))
        builder.store(total, into, align=4)

    return types.void(strips, target, source, at), emit


@summing
def _add_up(starts: Ints, scan: Scan) -> None:
    """Add each row to its bin in every column."""
    strips, codes, inputs, own = scan.strips, scan.codes, scan.inputs, len(scan.strips) - 1
    for place in range(len(scan.rows)):
        row = np.uint64(scan.rows[place])
        strips[own, 0], hessian = (
            scan.parent[row] * scan.gradients[row],
            scan.parent[row] * scan.hessians[row],
        )
        for term in range(len(inputs)):
            strips[own, 1 + term] = hessian * inputs[term, row]
        for at in range(0, strips.shape[1], STRIP):
            for column in range(codes.shape[1]):
                _add_strip(strips, starts[column, 0] + codes[row, column], own, at)


@summing
def _accumulate(layout: Layout, scan: Scan, column: int) -> None:
    """Fill `sums` with the column's prefix sums, and after them a row for each knot's hinge."""
    sums, strips, count = scan.sums, scan.strips, len(scan.weights)
    first, fields = layout.starts[column, 0], 1 + 2 * count
    bins, knot = layout.starts[column + 1, 0] - first, layout.starts[column + 1, 2] - 1
    hinge, moments = bins + knot + 1 - layout.starts[column, 2], len(sums) - 1
    for field in range(fields + 2):
        sums[0, field] = sums[moments, field] = 0.0
    for place in range(bins):
        for field in range(1 + count):
            sums[place + 1, field] = sums[place, field] + strips[first + place, field]
        for term in range(count):
            solved = 0.0
            for other in range(count):
                solved += scan.inverse[term, other] * sums[place + 1, 1 + other]
            sums[place + 1, 1 + count + term] = solved
    # From the top down, `moments` has x times the sums of the bins above `place`.
    place = bins - 1
    while hinge > bins:
        x = layout.centres[first + place - 1] if place else -np.inf
        if x > layout.knots[knot]:
            for field in range(fields):
                sums[moments, field] += x * (sums[place, field] - sums[place - 1, field])
            sums[moments, fields] += x * x * (sums[place, 1] - sums[place - 1, 1])
            place -= 1
            continue
        x = layout.knots[knot]
        for field in range(fields):
            above = sums[bins - 1, field] - sums[place, field]
            sums[hinge, field] = sums[moments, field] - x * above
        sums[hinge, fields] = sums[moments, fields] - x * (sums[moments, 1] + sums[hinge, 1])
        hinge, knot = hinge - 1, knot - 1


@summing
def _score(layout: Layout, scan: Scan, column: int) -> None:
    """Let each of the column's tests and ramps try for the records."""
    sums, values, keys, count = scan.sums, scan.values, scan.keys, len(scan.weights)
    starts, fields, own = layout.starts, 1 + 2 * count, len(scan.sums) - 1
    bins, knots = starts[column + 1, 0] - starts[column, 0], starts[column, 2]
    tests, ends = starts[column + 1, 1] - starts[column, 1], starts[column + 1, 2] - knots
    if scan.parent_input or column == scan.crisp_column:
        ends = 0
    squared, lowest = 1 + scan.parent_input, np.inf
    for term in range(1, count):
        lowest = values[term] if values[term] < lowest else lowest
    low = high = 0
    for turn in range(tests + ends * (ends - 1) // 2):
        if turn < tests:
            test = starts[column, 1] + turn
            plus, minus, slope, whole = layout.runs[test, 1], layout.runs[test, 0], 1.0, bins
            cost, sign = layout.test_costs[test] * scan.cost_scale, layout.test_signs[test]
            square = sums[plus, squared] - sums[minus, squared]
            flips = scan.is_inside and layout.may_flip[column]
        else:
            low, high = (low, high + 1) if high + 1 < ends else (low + 1, low + 2)
            if high < layout.nearest[knots + low]:
                continue
            test, plus, minus, whole = RAMP, bins + 1 + low, bins + 1 + high, bins - 1
            slope = 1 / (layout.knots[knots + high] - layout.knots[knots + low])
            cost = layout.knot_costs[knots + low] + layout.knot_costs[knots + high]
            cost, sign = cost * scan.cost_scale, 0
            square = slope * (
                slope * (sums[plus, fields] - sums[minus, fields]) - 2 * sums[minus, 1]
            )
            flips = scan.is_inside or layout.has_gaps[column]
        shared_cost = cost
        for flipped in range(1 + flips):
            if flipped:
                square += sums[whole, squared] - 2 * sums[own, squared]
                slope, sign = -slope, -sign
            if test == RAMP:
                sign = layout.ramp_signs[column, flipped]
                cost = shared_cost + scan.cost_scale * layout.ramp_costs[column, flipped]
            for field in range(fields):
                part = slope * (sums[plus, field] - sums[minus, field])
                sums[own, field] = part + flipped * sums[whole, field]
            explained = 0.0
            for term in range(count):
                explained += sums[own, 1 + term] * sums[own, 1 + count + term]
            gradient, left = sums[own, 0], square - explained
            left = (left if left > 0 else 0.0) + scan.ridge + ROUNDING * abs(square)
            step, trusted, excess = abs(gradient) / left, scan.trusted_step, 0.0
            if step > trusted:
                beyond = (step - trusted) * (step - trusted + 2) / 2
                excess = left * (beyond - step * math.log(step / trusted))
            gain = gradient * gradient / (2 * left) - cost - excess
            # No replacement gains more than the addition does.
            for term in range(count if gain > lowest else 1):
                slot, value, towards = count + column, gain, gradient
                if term:
                    solved, weight = sums[own, 1 + count + term], scan.weights[term]
                    firmness = 1 / scan.inverse[term, term]
                    slot, towards = term, gradient + weight * solved * firmness
                    value = towards * towards / (left + solved * solved * firmness)
                    value = (value - weight * weight * firmness) / 2 - cost - excess
                if value > values[slot] and min(towards * sign, towards * scan.parent_sign) >= 0:
                    values[slot], keys[slot, COLUMN], keys[slot, TEST] = value, column, test
                    keys[slot, LOW], keys[slot, HIGH] = knots + low, knots + high
                    keys[slot, FLIPPED] = flipped


@entry_point
def best_candidates(layout: Layout, scan: Scan, columns: Ints) -> None:
    """Raise `scan.values` wherever a term of these columns beats the record, and note that term."""
    _add_up(layout.starts, scan)
    for place in range(len(columns)):
        _accumulate(layout, scan, columns[place])
        _score(layout, scan, columns[place])
