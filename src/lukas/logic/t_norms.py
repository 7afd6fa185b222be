"""Gödel and product logic: a t-norm for `and`, its dual for `or`, and its residuum for `->`.

`not a` is 1 − a, and not the residuated `a -> 0`, so `and` and `or` stay dual.
"""

from collections.abc import Callable
from functools import reduce
from typing import NamedTuple

import numpy as np

from lukas.arrays import Floats
from lukas.errors import InputError
from lukas.logic.formula import And, Connective, Iff, Implies, Max, Min, Not, Or

# The residua jump where the premise passes the conclusion. Rounding, as in 1 − 0.7 against 0.3,
# must not decide on which side a row falls. The slack is relative, as products get very small.
TIE_SLACK = 1e-12

Operation = Callable[[Floats, Floats], Floats]


class TNorm(NamedTuple):
    conjunction: Operation
    disjunction: Operation
    # The degree of `a -> b` where a > b. Elsewhere it is 1.
    shortfall: Operation

    def implication(self, premise: Floats, conclusion: Floats) -> Floats:
        fails = premise > conclusion * (1 + TIE_SLACK)
        degrees = np.ones_like(premise)
        degrees[fails] = self.shortfall(premise[fails], conclusion[fails])
        return degrees

    def apply(self, connective: Connective, operands: list[Floats]) -> Floats:
        """The connective's degrees, given those of its operands."""
        match connective:
            case Not():
                return 1 - operands[0]
            case And():
                return reduce(self.conjunction, operands)
            case Or():
                return reduce(self.disjunction, operands)
            case Min():
                return reduce(np.minimum, operands)
            case Max():
                return reduce(np.maximum, operands)
            case Implies():
                return self.implication(*operands)
            case Iff():
                a, b = operands
                return self.conjunction(self.implication(a, b), self.implication(b, a))
        raise InputError(
            f"'{connective}' adds degrees, which only Łukasiewicz logic does; "
            "write it with 'and' and 'or'"
        )


T_NORMS = {
    "godel": TNorm(np.minimum, np.maximum, lambda a, b: b),
    # This form of a + b − ab is exactly 1 where either is.
    "product": TNorm(np.multiply, lambda a, b: a + b * (1 - a), lambda a, b: b / a),
}
