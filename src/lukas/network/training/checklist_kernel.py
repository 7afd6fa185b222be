"""Training one neuron whose weights are whole from the start: a checklist.

Its inputs, the terms, are crisp tests and ramps. Each adds up to 1 to the sum S, and the neuron
fires where S passes a threshold. Training minimizes the smooth loss

    Σ w · ½(√(m² + 4) − m),   m = ±(scale · S + offset),

which has the logistic loss's shape, and needs no exponential. Terms are added one at a time, and
after each the others are chosen again. Newton's model of the loss makes that a weighted
least-squares fit of a working response z to S + c, which gains cov(z, S + c)² / var(S + c). Those
sums come from one histogram of a column, so all its tests and ramps are scored at once.

A term is a row of integers: its column, its sign, and either a test's index, or the two knots
of a ramp with the degree that a missing cell gets. With sign −1 it adds 1 − c in place of c.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from lukas.arrays import Bytes, Floats, Ints, Singles
from lukas.runtime.compiling import bool_, entry_point, int64, summing

COLUMN, SIGN, CONDITION, LOW, HIGH, IF_MISSING = range(6)
TERM_FIELDS = 6
RAMP = -1
YES, NO = bool_(True), bool_(False)
# Rows of `Work.rows`.
SUM, REST, TRIAL, KEPT, CURVE, PULL = map(int64, range(6))
ROW_FIELDS = 6
# Columns of `Work.sums`, which run over the bins before each: of h, h·z and h·S, and times x or x².
H, HZ, HS, HX, HZX, HSX, HXX = range(7)
# Places in `Work.totals`.
TOTAL_H, TOTAL_Z, TOTAL_S, TOTAL_ZS, TOTAL_SS = range(5)

# A pull of the scale towards zero. Of the checklists that make no error, it favours a wide margin.
RIDGE = 0.002
NEWTON_STEPS = 12
# A change of the loss that is worth nothing, in rows.
NEGLIGIBLE = 0.02
# After each new term, this many old ones may move to any column. The others stay in theirs.
ROAMING_TERMS = 2
# Growth ends when this many terms in a row have together gained less than one row.
PATIENCE = 3


class Layout(NamedTuple):
    """The terms to choose from. Column c has the tests from `starts[c]` to `starts[c + 1]`."""

    starts: Ints
    first: Bytes
    last: Bytes
    bins: Ints  # For each column, with the last for missing cells.
    knot_counts: Ints  # For each column; 0 if it has no ramps.
    knots: Floats  # columns × knots, rising
    knot_bins: Ints  # columns × knots: the first bin above each
    centres: Floats  # columns × bins


class Work(NamedTuple):
    """The rows to train on, and space for the sums."""

    codes: Bytes  # columns × rows
    signs: Singles  # +1 where the neuron should fire, else −1
    weights: Singles
    ramp_price: float
    rows: Singles
    sums: Floats
    totals: Floats
    shape: Singles  # One term's degree on each bin.
    best: Ints  # One term.


@summing
def _shape(layout: Layout, term: Ints, shape: Singles) -> None:
    column = term[COLUMN]
    for place in range(layout.bins[column]):
        if term[CONDITION] != RAMP:
            degree = 1.0 * (layout.first[term[CONDITION]] <= place < layout.last[term[CONDITION]])
        elif place == layout.bins[column] - 1:
            degree = 1.0 * term[IF_MISSING]
        else:
            low, high = layout.knots[column, term[LOW]], layout.knots[column, term[HIGH]]
            degree = (layout.centres[column, place] - low) / (high - low)
            degree = 0.0 if degree < 0 else 1.0 if degree > 1 else degree
        shape[place] = degree if term[SIGN] > 0 else 1 - degree


@summing
def _add(layout: Layout, work: Work, term: Ints, source: int, target: int, times: float) -> None:
    _shape(layout, term, work.shape)
    rows, codes, column, factor = work.rows, work.codes, term[COLUMN], np.float32(times)
    for row in range(codes.shape[1]):
        rows[target, row] = rows[source, row] + factor * work.shape[codes[column, row]]


@summing
def _moments(work: Work, source: int, scale: float, offset: float) -> tuple[Any, ...]:
    """The loss, and its slopes and curvatures in the scale and the offset.

    Leaves each row's curvature h in CURVE, and h times its working response in PULL.
    """
    rows, a, b = work.rows, np.float32(scale), np.float32(offset)
    half, two, four = np.float32(0.5), np.float32(2), np.float32(4)
    loss = g = gs = h = hs = hss = np.float32(0)
    for row in range(rows.shape[1]):
        total, weight, sign = rows[source, row], work.weights[row], work.signs[row]
        output = a * total + b
        root = np.sqrt(output * output + four)
        miss = half * weight * (root - sign * output)
        slope, curve = sign * miss / root, two * weight / (root * root * root)
        rows[CURVE, row], rows[PULL, row] = curve, curve * output + slope
        loss, g, gs = loss + miss, g + slope, gs + slope * total
        h, hs, hss = h + curve, hs + curve * total, hss + curve * total * total
    ridge = RIDGE * scale
    return loss + ridge * scale, 1.0 * g, gs - 2 * ridge, 1.0 * h, 1.0 * hs, hss + 2 * RIDGE


@summing
def _fit(work: Work, source: int, scale: float, offset: float, tied: bool) -> tuple[float, ...]:
    """The least loss, and its scale and offset. If `tied`, their ratio stays as it is."""
    best, step_scale, step_offset = math.inf, 0.0, 0.0
    for _ in range(NEWTON_STEPS):
        loss, g, gs, h, hs, hss = _moments(work, source, scale + step_scale, offset + step_offset)
        if not loss <= best:
            step_scale, step_offset = step_scale / 3, step_offset / 3
            continue
        best, scale, offset = loss, scale + step_scale, offset + step_offset
        if tied:
            ratio = offset / scale
            step_scale = (gs + ratio * g) / (hss + ratio * (2 * hs + ratio * h))
            step_scale = step_scale if step_scale > -scale / 2 else -scale / 2
            step_offset = ratio * step_scale
        else:
            step_scale = (gs * h - g * hs) / (hss * h - hs * hs)
            step_scale = step_scale if step_scale > -scale / 2 else -scale / 2
            step_offset = (g - hs * step_scale) / h
        if gs * step_scale + g * step_offset < NEGLIGIBLE:
            break
    return best, scale, offset


@summing
def _gain(totals: Floats, c: float, cz: float, cs: float, cc: float, level: float) -> float:
    """What the model gains if REST gets a term with these weighted sums of c, cz, cS and c².

    The fit passes through zero at the sum `level`, or has a free offset if that is negative.
    """
    h, z = totals[TOTAL_H], totals[TOTAL_Z]
    u, zu, uu = totals[TOTAL_S] + c, totals[TOTAL_ZS] + cz, totals[TOTAL_SS] + 2 * cs + cc
    level = u / h if level < 0 else level
    covariance = zu - level * z
    variance = uu - level * (2 * u - level * h) + 2 * RIDGE
    return 0.5 * covariance * covariance / variance if covariance > 0 else 0.0


@summing
def _signed_gain(
    totals: Floats, c: float, cz: float, cs: float, cc: float, level: float
) -> tuple[float, int]:
    h, z, s = totals[TOTAL_H], totals[TOTAL_Z], totals[TOTAL_S]
    plain = _gain(totals, c, cz, cs, cc, level)
    negated = _gain(totals, h - c, z - cz, s - cs, h - 2 * c + cc, level)
    return (plain, 1) if plain >= negated else (negated, -1)


@summing
def _histogram(layout: Layout, work: Work, column: int) -> None:
    rows, sums, bins = work.rows, work.sums, layout.bins[column]
    for place in range(bins + 1):
        for field in range(HXX + 1):
            sums[place, field] = 0
    for row in range(rows.shape[1]):
        place, curve = work.codes[column, row] + np.uint64(1), rows[CURVE, row]
        sums[place, H] += curve
        sums[place, HZ] += rows[PULL, row]
        sums[place, HS] += curve * rows[REST, row]
    for place in range(1, bins + 1):
        x = layout.centres[column, place - 1]
        sums[place, HX], sums[place, HXX] = sums[place, H] * x, sums[place, H] * x * x
        sums[place, HZX], sums[place, HSX] = sums[place, HZ] * x, sums[place, HS] * x
        for field in range(HXX + 1):
            sums[place, field] += sums[place - 1, field]


@summing
def _score_column(layout: Layout, work: Work, column: int, level: float, record: float) -> float:
    """Put the column's best term into `work.best` if it beats the record. Returns the record."""
    _histogram(layout, work, column)
    sums, best, gap = work.sums, work.best, layout.bins[column] - 1
    for condition in range(layout.starts[column], layout.starts[column + 1]):
        i, j = layout.first[condition], layout.last[condition]
        c, cz, cs = sums[j, H] - sums[i, H], sums[j, HZ] - sums[i, HZ], sums[j, HS] - sums[i, HS]
        gain, sign = _signed_gain(work.totals, c, cz, cs, c, level)
        if gain > record:
            record, best[COLUMN], best[SIGN], best[CONDITION] = gain, column, sign, condition
    knots = layout.knot_counts[column] if work.ramp_price < math.inf else 0
    for if_missing in range(2 if sums[gap + 1, H] > sums[gap, H] else 1):
        end = gap + if_missing
        for low in range(knots):
            i, x = layout.knot_bins[column, low], layout.knots[column, low]
            for high in range(low + 1, knots):
                j, width = layout.knot_bins[column, high], layout.knots[column, high] - x
                if j - i < 2 or width <= 0:
                    continue
                h, hx, slope = sums[j, H] - sums[i, H], sums[j, HX] - sums[i, HX], 1 / width
                z, s = sums[j, HZ] - sums[i, HZ], sums[j, HS] - sums[i, HS]
                full = sums[end, H] - sums[j, H]
                c = full + slope * (hx - x * h)
                cz = sums[end, HZ] - sums[j, HZ] + slope * (sums[j, HZX] - sums[i, HZX] - x * z)
                cs = sums[end, HS] - sums[j, HS] + slope * (sums[j, HSX] - sums[i, HSX] - x * s)
                cc = full + slope * slope * (sums[j, HXX] - sums[i, HXX] - x * (2 * hx - x * h))
                gain, sign = _signed_gain(work.totals, c, cz, cs, cc, level)
                if gain - work.ramp_price > record:
                    record, best[COLUMN], best[SIGN] = gain - work.ramp_price, column, sign
                    best[CONDITION], best[LOW], best[HIGH] = RAMP, low, high
                    best[IF_MISSING] = if_missing
    return record


