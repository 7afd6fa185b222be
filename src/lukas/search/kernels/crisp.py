"""Scoring rules on crisp tests, one bit to a row.

On each row, a leaf either does not matter to whether the rule is right, or must have one value.
One pass up the tree finds those rows and values. Then every test is scored for that leaf by
a popcount, on just the words that hold such a row. All rows of one word have the same weight.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from lukas.arrays import Bytes, Floats, Words
from lukas.runtime.compiling import inlined, int64, kernel
from lukas.search.kernels.lanes import BLOCK, fill, load, popcount, store, without
from lukas.search.kernels.tree import AND, AT_LEAST, EXACTLY, LEAF, NONE, OR, ROOT, Tree, slot

RIGHT_IF_FALSE, RIGHT_IF_TRUE = range(2)
ALL = 255


class CrispRows(NamedTuple):
    """Rows to fit, in a multiple of 8 BLOCK, and the space that one walk scores rules in."""

    unit: float  # The weight of a row, for each 1 in `weights`.
    total: int  # The sum of `weights` over all rows.
    window: int  # How many tests are scored for one hole.
    by_condition: Bytes  # tests × bytes
    by_word: Words  # words × tests
    members: Bytes  # classes × bytes
    weights: NDArray[np.uint32]  # For each word that holds a row.
    values: Bytes  # 2 nodes × bytes
    context: Bytes  # RIGHT_IF_FALSE, RIGHT_IF_TRUE × bytes
    context_words: Words  # The same memory.
    errors: Words  # window
    parts: int = 1  # Bits are so cheap that all rows are scored at once.


@inlined
def _choose(test: Any, if_false: Any, if_true: Any) -> Any:
    return without(if_false, test) | (if_true & test)


@inlined
def _others(values: Bytes, tree: Tree, gate: int, child: int, at: int) -> Any:
    """A gate's value if `child` is false, and if it is true."""
    kind, other = tree[gate].kind, tree[gate].first
    if kind <= OR:
        gathered = fill(ALL if kind == AND else 0)
        while other != NONE:
            if other != child:
                bits = load(values, slot(tree, int64(other)), at)
                gathered = gathered & bits if kind == AND else gathered | bits
            other = tree[other].next
        return (fill(0), gathered) if kind == AND else (gathered, fill(ALL))
    # A five-bit counter for each row starts at 32 − k, so it overflows on reaching k.
    begin = 32 - tree[gate].item
    ones, twos, fours = fill(-(begin & 1)), fill(-(begin >> 1 & 1)), fill(-(begin >> 2 & 1))
    eights, sixteens, reached = fill(-(begin >> 3 & 1)), fill(-(begin >> 4 & 1)), fill(0)
    while other != NONE:
        if other != child:
            carry = load(values, slot(tree, int64(other)), at)
            ones, carry = ones ^ carry, ones & carry
            twos, carry = twos ^ carry, twos & carry
            fours, carry = fours ^ carry, fours & carry
            eights, carry = eights ^ carry, eights & carry
            sixteens, reached = sixteens ^ carry, reached | (sixteens & carry)
        other = tree[other].next
    one_short = ones & twos & fours & eights & sixteens
    if kind == AT_LEAST:
        return reached, reached | one_short
    just_reached = without(reached, ones | twos | fours | eights | sixteens)
    flip = fill(0 if kind == EXACTLY else ALL)
    return just_reached ^ flip, one_short ^ flip


@inlined
def _outcomes(rows: CrispRows, tree: Tree, branch: int, at: int) -> Any:
    """The rows that the rule gets right if `branch` is false, and if it is true."""
    undecided, right_before, right_after = fill(ALL), fill(0), fill(0)
    reaching = undecided
    other = tree[ROOT].first
    while other != NONE:
        if other == branch:
            reaching, right_before = undecided, right_after
        else:
            fires = load(rows.values, slot(tree, int64(other)), at) & undecided
            right_after = right_after | (fires & load(rows.members, tree[other].label, at))
            undecided = undecided ^ fires
        other = tree[other].next
    if_false = right_after | (undecided & load(rows.members, tree[ROOT].label, at))
    return if_false, right_before | (reaching & load(rows.members, tree[branch].label, at))


@kernel
def evaluate(rows: CrispRows, part: int, tree: Tree, node: int) -> None:
    """Compute a node's values from its children's."""
    values, child, literal = rows.values, int64(tree[node].first), tree[node].item
    for at in range(0, values.shape[1], BLOCK):
        if tree[node].kind == LEAF:
            bits = load(rows.by_condition, literal >> 1, at) ^ fill(-(literal & 1))
        else:
            if_false, if_true = _others(values, tree, node, child, at)
            bits = _choose(load(values, slot(tree, child), at), if_false, if_true)
        store(values, slot(tree, node), at, bits)


@kernel
def loss(rows: CrispRows, part: int, tree: Tree) -> float:
    """The weight of the rows that the rule gets wrong."""
    for at in range(0, rows.values.shape[1], BLOCK):
        if_false, _ = _outcomes(rows, tree, NONE, at)
        store(rows.context, RIGHT_IF_FALSE, at, if_false)
    right = np.uint64(0)
    for word in range(len(rows.weights)):
        right += rows.weights[word] * popcount(rows.context_words[RIGHT_IF_FALSE, word])
    return (rows.total - int64(right)) * rows.unit


@kernel
def _trace(rows: CrispRows, tree: Tree, hole: int) -> None:
    for at in range(0, rows.values.shape[1], BLOCK):
        low, high = fill(0), fill(ALL)
        child, gate = hole, int64(tree[hole].parent)
        while gate != ROOT:
            if_false, if_true = _others(rows.values, tree, gate, child, at)
            low, high = _choose(low, if_false, if_true), _choose(high, if_false, if_true)
            child, gate = gate, tree[gate].parent
        if_false, if_true = _outcomes(rows, tree, child, at)
        store(rows.context, RIGHT_IF_FALSE, at, _choose(low, if_false, if_true))
        store(rows.context, RIGHT_IF_TRUE, at, _choose(high, if_false, if_true))


@kernel
def score_leaves(
    rows: CrispRows, part: int, tree: Tree, hole: int, losses: Floats, luck: float
) -> Any:
    """Put the loss of literals in the hole into `losses`. Returns the range that was scored."""
    _trace(rows, tree, hole)
    errors, window, conditions = rows.errors, rows.window, len(rows.by_condition)
    # The window may hang over either end, so that the tests there get their turn.
    first = int64(luck * (conditions + window)) - window
    first = 0 if first < 0 else conditions - window if first + window > conditions else first
    for place in range(window):
        errors[place] = 0
    safe = at_stake = np.uint64(0)
    for word in range(len(rows.weights)):
        wanted = rows.context_words[RIGHT_IF_TRUE, word]
        if_false, weight = rows.context_words[RIGHT_IF_FALSE, word], rows.weights[word]
        safe += weight * popcount(wanted & if_false)
        matters = wanted ^ if_false
        if matters:
            at_stake += weight * popcount(matters)
            bits = rows.by_word[word, first:]
            for place in range(window):
                errors[place] += weight * popcount((bits[place] ^ wanted) & matters)
    lost = rows.total - int64(safe + at_stake)
    for place in range(window):
        literal = 2 * (first + place)
        losses[literal] = (lost + int64(errors[place])) * rows.unit
        losses[literal + 1] = (lost + int64(at_stake - errors[place])) * rows.unit
    return 2 * first, 2 * (first + window)
