"""Whether a formula can only rise, or only fall, as a column rises. It is read off the text."""

from collections.abc import Mapping

from lukas.logic.formula import (
    AtLeast,
    AtMost,
    Connective,
    Exactly,
    Formula,
    Iff,
    Implies,
    Leaf,
    Missing,
    Not,
    OneOf,
    Ramp,
    Rank,
    Threshold,
    Variable,
)

# Yes is more than no.
ANSWERS = {"yes": 1, "true": 1, "no": -1, "false": -1}


def demanded_sign(formula: Formula, directions: Mapping[str, int]) -> int | None:
    """The sign of a weight under which the formula moves with each column as `directions` says.

    A direction is 1 for rising and −1 for falling. 0 says that either sign does, and None neither.
    """
    signs = _signs(formula, directions) if directions else set()
    return None if len(signs) > 1 else next(iter(signs), 0)


def _signs(formula: Formula, directions: Mapping[str, int]) -> set[int]:
    if isinstance(formula, Leaf):
        wanted = directions.get(formula.column, 0)
        return {wanted * slope for slope in _slopes(formula)} - {0}
    if not isinstance(formula, Connective):
        return set()
    return {
        sign * slope
        for place, operand in enumerate(formula.operands)
        for sign in _signs(operand, directions)
        for slope in _slopes(formula, place)
    } - {0}


def _slopes(formula: Formula, operand: int = 0) -> tuple[int, ...]:
    """The ways in which a test moves with its column, or a connective with one operand."""
    match formula:
        case Missing():
            return ()
        case Variable() | Ramp(rising=True) | Threshold(comparison=">" | ">="):
            return (1,)
        case OneOf(values=(value,)) if type(formula) is OneOf and str(value).lower() in ANSWERS:
            return (ANSWERS[str(value).lower()],)
        case Rank(comparison=">" | ">="):
            return (1,)
        case Ramp() | Threshold() | Rank() | Not() | AtMost():
            return (-1,)
        case Leaf() | Iff() | Exactly():
            return 1, -1
        case Implies():
            return (1 if operand else -1,)
        case AtLeast():
            return ((formula.weights[operand] > 0) - (formula.weights[operand] < 0),)
    return (1,)
