"""Scoring formulas on rows of degrees, each held in a byte as a whole number from 0 to `top`.

Every gate but `exactly` moves with each operand: it stays flat, rises at slope one, and stays
flat again. So does a chain of them, and on each row the whole formula is

    min(low + max(v − start, 0), high)

of the degree v in any one leaf. One pass up the tree finds these three numbers. Then every
literal is scored for that leaf at once, on just the rows where low < high.

`exactly` folds the line: it depends on how far its operand is from some pivot. So does the error,
whose pivot is the target. With folds above a leaf, the way up therefore falls into legs, each

    v ← |min(max(v − start, 0), span) − pivot|

and the last v is the error. Above `exactly`, which falls with that distance, a leg begins at 1 − v.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from lukas.arrays import Bytes, Floats
from lukas.runtime.compiling import inlined, int64, kernel
from lukas.search.kernels.lanes import (
    BLOCK,
    MASK,
    STRIP,
    distance,
    fill,
    fill_strip,
    fill_wide_strip,
    greatest,
    least,
    load,
    load_strip,
    lowest_bit,
    nonzero_mask,
    store,
    total,
    widen,
)
from lukas.search.kernels.tree import (
    EXACTLY,
    LEAF,
    MAX,
    MIN,
    NONE,
    ROOT,
    Tree,
    slot,
    threshold,
)

# Sums are taken in bytes, which then hold eight whole degrees: enough for any gate of 14 operands,
# and for `and` and `or` of any width.
MAX_TOP = 31
# Degrees that lie on no such grid need finer steps more than they need gates of over 8 operands.
FINE_TOP = 63
# Rows are scored in parts of this many. Their errors fit in 16 bits, and their values in the cache.
PART = 1024

TARGET, FLOOR, CEILING = range(3)
START, SPAN, PIVOT, LEG = range(4)


class GradedRows(NamedTuple):
    """Rows to fit, in a multiple of BLOCK, and the space that one walk scores formulas in."""

    top: int
    by_literal: Bytes  # literals × rows
    by_row: Bytes  # rows × literals, padded to a multiple of STRIP
    # TARGET, FLOOR, CEILING × rows. The output is held between the last two, and then compared.
    goal: Bytes
    values: Bytes  # 2 nodes × rows
    context: Bytes  # (START, SPAN, PIVOT for each leg) × rows
    errors: NDArray[np.uint16]  # 1 × padded literals
    parts: int


@inlined
def _end(rows: GradedRows, part: int) -> int:
    return (part + 1) * PART if part + 1 < rows.parts else rows.goal.shape[1]


@inlined
def _others(values: Bytes, tree: Tree, gate: int, child: int, at: int, top: int) -> Any:
    """What a gate's other operands do to `child`: how far they lift it, and how far they lower it.

    For `min` and `max` the first number is their own least or greatest instead.
    """
    kind, arity, k = tree[gate].kind, tree[gate].arity, threshold(tree, gate)
    # Counting what is missing in place of what is there keeps a wide `and` inside a byte.
    missing = 2 * k > arity + 1
    gathered = fill(top if kind == MIN else 0)
    other = tree[gate].first
    while other != NONE:
        if other != child:
            degrees = load(values, slot(tree, int64(other)), at)
            if kind == MIN:
                gathered = least(gathered, degrees)
            elif kind == MAX:
                gathered = greatest(gathered, degrees)
            else:
                gathered = gathered + (fill(top) - degrees if missing else degrees)
        other = tree[other].next
    if MIN <= kind <= MAX:
        return gathered, gathered
    steps = (arity - k if missing else k - 1) * top
    level = fill(steps if steps < 255 else 255)
    if missing:
        return level - gathered, gathered - level
    return gathered - level, level - gathered


@inlined
def _ramp(kind: int, degrees: Any, lift: Any, drop: Any, one: Any) -> Any:
    """The degrees of a gate that does not fold, from one operand's and what `_others` gave."""
    if kind == MIN:
        return least(degrees, lift)
    if kind == MAX:
        return greatest(degrees, lift)
    return least(degrees - drop + lift, one)


@kernel
def evaluate(rows: GradedRows, part: int, tree: Tree, node: int) -> None:
    """Compute a node's values from its children's."""
    values, kind, child = rows.values, tree[node].kind, int64(tree[node].first)
    for at in range(part * PART, _end(rows, part), BLOCK):
        if kind == LEAF:
            degrees = load(rows.by_literal, tree[node].item, at)
        else:
            lift, drop = _others(values, tree, node, child, at, rows.top)
            degrees, one = load(values, slot(tree, child), at), fill(rows.top)
            if kind < EXACTLY:
                degrees = _ramp(kind, degrees, lift, drop, one)
            else:
                miss = distance(degrees + lift, one + drop)
                degrees = one - miss if kind == EXACTLY else least(miss, one)
        store(values, slot(tree, node), at, degrees)


