"""Merging tests of one column's values into one set."""

from collections import Counter, defaultdict
from collections.abc import Sequence

from lukas.logic.formula import Formula, Not, OneOf, Value, negation
from lukas.logic.spelling import BOOLEAN_NUMBERS, read_number


def merge_sets(
    operands: Sequence[Formula], negated: bool, may_overlap: bool = False
) -> list[Formula]:
    """Merge the `=` and `in` tests of each column, or if `negated` its `!=` and `not in` tests.

    Unless `may_overlap`, tests that one cell could pass together stay apart, as a count needs.
    """
    merged: list[Formula | _Union] = []
    columns: dict[str, _Unions] = defaultdict(_Unions)
    for operand in operands:
        test = negation(operand) if negated else operand
        if type(test) is not OneOf:
            merged.append(operand)
            continue
        unions = columns[test.column]
        place = 0 if may_overlap else unions.first_apart_from(test.values)
        if place == len(unions.all):
            unions.all.append(_Union(test.column))
            merged.append(unions.all[-1])
        unions.all[place].add(test.values)
    return [each.formula(negated) if isinstance(each, _Union) else each for each in merged]


class _Union:
    """A set of one column's values, as it grows."""

    def __init__(self, column: str) -> None:
        self._column = column
        self._values: dict[Value, None] = {}
        self._with_numbers: set[Value | None] = set()

    def add(self, values: Sequence[Value]) -> None:
        self._values.update(dict.fromkeys(values))
        self._with_numbers |= _with_numbers(values)

    def overlaps(self, value: Value) -> bool:
        """Whether a cell can match both. The cell "1.0" matches the number 1 and the text "1.0"."""
        return value in self._with_numbers or any(v in self._values for v in _with_numbers([value]))

    def formula(self, negated: bool) -> Formula:
        test = OneOf(self._column, tuple(self._values))
        return Not((test,)) if negated else test


class _Unions:
    """The unions of one column."""

    def __init__(self) -> None:
        self.all: list[_Union] = []
        # Unions only grow, so those that a value has overlapped need no second look.
        self._passed: Counter[Value] = Counter()

    def first_apart_from(self, values: Sequence[Value]) -> int:
        """The place of the first union that overlaps none of the values, or else the end."""
        place = max((self._passed[value] for value in values), default=0)
        while place < len(self.all) and (clashes := list(filter(self.all[place].overlaps, values))):
            self._passed.update({value for value in clashes if self._passed[value] == place})
            place += 1
        return place


def _with_numbers(values: Sequence[Value]) -> set[Value | None]:
    texts = (value for value in values if isinstance(value, str))
    return {*values, *(BOOLEAN_NUMBERS.get(text, read_number(text)) for text in texts)}