@summing
def _choose_term(
    layout: Layout, work: Work, terms: Ints, place: int, roams: bool, tied: bool, fit: Floats
) -> None:
    """Choose the term at `place`, new if its sign is 0. `fit` is the loss, scale and offset."""
    rows, term, totals = work.rows, terms[place], work.totals
    is_new, (loss, scale, offset) = term[SIGN] == 0, (fit[0], fit[1], fit[2])
    _add(layout, work, term, SUM, REST, 0.0 if is_new else -1.0)
    _moments(work, SUM, scale, offset)
    h = z = s = zs = ss = 0.0
    for row in range(rows.shape[1]):
        curve, pull, rest = 1.0 * rows[CURVE, row], 1.0 * rows[PULL, row], rows[REST, row]
        h, z, s = h + curve, z + pull, s + curve * rest
        zs, ss = zs + pull * rest, ss + curve * rest * rest
    totals[TOTAL_H], totals[TOTAL_Z], totals[TOTAL_S] = h, z, s
    totals[TOTAL_ZS], totals[TOTAL_SS] = zs, ss
    record, level = -math.inf, -offset / scale if tied else -1.0
    first = 0 if roams else term[COLUMN]
    for column in range(first, len(layout.bins) if roams else first + 1):
        record = _score_column(layout, work, column, level, record)
    _add(layout, work, work.best, REST, TRIAL, 1.0)
    if not tied:
        # Begin where the mean output is as it was.
        moved = 0.0
        for row in range(rows.shape[1]):
            moved += rows[CURVE, row] * (rows[TRIAL, row] - rows[SUM, row])
        offset -= scale * moved / h
    new_loss, scale, offset = _fit(work, TRIAL, scale, offset, tied)
    ramps = (work.best[CONDITION] == RAMP) - 1.0 * (term[CONDITION] == RAMP)
    if is_new or new_loss + (ramps * work.ramp_price if ramps else 0.0) < loss - NEGLIGIBLE:
        fit[0], fit[1], fit[2] = new_loss, scale, offset
        for field in range(TERM_FIELDS):
            term[field] = work.best[field]
        _add(layout, work, term, REST, SUM, 1.0)


