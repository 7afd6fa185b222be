"""Where plain Boolean operators can say that a formula holds, so that code needs fewer sums."""

from lukas.logic.formula import And, Formula, Max, Min, Or
from lukas.logic.rewrite.simplify import is_crisp


def boolean_parts(formula: Formula) -> tuple[Formula, ...]:
    """Parts of an `and` or `min` that must all hold, or of an `or` or `max` of which one must.

    It is empty if the formula does not come apart. Degrees under `and` and `or` add up, so the
    operands that are not crisp stay together.
    """
    if isinstance(formula, Min | Max):
        return formula.operands
    if not isinstance(formula, And | Or):
        return ()
    graded = [operand for operand in formula.operands if not is_crisp(operand)]
    if len(graded) < 2:
        return formula.operands
    crisp = list(filter(is_crisp, formula.operands))
    return (*crisp, formula.over(graded)) if crisp else ()
