"""The Metropolis walk over trees, for either kind of rows.

A tree costs its loss plus a price for each test. Whatever the walk accepts, it notes the least
loss that it has seen at each size, and the tree that had it: the front.
"""

import math
from typing import Any, NamedTuple

from numba.extending import overload

from lukas.arrays import Floats, Ints, Words
from lukas.runtime.compiling import KERNEL_OPTIONS, entry_point, int64, kernel, source_digest
from lukas.search.kernels import crisp, graded
from lukas.search.kernels.chance import below, uniform
from lukas.search.kernels.moves import FAILED, make_move
from lukas.search.kernels.tree import NONE, ROOT, Tree, copy_nodes, tidy

Rows = graded.GradedRows | crisp.CrispRows

STEPS, TEMPERATURE, PRICE = range(3)
# What `at least` costs over `and` and `or`, in tests. `min` and `max` cost twice this, and
# `exactly`, which is the hardest to read, five times.
UNUSUAL_GATE_PRICE = 0.25
# Among equal losses at one size, the front keeps the tree with the plainest gates.
TIE_BREAK = 1e-7
# Literals for a hole whose losses are within this many temperatures may win over each other.
LEAF_NOISE = 2.0


class Walker(NamedTuple):
    """All that a walk carries from one call to the next."""

    tree: Tree
    saved: Tree
    rng: Words
    deck: Ints  # Moves, each as many times as it is likely.
    classes: int
    losses: Floats  # For each literal.
    front_losses: Floats  # For each size up to the largest allowed.
    front_trees: Tree  # sizes × nodes
    scored: Ints  # One number: how many trees have had their loss worked out.


def _by_kind_of_rows(name: str) -> Any:
    """A stand-in that compiles to the kernel of this name in `graded` or in `crisp`."""

    def stand_in(*args: Any) -> Any:
        raise NotImplementedError("only kernels may call this")

    @overload(stand_in, jit_options=KERNEL_OPTIONS, strict=False)
    def choose(*args: Any) -> Any:
        module = graded if args[0].instance_class is graded.GradedRows else crisp
        return getattr(module, name).py_func

    return stand_in


_evaluate = _by_kind_of_rows("evaluate")
_loss = _by_kind_of_rows("loss")
_score_leaves = _by_kind_of_rows("score_leaves")


@kernel
def _refresh(rows: Rows, tree: Tree, top: int) -> None:
    """Recompute the stale nodes of a subtree, children first."""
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
            _evaluate(rows, tree, node)
            node = tree[node].parent


@kernel
def _fill_hole(rows: Rows, walker: Walker, hole: int, temperature: float) -> float:
    """Give the hole one of the best literals other than its present one. Returns the loss."""
    tree, losses, rng = walker.tree, walker.losses, walker.rng
    node = hole
    while node != ROOT:
        parent = int64(tree[node].parent)
        sibling = int64(tree[parent].first)
        while sibling != NONE:
            if sibling != node and tree[sibling].stale:
                _refresh(rows, tree, sibling)
            sibling = tree[sibling].next
        node = parent
    first, last = _score_leaves(rows, tree, hole, losses, uniform(rng))
    if first == last:
        tree[hole].item = below(rng, len(losses))
        _refresh(rows, tree, ROOT)
        return _loss(rows, tree)
    walker.scored[0] += last - first - 1
    present, best = tree[hole].item, math.inf
    for literal in range(first, last):
        if losses[literal] < best and literal != present:
            noisy = losses[literal] + LEAF_NOISE * temperature * uniform(rng)
            if noisy < best:
                best, tree[hole].item = noisy, literal
    return losses[tree[hole].item]


@kernel
def _note(walker: Walker, loss: float, size: int, unusual: int) -> None:
    if loss + TIE_BREAK * unusual < walker.front_losses[size]:
        walker.front_losses[size] = loss + TIE_BREAK * unusual
        copy_nodes(walker.tree, walker.front_trees[size])


def _compile_walk(digest: int) -> Any:
    @entry_point
    def walk(rows: Rows, walker: Walker, stages: Floats) -> int:
        """Walk through stages, each a row of STEPS, TEMPERATURE and PRICE."""
        tree, saved, rng = walker.tree, walker.saved, walker.rng
        size, unusual = tidy(tree)
        for node in range(tree[ROOT].extent):
            tree[node].stale = True
        _refresh(rows, tree, ROOT)
        loss, bulk = _loss(rows, tree), size + UNUSUAL_GATE_PRICE * unusual
        _note(walker, loss, size, unusual)
        copy_nodes(tree, saved)
        for stage in range(len(stages)):
            temperature, price = stages[stage, TEMPERATURE], stages[stage, PRICE]
            for _ in range(int64(stages[stage, STEPS])):
                hole = make_move(tree, walker.deck, len(walker.losses), walker.classes, rng)
                size, unusual = (0, 0) if hole == FAILED else tidy(tree)
                if hole == FAILED or size >= len(walker.front_losses):
                    copy_nodes(saved, tree)
                    continue
                if hole == NONE:
                    _refresh(rows, tree, ROOT)
                    new_loss = _loss(rows, tree)
                else:
                    new_loss = _fill_hole(rows, walker, hole, temperature)
                walker.scored[0] += 1
                _note(walker, new_loss, size, unusual)
                new_bulk = size + UNUSUAL_GATE_PRICE * unusual
                rise = new_loss - loss + price * (new_bulk - bulk)
                if rise <= 0 or rise < -temperature * math.log(uniform(rng)):
                    _refresh(rows, tree, ROOT)
                    loss, bulk = new_loss, new_bulk
                    copy_nodes(tree, saved)
                else:
                    copy_nodes(saved, tree)
        return digest

    return walk


walk = _compile_walk(source_digest())
