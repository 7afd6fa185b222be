"""Numbers that are codes and no amounts, such as −7 for "no record" or 999 for "refused".

While a rule is sought, a threshold or ramp fails on a code as it does on a gap. Such a formula is
*bare*. The language knows no codes, so wherever one of its tests would hold on a code, the printed
formula joins a *guard* to it: `x != 999 and x > 40`, or `x >= 0 and x < 2`.
"""

import operator
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from lukas.arrays import Floats
from lukas.logic.formula import (
    And,
    Connective,
    Formula,
    Missing,
    Not,
    OneOf,
    Or,
    Ramp,
    Threshold,
    negation,
)
from lukas.logic.spelling import number_text
from lukas.tables.read_frame import ReadFrame

# This many rows show any code that is worth a note.
SUSPECT_GLANCE = 100_000

_COMPARE = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}

# A column is said to have codes only if it has this few of them, and this many rows have one.
MOST_SUSPECTS, LEAST_SUSPECT_ROWS = 4, 5
# A code next to the amounts, as −1 is, shows by being this many times as frequent as most of them.
SUSPECT_FREQUENCY = 3
HIGH_CODES = [10**digits - less for digits in range(2, 10) for less in (1, 2, 3)]


class CodedColumn(NamedTuple):
    """Its codes in order, and a threshold that shuts out all those below or above its amounts."""

    codes: tuple[float, ...]
    fences: tuple[Threshold, ...]

    @classmethod
    def of(cls, name: str, numbers: Floats, codes: Iterable[float], may_cut: bool) -> "CodedColumn":
        codes = tuple(sorted(set(codes)))
        amounts = numbers[~(np.isin(numbers, codes) | np.isnan(numbers))]
        if not (may_cut and len(amounts)):
            return cls(codes, ())
        least, greatest, fences = amounts.min(), amounts.max(), []
        # A fence stands near the codes, so that new amounts beyond those seen still pass it.
        if len(low := [code for code in codes if code < least]) > 1:
            is_signed = low[-1] < 0 <= least
            fences.append(
                Threshold(name, ">=", 0.0) if is_signed else Threshold(name, ">", low[-1])
            )
        if len(high := [code for code in codes if code > greatest]) > 1:
            fences.append(Threshold(name, "<", high[0]))
        return cls(codes, tuple(fences))


class SpecialCodes(dict[str, CodedColumn]):
    """The columns that have codes, by name."""

    def guarded(self, formula: Formula) -> Formula:
        """What says the same as a bare formula, to a reader who knows of no codes."""
        if not self.keys() & formula.columns:
            return formula
        if not isinstance(formula, Connective):
            guards = list(self._guards([formula]))
            return And((*guards, formula)) if guards else formula
        if not isinstance(formula, And | Or):
            return formula.over(map(self.guarded, formula.operands))
        # `not a or not b` is `not (a and b)`, so one guard serves all tests of a column there too.
        side = negation if isinstance(formula, Or) else _itself
        facts, parts = list(map(side, formula.operands)), []
        guards = list(self._guards(facts))
        for part, fact in zip(formula.operands, facts, strict=True):
            if not self._is_of_amounts(fact):
                parts.append(self.guarded(part))
                continue
            parts += [*(side(each) for each in guards if each.columns == fact.columns), part]
            guards = [each for each in guards if each.columns != fact.columns]
        return formula.over(parts)

    def bare(self, formula: Formula) -> Formula:
        """The formula without its guards."""
        if not (isinstance(formula, Connective) and self.keys() & formula.columns):
            return formula
        parts = list(formula.operands)
        if isinstance(formula, And | Or):
            facts = list(map(negation if isinstance(formula, Or) else _itself, parts))
            tested = {f.columns for f in facts if self._is_of_amounts(f) and not self._is_guard(f)}
            parts = [
                part
                for part, fact in zip(parts, facts, strict=True)
                if not (fact.columns in tested and self._is_guard(fact))
            ]
            if len(parts) == 1:
                return self.bare(parts[0])
        return formula.over(map(self.bare, parts))

    def as_gaps(self, formula: Formula) -> Formula:
        """For reading its directions: a code, like a gap, is neither more nor less."""
        if not self.keys() & formula.columns:
            return formula
        if isinstance(formula, Connective):
            return formula.over(map(self.as_gaps, formula.operands))
        is_of_codes = self._is_guard(formula) or self._is_guard(Not((formula,)))
        return Missing(formula.columns[0]) if is_of_codes else formula

    def guard_size(self, test: Formula) -> int:
        return sum(guard.size for guard in self._guards([test])) if self else 0

    def _guards(self, facts: Sequence[Formula]) -> Iterator[Formula]:
        """Those that an `and` of these formulas needs."""
        tests = [each for each in facts if self._is_of_amounts(each)]
        for name in dict.fromkeys(test.columns[0] for test in tests):
            own = [test for test in tests if test.columns == (name,)]
            passing = [code for code in self[name].codes if all(_holds(t, code) for t in own)]
            for fence in self[name].fences:
                if (
                    len(left := [each for each in passing if _holds(fence, each)])
                    < len(passing) - 1
                ):
                    passing = left
                    yield fence
            if passing:
                yield Not((OneOf(name, tuple(map(code_value, passing))),))

    def _is_of_amounts(self, formula: Formula) -> bool:
        return isinstance(formula, Threshold | Ramp) and formula.column in self

    def _is_guard(self, formula: Formula) -> bool:
        match formula:
            case Not((OneOf(column, values),)) if column in self:
                return set(values) <= set(self[column].codes)
            case Threshold(column) if column in self:
                return formula in self[column].fences
        return False


