"""The moves of the walk. Each edits the tree, and may leave a hole: a leaf yet to be chosen.

A move returns its hole, NONE if it has none, or FAILED if it does not apply to this tree.
`joins` holds the kinds that a new gate may have, in rising order and each as often as it is likely.
"""

from enum import IntEnum
from typing import Any

from lukas.arrays import Ints, Words
from lukas.runtime.compiling import inlined, int64, kernel
from lukas.search.kernels.chance import below, coin
from lukas.search.kernels.tree import (
    AND,
    AT_LEAST,
    EXACTLY,
    FREE,
    LEAF,
    MAX,
    MIN,
    NONE,
    NOT_EXACTLY,
    OR,
    ROOT,
    Tree,
    attach,
    contains,
    create,
    detach,
    dissolve,
    following,
    release,
    substitute,
    threshold,
    touch,
)

FAILED = -1
# The literal of a new hole, which rules out no choice.
UNCHOSEN = -1
# No move creates more nodes than this.
SPARE_NODES = 6


class Move(IntEnum):
    CHANGE_LEAF = 0
    ADD_LEAF = 1
    ADD_PAIR = 2
    REMOVE = 3
    REMOVE_AND_ADD = 4
    COLLAPSE = 5
    FLIP = 6
    RECOUNT = 7
    MIN_MAX = 8
    EXACT_COUNT = 9
    REGRAFT = 10
    SWAP = 11
    NEGATE = 12
    MERGE = 13
    # Only for rules on crisp rows.
    ADD_BRANCH = 14
    MOVE_BRANCH = 15
    RELABEL = 16
    # Only for formulas on graded rows.
    REJOIN = 17
    SALVAGE = 18
    REMOVE_AND_REJOIN = 19


@kernel
def _any_node(tree: Tree, rng: Words) -> int:
    while True:
        node = 1 + below(rng, tree[ROOT].extent - 1)
        if tree[node].kind != FREE:
            return node


@kernel
def _child_or_none(tree: Tree, parent: int, place: int) -> int:
    """The child at this place, counted from 1."""
    child = NONE
    for _ in range(place):
        child = tree[parent].first if child == NONE else tree[child].next
    return child


@kernel
def _any_leaf(tree: Tree, rng: Words) -> int:
    while True:
        node = _any_node(tree, rng)
        if tree[node].kind == LEAF:
            return node


@kernel
def _nearby(tree: Tree, node: int, rng: Words) -> int:
    """Where a few random steps along the tree's edges lead."""
    for _ in range(1 + below(rng, int64(3))):
        step = _child_or_none(tree, node, below(rng, tree[node].arity + 1))
        node = step if step != NONE else tree[node].parent
    return node


@kernel
def _hole(tree: Tree) -> int:
    leaf = create(tree, LEAF)
    tree[leaf].item = UNCHOSEN
    return leaf


@inlined
def _is_chain(tree: Tree, node: int, joins: Ints) -> bool:
    """Whether joining makes gates of its kind, which melt into one. A leaf counts as one too."""
    return tree[node].kind <= MAX and tree[node].kind <= joins[len(joins) - 1]


@kernel
def _some_operands(tree: Tree, gate: int, joins: Ints, rng: Words) -> int:
    """Bracket a random part of a wide chain, so that a move can act on that part alone."""
    if tree[gate].arity < 3 or not _is_chain(tree, gate, joins) or coin(rng):
        return gate
    group = create(tree, int64(tree[gate].kind))
    for _ in range(2 + below(rng, tree[gate].arity - 2)):
        child = _child_or_none(tree, gate, 1 + below(rng, int64(tree[gate].arity)))
        detach(tree, child)
        attach(tree, child, group, NONE)
    attach(tree, group, gate, NONE)
    return group


@kernel
def _join(tree: Tree, new: int, host: int, joins: Ints, rng: Words) -> None:
    """Combine an unlinked subtree with `host`, under a new gate or as one more operand."""
    kind = AT_LEAST
    if _is_chain(tree, host, joins) or not below(rng, int64(4)):
        kind = joins[below(rng, len(joins))]
        if kind != tree[host].kind:
            host = _some_operands(tree, host, joins, rng)
    if kind == AT_LEAST:
        # A count has three operands or more, so it grows out of a gate that is there.
        host = int64(tree[host].parent) if tree[host].kind == LEAF else host
        if host != ROOT:
            if _is_chain(tree, host, joins):
                few = tree[host].kind == OR or tree[host].kind == MAX
                tree[host].kind, tree[host].item = AT_LEAST, 2 if few else tree[host].arity
            else:
                tree[host].item += coin(rng)
            attach(tree, new, host, NONE)
            return
        kind, host = AND, int64(tree[ROOT].first)
    gate = create(tree, kind)
    tree[gate].item = kind > OR
    substitute(tree, host, gate)
    attach(tree, host, gate, NONE)
    attach(tree, new, gate, NONE)


