"""A formula or rule packed into an array of nodes, and the edits that moves are made of.

Nodes link to their parent, first child and next sibling by index. Node 0 is the root, which is
never a child or a sibling, so a link of 0 means "none". The root's children are the branches of
a rule: each carries its class in `label`, and the root carries the class of `otherwise`. A lone
formula is a root with one branch.

Negations stay on the leaves. A leaf's `item` is a literal: twice its test's index, plus one
if it is negated. A counting gate's `item` is its k.

Each node owns two rows of a table of values and `bank` says which is current, so restoring a
copy of the nodes undoes a move. An edit marks the nodes whose values it outdates as `stale`.
"""

from typing import Any

import numpy as np

from lukas.arrays import Floats
from lukas.runtime.compiling import inlined, int64, kernel

NODE = np.dtype(
    [
        ("item", np.int32),
        ("parent", np.int16),
        ("first", np.int16),
        ("next", np.int16),
        ("arity", np.int16),
        ("label", np.int16),
        ("kind", np.uint8),
        ("bank", np.uint8),
        ("stale", np.bool_),
        ("extent", np.int16),  # On the root: no node from this index up is in use.
    ],
    align=True,
)
Tree = Any  # An array of NODE. Kernels read its fields as attributes, which NumPy's types lack.

ROOT = NONE = int64(0)
FREE, LEAF, LIST, AND, OR, MIN, MAX, AT_LEAST, EXACTLY, NOT_EXACTLY = map(int64, range(10))

# The bitset kernel counts in five bits.
MAX_COUNTED = 31


@inlined
def slot(tree: Tree, node: int) -> int:
    """The row of the table of values that holds this node's."""
    return 2 * node + tree[node].bank


@inlined
def threshold(tree: Tree, gate: int) -> int:
    """The k of a gate that sums its operands."""
    if tree[gate].kind == AND:
        return tree[gate].arity
    return 1 if tree[gate].kind == OR else tree[gate].item


@kernel
def touch(tree: Tree, node: int) -> None:
    """Mark a node and all above it as stale."""
    while node != ROOT:
        tree[node].stale = True
        node = tree[node].parent
    tree[ROOT].stale = True


@kernel
def create(tree: Tree, kind: int) -> int:
    """A new node that is linked to nothing."""
    node = 1
    while tree[node].kind != FREE:
        node += 1
    if node >= tree[ROOT].extent:
        tree[ROOT].extent = node + 1
    new = tree[node]
    new.kind = kind
    new.parent = new.first = new.next = new.arity = new.label = new.item = 0
    new.stale = True
    return node


@kernel
def attach(tree: Tree, node: int, parent: int, after: int) -> None:
    """Make a node a child of `parent`, behind the child `after`, or first if that is NONE."""
    tree[node].parent = parent
    if after == NONE:
        tree[node].next = tree[parent].first
        tree[parent].first = node
    else:
        tree[node].next = tree[after].next
        tree[after].next = node
    tree[parent].arity += 1
    touch(tree, parent)


@kernel
def detach(tree: Tree, node: int) -> int:
    """Unlink a node from its parent. Returns the sibling that stood before it."""
    parent = int64(tree[node].parent)
    before = NONE
    if tree[parent].first == node:
        tree[parent].first = tree[node].next
    else:
        before = tree[parent].first
        while tree[before].next != node:
            before = tree[before].next
        tree[before].next = tree[node].next
    tree[parent].arity -= 1
    tree[node].parent = tree[node].next = NONE
    touch(tree, parent)
    return before


@kernel
def substitute(tree: Tree, old: int, new: int) -> None:
    """Put an unlinked node in the place of another, which is left unlinked."""
    parent = int64(tree[old].parent)
    tree[new].label = tree[old].label
    attach(tree, new, parent, detach(tree, old))


@kernel
def following(tree: Tree, node: int, top: int) -> int:
    """The node after this one in a walk, parents first, of the subtree at `top`; or NONE."""
    if tree[node].first != NONE:
        return tree[node].first
    while node != top and tree[node].next == NONE:
        node = tree[node].parent
    return NONE if node == top else tree[node].next


@kernel
def release(tree: Tree, top: int) -> None:
    """Free an unlinked subtree."""
    node = top
    while node != NONE:
        tree[node].kind = FREE
        node = following(tree, node, top)


@kernel
def contains(tree: Tree, top: int, node: int) -> bool:
    while node != top and node != ROOT:
        node = tree[node].parent
    return node == top


@kernel
def copy_nodes(source: Tree, target: Tree) -> None:
    extent = source[ROOT].extent
    for node in range(extent, target[ROOT].extent):
        target[node].kind = FREE
    for node in range(extent):
        target[node] = source[node]


@kernel
def dissolve(tree: Tree, gate: int) -> None:
    """Hand a gate's operands to its parent."""
    parent = int64(tree[gate].parent)
    before = detach(tree, gate)
    while tree[gate].first != NONE:
        child = int64(tree[gate].first)
        tree[gate].first = tree[child].next
        tree[child].label = tree[gate].label
        attach(tree, child, parent, before)
    tree[gate].kind = FREE


@kernel
def tidy(tree: Tree, surcharges: Floats) -> tuple[int, float]:
    """Give each gate its plainest form. Returns the number of leaves, and the gates' surcharge.

    `surcharges` has a row for each kind: for a gate of two operands, and for a wider one. A gate
    too wide to count makes the tree too large to accept.
    """
    leaves, surcharge = 0, 0.0
    for node in range(1, tree[ROOT].extent):
        gate = tree[node]
        leaves += gate.kind == LEAF
        if gate.kind <= LEAF:
            continue
        if gate.kind >= AT_LEAST:
            gate.item = 1 if gate.item < 1 else gate.item
            if gate.kind == AT_LEAST and (gate.item == 1 or gate.item >= gate.arity):
                gate.kind = OR if gate.item == 1 else AND
            elif gate.item >= gate.arity:
                gate.item = gate.arity - 1
            elif gate.arity > MAX_COUNTED:
                leaves += len(tree)
        if gate.arity == 1 or (gate.kind <= MAX and gate.kind == tree[gate.parent].kind):
            dissolve(tree, node)
        else:
            surcharge += surcharges[gate.kind, 1 if gate.arity > 2 else 0]
    return leaves, surcharge
