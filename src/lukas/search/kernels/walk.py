"""The Metropolis walk over trees, for either kind of rows.

A tree costs its loss plus a price for each test. Whatever the walk accepts, it notes the least
loss that it has seen at each size, and the tree that had it: the front.

Most moves are so bad that a few rows show it. So many rows are scored a part at a time, and a move
is dropped as soon as it falls too far behind.
"""

import math
from typing import Any, NamedTuple

from numba.extending import overload

from lukas.arrays import Floats, Ints, Words
from lukas.runtime.compiling import INNER_OPTIONS, entry_point, int64, kernel, source_digest
from lukas.search.kernels import crisp, graded
from lukas.search.kernels.chance import below, uniform
from lukas.search.kernels.moves import FAILED, Move, edit_list, make_move, rejoin
from lukas.search.kernels.tree import NONE, ROOT, Tree, copy_nodes, tidy

Rows = graded.GradedRows | crisp.CrispRows

STEPS, TEMPERATURE, PRICE = range(3)
# Among equal losses at one size, the front keeps the tree with the plainest gates.
TIE_BREAK = 4e-7
# Literals for a hole whose losses are within this many temperatures may win over each other.
LEAF_NOISE = 2.0
# How far a move may fall behind, in temperatures, times √(s(1 − s)) after a share s of the rows.
LEEWAY = 2.0
# The part that is scored first changes after this many steps, or the tree would be fitted to it.
LEADING_STEPS = 64


class Walker(NamedTuple):
    """All that a walk carries from one call to the next."""

    tree: Tree
    saved: Tree
    rng: Words
    deck: Ints  # Moves, each as many times as it is likely.
    joins: Ints  # The kinds of new gates, likewise.
    surcharges: (
        Floats  # What a gate costs, in tests: kinds × (two operands, more). May be infinite.
    )
    classes: int
    losses: Floats  # For each literal.
    front_losses: Floats  # For each size up to the largest allowed.
    front_trees: Tree  # sizes × nodes
    stale: Ints  # The nodes that a move has outdated, children first.
    part_losses: Floats  # The present tree's loss on each part of the rows.
    scored: Ints  # One number: how many trees have had their loss worked out.


def _by_kind_of_rows(if_graded: Any, if_crisp: Any) -> Any:
    """A stand-in that compiles to only one of two kernels, by its first argument."""

    def stand_in(*args: Any) -> Any:
        raise NotImplementedError("only kernels may call this")

    @overload(stand_in, jit_options=INNER_OPTIONS, strict=False)
    def choose(*args: Any) -> Any:
        return (if_graded if args[0].instance_class is graded.GradedRows else if_crisp).py_func

    return stand_in


_evaluate = _by_kind_of_rows(graded.evaluate, crisp.evaluate)
_loss = _by_kind_of_rows(graded.loss, crisp.loss)
_score_leaves = _by_kind_of_rows(graded.score_leaves, crisp.score_leaves)
_make_own_move = _by_kind_of_rows(rejoin, edit_list)


@kernel
def _list_stale(tree: Tree, top: int, stale: Ints, count: int) -> int:
    """Add the stale nodes of a subtree to the list, and turn them to their other bank."""
    node = top
    while tree[top].stale:
        child = int64(tree[node].first)
        while child != NONE and not tree[child].stale:
            child = tree[child].next
        if child != NONE:
            node = child
            continue
        tree[node].stale = False
        if node != ROOT:
            tree[node].bank ^= 1
            stale[count] = node
            count += 1
            node = tree[node].parent
    return count


@kernel
def _list_stale_beside(tree: Tree, node: int, stale: Ints) -> int:
    """List the stale nodes that are not on the way from this one to the root."""
    count = int64(0)
    while node != ROOT:
        parent = int64(tree[node].parent)
        sibling = int64(tree[parent].first)
        while sibling != NONE:
            if sibling != node and tree[sibling].stale:
                count = _list_stale(tree, sibling, stale, count)
            sibling = tree[sibling].next
        node = parent
    return count


@kernel
def _refresh(rows: Rows, walker: Walker, part: int, begin: int, end: int) -> None:
    """Recompute a stretch of the listed nodes."""
    for place in range(begin, end):
        _evaluate(rows, part, walker.tree, walker.stale[place])


@kernel
def _adopt(rows: Rows, walker: Walker, begin: int, end: int) -> None:
    """Make the edited tree the present one, of whose listed nodes this stretch is yet to do."""
    for part in range(rows.parts):
        _refresh(rows, walker, part, begin, end)
        if rows.parts > 1:
            walker.part_losses[part] = _loss(rows, part, walker.tree)
    copy_nodes(walker.tree, walker.saved)