@kernel
def _cut(tree: Tree, node: int, rng: Words) -> bool:
    """Unlink a subtree, unless it is all that its parent has."""
    parent = tree[tree[node].parent]
    if parent.arity == 1:
        return False
    if parent.kind >= AT_LEAST:
        parent.item -= coin(rng)
    detach(tree, node)
    return True


@kernel
def add_leaf(tree: Tree, host: int, joins: Ints, rng: Words) -> int:
    hole = _hole(tree)
    _join(tree, hole, host, joins, rng)
    return hole


@kernel
def add_pair(tree: Tree, host: int, literals: int, joins: Ints, rng: Words) -> int:
    """Add a random leaf and the best partner for it, for gains that no single leaf shows."""
    leaf = create(tree, LEAF)
    tree[leaf].item = below(rng, literals)
    _join(tree, leaf, host, joins, rng)
    return add_leaf(tree, leaf, joins, rng)


@kernel
def remove(tree: Tree, node: int, rng: Words) -> int:
    if not _cut(tree, node, rng):
        return FAILED
    release(tree, node)
    return NONE


@kernel
def collapse(tree: Tree, node: int) -> int:
    """Replace a subtree with one leaf."""
    hole = _hole(tree)
    substitute(tree, node, hole)
    release(tree, node)
    return hole


@kernel
def change_gate(tree: Tree, gate: int, move: int, joins: Ints, rng: Words) -> int:
    if tree[gate].kind == LEAF:
        gate = tree[gate].parent
    if gate == ROOT:
        return FAILED
    if move != Move.RECOUNT.value:
        gate = _some_operands(tree, gate, joins, rng)
    node = tree[gate]
    if move == Move.FLIP.value:
        node.kind = OR if node.kind == AND else AND if node.kind == OR else AND + coin(rng)
    elif move == Move.MIN_MAX.value:
        node.kind = MIN + coin(rng)
    elif move == Move.EXACT_COUNT.value:
        node.kind, node.item = EXACTLY + coin(rng), 1 + below(rng, node.arity - 1)
    else:
        step = 1 if node.kind == OR else -1 if node.kind == AND else 2 * coin(rng) - 1
        node.item = threshold(tree, gate) + step
        node.kind = node.kind if node.kind > AT_LEAST else AT_LEAST
    touch(tree, gate)
    return NONE


@kernel
def merge(tree: Tree, gate: int, rng: Words) -> int:
    """Pool a gate's operands with its parent's under one count, as a single neuron would."""
    if tree[gate].kind == LEAF:
        gate = tree[gate].parent
    if gate == ROOT or tree[gate].parent == ROOT:
        return FAILED
    parent = tree[tree[gate].parent]
    k = threshold(tree, int64(tree[gate].parent)) + below(rng, threshold(tree, gate))
    parent.kind, parent.item = parent.kind if parent.kind > AT_LEAST else AT_LEAST, k
    dissolve(tree, gate)
    return NONE


@kernel
def regraft(tree: Tree, node: int, joins: Ints, rng: Words) -> int:
    """Cut a subtree and join it to another node, most often one close by."""
    parent = int64(tree[node].parent)
    if not _cut(tree, node, rng):
        return FAILED
    host = _nearby(tree, parent, rng) if below(rng, int64(3)) else _any_node(tree, rng)
    if host == ROOT or contains(tree, node, host):
        return FAILED
    _join(tree, node, host, joins, rng)
    return NONE


@kernel
def _descendant(tree: Tree, node: int, steps: int, rng: Words) -> int:
    """Where so many random steps down lead, or the leaf that ends them."""
    for _ in range(steps):
        if tree[node].kind != LEAF:
            node = _child_or_none(tree, node, 1 + below(rng, int64(tree[node].arity)))
    return node


@kernel
def rejoin(_: Any, tree: Tree, move: int, classes: int, joins: Ints, rng: Words) -> int:
    """Take some operands off a gate, and join them on anew, to it or to what stands beside it.

    Two kinds of this move also drop something, where either step alone would do harm. They undo
    what says a part twice. SALVAGE drops the rest of the gate: `a and (a -> b)` becomes
    `min(a, b)`, and `min(a or b, a or c)` becomes `a or min(b, c)`. REMOVE_AND_REJOIN drops a
    neighbour: `(a -> b) and (b -> a)` becomes `a <-> b`.
    """
    gate = _any_node(tree, rng)
    parent = int64(tree[gate].parent)
    if move == Move.REMOVE_AND_REJOIN.value:
        if remove(tree, gate, rng) == FAILED:
            return FAILED
        gate = _descendant(tree, parent, 1 + coin(rng) * coin(rng), rng)
    gate = int64(tree[gate].parent) if tree[gate].kind == LEAF else gate
    if gate == ROOT:
        return FAILED
    host, part = gate, _some_operands(tree, gate, joins, rng)
    if part == gate:
        part = _descendant(tree, gate, 1 + coin(rng) * coin(rng), rng)
    if not _cut(tree, part, rng):
        return FAILED
    if move == Move.SALVAGE.value:
        parent = int64(tree[gate].parent)
        if remove(tree, gate, rng) == FAILED:
            return FAILED
        host = _descendant(tree, parent, below(rng, int64(4)), rng)
    _join(tree, part, host, joins, rng)
    return NONE