def code_value(code: float) -> int | float:
    return int(code) if code % 1 == 0 else code


def _itself(formula: Formula) -> Formula:
    return formula


def _holds(test: Formula, code: float) -> bool:
    """Whether it has any degree above 0."""
    if isinstance(test, Ramp):
        return code > test.low if test.rising else code < test.high
    assert isinstance(test, Threshold)
    return bool(_COMPARE[test.comparison](code, test.bound))


def code_notes(table: ReadFrame, known: SpecialCodes) -> tuple[str, ...]:
    """A note for each set of numbers that look like codes, and that the user has not named."""
    columns: dict[tuple[float, ...], list[str]] = {}
    for name, column in table.series.items():
        if column.dtype.kind in "if" and name not in known:
            numbers = table.glance(name, SUSPECT_GLANCE).numbers
            if suspects := _suspects(numbers[np.isfinite(numbers)]):
                columns.setdefault(suspects, []).append(name)
    return tuple(_note(codes, names) for codes, names in columns.items())


def _note(codes: tuple[float, ...], names: list[str]) -> str:
    listed = ",".join(map(number_text, codes))
    where = repr(names[0]) + f" and {len(names) - 1} more" * (len(names) > 1)
    looks = "looks like a code" if len(codes) == 1 else "look like codes"
    return (
        f"{listed.replace(',', ', ')} {looks} in {where}; if so, give --special {names[0]}={listed}"
    )


def _suspects(numbers: Floats) -> tuple[float, ...]:
    """A few negative whole numbers below amounts that start at 0, and nines far above them."""
    if not len(numbers) or (numbers.min() >= 0 and numbers.max() not in HIGH_CODES):
        return ()
    values, counts = np.unique(numbers, return_counts=True)
    is_low, is_high = values < 0, np.isin(values, HIGH_CODES) & (values > values[-1] - 3)
    amounts, low, high = values[~(is_low | is_high)], values[is_low], values[is_high]
    if len(amounts) <= MOST_SUSPECTS:
        return ()
    found = []
    if 0 < len(low) <= MOST_SUSPECTS and not (low % 1).any():
        usual = np.median(counts[~is_low])
        is_apart = amounts[0] - low[-1] > SUSPECT_FREQUENCY * np.median(np.diff(amounts))
        is_frequent = counts[0] >= SUSPECT_FREQUENCY * usual and len(amounts) > 3 * len(low)
        if (is_apart or is_frequent) and counts[is_low].sum() >= LEAST_SUSPECT_ROWS:
            found += low.tolist()
    if len(high) and 2 * amounts[-1] < high[0] and counts[is_high].sum() >= LEAST_SUSPECT_ROWS:
        found += high.tolist()
    return tuple(found)