@kernel
def loss(rows: GradedRows, part: int, tree: Tree) -> float:
    """The absolute error, in whole degrees."""
    error, output = 0, slot(tree, int64(tree[ROOT].first))
    for at in range(part * PART, _end(rows, part), BLOCK):
        degrees = least(
            greatest(load(rows.values, output, at), load(rows.goal, FLOOR, at)),
            load(rows.goal, CEILING, at),
        )
        error += total(distance(degrees, load(rows.goal, TARGET, at)))
    return error / rows.top


@inlined
def _keep_leg(rows: GradedRows, leg: int, at: int, start: Any, span: Any, pivot: Any) -> None:
    store(rows.context, leg + START, at, start)
    store(rows.context, leg + SPAN, at, span)
    store(rows.context, leg + PIVOT, at, pivot)


@kernel
def _trace(rows: GradedRows, part: int, tree: Tree, hole: int) -> int:
    """Fill in the hole's context. Returns the error that no choice of leaf can mend."""
    fixed, one = 0, fill(rows.top)
    for at in range(part * PART, _end(rows, part), BLOCK):
        low, high, start = fill(0), one, fill(0)
        child, gate, leg = hole, int64(tree[hole].parent), 0
        while gate != ROOT:
            kind = tree[gate].kind
            lift, drop = _others(rows.values, tree, gate, child, at, rows.top)
            if kind < EXACTLY:
                if kind != MIN:
                    start = start + (drop - low)
                low, high = _ramp(kind, low, lift, drop, one), _ramp(kind, high, lift, drop, one)
            else:
                low, high, peak = low + lift, high + lift, one + drop
                pivot = least(greatest(peak, low), high)
                _keep_leg(rows, leg, at, start, high - low, pivot - low)
                nearest = distance(peak, pivot)
                farthest = nearest + greatest(pivot - low, high - pivot)
                if kind == EXACTLY:
                    low, high = one - farthest, one - nearest
                    start = low + nearest
                else:
                    low, high, start = least(nearest, one), least(farthest, one), fill(0)
                leg += LEG
            child, gate = gate, tree[gate].parent
        floor, ceiling, target = (
            load(rows.goal, FLOOR, at),
            load(rows.goal, CEILING, at),
            load(rows.goal, TARGET, at),
        )
        start = start + (floor - low)
        low, high = least(greatest(low, floor), ceiling), least(greatest(high, floor), ceiling)
        reachable = least(greatest(target, low), high)
        fixed += total(distance(target, reachable))
        _keep_leg(rows, leg, at, start, high - low, reachable - low)
    return fixed


@inlined
def _follow_leg(context: Bytes, leg: int, row: Any, degrees: Any) -> Any:
    rise = degrees - fill_strip(context[leg + START, row])
    rise = least(rise, fill_strip(context[leg + SPAN, row]))
    return distance(rise, fill_strip(context[leg + PIVOT, row]))


@inlined
def _sum_errors(rows: GradedRows, part: int, folds: int, falling: int) -> None:
    """Each literal's error in the hole, on the rows where the hole matters.

    `falling` has a bit for each fold, from the hole up, which is set for `exactly`.
    """
    context, last = rows.context, LEG * folds
    for first in range(0, rows.errors.size, STRIP):
        errors = fill_wide_strip(0)
        for at in range(part * PART, _end(rows, part), MASK):
            mask = nonzero_mask(context, last + SPAN, at)
            while mask:
                row = np.uint64(at + lowest_bit(mask))
                mask &= mask - np.uint64(1)
                degrees = load_strip(rows.by_row, row, first)
                for fold in range(folds):
                    degrees = _follow_leg(context, LEG * fold, row, degrees)
                    if falling >> fold & 1:
                        degrees = fill_strip(rows.top) - degrees
                errors = errors + widen(_follow_leg(context, last, row, degrees))
        store(rows.errors, 0, first, errors)


@kernel
def score_leaves(
    rows: GradedRows, part: int, tree: Tree, hole: int, losses: Floats, luck: float
) -> Any:
    """Add the loss of literals in the hole to `losses`. Returns the range that was scored.

    That is empty if the hole lies under more folds than the context has room for.
    """
    gate, folds, falling = tree[hole].parent, 0, 0
    while gate != ROOT:
        if tree[gate].kind >= EXACTLY:
            falling |= (tree[gate].kind == EXACTLY) << folds
            folds += 1
        gate = tree[gate].parent
    if LEG * folds >= len(rows.context):
        return 0, 0
    fixed, step = _trace(rows, part, tree, hole), 1 / rows.top
    # The usual case gets a loop of its own, without the one over folds.
    if folds:
        _sum_errors(rows, part, folds, falling)
    else:
        _sum_errors(rows, part, NONE, NONE)
    for literal in range(len(losses)):
        earlier = losses[literal] if rows.parts > 1 else 0.0
        losses[literal] = earlier + (fixed + rows.errors[0, literal]) * step
    return 0, len(losses)
