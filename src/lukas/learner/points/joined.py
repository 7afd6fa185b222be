"""Terms of several tests, which the kernel cannot candidate at each step: a pool of the best."""

from collections.abc import Iterator, Sequence
from itertools import permutations

import numpy as np

from lukas.arrays import Floats
from lukas.learner.points import kernel
from lukas.learner.points.candidates import Candidate, Candidates, conjuncts, has_ramp
from lukas.learner.points.neuron import Neuron, Term
from lukas.logic.formula import And, Connective, Formula, Ramp, Variable, negation

POOL_PER_PARENT = 3
# A longer `and` is hard to hold in mind.
LONGEST_TERM = 3
# In nats: a ramp in such a term is hard to read, and so is a `!=` or any connective but `and`.
GRADED_COST, ODD_COST = 3.0, 6.0


class Pool:
    """The `known` and `further` terms, and the best that join a test to one of the neuron's."""

    def __init__(
        self,
        candidates: Candidates,
        joining_cost: float,
        known: Sequence[Term],
        further: Sequence[Formula],
    ) -> None:
        self._candidates, self._joining_cost = candidates, joining_cost
        given = (self._term(formula, 1 + joining_cost * (formula.size - 1)) for formula in further)
        self._given = [*known, *filter(None, given)]
        self._merged: set[tuple[Formula, Formula]] = set()
        self._fill([])

    def renew(self, neuron: Neuron, nat: float, parents: int) -> None:
        found, wishes = [], neuron.sample.wishes
        used = {*wishes.required, *(name for term in neuron.terms for name in term.formula.columns)}
        among = used if len(used) == wishes.max_columns else None
        for parent in self._parents(neuron, parents):
            toll = nat * (parent.cost + self._joining_cost)
            for candidate in self._candidates.best(neuron, nat, parent, among):
                freed = (
                    0
                    if candidate.replaces is None
                    else neuron.terms[candidate.replaces].formula.size
                )
                if candidate.value > toll:
                    added = max(parent.formula.size + 1 - freed, 0.5)
                    found.append(((candidate.value - toll) / added, candidate, parent))
        found.sort(key=lambda each: -each[0])
        terms = (
            self._joined(candidate, parent)
            for _, candidate, parent in found[: POOL_PER_PARENT * parents]
        )
        self._fill(list({term.formula: term for term in terms if term}.values()))

    def values(self, neuron: Neuron, nat: float) -> Floats:
        """Terms × inputs: the gain as an addition, then in place of each term. See `kernel`."""
        curved = self._inputs * neuron.hessians
        shared = (curved @ neuron.inputs.T).astype(np.float64)
        square = np.einsum("ij,ij->i", curved, self._inputs)
        solved = shared @ neuron.inverse
        left = np.maximum(square - (shared * solved).sum(axis=1), 0)
        left += neuron.ridge + kernel.ROUNDING * square
        firmness = np.append(0, 1 / neuron.inverse.diagonal()[1:])
        towards = (self._inputs @ neuron.gradients)[:, None] + neuron.weights * solved * firmness
        gains = towards**2 / (left[:, None] + solved**2 * firmness) - neuron.weights**2 * firmness
        steps = (np.abs(towards[:, 0]) / left / neuron.trusted_step).clip(1)
        if (steps > 1).any():
            beyond = neuron.trusted_step * (steps - 1)
            excess = beyond * (beyond + 2) - 2 * neuron.trusted_step * steps * np.log(steps)
            gains -= (left * excess)[:, None]
        values = gains / 2 + nat * (np.append(0, neuron.costs) - self._costs[:, None])
        return np.where(towards * self._signs[:, None] >= 0, values, -np.inf)

    def mergers(self, neuron: Neuron) -> Iterator[tuple[Term, ...]]:
        """The neuron's terms, with two that share a test made into one. Each is offered once.

        One segment may have been found in two parts: `a and b`, less `a and not c`.
        """
        joined = [
            each for each in neuron.terms if isinstance(each.bare, And) and not has_ramp(each.bare)
        ]
        for one, other in permutations(joined, 2):
            own, others = conjuncts(one.bare), conjuncts(other.bare)
            rest = [part for part in others if part not in own]
            if (
                len(rest) != 1
                or one.bare.size >= LONGEST_TERM
                or (one.bare, other.bare) in self._merged
            ):
                continue
            self._merged.add((one.bare, other.bare))
            for test in (rest[0], self._candidates.design.opposite(rest[0])):
                if term := self._term(And((*own, test)), one.cost + self._joining_cost):
                    yield (
                        *(each for each in neuron.terms if each is not one and each is not other),
                        term,
                    )

    def _joined(self, candidate: Candidate, parent: Term) -> Term | None:
        test, cost = self._candidates.design.test(candidate)
        formula = And((*conjuncts(parent.bare), test))
        return self._term(formula, cost + parent.cost + self._joining_cost)

    def _term(self, formula: Formula, cost: float) -> Term | None:
        cost += ODD_COST * sum(map(_is_odd, conjuncts(formula))) + GRADED_COST * has_ramp(formula)
        return self._candidates.term_of(formula, cost)

    def _fill(self, found: list[Term]) -> None:
        self.terms = self._given + found
        self._inputs = np.array([term.degrees for term in self.terms])
        self._costs = np.array([term.cost for term in self.terms])
        self._signs = np.array([term.sign for term in self.terms])

    def _parents(self, neuron: Neuron, count: int) -> Iterator[Term]:
        costs: dict[Formula, float] = {}
        for place in np.argsort(-neuron.saliencies, kind="stable")[:count]:
            formula, cost = neuron.terms[place].bare, neuron.terms[place].cost
            for part in conjuncts(formula):
                if part.size == 1 and not has_ramp(part):
                    costs[part] = costs[self._candidates.design.opposite(part)] = 0.0
            if isinstance(formula, Ramp) or (
                1 < formula.size < LONGEST_TERM and not has_ramp(formula)
            ):
                costs[formula] = cost
        return filter(None, map(self._candidates.term_of, costs, costs.values()))


def _is_odd(part: Formula) -> bool:
    """`not smoker` is as plain as `smoker = no`."""
    return isinstance(part, Connective) and not isinstance(negation(part), Variable)