@summing
def _crystallize(layout: Layout, work: Work, terms: Ints, size: int, fit: Floats) -> None:
    """Move the threshold to the nearest k − ½, and let the ramps make up for it.

    With at most one ramp there is no need: the ramp is then a threshold in disguise.
    """
    ramps = 0
    for place in range(size):
        ramps += terms[place, CONDITION] == RAMP
    if ramps < 2:
        return
    level = math.floor(-fit[2] / fit[1]) + 0.5
    level = 0.5 if level < 0.5 else size - 0.5 if level > size else level
    fit[0], fit[1], fit[2] = _fit(work, SUM, fit[1], -level * fit[1], YES)
    for turn in range(2 * size):
        place = size - 1 - turn % size
        if terms[place, CONDITION] == RAMP:
            _choose_term(layout, work, terms, place, NO, YES, fit)


@entry_point
def grow(
    layout: Layout, work: Work, terms: Ints, fits: Floats, all_codes: Bytes, sums: Singles
) -> int:
    """Grow a checklist, and return the size that it reached. All outputs start as zeros.

    For each size from 1, `terms[size]` and `fits[size]` get its terms and its loss, scale and
    offset, and `sums[size]` its sum on every row of `all_codes`. Index 0 is the one that grows.
    """
    growing, fit = terms[0], fits[0]
    fit[0], fit[1], fit[2] = _fit(work, SUM, 1.0, 0.0, NO)
    fit[1] = 1.0
    for size in range(1, len(terms)):
        for turn in range(size + 1 if size > 1 else 1):
            place = (size - 1 + turn) % size
            roams = turn == 0 or (place + size * size // 2) % size < ROAMING_TERMS
            _choose_term(layout, work, growing, place, roams, NO, fit)
        for place in range(size):
            for field in range(TERM_FIELDS):
                terms[size, place, field] = growing[place, field]
        fits[size, 0], fits[size, 1], fits[size, 2] = fit[0], fit[1], fit[2]
        _add(layout, work, growing[0], SUM, KEPT, 0.0)
        _crystallize(layout, work, terms[size], size, fits[size])
        _add(layout, work, growing[0], KEPT, SUM, 0.0)
        for place in range(size):
            _shape(layout, terms[size, place], work.shape)
            column = terms[size, place, COLUMN]
            for row in range(all_codes.shape[1]):
                sums[size, row] += work.shape[all_codes[column, row]]
        if size > PATIENCE and fit[0] > fits[size - PATIENCE, 0] - 1:
            return size
    return len(terms) - 1