@kernel
def _best_literal(walker: Walker, present: int, first: int, last: int, noise: float) -> int:
    """One of the best in this range, other than the present one."""
    losses, best, chosen = walker.losses, math.inf, present
    for literal in range(first, last):
        if losses[literal] < best and literal != present:
            noisy = losses[literal] + (noise * uniform(walker.rng) if noise else 0.0)
            if noisy < best:
                best, chosen = noisy, literal
    return chosen


@kernel
def _score(rows: Rows, walker: Walker, hole: int, part: int, heat: float, allowed: float) -> Any:
    """Fill the edited tree's hole, if it has one, and work out the loss from this part on.

    Returns the loss, and the stretch of listed nodes that is yet to do. The loss is infinite if
    it is on course to rise by more than is allowed.
    """
    tree, losses = walker.tree, walker.losses
    beside = _list_stale_beside(tree, hole, walker.stale)
    count = _list_stale(tree, ROOT, walker.stale, beside)
    luck, present = uniform(walker.rng) if hole != NONE else 0.0, int64(tree[hole].item)
    loss, before, first, last = 0.0, 0.0, NONE, NONE
    for literal in range(len(losses) if rows.parts > 1 else 0):
        losses[literal] = 0
    for done in range(1, rows.parts + 1):
        _refresh(rows, walker, part, NONE, beside)
        if hole != NONE:
            first, last = _score_leaves(rows, part, tree, hole, losses, luck)
            if first == last:
                tree[hole].item, hole = below(walker.rng, len(losses)), NONE
        if hole == NONE:
            _refresh(rows, walker, part, beside, count)
            loss += _loss(rows, part, tree)
        else:
            noise = LEAF_NOISE * heat if done == rows.parts else 0.0
            tree[hole].item = _best_literal(walker, present, first, last, noise)
            loss = losses[tree[hole].item]
        if done < rows.parts:
            before, seen = before + walker.part_losses[part], done / rows.parts
            if loss - before > seen * allowed + LEEWAY * heat * math.sqrt(seen * (1 - seen)):
                return math.inf, count, count
            part = part + 1 if part + 1 < rows.parts else 0
    if hole == NONE:
        return loss, count, count
    walker.scored[0] += last - first - 1
    return loss, beside, count


@kernel
def _note(walker: Walker, loss: float, size: int, surcharge: float) -> None:
    if loss + TIE_BREAK * surcharge < walker.front_losses[size]:
        walker.front_losses[size] = loss + TIE_BREAK * surcharge
        copy_nodes(walker.tree, walker.front_trees[size])


def _compile_walk(digest: int) -> Any:
    @entry_point
    def walk(rows: Rows, walker: Walker, stages: Floats) -> int:
        """Walk through stages, each a row of STEPS, TEMPERATURE and PRICE."""
        tree, saved, rng = walker.tree, walker.saved, walker.rng
        size, surcharge = tidy(tree, walker.surcharges)
        for node in range(tree[ROOT].extent):
            tree[node].stale = True
        loss, begin, end = _score(rows, walker, NONE, NONE, 0.0, math.inf)
        _adopt(rows, walker, begin, end)
        bulk, lead = size + surcharge, NONE
        _note(walker, loss, size, surcharge)
        for stage in range(len(stages)):
            heat, price = stages[stage, TEMPERATURE], stages[stage, PRICE]
            for step in range(int64(stages[stage, STEPS])):
                if rows.parts > 1 and step % LEADING_STEPS == 0:
                    lead = below(rng, rows.parts)
                move = walker.deck[below(rng, len(walker.deck))]
                if move <= Move.MERGE.value:
                    hole = make_move(tree, move, len(walker.losses), walker.joins, rng)
                else:
                    hole = _make_own_move(rows, tree, move, walker.classes, walker.joins, rng)
                size, surcharge = (0, 0.0) if hole == FAILED else tidy(tree, walker.surcharges)
                if hole == FAILED or size >= len(walker.front_losses) or surcharge == math.inf:
                    copy_nodes(saved, tree)
                    continue
                new_bulk = size + surcharge
                dearer = price * (new_bulk - bulk)
                new_loss, begin, end = _score(rows, walker, hole, lead, heat, heat - dearer)
                walker.scored[0] += 1
                _note(walker, new_loss, size, surcharge)
                rise = new_loss - loss + dearer
                if rise <= 0 or rise < -heat * math.log(uniform(rng)):
                    _adopt(rows, walker, begin, end)
                    loss, bulk = new_loss, new_bulk
                else:
                    copy_nodes(saved, tree)
        return digest

    return walk


walk = _compile_walk(source_digest())
