"""The test of one column in SQL, whatever the column's type."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime, time, timedelta

from lukas.errors import InputError
from lukas.exports.dialects import DECIMAL_DIGITS, Dialect
from lukas.exports.layout import Code, chain, enclosed, indented, joined
from lukas.exports.spellings import Matches, Spellings, truth_words
from lukas.logic.formula import Comparison, OneOf, Ramp, Threshold, Value
from lukas.logic.spelling import in_utc, number_text
from lukas.logic.times import duration_text

_SIGNED_DIGITS = "-+0123456789"


@dataclass(frozen=True)
class Leaves:
    dialect: Dialect
    spellings: Spellings

    def missing(self, column: str) -> Code:
        if self.spellings.holds_numbers(column):
            return joined(self.number(column), " IS NULL")
        text, (gaps, exceptions) = self._text(column), self.spellings.gaps(column)
        ways = self._ways(column, gaps)
        if exceptions:
            named = chain("AND", [ways[0], [f"{text} NOT IN ({self._listed(exceptions)})"]])
            ways[0] = enclosed("(", named, ")")
        return _either([[f"COALESCE({text}, '') = ''"], *ways])

    def one_of(self, test: OneOf) -> Code:
        return _either(self._ways(test.column, self.spellings.matches(test)))

    def threshold(self, test: Threshold) -> Code:
        column, comparison, bound = test.column, test.comparison, test.bound
        if isinstance(bound, datetime):
            return self._moment_test(column, comparison, in_utc(bound))
        if isinstance(bound, timedelta):
            return self._duration_test(column, comparison, bound)
        return joined(self.number(column), f" {comparison} {self.dialect.literal(bound)}")

    def _moment_test(self, column: str, sign: Comparison, bound: datetime) -> Code:
        cases = self._lines(self.dialect.moments, column, sign=sign, bound=bound.isoformat(" "))
        if self.dialect.has_times_as_text:
            cases += _moment_cases(self._text(column), sign, bound)
        return self._unless_named_gap(column, cases)

    def _duration_test(self, column: str, sign: Comparison, bound: timedelta) -> Code:
        if not self.dialect.has_intervals and not timedelta(0) <= bound < timedelta(1):
            raise InputError(
                f"this engine has times of day but no durations such as {duration_text(bound)}; "
                f"learn from column {column!r} as a number of hours"
            )
        # Both parts have the sign, since engines differ on how far one sign reaches.
        minus, size = "-" * (bound < timedelta(0)), abs(bound)
        seconds = number_text((size % timedelta(1)).total_seconds())
        parts = {"days": f"{minus}{size.days}", "seconds": minus + seconds}
        whole = {"total": number_text(bound.total_seconds()), "clock": duration_text(bound)}
        cases = self._lines(self.dialect.durations, column, sign=sign, **parts, **whole)
        if self.dialect.has_times_as_text:
            ticks = bound // timedelta(microseconds=1)
            cases += joined("ELSE ROUND(1000000 * ", self._seconds(column), f") {sign} {ticks}")
        return self._unless_named_gap(column, cases)

    def _unless_named_gap(self, column: str, cases: Code) -> Code:
        """`cases` are the lines of a `CASE`, or one bare condition."""
        if cases[0].startswith("ELSE") and not self._named_gaps(column):
            return [cases[0].removeprefix("ELSE "), *cases[1:]]
        if cases[0].startswith(("WHEN", "ELSE")):
            return ["CASE", *indented([*self._named_gaps(column), *cases]), "END"]
        words, _ = self.spellings.named_gaps(column)
        return [f"({cases[0]} AND NOT {self._in_any_case(column, words)})"] if words else cases

    def ramp(self, test: Ramp) -> Code:
        cell = self.number(test.column)
        low, high, width = map(self.dialect.literal, (test.low, test.high, test.high - test.low))
        if test.rising:
            full, begun, climbed = f">= {high}", f"> {low}", joined(cell, f" - {low}")
        else:
            full, begun, climbed = f"<= {low}", f"< {high}", joined(f"{high} - ", cell)
        cases = [
            *joined("WHEN ", cell, f" {full} THEN 1"),
            *joined("WHEN ", cell, f" {begun}"),
            *indented(joined("THEN (", climbed, f") / {width}")),
            "ELSE 0",
        ]
        return ["CASE", *indented(cases), "END"]

    def number(self, column: str) -> Code:
        """The cell as a float, or NULL for a gap."""
        if not self.spellings.holds_truths(column):
            number, cases = self._code(self.dialect.number, column), []
        else:
            number, text = self._code(self.dialect.number_if_any, column), self._text(column)
            cases = [
                f"WHEN LOWER({text}) {self._among(truth_words(meaning))} THEN {meaning:d}"
                for meaning in (True, False)
            ]
        for code in self.spellings.named_gaps(column)[1]:
            number = joined("NULLIF(", number, f", {self.dialect.literal(code)})")
        cases += self._named_gaps(column)
        return ["CASE", *indented([*cases, *joined("ELSE ", number)]), "END"] if cases else number

    def _named_gaps(self, column: str) -> Code:
        words, _ = self.spellings.named_gaps(column)
        return [f"WHEN {self._in_any_case(column, words)} THEN NULL"] if words else []

    def _ways(self, column: str, matches: Matches) -> list[Code]:
        text, ways = self._text(column), []
        if matches.any_case:
            ways.append([self._in_any_case(column, matches.any_case)])
        if matches.texts:
            ways.append([f"{text} {self._among(matches.texts)}"])
        if matches.numbers:
            ways.append(self._by_number(column, matches.numbers))
        if self.dialect.is_text is None:
            # These engines print a whole number without a point, whatever its type.
            digits = [*matches.digits, *map(number_text, matches.stored)]
            return [*ways, [f"{text} {self._among(digits)}"]] if digits else ways
        (is_text,) = self._code(self.dialect.is_text, column)
        if matches.digits:
            ways.append([f"({is_text} AND {text} {self._among(matches.digits)})"])
        if matches.stored:
            ways.append(
                joined(f"(NOT ({is_text}) AND ", self._by_number(column, matches.stored), ")")
            )
        return ways

    def _by_number(self, column: str, numbers: list[int | float]) -> Code:
        # `number_if_any` may go through the cell's text, in which SQLite keeps only so many digits.
        is_long = any(len(number_text(number)) > DECIMAL_DIGITS for number in numbers)
        is_plain = self.spellings.holds_numbers(column) and not self.spellings.holds_truths(column)
        template = self.dialect.number if is_plain or is_long else self.dialect.number_if_any
        return joined(self._code(template, column), f" {self._among(numbers)}")

    def _in_any_case(self, column: str, words: list[str]) -> str:
        # Beyond ASCII the engines lower differently, so each does it to both sides.
        lowered = [
            self.dialect.literal(word.lower())
            if word.isascii()
            else f"LOWER({self._listed([word])})"
            for word in words
        ]
        return f"LOWER({self._text(column)}) {_among(lowered)}"

    def _seconds(self, column: str) -> Code:
        """From 14:30 or 2 days 06:00:00, which is also how engines print a TIME or an INTERVAL."""

        def stripped(text: str, signs: str) -> str:
            return self.dialect.stripped.format(text=text, signs=signs)

        def number(text: str) -> str:
            return f"COALESCE(CAST(NULLIF({text}, '') AS {self.dialect.double}), 0)"

        def leading(text: str) -> str:
            rest = stripped(text, _SIGNED_DIGITS)
            return number(f"SUBSTR({text}, 1, LENGTH({text}) - LENGTH({rest}))")

        def on_the_clock(clock: str, negative: str) -> Code:
            from_colon = stripped(text, f"{_SIGNED_DIGITS} days,")
            parts = [
                f"3600 * {leading(clock)}",
                f"+ 60 * {number(f'SUBSTR({from_colon}, 2, 2)')}",
                f"+ {number(f'SUBSTR({from_colon}, 5)')}",
            ]
            return enclosed(
                f"CASE WHEN {text} LIKE '{negative}' THEN -1 ELSE 1 END * (", parts, ")"
            )

        text = self._text(column)
        after_days = stripped(stripped(text, _SIGNED_DIGITS), "-+ days,")
        cases = [
            f"WHEN {text} LIKE '% day%' THEN",
            *indented(
                [f"86400 * {leading(text)}", *joined("+ ", on_the_clock(after_days, "% -%"))]
            ),
            f"WHEN {text} LIKE '%:%' THEN",
            *indented(on_the_clock(stripped(text, "-+"), "-%")),
        ]
        return ["CASE", *indented(cases), "END"]

    def _text(self, column: str) -> str:
        cell = self.dialect.name(column)
        text = self.dialect.text.format(cell=cell)
        if self.spellings.may_be_flag(column):
            return self.dialect.flag.format(cell=cell, text=text)
        if self.spellings.names_dates(column):
            return self.dialect.iso_text.format(cell=cell, text=text)
        return text

    def _code(self, template: str, column: str) -> Code:
        return self._lines(template.split("\n"), column)

    def _lines(self, templates: Iterable[str], column: str, **parts: str) -> Code:
        cell, text = self.dialect.name(column), self._text(column)
        return [each.format(cell=cell, text=text, **parts) for each in templates]

    def _listed(self, values: Iterable[Value]) -> str:
        return ", ".join(map(self.dialect.literal, values))

    def _among(self, values: Iterable[Value]) -> str:
        return _among(map(self.dialect.literal, values))


def _among(literals: Iterable[str]) -> str:
    first, *others = dict.fromkeys(literals)
    return f"IN ({', '.join([first, *others])})" if others else f"= {first}"


def _either(ways: list[Code]) -> Code:
    if len(ways) > 1:
        return enclosed("(", chain("OR", ways), ")")
    return ways[0] if ways else ["1 = 0"]


def _moment_cases(text: str, comparison: Comparison, moment: datetime) -> Code:
    """SQLite has no dates, but ISO text sorts as time does, and so do months and quarters."""
    # A moment has several spellings, of which the shortest sorts first and the longest last.
    bound = moment.isoformat(" ", "microseconds")
    quarter = (moment.month + 2) // 3
    if comparison in (">=", "<"):
        if moment.time() == time():
            bound = moment.date().isoformat().removesuffix("-01")
        else:
            bound = bound.rstrip("0").removesuffix(".").removesuffix(":00")
        quarter += moment > datetime(moment.year, 3 * quarter - 2, 1)
    return [
        f"WHEN {text} LIKE '____%Q_'",
        f"    THEN REPLACE({text}, '-', '') {comparison} '{moment.year:04}Q{quarter}'",
        f"WHEN {text} LIKE '____-%/%' THEN SUBSTR({text}, 1, 10) {comparison} '{bound}'",
        f"WHEN {text} LIKE '____-%' THEN REPLACE({text}, 'T', ' ') {comparison} '{bound}'",
    ]
