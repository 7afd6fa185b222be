"""A rule as a chain of spreadsheet formulas, before any sheet gives them places.

A formula names another step as `[3]`. It holds no name, value or class: those stay in text cells,
to which it points.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta

from lukas.errors import InputError
from lukas.exports.spellings import Matches, Spellings, truth_words
from lukas.logic.formula import (
    And,
    AtLeast,
    AtMost,
    Connective,
    Constant,
    Exactly,
    Formula,
    Iff,
    Implies,
    Leaf,
    Max,
    Min,
    Missing,
    Not,
    OneOf,
    Or,
    Ramp,
    Threshold,
    Value,
    Variable,
)
from lukas.logic.spelling import in_utc, number_text
from lukas.tables.words import MISSING, PLACEHOLDERS

VALUES_SHEET = "Values"
# A longer part gets a step of its own, which also keeps it within Excel's 64 levels of nesting.
LONGEST_PART = 300
# Excel allows 8,192 characters, of which the cells' addresses take a share.
LONGEST_FORMULA = 6_000
# Excel has no infinity. This is the largest number that can be typed.
LARGEST = 9.99e307
DAY_ZERO = datetime(1899, 12, 30)
SECONDS_A_DAY = 86_400


@dataclass
class Step:
    """A cell of each case. An input has no formula."""

    heading: str
    formula: str | None = None


@dataclass
class Steps:
    """`lists` are the columns of the sheet of values."""

    spellings: Spellings
    steps: list[Step] = field(default_factory=list)
    lists: list[tuple[str, tuple[Value, ...]]] = field(default_factory=list)

    def add(self, heading: str, formula: str | None = None) -> str:
        """The name of this step, which is added unless it is there."""
        if (step := Step(heading, formula)) in self.steps:
            return f"[{self.steps.index(step)}]"
        return self.append(heading, formula)

    def append(self, heading: str, formula: str | None) -> str:
        if formula is not None and len(formula) > LONGEST_FORMULA:
            raise InputError("a gate of the rule is too long for one cell; export it to python")
        self.steps.append(Step(heading, formula))
        return f"[{len(self.steps) - 1}]"

    def listed(self, heading: str, values: Sequence[Value]) -> str:
        """The range that holds these values."""
        from xlsxwriter.utility import xl_range_abs

        if (entry := (heading, tuple(values))) not in self.lists:
            self.lists.append(entry)
        place = self.lists.index(entry)
        return f"{VALUES_SHEET}!{xl_range_abs(1, place, len(values), place)}"

    def degree(self, formula: Formula) -> str:
        """A number from 0 to 1, in a form that needs no brackets."""
        if isinstance(formula, Constant):
            return f"{formula.value:d}"
        if isinstance(formula, Leaf):
            return self._leaf(formula)
        assert isinstance(formula, Connective)
        degree = combined(formula, list(map(self.degree, formula.operands)))
        return degree if len(degree) <= LONGEST_PART else self.add(str(formula), degree)

    def _leaf(self, leaf: Leaf) -> str:
        column = leaf.column
        match leaf:
            case Variable():
                cell = self._number(column)
                return f'IF({cell}="",0,IF(ABS({cell}-0.5)>0.5+1E-9,NA(),MEDIAN(0,1,{cell})))'
            case Missing() if self.spellings.holds_numbers(column):
                return f'IF({self._number(column)}="",1,0)'
            case Missing():
                return f"IF({self._is_gap(column)},1,0)"
            case OneOf():
                return f"IF({self._matches(column, self.spellings.matches(leaf))},1,0)"
            case Ramp(_, rising, low, high):
                cell, start, end = self._number(column), number(low), number(high)
                climbed = f"{cell}-{start}" if rising else f"{end}-{cell}"
                return f'IF({cell}="",0,MEDIAN(0,1,({climbed})/({end}-{start})))'
            case Threshold(_, comparison, datetime() | timedelta() as bound):
                is_date = isinstance(bound, datetime)
                cell = self._date(column) if is_date else self._duration(column)
                span = in_utc(bound) - DAY_ZERO if isinstance(bound, datetime) else bound
                # Times are fractions of a day, which are true to about a millisecond.
                test = f"ROUND({cell}*{SECONDS_A_DAY},3){comparison}{number(span.total_seconds())}"
                return f'IF({cell}="",0,IF({test},1,0))'
            case Threshold(_, comparison, float() | int() as bound):
                cell = self._number(column)
                return f'IF({cell}="",0,IF({cell}{comparison}{number(bound)},1,0))'
        raise TypeError(f"cannot export a {type(leaf).__name__}")

    def _text(self, column: str) -> str:
        cell = self.add(column)
        text = (
            f'IF(ISERROR({cell}),"",IF(ISLOGICAL({cell}),IF({cell},"True","False"),TRIM({cell})))'
        )
        return self.add(f"{column}, as text", text)

    def _number(self, column: str) -> str:
        cell, text = self.add(column), self._text(column)
        value = (
            f'IF(OR(ISNUMBER({cell}),ISLOGICAL({cell})),{cell}*1,_xlfn.NUMBERVALUE({text},".",","))'
        )
        if self.spellings.holds_truths(column):
            for meaning in (False, True):
                words = self._matches(column, Matches(any_case=truth_words(meaning)))
                value = f"IF({words},{meaning:d},{value})"
        return self._measure(column, "a number", value)

    def _date(self, column: str) -> str:
        cell, text = self.add(column), self._text(column)
        quarter = f"DATE(LEFT({text},4),3*RIGHT({text},1)-2,1)"
        day = f"DATE(LEFT({text},4),MID({text},6,2),IF(LEN({text})>7,MID({text},9,2),1))"
        clock = f'IF(MID({text},14,1)=":",VALUE(MID({text},12,99)),0)'
        spelled = (
            f'IF(ISNUMBER(FIND("Q",{text})),{quarter},IF(MID({text},5,1)="-",{day}+{clock},NA()))'
        )
        return self._measure(column, "a date", f"IF(ISNUMBER({cell}),{cell},{spelled})")

    def _duration(self, column: str) -> str:
        cell, text = self.add(column), self._text(column)
        day = f'FIND(" day",{text})'
        rest = f'IFERROR(MID({text},FIND(" ",{text}&" ",{day}+1)+1,99),{text})'
        clock = self.add(f"{column}, without its days", f'SUBSTITUTE({rest},"+","")')
        hours = f'IF({clock}="",0,IF(LEFT({clock},1)="-",-VALUE(MID({clock},2,99)),VALUE({clock})))'
        spelled = f"IF(ISNUMBER({day}),VALUE(LEFT({text},{day})),0)+{hours}"
        return self._measure(column, "a duration", f"IF(ISNUMBER({cell}),{cell},{spelled})")

    def _measure(self, column: str, kind: str, value: str) -> str:
        """The value, or empty text for a gap. A cell that is neither gives an error."""
        words, codes = self.spellings.named_gaps(column)
        words += sorted(word.lower() for word in (MISSING | PLACEHOLDERS) - {""})
        is_gap = self._matches(column, Matches(any_case=words, numbers=codes), "missing")
        formula = f'IF(OR({self._text(column)}="",{is_gap}),"",{value})'
        return self.add(f"{column}, as {kind}", formula)

    def _is_gap(self, column: str) -> str:
        gaps, exceptions = self.spellings.gaps(column)
        named = self._matches(column, gaps, "missing")
        if exceptions:
            named = f"AND({named},NOT({self._matches(column, Matches(exceptions))}))"
        return f'OR({self._text(column)}="",{named})'

    def _matches(self, column: str, matches: Matches, heading: str | None = None) -> str:
        # `=` and MATCH would ignore letter case, and MATCH would obey wildcards.
        cell, text, ways = self.add(column), self._text(column), []
        heading = heading or column
        if texts := [*matches.texts, *matches.digits]:
            ways.append(f"EXACT({text},TRIM({self.listed(heading, texts)}))")
        if matches.any_case:
            values = self.listed(heading, list(dict.fromkeys(matches.any_case)))
            ways.append(f"EXACT(LOWER({text}),LOWER(TRIM({values})))")
        ways = [f"SUMPRODUCT(--{way})>0" for way in ways]
        if matches.numbers:
            # A comma or a blank must not pass for part of a number.
            spelled = f'IF({text}="","",IFERROR(_xlfn.NUMBERVALUE({text},".","_"),""))'
            value = f"IF(OR(ISNUMBER({cell}),ISLOGICAL({cell})),{cell}*1,{spelled})"
            value = self.add(f"{column}, as a number if it is one", value)
            ways.append(f"ISNUMBER(MATCH({value},{self.listed(heading, matches.numbers)},0))")
        if matches.stored:
            ways.append(f"ISNUMBER(MATCH({cell},{self.listed(heading, matches.stored)},0))")
        return f"OR({','.join(ways)})" if len(ways) > 1 else "".join(ways) or "FALSE"


def combined(gate: Connective, degrees: Sequence[str]) -> str:
    """The gate's degree, from those of its operands."""
    total = "+".join(degrees)
    match gate:
        case Not():
            return f"(1-{total})"
        case Implies():
            return f"MIN(1,1-{total})"
        case Iff():
            return f"(1-ABS({'-'.join(degrees)}))"
        case Min() | Max():
            return f"{'MIN' if isinstance(gate, Min) else 'MAX'}({','.join(degrees)})"
        case Or():
            return f"MIN(1,{total})"
        case And():
            return f"MAX(0,{total}-{len(degrees) - 1})"
        case AtLeast(_, k, points):
            if points:
                total = "+".join(map("{}*{}".format, map(number, points), degrees))
            return f"MEDIAN(0,1,{total}-{number(k - 1)})"
        case AtMost(_, k):
            return f"MEDIAN(0,1,{k + 1}-({total}))"
        case Exactly(_, k):
            return f"MAX(0,1-ABS({total}-{k}))"
    raise TypeError(f"cannot export a {type(gate).__name__}")


def number(value: float) -> str:
    text = number_text(max(-LARGEST, min(value, LARGEST))).upper()
    return f"({text})" if value < 0 else text
