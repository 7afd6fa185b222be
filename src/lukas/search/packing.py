"""Between formulas and the arrays of nodes that kernels walk on."""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from lukas.errors import InputError
from lukas.logic.formula import (
    And,
    AtLeast,
    Connective,
    Count,
    Exactly,
    Formula,
    Iff,
    Max,
    Min,
    Not,
    Or,
    negation,
)
from lukas.logic.rewrite.normal_form import negation_normal
from lukas.logic.rewrite.pure import without_points
from lukas.logic.rule import Branch, Rule
from lukas.search.kernels import tree as nodes
from lukas.search.kernels.moves import SPARE_NODES
from lukas.search.kernels.tree import NODE, Tree

_KINDS: dict[type, int] = {
    And: nodes.AND,
    Or: nodes.OR,
    Min: nodes.MIN,
    Max: nodes.MAX,
    AtLeast: nodes.AT_LEAST,
    Exactly: nodes.EXACTLY,
}
_CONNECTIVES = {kind: connective for connective, kind in _KINDS.items()}


def empty_trees(max_size: int, *shape: int) -> Tree:
    """Room for trees of up to `max_size` tests, and for one more move."""
    return np.zeros((*shape, 2 * max_size + 2 * SPARE_NODES), dtype=NODE)


def _without_points(rule: Rule, max_size: int) -> Rule:
    """Kernels count each operand once, so the points of a user's start are spelled out."""
    with suppress(InputError):
        branches = (Branch(label, without_points(formula)) for label, formula in rule.branches)
        plain = Rule(tuple(branches), rule.otherwise)
        if plain.size <= max(max_size, rule.size):
            return plain
    raise InputError(
        "the start: the search for logic spells points out as repeated tests, and these would "
        f"make more than {max_size}; give it smaller points, or a start without any"
    )


class Vocabulary:
    """The tests that a tree may use, numbered as in the kernels' tables.

    Unless they are `signed`, a negated test stands for the test itself.
    """

    def __init__(self, conditions: Sequence[Formula], signed: bool = True) -> None:
        self.conditions, self._signed = tuple(conditions), signed
        self._places = {condition: place for place, condition in enumerate(conditions)}

    def pack(self, rule: Rule, max_size: int) -> Tree:
        """The tree of a rule over these tests, with numbered classes and no constant."""
        tree = empty_trees(max_size)
        tree[0]["kind"], tree[0]["extent"], tree[0]["label"] = nodes.LIST, 1, rule.otherwise
        for label, formula in reversed(_without_points(rule, max_size).branches):
            tree[self._add(tree, negation_normal(formula), parent=0)]["label"] = label
        return tree

    def unpack(self, tree: Tree) -> Rule:
        tree = tree[: tree[0]["extent"]]
        fields = {name: tree[name].tolist() for name in ("kind", "item", "first", "next", "label")}

        def children(parent: int) -> list[int]:
            found, child = [], fields["first"][parent]
            while child:
                found.append(child)
                child = fields["next"][child]
            return found

        def formula(node: int) -> Formula:
            kind, item = fields["kind"][node], fields["item"][node]
            if kind == nodes.LEAF:
                condition = self.conditions[item // 2]
                return negation(condition) if item % 2 and self._signed else condition
            operands = tuple(map(formula, children(node)))
            if kind == nodes.NOT_EXACTLY:
                return Not((Exactly(operands, item),))
            return _CONNECTIVES[kind](
                *((operands, item) if kind >= nodes.AT_LEAST else (operands,))
            )

        branches = (Branch(fields["label"][node], formula(node)) for node in children(0))
        return Rule(tuple(branches), fields["label"][0])

    def _add(self, tree: Tree, formula: Formula, parent: int) -> int:
        """Put a formula in negation normal form before the other children of `parent`."""
        place = int(tree[0]["extent"])
        tree[0]["extent"] += 1
        node = tree[place]
        node["parent"], node["next"] = parent, tree[parent]["first"]
        tree[parent]["first"] = place
        tree[parent]["arity"] += 1
        negated = isinstance(formula, Not)
        if negated:
            formula = negation(formula)
        if formula in self._places:
            node["kind"], node["item"] = nodes.LEAF, 2 * self._places[formula] + negated
            return place
        if isinstance(formula, Iff):
            formula = Exactly((formula.operands[0], negation_normal(Not(formula.operands[1:]))), 1)
        assert isinstance(formula, Connective), f"{formula} is not a test of this search"
        node["kind"] = nodes.NOT_EXACTLY if negated else _KINDS[type(formula)]
        node["item"] = formula.k if isinstance(formula, Count) else 0
        # A walk need only begin near its start, so a gate too wide to count is cut short.
        operands = formula.operands[: nodes.MAX_COUNTED if isinstance(formula, Count) else None]
        for operand in reversed(operands):
            self._add(tree, operand, place)
        return place
