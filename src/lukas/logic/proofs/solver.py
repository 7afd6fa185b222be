"""Asking z3 for a row on which two formulas differ."""

import math
import time
from collections.abc import Sequence
from typing import NamedTuple

from lukas.logic.formula import Formula, Leaf
from lukas.logic.proofs.arithmetic import Arithmetic, combined, name_of, text

# z3 counts its time limit in milliseconds, in 32 bits.
LONGEST_WAIT = 2**32 - 1


class Answer(NamedTuple):
    """The row that was asked for, or None. If not `settled`, there may be one all the same."""

    settled: bool
    row: dict[Leaf, float] | None = None

    @property
    def is_proof(self) -> bool:
        return self.settled and self.row is None


class Budget(NamedTuple):
    """When to give up: at a reading of `time.monotonic`, or after so many of z3's own steps."""

    deadline: float = math.inf
    steps: int = 0


def find_difference(
    one: Formula,
    other: Formula,
    values: int | None,
    budget: Budget,
    premises: Sequence[Formula] = (),
    margin: float = 0.0,
) -> Answer:
    """A row on which all premises are 1 and the two degrees are more than `margin` apart."""
    arithmetic = Arithmetic(values)
    gap = combined([arithmetic.degree(one)], [arithmetic.degree(other)])
    if not gap:
        return Answer(settled=True)
    for premise in premises:
        arithmetic.require(f"(>= {text(arithmetic.degree(premise))} 1)")
    arithmetic.require(f"(or (> {text(gap)} {margin:.12f}) (< {text(gap)} (- {margin:.12f})))")
    return _solve(arithmetic, budget)


def _solve(arithmetic: Arithmetic, budget: Budget) -> Answer:
    import z3

    # In a context of its own, the answer cannot depend on earlier questions or other threads.
    context = z3.Context()
    solver = z3.SimpleSolver(ctx=context)
    solver.from_string("\n".join(arithmetic.lines))
    seconds = budget.deadline - time.monotonic()
    if seconds <= 0:
        return Answer(settled=False)
    solver.set(timeout=math.ceil(min(1000 * seconds, LONGEST_WAIT)), rlimit=budget.steps)
    # A question with a budget of steps ends soon, so Ctrl-C can wait for Python's own handler.
    solver.set(ctrl_c=not budget.steps)
    verdict = solver.check()
    if verdict == z3.unknown and "keyboard" in solver.reason_unknown():
        raise KeyboardInterrupt
    if verdict != z3.sat:
        return Answer(settled=verdict == z3.unsat)
    model = solver.model()
    row = {
        leaf: float(model.eval(z3.Real(name_of(unknown), context), True).as_fraction())
        for leaf, unknown in arithmetic.leaves.items()
    }
    return Answer(settled=True, row=row)
