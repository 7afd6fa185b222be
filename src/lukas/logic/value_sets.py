"""Merging tests of one column's values into one set."""

from collections.abc import Sequence

from lukas.logic.formula import Formula, Not, OneOf, Value, negation
from lukas.logic.spelling import read_number

# A Boolean cell has both a text and a numeric value.
_BOOLEAN_NUMBERS = {"False": 0, "True": 1}


def merge_sets(
    operands: Sequence[Formula], negated: bool, may_overlap: bool = False
) -> list[Formula]:
    """Merge the `=` and `in` tests of each column, or if `negated` its `!=` and `not in` tests.

    Unless `may_overlap`, tests that one cell could pass together stay apart, as a count needs.
    """
    merged: list[Formula] = []
    sets: dict[str, dict[int, tuple[Value, ...]]] = {}
    for operand in operands:
        test = negation(operand) if negated else operand
        if not isinstance(test, OneOf):
            merged.append(operand)
            continue
        earlier = sets.setdefault(test.column, {})
        fitting = (
            place
            for place, values in earlier.items()
            if may_overlap or _exclude_each_other(values, test.values)
        )
        place = next(fitting, len(merged))
        earlier[place] = tuple(dict.fromkeys(earlier.get(place, ()) + test.values))
        union = OneOf(test.column, earlier[place])
        merged[place : place + 1] = [Not((union,)) if negated else union]
    return merged


def _exclude_each_other(some: Sequence[Value], others: Sequence[Value]) -> bool:
    """Whether no cell matches both. The cell "1.0" matches the number 1 and the text "1.0"."""
    return _with_numbers(some).isdisjoint(others) and _with_numbers(others).isdisjoint(some)


def _with_numbers(values: Sequence[Value]) -> set[Value | None]:
    texts = (value for value in values if isinstance(value, str))
    return {*values, *(_BOOLEAN_NUMBERS.get(text, read_number(text)) for text in texts)}