@kernel
def swap(tree: Tree, one: int, other: int) -> int:
    if other == ROOT or contains(tree, one, other) or contains(tree, other, one):
        return FAILED
    if tree[one].parent == tree[other].parent and tree[one].parent != ROOT:
        return FAILED
    stand_in = create(tree, LEAF)
    substitute(tree, one, stand_in)
    substitute(tree, other, one)
    substitute(tree, stand_in, other)
    tree[stand_in].kind = FREE
    return NONE


@kernel
def negate(tree: Tree, top: int) -> int:
    """Negate a subtree by De Morgan's laws."""
    node = top
    while node != NONE:
        at = tree[node]
        if at.kind == LEAF:
            at.item ^= 1
        elif at.kind <= OR:
            at.kind = AND + OR - at.kind
        elif at.kind <= MAX:
            at.kind = MIN + MAX - at.kind
        elif at.kind == AT_LEAST:
            at.item = at.arity + 1 - at.item
        else:
            at.kind, at.item = EXACTLY + NOT_EXACTLY - at.kind, at.arity - at.item
        at.stale = True
        node = following(tree, node, top)
    touch(tree, top)
    return NONE


@kernel
def _place_branch(tree: Tree, branch: int, rng: Words) -> None:
    attach(tree, branch, ROOT, _child_or_none(tree, ROOT, below(rng, tree[ROOT].arity + 1)))


@kernel
def add_branch(tree: Tree, classes: int, rng: Words) -> int:
    hole = _hole(tree)
    tree[hole].label = below(rng, classes)
    _place_branch(tree, hole, rng)
    return hole


@kernel
def move_branch(tree: Tree, node: int, rng: Words) -> int:
    """Move a branch along the list, or make a branch of one of its alternatives."""
    while tree[node].parent != ROOT:
        parent = tree[tree[node].parent]
        if parent.parent == ROOT and parent.kind == OR and coin(rng):
            tree[node].label = parent.label
            break
        node = tree[node].parent
    detach(tree, node)
    _place_branch(tree, node, rng)
    return NONE


@kernel
def relabel(tree: Tree, classes: int, rng: Words) -> int:
    """Change the class of a branch or of `otherwise`, or let the last branch trade with that."""
    node = _child_or_none(tree, ROOT, below(rng, tree[ROOT].arity + 1))
    if node != ROOT and tree[node].next == NONE and coin(rng):
        tree[node].label, tree[ROOT].label = tree[ROOT].label, tree[node].label
        return negate(tree, node)
    tree[node].label = below(rng, classes)
    return NONE


@kernel
def edit_list(_: Any, tree: Tree, move: int, classes: int, joins: Ints, rng: Words) -> int:
    """Make one of the moves on a rule's branches."""
    node = _any_node(tree, rng)
    if move == Move.ADD_BRANCH.value:
        return add_branch(tree, classes, rng)
    if move == Move.MOVE_BRANCH.value:
        return move_branch(tree, node, rng)
    return relabel(tree, classes, rng)


@kernel
def make_move(tree: Tree, move: int, literals: int, joins: Ints, rng: Words) -> int:
    """Make one of the moves that suit either kind of rows, at a random place."""
    if move == Move.CHANGE_LEAF.value:
        leaf = _any_leaf(tree, rng)
        touch(tree, leaf)
        return leaf
    node = _any_node(tree, rng)
    if move == Move.ADD_LEAF.value:
        return add_leaf(tree, node, joins, rng)
    if move == Move.ADD_PAIR.value:
        return add_pair(tree, node, literals, joins, rng)
    if move == Move.REMOVE.value:
        return remove(tree, node, rng)
    if move == Move.REMOVE_AND_ADD.value:
        if remove(tree, _any_leaf(tree, rng), rng) == FAILED:
            return FAILED
        return add_leaf(tree, _any_node(tree, rng), joins, rng)
    if move == Move.COLLAPSE.value:
        return collapse(tree, node)
    if move <= Move.EXACT_COUNT.value:
        return change_gate(tree, node, move, joins, rng)
    if move == Move.MERGE.value:
        return merge(tree, node, rng)
    if move == Move.REGRAFT.value:
        return regraft(tree, node, joins, rng)
    if move == Move.SWAP.value:
        return swap(tree, node, _nearby(tree, int64(tree[node].parent), rng))
    return negate(tree, node)
