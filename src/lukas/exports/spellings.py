"""Which cells pass a test, for exports that meet a table as its user has it.

`Rule.predict` takes cells as they are. The `predict` command first brings them to the spellings
that the rule knows. An export does as the one that it came from, as far as its language can.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from lukas.logic.formula import Formula, OneOf, Value
from lukas.logic.spelling import (
    BOOLEAN_NUMBERS,
    EXACT_INTEGERS,
    number_text,
    read_date,
    read_number,
)
from lukas.tables.known_columns import readings_for
from lukas.tables.readings import MEASURED, DecimalMark, Kind, Reading
from lukas.tables.words import (
    MISSING,
    NOT_MISSING,
    PLACEHOLDERS,
    TRUTH,
    are_yes_and_no,
    is_code,
    truth,
    value_key,
)


@dataclass
class Matches:
    """A cell matches by its trimmed text, by that text in any letter case, or by its number.

    A cell that is stored as a number has no spelling. It matches the `stored` numbers, and never
    the `digits`.
    """

    texts: list[str] = field(default_factory=list)
    any_case: list[str] = field(default_factory=list)
    numbers: list[int | float] = field(default_factory=list)
    digits: list[str] = field(default_factory=list)
    stored: list[int | float] = field(default_factory=list)


def truth_words(meaning: bool) -> list[str]:
    return [word for word, own in TRUTH.items() if own == meaning and not word.isdigit()]


class Spellings:
    """`memory` is what a model knows of its columns. With None, cells are not respelled."""

    def __init__(self, formulas: Sequence[Formula], memory: Sequence[Reading] | None) -> None:
        self._tested = {each.name: each.values for each in readings_for(formulas)}
        self.respells = memory is not None
        self.readings = {each.name: each for each in readings_for(formulas, memory or ())}

    def holds_numbers(self, column: str) -> bool:
        reading = self.readings[column]
        has_words = any(isinstance(value, str) for value in reading.values)
        return reading.kind in (Kind.NUMBER, Kind.DEGREE) and not has_words

    def holds_truths(self, column: str) -> bool:
        """Whether `yes` and `no` may stand for its 1 and 0."""
        reading = self.readings[column]
        return reading.kind is Kind.DEGREE or set(reading.values) == {0, 1}

    def may_be_flag(self, column: str) -> bool:
        """Whether a database may hold it in a type for yes and no."""
        reading = self.readings[column]
        return reading.kind is Kind.DEGREE or are_yes_and_no(list(map(_text, reading.values)))

    def names_dates(self, column: str) -> bool:
        """Whether a value or a word for a gap is a date, which a database may print otherwise."""
        reading = self.readings[column]
        return any(read_date(_text(value)) for value in (*reading.values, *reading.missing))

    def named_gaps(self, column: str) -> tuple[list[str], list[int | float]]:
        """The words, in lower case, and the numbers that `--missing` named."""
        words = [word.strip().lower() for word in self.readings[column].missing]
        return words, [number for number in map(read_number, words) if number is not None]

    def gaps(self, column: str) -> tuple[Matches, list[str]]:
        """The cells that are missing beside blank ones, and the exceptions among those."""
        reading, (words, numbers) = self.readings[column], self.named_gaps(column)
        if not self.respells or reading.kind is Kind.TEXT:
            return Matches(any_case=words, numbers=numbers), []
        words += sorted(MISSING - {""})
        if reading.kind in MEASURED:
            words += sorted(word.lower() for word in PLACEHOLDERS)
        own = {v for v in reading.values if isinstance(v, str) and v.lower() in MISSING - {""}}
        return Matches(any_case=words, numbers=numbers), sorted(own | NOT_MISSING)

    def matches(self, test: OneOf) -> Matches:
        found, reading = Matches(), self.readings[test.column]
        for value in test.values:
            if isinstance(value, str):
                # A blank cell is missing, and no trimmed text has spaces around it.
                if value and value == value.strip():
                    self._add_text(found, value, reading)
            elif isinstance(value, int) and abs(value) >= EXACT_INTEGERS:
                # As a float, it would match its neighbours.
                found.texts.append(str(value))
            else:
                found.numbers.append(value)
            self._add_truth(found, value, reading)
        return found

    def other_spellings(self, column: str) -> dict[str, Value]:
        """The tested value that each word, in lower case, stands for."""
        found: dict[str, Value] = {}
        if self.holds_truths(column):
            found = {word: meaning for meaning in (1, 0) for word in truth_words(bool(meaning))}
        for value in self._tested.get(column, ()):
            words = self.matches(OneOf(column, (value,))).any_case
            # Whether 1.0 is 1 is for the rule to say: by a number, or by a quoted text.
            is_numeral = _text(value).isdigit()
            found |= {w.lower(): value for w in words if not (is_numeral and w[0].isdigit())}
        return found

    def warnings(self) -> Iterator[str]:
        """A line for each column whose training cells an export cannot read as they were."""
        for name, reading in self.readings.items():
            if reading.percent:
                had, needs = "percent signs", "0.55 for 55%"
            elif reading.decimal is DecimalMark.COMMA:
                had, needs = "decimal commas", "1.5 for 1,5"
            elif reading.kind is Kind.DATE and (reading.dates or reading.respelled):
                had, needs = "dates in a local form", "dates, or text such as 2021-03-01"
            elif not reading.respelled:
                continue
            elif reading.kind is Kind.DURATION:
                had, needs = "times in a local form", "times, or text such as 14:30:00"
            elif reading.kind is Kind.CATEGORY:
                had, needs = "several spellings or odd spaces", "the rule's own spelling"
            else:
                had, needs = "signs or separators in its numbers", "plain ones, such as 1234.5"
            yield f"column {name!r} had {had} in learning; the export needs {needs}"

    def _add_text(self, found: Matches, value: str, reading: Reading) -> None:
        number = read_number(value)
        if not self.respells and number is not None and abs(number) < EXACT_INTEGERS:
            found.digits.append(value)
            found.stored += [number] * (number_text(number) == value)
        elif self.respells and _has_no_rival(value, reading):
            found.any_case.append(value)
        else:
            found.texts.append(value)

    def _add_truth(self, found: Matches, value: Value, reading: Reading) -> None:
        """Engines load `yes`, `TRUE` and `t` as Booleans, and print those as `true` or `1`."""
        own = [_text(each) for each in reading.values]
        meaning = truth(_text(value))
        if meaning is None:
            return
        is_clear = are_yes_and_no(own) and len(set(map(truth, own))) == len(set(own))
        # `odor = n` alone does not say that n means no.
        is_sure = len(own) == 2 or len(_text(value)) > 1 or not isinstance(value, str)
        if self.respells and is_clear and is_sure and reading.kind is not Kind.TEXT:
            found.any_case += [*truth_words(meaning), f"{meaning:d}", f"{meaning:d}.0"]
        elif (printed := str(meaning).lower()) not in own and not _is_digit(value):
            found.texts.append(printed)
        if value in BOOLEAN_NUMBERS and not self.respells:
            found.stored.append(int(meaning))


def _text(value: Value) -> str:
    return value if isinstance(value, str) else number_text(value)


def _is_digit(value: Value) -> bool:
    return isinstance(value, str) and value.isdigit()


def _has_no_rival(value: str, reading: Reading) -> bool:
    """Whether the value's other letter cases can only mean this value."""
    if reading.kind is Kind.TEXT or (reading.kind is None and is_code(value)):
        return False
    if value.lower() == value.upper() or value.lower() in MISSING:
        return False
    others = (each for each in reading.values if isinstance(each, str) and each != value)
    return value_key(value) not in map(value_key, others)
