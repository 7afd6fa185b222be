"""Formulas as linear arithmetic, in the SMT-LIB text that z3 reads.

Every connective is a sum of degrees and of clipped sums:

    min(a, b) = a − clip(a − b)        a <-> b = 1 − clip(a − b) − clip(b − a)
    max(a, b) = a + clip(b − a)        exactly k of S = clip(S − k + 1) − clip(S − k)

So only tests and clipped sums need an unknown. A sum that occurs twice gets one, even if it
occurs as clip(1 − s) = 1 − clip(s), and what two formulas share then cancels without search.
"""

from collections import Counter
from collections.abc import Iterable, Sequence

from lukas.logic.formula import (
    Connective,
    Constant,
    Exactly,
    Formula,
    Iff,
    Leaf,
    Max,
    Min,
    Not,
)
from lukas.logic.proofs.samples import steps_of
from lukas.logic.rewrite.normal_form import as_at_least, negation_normal
from lukas.logic.rewrite.points import total_range

# Pairs of an unknown's number and its whole coefficient, in order.
Sum = tuple[tuple[int, int], ...]
# Number 0 stands for the constant 1.
ONE: Sum = ((0, 1),)
ZERO: Sum = ()


def combined(added: Iterable[Sum], taken: Iterable[Sum] = (), constant: int = 0) -> Sum:
    """The sum of `added` and the constant, less the sum of `taken`."""
    total = Counter({0: constant})
    for sign, sums in ((1, added), (-1, taken)):
        for terms in sums:
            for unknown, coefficient in terms:
                total[unknown] += sign * coefficient
    return tuple(sorted(term for term in total.items() if term[1]))


class Arithmetic:
    """Collects the unknowns of formulas and the constraints that define them.

    Different tests count as independent, even of one column. That allows rows that no table has,
    so what holds here holds on every table.
    """

    def __init__(self, values: int | None) -> None:
        self._values = values
        self._count = 0
        self._clipped_sums: dict[Sum, Sum] = {}
        self.leaves: dict[Leaf, int] = {}
        self.lines: list[str] = []

    def degree(self, formula: Formula) -> Sum:
        """The formula's degree, as a sum of unknowns."""
        return self._degree(negation_normal(formula))

    def _degree(self, formula: Formula) -> Sum:
        if isinstance(formula, Leaf):
            return self._leaf(formula)
        if not isinstance(formula, Connective):
            return ONE if formula == Constant(True) else ZERO
        operands = [self._degree(operand) for operand in formula.operands]
        if neuron := as_at_least(formula):
            return self._gate(neuron.k, operands, neuron.weights)
        match formula:
            case Not():
                return combined([ONE], operands)
            case Exactly(_, k):
                enough, excess = (self._gate(n, operands, [1] * len(operands)) for n in (k, k + 1))
                return combined([enough], [excess])
            case Iff():
                return combined([ONE], [self._excess(*operands), self._excess(*operands[::-1])])
            case Min() | Max():
                extreme, *others = sorted(set(operands))
                for other in others:
                    extreme = self._extreme(extreme, other, isinstance(formula, Min))
                return extreme
        raise TypeError(f"cannot encode a {type(formula).__name__}")

    def _gate(self, k: int, operands: list[Sum], weights: Sequence[int]) -> Sum:
        lowest, highest = total_range(weights)
        if not lowest < k <= highest:
            return ONE if k <= lowest else ZERO
        terms = (
            tuple((unknown, weight * coefficient) for unknown, coefficient in operand)
            for weight, operand in zip(weights, operands, strict=True)
        )
        return self._clip(combined(terms, constant=1 - k), k > lowest + 1, k < highest)

    def _excess(self, one: Sum, other: Sum) -> Sum:
        return self._clip(combined([one], [other]), may_sink=True, may_spill=False)

    def _extreme(self, one: Sum, other: Sum, least: bool) -> Sum:
        excess = self._excess(one, other)
        return combined([one], [excess]) if least else combined([other, excess])

    def _clip(self, total: Sum, may_sink: bool, may_spill: bool) -> Sum:
        """clip(total), given whether the total can fall below 0 and whether it can pass 1."""
        if not total or total[-1][0] == 0:
            return ONE if total and total[0][1] > 0 else ZERO
        if not (may_sink or may_spill):
            return total
        if total[-1][1] < 0:
            return combined([ONE], [self._clip(combined([ONE], [total]), may_spill, may_sink)])
        if total not in self._clipped_sums:
            clipped = self._clipped_sums[total] = self._unknown()
            t, s = text(clipped), text(total)
            self.require(f"(or (<= {t} 0) (<= {t} {s}))" if may_sink else f"(<= {t} {s})")
            self.require(f"(or (>= {t} 1) (>= {t} {s}))" if may_spill else f"(>= {t} {s})")
        return self._clipped_sums[total]

    def _leaf(self, leaf: Leaf) -> Sum:
        if leaf not in self.leaves:
            degree = text(self._unknown())
            self.leaves[leaf] = self._count
            if steps := steps_of(leaf, self._values):
                self.lines.append(f"(declare-const n{self._count} Int)")
                self.require(f"(= (* {steps} {degree}) (to_real n{self._count}))")
        return ((self.leaves[leaf], 1),)

    def _unknown(self) -> Sum:
        self._count += 1
        self.lines.append(f"(declare-const {name_of(self._count)} Real)")
        self.require(f"(<= 0 {name_of(self._count)} 1)")
        return ((self._count, 1),)

    def require(self, condition: str) -> None:
        self.lines.append(f"(assert {condition})")


def name_of(unknown: int) -> str:
    return f"t{unknown}"


def text(total: Sum) -> str:
    terms = (
        f"(* {_numeral(coefficient)} {name_of(unknown)})" if unknown else _numeral(coefficient)
        for unknown, coefficient in total
    )
    return f"(+ 0.0 {' '.join(terms)})"


def _numeral(number: int) -> str:
    return f"{number}.0" if number >= 0 else f"(- {-number}.0)"
