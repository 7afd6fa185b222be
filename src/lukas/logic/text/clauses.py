"""The text of the clauses after a rule, in both directions."""

import math
from collections.abc import Iterable, Iterator
from decimal import Decimal
from functools import cache
from typing import Any

from lark import Lark, Token, Transformer, Tree, UnexpectedInput, v_args

from lukas.logic.clauses import (
    CENTURY,
    READING_PHRASES,
    Clauses,
    CountsClause,
    CurveClause,
    ReadingClause,
)
from lukas.logic.formula import MAX_CUT_OFF, Value
from lukas.logic.spelling import name_text, number_text, value_text
from lukas.logic.text.syntax_errors import Fault
from lukas.logic.text.terminals import TERMINALS, read_name, read_value

# A rule should fit a terminal or a printed page.
LINE_WIDTH = 80
INDENT = "    "


def _phrases(has_values: bool) -> str:
    phrases = (phrase for phrase, has in READING_PHRASES.items() if has == has_values)
    return "|".join(phrase.replace(" ", r"\s+") for phrase in phrases)


# Lark's contextual lexer takes a word for a keyword only where no name or value may stand.
GRAMMAR = rf"""
start: (WITH clause)+
?clause: "risk" percent "at" number POINTS "," GROWS "doubling" "every" number [ends] -> curve
    | "risks" step ("," step)* -> risks
    | "training" "rows" "of" classes branch* otherwise [factors] -> counts
    | "horizon" value "in" column -> horizon
    | "class" "weights" weight ("," weight)* -> class_weights
    | "positive" "class" value -> positive
    | "target" column -> target
    | VALUED values [columns] -> valued
    | PLAIN [columns] -> plain

ends: POINTS? "," "for" "totals" number "to" number | POINTS
step: percent "at" number
weight: number "for" value
classes: value ("/" value)*
branch: "in" "branch" number ":" levels
otherwise: "otherwise" ":" levels
levels: amounts ("," "from" "strength" number ":" amounts)*
factors: "counted" amounts "times"
amounts: number ("/" number)*
values: value ("," value)*
columns: "in" column ("," column)*
percent: NUMBER "%"
number: NUMBER
column: WORD | BACKTICKED
value: WORD | QUOTED | NUMBER

WITH: "with"
POINTS: /points?\b/
GROWS: "odds" | "hazard"
VALUED.2: /(?:{_phrases(True)})\b/
PLAIN.2: /(?:{_phrases(False)})\b/
{TERMINALS}
"""
# For each first word, the line that an error shows as an example.
_EXAMPLES = {
    "risk": "risk 50% at 10.1 points, odds doubling every 1.6, for totals 0 to 22",
    "risks": "risks 2% at 0, 5% at 1, 11% at 3",
    "training": "training rows of sick/well in branch 1: 40/2 otherwise: 3/55",
    "horizon": "horizon 1825 in days",
    "class": "class weights 3 for sick, 1 for well",
    "positive": "positive class sick",
    "target": "target diagnosis",
    "gaps": "gaps written as -7, unknown",
    "other": "other values A, None in ward",
    "two-digit": "two-digit years from 1927 in born",
    "decimal": "decimal commas in weight, dose",
    "whole": "whole numbers in income",
    "numbers": "numbers below 1000 in dose",
    "the": "the day first in visit",
    "text": "text as written in code",
}


def parse_clauses(text: str, start: int) -> Clauses:
    """The clauses from this place of the text to its end. A fault names its place in the whole."""
    padded = " " * start + text[start:]
    try:
        parts = _lark().parse(padded).children
    except UnexpectedInput as error:
        raise _fault(padded, error) from None
    fields: dict[str, Any] = {"readings": ()}
    for opening, (name, value) in zip(parts[::2], parts[1::2], strict=True):
        if complaint := _complaint(name, value, fields):
            raise Fault(complaint, opening.start_pos)
        fields[name] = (*fields[name], value) if name == "readings" else value
    return Clauses(**fields)


def clause_lines(clauses: Clauses) -> Iterator[str]:
    if curve := clauses.curve:
        grows = "hazard" if curve.of_hazard else "odds"
        yield from _wrapped(
            f"risk {percent_text(curve.risk)} at {number_text(curve.total)} points",
            f"{grows} doubling every {number_text(curve.doubling)}",
            *["for totals " + " to ".join(map(number_text, curve.ends))] if curve.ends else [],
        )
    if steps := [f"{percent_text(risk)} at {number_text(at)}" for at, risk in clauses.risks]:
        yield from _wrapped(f"risks {steps[0]}", *steps[1:])
    if clauses.counts:
        yield from _count_lines(clauses.counts)
    if clauses.horizon:
        yield f"with horizon {value_text(clauses.horizon[0])} in {name_text(clauses.horizon[1])}"
    if weights := [f"{number_text(w)} for {value_text(v)}" for v, w in clauses.class_weights]:
        yield from _wrapped(f"class weights {weights[0]}", *weights[1:])
    if clauses.positive is not None:
        yield f"with positive class {value_text(clauses.positive)}"
    if clauses.target is not None:
        yield f"with target {name_text(clauses.target)}"
    for phrase, values, columns in clauses.readings:
        items = [f"{phrase} {value_text(values[0])}" if values else phrase]
        items += map(value_text, values[1:])
        if columns:
            items[-1:] = f"{items[-1]} in {name_text(columns[0])}", *map(name_text, columns[1:])
        yield from _wrapped(*items)


def percent_text(share: float) -> str:
    """With every digit that it has."""
    return f"{100 * Decimal(repr(share)):f}".rstrip("0").removesuffix(".") + "%" if share else "0%"


