"""What the lines after a rule say: its risks, and how its columns are read. Each begins `with`."""

from dataclasses import dataclass, replace
from typing import NamedTuple

from lukas.logic.formula import Value


class CurveClause(NamedTuple):
    """The risk at one total, and the points that double its odds or its cumulative hazard."""

    risk: float
    total: float
    doubling: float
    of_hazard: bool
    ends: tuple[float, float] | None  # A total beyond either end has the risk of that end.


class CountsClause(NamedTuple):
    """For each branch and `otherwise`: from some strengths on, the training rows of each class."""

    classes: tuple[Value, ...]
    branches: tuple[tuple[tuple[float | None, tuple[float, ...]], ...], ...]
    factors: tuple[float, ...] = ()  # How many times a row of each class is counted there.


class ReadingClause(NamedTuple):
    """A key of `READING_PHRASES`, its values, and the columns that it is about, or none for all."""

    phrase: str
    values: tuple[Value, ...]
    columns: tuple[str, ...]


GAPS, VALUES, CENTURY = "gaps written as", "other values", "two-digit years from"
COMMAS, POINTS = "decimal commas", "decimal points"
WHOLE, SMALL = "whole numbers", "numbers below 1000"
DAY_FIRST, MONTH_FIRST, AS_WRITTEN = "the day first", "the month first", "text as written"
# Whether each phrase is followed by values.
READING_PHRASES = dict.fromkeys((GAPS, VALUES, CENTURY), True) | dict.fromkeys(
    (COMMAS, POINTS, WHOLE, SMALL, DAY_FIRST, MONTH_FIRST, AS_WRITTEN), False
)


@dataclass(frozen=True)
class Clauses:
    curve: CurveClause | None = None
    risks: tuple[tuple[float, float], ...] = ()  # Each total, and the risk from there on.
    counts: CountsClause | None = None
    horizon: tuple[Value, str] | None = None  # The time, and the column of the follow-up.
    class_weights: tuple[tuple[Value, float], ...] = ()
    positive: Value | None = None
    target: str | None = None
    readings: tuple[ReadingClause, ...] = ()
    # Points with decimals were multiplied by this power of ten, to make them whole.
    scale: int = 1

    def scaled(self, scale: int) -> "Clauses":
        """With each total counted in the points that the rule has after scaling."""
        curve, risks = self.curve, tuple((total * scale, risk) for total, risk in self.risks)
        if curve:
            ends = curve.ends and (curve.ends[0] * scale, curve.ends[1] * scale)
            doubling = curve.doubling * scale
            curve = curve._replace(total=curve.total * scale, doubling=doubling, ends=ends)
        return replace(self, curve=curve, risks=risks, scale=scale)

    def gaps(self, column: str) -> tuple[Value, ...]:
        return tuple(
            value
            for phrase, values, columns in self.readings
            if phrase == GAPS and (not columns or column in columns)
            for value in values
        )


NO_CLAUSES = Clauses()
