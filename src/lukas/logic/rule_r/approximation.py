"""Replacing counting gates with their closest rewritings by rule R."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from lukas.errors import InputError
from lukas.logic.formula import (
    And,
    AtLeast,
    AtMost,
    Connective,
    Exactly,
    Formula,
    Not,
    Variable,
    gate,
    is_deeper_than,
    negation,
)
from lukas.logic.rewrite.points import positive_terms, repeated
from lukas.logic.rule_r.chain_counting import closest_by_counting, is_countable
from lukas.logic.rule_r.chain_search import closest_on_rows
from lukas.logic.similarity import Similarity, data_rows, similarity, truth_rows
from lukas.logic.text.parser import MAX_DEPTH, as_formula
from lukas.logic.truth_table import require_values

# The whole table of 6 five-valued variables. A sample of as many tells chains apart to about 0.003.
SEARCHED_ROWS = 16_384
# Not the seed of `similarity`, so that λ is not measured on the rows that chose the chain.
SEARCH_SEED = 1
# Rule R takes a term once for each point, and no longer chain is sure to be shallow enough.
MOST_POINTS = MAX_DEPTH


@dataclass(frozen=True)
class Approximation:
    """A formula without counting gates, and its λ to the original.

    `optimal` says that no other rewriting by rule R is closer. If false, one may be.
    """

    formula: Formula
    similarity: Similarity
    optimal: bool


def approximate(gate: Formula | str, values: int = 5, data: Any = None) -> Approximation:
    """The chain of `and` and `or` that is closest to a gate, by the paper's rule R.

    Parameters
    ----------
    gate : Formula or str
        In a larger formula each `at least`, `at most` and `exactly` is replaced, innermost first.
    values : int, default=5
        The number of evenly spaced truth values, so 2 is Boolean.
    data : DataFrame or mapping from names to columns, optional
        Rows on which to measure closeness, in place of the truth table.

    Returns
    -------
    Approximation
        The `formula`, its `similarity` to the gate, and whether it is known to be `optimal`.

    Examples
    --------
    >>> import lukas
    >>> round(lukas.approximate("at least 2 of (not x1, x2, x3)").similarity, 4)
    0.13
    """
    original = as_formula(gate)
    if data is None:
        require_values(values)
    rewriter = _Rewriter(values, data)
    formula = rewriter.rewritten(original)
    if is_deeper_than(formula, MAX_DEPTH):
        raise InputError(f"the approximation would be nested more than {MAX_DEPTH} levels deep")
    if data is None and formula == original:
        found = Similarity(0.0)
    elif isinstance(original, AtLeast | AtMost) and original.operands in rewriter.counted:
        found = Similarity(rewriter.counted[original.operands])
    else:
        found = similarity(original, formula, values, data)
    # Gates are chosen one by one, which need not be best for a formula around them.
    is_one_gate = isinstance(original, AtLeast | AtMost) and rewriter.proofs == [True]
    return Approximation(formula, found, is_one_gate or (found.exact and found == 0))


class _Rewriter:
    def __init__(self, values: int, data: Any) -> None:
        self._values = values
        self._data = None if data is None else data_rows(data)
        # For each gate replaced, whether its chain is known to be the closest.
        self.proofs: list[bool] = []
        # The exact λ of gates of independent tests, by their operands.
        self.counted: dict[tuple[Formula, ...], float] = {}

    def rewritten(self, formula: Formula) -> Formula:
        if not isinstance(formula, Connective):
            return formula
        given = formula.operands
        operands = tuple(self.rewritten(operand) for operand in given)
        match formula:
            case AtLeast(_, _, points) if points:
                return self._chain(
                    _unweighted(formula), _unweighted(formula.over(operands)).operands
                )
            case AtLeast(_, k):
                return self._chain(AtLeast(given, k), operands)
            case AtMost(_, k):
                return negation(self._chain(AtLeast(given, k + 1), operands))
            case Exactly(_, k):
                enough, excess = (self._chain(AtLeast(given, n), operands) for n in (k, k + 1))
                if k == 0 or k >= len(given):
                    return enough if k else negation(excess)
                return And((enough, negation(excess)))
        return formula.over(operands)

    def _chain(self, neuron: AtLeast, operands: tuple[Formula, ...]) -> Formula:
        """The chain closest to the neuron, over operands that are already rewritten."""
        k, count = neuron.k, len(operands)
        if not 1 < k < count:
            return gate(k, operands)
        is_symmetric = self._data is None and _are_independent_literals(neuron)
        if is_symmetric and is_countable(count, self._values):
            chain, self.counted[operands], proven = closest_by_counting(k, count, self._values)
        else:
            if self._data is None:
                rows, whole = truth_rows([neuron], self._values, SEARCHED_ROWS, SEARCH_SEED)
            else:
                rows, whole = self._data, True
            degrees = np.array([rows.degrees(operand) for operand in operands])
            chain, complete = closest_on_rows(k, degrees, rows.degrees(neuron))
            proven = whole and complete and operands == neuron.operands
        self.proofs.append(proven)
        return chain.formula(operands)


def _unweighted(neuron: AtLeast) -> AtLeast:
    k, terms = positive_terms(neuron.k, neuron.terms)
    if (count := sum(points for points, _ in terms)) > MOST_POINTS:
        raise InputError(
            f"rule R repeats a term for each of its points, and this gate has {count:,} in all; "
            f"the limit is {MOST_POINTS}"
        )
    return AtLeast(repeated(terms), k)


def _are_independent_literals(neuron: AtLeast) -> bool:
    cores = [part.operands[0] if isinstance(part, Not) else part for part in neuron.operands]
    return all(isinstance(core, Variable) for core in cores) and len(set(cores)) == len(cores)