def _count_lines(counts: CountsClause) -> Iterator[str]:
    yield f"with training rows of {'/'.join(map(value_text, counts.classes))}"
    for number, levels in enumerate(counts.branches, 1):
        head = "otherwise" if number == len(counts.branches) else f"in branch {number}"
        items = [
            f"{head if start is None else f'from strength {number_text(start)}'}: {_amounts(rows)}"
            for start, rows in levels
        ]
        yield from _wrapped(*items, opening=INDENT)
    if counts.factors:
        yield f"{INDENT}counted {_amounts(counts.factors)} times"


def _amounts(numbers: Iterable[float]) -> str:
    return "/".join(map(number_text, numbers))


def _wrapped(first: str, *others: str, opening: str = "with ") -> list[str]:
    lines = [opening + first]
    for item in others:
        fits = len(f"{lines[-1]}, {item},") <= LINE_WIDTH
        lines[-1:] = [f"{lines[-1]}, {item}"] if fits else [f"{lines[-1]},", 2 * INDENT + item]
    return lines


def _fault(text: str, error: UnexpectedInput) -> Fault:
    at_end = getattr(getattr(error, "token", None), "type", None) == "$END"
    place = len(text.rstrip()) if at_end else error.pos_in_stream or 0
    word = "".join(text[: place + 16].rpartition("with ")[2].split()[:1])
    if word in _EXAMPLES:
        return Fault(f"such a line reads 'with {_EXAMPLES[word]}'", place)
    examples = f"'with {_EXAMPLES['gaps']}' or 'with {_EXAMPLES['risks']}'"
    return Fault(f"after the rule may stand only lines such as {examples}", place)


def _complaint(name: str, value: Any, earlier: dict[str, Any]) -> str | None:
    """What is wrong with a clause that the grammar has let through."""
    rivals = {"curve", "risks", "counts"}
    if name != "readings" and (rivals if name in rivals else {name}) & earlier.keys():
        return "an earlier line has said this already"
    if name == "curve":
        if not (0 < value.risk < 1 and value.doubling > 0):
            return "the risk must lie between 0% and 100%, and double in more than 0 points"
        if value.ends and value.ends[0] > value.ends[1]:
            return "the totals must run from low to high"
    if name == "risks":
        totals, risks = map(list, zip(*value, strict=True))
        if totals != sorted(set(totals)) or risks != sorted(risks):
            return "the totals must rise, and the risks must never fall"
    if name == "counts":
        rows = [each for levels in value.branches for _, each in levels]
        if any(len(each) != len(value.classes) for each in (*rows, value.factors or rows[0])):
            return f"each count needs {len(value.classes)} numbers, one for each class"
        if min(map(min, rows)) < 0 or min(value.factors, default=1) <= 0:
            return "a count cannot be negative, and a row cannot be counted 0 times"
        starts = ([start for start, _ in levels[1:]] for levels in value.branches)
        if any(each != sorted(set(each)) for each in starts):
            return "the strengths of a branch must rise"
    if name == "class_weights" and min(weight for _, weight in value) < 0:
        return "a class weight cannot be negative"
    if name == "readings" and value.phrase == CENTURY and list(map(type, value.values)) != [int]:
        return f"such a line reads 'with {_EXAMPLES['two-digit']}'"
    return None


@cache
def _lark() -> Any:
    return Lark(GRAMMAR, parser="lalr", transformer=_Builder())


@v_args(inline=True)
class _Builder(Transformer):
    """Each clause gives the name of its field of `Clauses`, and the value."""

    def curve(self, risk: float, total: float, _: Token, grows: Token, *rest: Any) -> Any:
        doubling, ends = rest
        return "curve", CurveClause(risk, total, doubling, grows == "hazard", ends)

    def ends(self, *parts: Any) -> tuple[float, ...] | None:
        return tuple(part for part in parts if not isinstance(part, Token)) or None

    def risks(self, *steps: Tree) -> Any:
        return "risks", tuple(tuple(step.children[::-1]) for step in steps)

    def counts(self, classes: Tree, *parts: Any) -> Any:
        *branches, factors = parts
        levels = tuple(branch.children[-1] for branch in branches)
        counted = factors.children[0] if factors else ()
        return "counts", CountsClause(tuple(classes.children), levels, counted)  # type: ignore[arg-type]

    def levels(self, *parts: Any) -> Any:
        return tuple(zip((None, *parts[1::2]), parts[::2], strict=True))

    def horizon(self, time: Value, column: str) -> Any:
        return "horizon", (time, column)

    def class_weights(self, *weights: Tree) -> Any:
        return "class_weights", tuple(tuple(each.children[::-1]) for each in weights)

    def positive(self, label: Value) -> Any:
        return "positive", label

    def target(self, column: str) -> Any:
        return "target", column

    def valued(self, phrase: Token, values: tuple[Value, ...], columns: Any) -> Any:
        return "readings", ReadingClause(" ".join(phrase.split()), values, columns or ())

    def plain(self, phrase: Token, columns: Any) -> Any:
        return self.valued(phrase, (), columns)

    def values(self, *values: Any) -> tuple[Any, ...]:
        return values

    amounts = columns = values

    def percent(self, token: Token) -> float:
        if not 0 <= float(token) <= 100:
            raise Fault(f"a risk lies from 0% to 100%, and {token}% does not", token.start_pos)
        return float(Decimal(token) / 100) if float(token) else 0.0

    def number(self, token: Token) -> float:
        if not math.isfinite(number := float(token)) or abs(number) > MAX_CUT_OFF:
            raise Fault(f"{token} is too large a number here", token.start_pos)
        return number

    def column(self, token: Token) -> str:
        return read_name(token)

    def value(self, token: Token) -> Value:
        return read_value(token)
