"""From text to formulas, rules and quantities. docs/language.md describes the language."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import datetime
from decimal import Decimal
from functools import cache
from itertools import islice
from typing import Any, cast

from lark import Lark, Token, Transformer, UnexpectedCharacters, UnexpectedToken, v_args

from lukas.errors import InputError
from lukas.logic.clauses import NO_CLAUSES
from lukas.logic.formula import (
    MAX_CUT_OFF,
    MAX_POINTS,
    And,
    AtLeast,
    AtMost,
    Comparison,
    Connective,
    Constant,
    Exactly,
    Formula,
    Iff,
    Implies,
    Max,
    Min,
    Missing,
    Not,
    OneOf,
    Or,
    Ramp,
    Rank,
    Threshold,
    Value,
    Variable,
    is_deeper_than,
    leaves,
)
from lukas.logic.quantity import Quantity, Term
from lukas.logic.rule import Branch, Rule
from lukas.logic.spelling import (
    DATE,
    number_text,
    read_date,
)
from lukas.logic.text.clauses import parse_clauses
from lukas.logic.text.foreign_phrases import our_spelling
from lukas.logic.text.notations import FOREIGN, LATEX_NAME, OURS, TYPESETTING, latex_name
from lukas.logic.text.syntax_errors import (
    Fault,
    character_fault,
    located,
    require_paired,
    token_fault,
)
from lukas.logic.text.terminals import TERMINALS, read_name, read_value
from lukas.logic.times import DURATION_TEXT, read_duration

# Comparing, printing and copying a formula recurse. At this depth they fit Python's stack.
MAX_DEPTH = 100
# Some 300 pages, which take a few seconds to parse.
MAX_LENGTH = 1_000_000
# Open brackets and connectives, of which a level takes a few. Past this, reading on is a waste.
MAX_PENDING = 50_000
# A published score may have points with up to this many decimals.
MOST_DECIMALS = 4

# Line breaks are plain space: `if` and `otherwise` are enough to tell the branches apart.
GRAMMAR = rf"""
rule: branch* "otherwise" value
branch: value "if" formula
quantity: column "=" NUMBER (_PLUS "(" addend ("," addend)* ")")?
addend: NUMBER "if" formula
formula: iff
// Only so that Lark keeps the terminal, which `_type_after` turns into ours.
foreign: FOREIGN

?iff: implies | iff ("<->" | "⇔" | "↔") implies
?implies: any_of | any_of ("->" | "⇒" | "→") implies
?any_of: all_of (("or" | "⊕") all_of)*
?all_of: greatest (("and" | "⊗") greatest)*
?greatest: least ("∨" least)*
?least: factor ("∧" factor)*
?factor: atom
    | ("not" | "¬") factor -> negated

?atom: "(" iff ")"
    | NUMBER -> constant
    | "⊥" -> bottom
    | "⊤" -> top
    | "at" "least" NUMBER "of" operands -> at_least
    | "at" "least" NUMBER _POINTS _FROM "(" term ("," term)* ")" -> score
    | "at" "most" NUMBER "of" operands -> at_most
    | "exactly" NUMBER "of" operands -> exactly
    | ("min" | "∧") operands -> minimum
    | ("max" | "∨") operands -> maximum
    | column -> variable
    | column "=" value -> equal
    | column ("!=" | "≠") value -> unequal
    | column "in" values -> one_of
    | column "not" "in" values -> none_of
    | column comparison NUMBER -> threshold
    | column comparison DATE -> date_threshold
    | column comparison DURATION -> duration_threshold
    | column comparison value "in" "(" value ("<" value)+ ")" -> rank
    | column comparison NUMBER ".." NUMBER -> ramp
    | column "is" "missing" -> missing
    | column "is" "not" "missing" -> present

operands: "(" iff ("," iff)* ")"
term: NUMBER "if" iff
values: "{{" value ("," value)* "}}"
!comparison: "<" | "<=" | "≤" | ">" | ">=" | "≥"
column: WORD | BACKTICKED | LATEX_NAME
value: WORD | QUOTED | NUMBER

DATE.2: /{DATE}/
DURATION.2: /{DURATION_TEXT}/
FOREIGN.3: /{FOREIGN}/
LATEX_NAME.2: /{LATEX_NAME}/

%declare _POINTS _FROM _PLUS
%ignore /{TYPESETTING}/
{TERMINALS}
"""


def parse(text: str) -> Formula:
    """Read a formula.

    Parameters
    ----------
    text : str
        A formula in words or in the paper's symbols.

    Returns
    -------
    Formula

    Raises
    ------
    InputError
        With the line and column, if the text is no formula.

    Examples
    --------
    >>> import lukas
    >>> lukas.parse("x ⊗ y → z")
    lukas.parse('(x and y) -> z')
    """
    return cast(Formula, _parse(text, "formula"))


def as_formula(formula: Formula | str) -> Formula:
    """The formula itself, or the one that the text spells."""
    return formula if isinstance(formula, Formula) else parse(formula)


def parse_rule(text: str) -> Rule | Quantity:
    """Read a rule or a quantity.

    Parameters
    ----------
    text : str
        Lines of `CLASS if FORMULA`, then `otherwise CLASS`. Or
        `NAME = BASE plus (AMOUNT if FORMULA, ...)`. Lines that begin `with` may follow.

    Returns
    -------
    Rule or Quantity

    Raises
    ------
    InputError
        With the line and column, if the text is neither.

    Examples
    --------
    >>> import lukas
    >>> print(lukas.parse_rule("old if age>60 otherwise young"))
    old if age > 60
    otherwise young
    """
    return cast(Quantity, _parse(text, "quantity")) if is_quantity(text) else parse_classes(text)


def parse_classes(text: str) -> Rule:
    """Read a rule where a quantity would not serve."""
    if is_quantity(text):
        raise InputError("this text predicts a quantity, but a rule with classes is needed")
    return cast(Rule, _parse(text, "rule"))


def is_quantity(text: str) -> bool:
    """Whether the text starts as a quantity does. `y = 1` alone is also a formula."""
    match list(islice(_tokens(text), 4)):
        case [_, "=", _, "plus"]:
            return True
        case [_, "=", base, *after] if base.type == "NUMBER":
            return not after or after[0].type in ("WORD", "NUMBER", "COMMA", "LPAR")
    return False


def rule_keywords(text: str) -> set[str]:
    """Which of `if` and `otherwise` the text has, outside quotes, comments and terms."""
    found = set()
    depth = 0
    for token in _tokens(text):
        symbol = OURS.get(token, token)
        depth += (symbol == "(") - (symbol == ")")
        if depth <= 0 or token != "if":
            found.add(str(token))
    return found & {"if", "otherwise"}


def bare_words(text: str) -> set[str]:
    """The names and values that stand in the text without backticks or quotes."""
    return {str(token) for token in _tokens(text) if token.type == "WORD"}


def _tokens(text: str) -> Iterator[Token]:
    # A character that is out of place is for the parser to report.
    with suppress(UnexpectedCharacters):
        yield from _lark().lex(text[:MAX_LENGTH]) if isinstance(text, str) else ()


def _parse(text: str, kind: str) -> Any:
    if not isinstance(text, str):
        raise InputError(f"a {kind} must be given as text, not as {type(text).__name__}")
    if len(text) > MAX_LENGTH:
        raise InputError(
            f"the {kind} has {len(text):,} characters, more than the limit of {MAX_LENGTH:,}"
        )
    parser = _lark().parse_interactive(text, start=kind)
    tokens: list[Token] = []
    rest = None
    try:
        for token in parser.iter_parse():
            if token == "with" and _is_complete(tokens, kind):
                rest = token.start_pos
                break
            token.type = _type_after(tokens, token, kind)
            tokens.append(token)
            if len(parser.parser_state.value_stack) > MAX_PENDING:
                raise _TooDeep
        result = parser.feed_eof()
        require_paired(tokens)
        result, scale = _with_whole_points(result)
        clauses = NO_CLAUSES if rest is None else parse_clauses(text, rest)
        return result if kind == "formula" else replace(result, clauses=clauses.scaled(scale))
    except UnexpectedCharacters as error:
        fault = character_fault(text, error.pos_in_stream or 0)
    except UnexpectedToken as error:
        accepted = tokens if error.token.type == "$END" else tokens[:-1]
        fault = token_fault(text, kind, accepted, error.token, _expected_after(accepted, kind))
    except Fault as error:
        fault = error
    except _TooDeep:
        cause = f"the formula that ends here is nested more than {MAX_DEPTH} levels deep"
        fault = Fault(cause, tokens[-1].start_pos)
    if rest is None and (advice := our_spelling(text, fault.position)):
        fault = Fault(advice, fault.position)
    raise located(fault, text, kind)


def _is_complete(tokens: list[Token], kind: str) -> bool:
    """Only after a whole rule or quantity is `with` a keyword."""
    if kind == "quantity":
        # Inside a quantity, no name or value follows a bracket that closes.
        return len(tokens) == 3 or (len(tokens) > 3 and tokens[-1].type == "RPAR")
    return kind == "rule" and len(tokens) > 1 and tokens[-2].type == "OTHERWISE"


def _with_whole_points(parsed: Any) -> tuple[Any, int]:
    """Also what they were multiplied by. Only a rule that is one score may have decimals."""
    scale = 1
    match getattr(parsed, "branches", ()):
        case (Branch(label, _Scaled(operands, k, points, scale)) as branch,):
            # A total reaches 2.5 where it rounds to 3, so such a cut-off alone needs no scaling.
            is_crisp = not any(isinstance(leaf, Ramp) for leaf in leaves(branch.formula))
            if not any(each % scale for each in points) and (is_crisp or 2 * (k % scale) == scale):
                k, points, scale = -(-k // scale), tuple(each // scale for each in points), 1
            parsed = replace(parsed, branches=(Branch(label, AtLeast(operands, k, points)),))
    waiting = list(getattr(parsed, "formulas", [parsed]))
    while waiting:
        if isinstance(formula := waiting.pop(), _Scaled):
            cause = f"points and cut-offs must each be a whole number, not {formula.culprit}"
            unless = "only a rule that is one score may have decimals"
            raise Fault(f"{cause}; {unless}", formula.position)
        waiting += formula.operands if isinstance(formula, Connective) else ()
    return parsed, scale


@dataclass(frozen=True, repr=False)
class _Scaled(AtLeast):
    """A points gate that was written with decimals, such as the `culprit` at `position`."""

    scale: int = 1
    culprit: str = ""
    position: int | None = None


def _type_after(earlier: list[Token], token: Token, kind: str) -> str:
    """The token's terminal. `points`, `from` and `plus` are keywords in one place each."""
    if token.type == "FOREIGN":
        return _terminal(OURS[token])
    if token == "points" and [each.type for each in earlier[-2:]] == ["LEAST", "NUMBER"]:
        return "_POINTS"
    if token == "from" and earlier and earlier[-1].type == "_POINTS":
        return "_FROM"
    if token == "plus" and kind == "quantity" and len(earlier) == 3:
        return "_PLUS"
    return token.type


@cache
def _terminal(symbol: str) -> str:
    return next(_tokens(symbol)).type


def _expected_after(tokens: list[Token], kind: str) -> set[str]:
    """The terminals that may come next. Lark's error knows only those of a merged LALR state."""
    parser = _lark().parse_interactive("", start=kind)
    for token in tokens:
        parser.feed_token(token)
    return set(parser.accepts())


@cache
def _lark() -> Lark:
    # With the builder inside the parser there is no parse tree, and so no recursion.
    return Lark(
        GRAMMAR,
        parser="lalr",
        lexer="basic",
        start=["formula", "rule", "quantity", "foreign"],
        transformer=_Builder(),
    )


class _TooDeep(Exception):
    """A formula is nested beyond `MAX_DEPTH`."""


@v_args(inline=True)
class _Builder(Transformer):
    """A method for each name in the grammar."""

    def rule(self, *parts: Any) -> Rule:
        return Rule(parts[:-1], parts[-1])

    def branch(self, label: Value, formula: Formula) -> Branch:
        return Branch(label, formula)

    def quantity(self, name: str, base: Token, *terms: Term) -> Quantity:
        return Quantity(name, _amount(base), terms)

    def addend(self, amount: Token, formula: Formula) -> Term:
        return Term(_amount(amount), formula)

    def formula(self, formula: Formula) -> Formula:
        if is_deeper_than(formula, MAX_DEPTH):
            raise _TooDeep
        return formula

    def iff(self, *operands: Formula) -> Formula:
        return Iff(operands)

    def implies(self, *operands: Formula) -> Formula:
        return Implies(operands)

    def any_of(self, *operands: Formula) -> Formula:
        return Or(operands)

    def all_of(self, *operands: Formula) -> Formula:
        return And(operands)

    def greatest(self, *operands: Formula) -> Formula:
        return Max(operands)

    def least(self, *operands: Formula) -> Formula:
        return Min(operands)

    def negated(self, operand: Formula) -> Formula:
        return Not((operand,))

    def constant(self, number: Token) -> Formula:
        if float(number) not in (0, 1):
            cause = f"the only constants are 0 and 1, not {number}"
            raise Fault(f"{cause}; a column of that name needs backticks", number.start_pos)
        return Constant(float(number) == 1)

    def bottom(self) -> Formula:
        return Constant(False)

    def top(self) -> Formula:
        return Constant(True)

    def at_least(self, k: Token, operands: tuple[Formula, ...]) -> Formula:
        return AtLeast(operands, _count(k))

    def score(self, k: Token, *terms: tuple[Token, Formula]) -> Formula:
        written, operands = zip(*terms, strict=True)
        culprit = max((*written, k), key=_decimals)
        scale = 10 ** min(_decimals(culprit), MOST_DECIMALS)
        points = tuple(_whole(each, scale, "a term's points", MAX_POINTS) for each in written)
        gate = operands, _whole(k, scale, "a cut-off", MAX_CUT_OFF), points
        return AtLeast(*gate) if scale == 1 else _Scaled(*gate, scale, culprit, culprit.start_pos)

    def term(self, points: Token, operand: Formula) -> tuple[Token, Formula]:
        return points, operand

    def at_most(self, k: Token, operands: tuple[Formula, ...]) -> Formula:
        return AtMost(operands, _count(k))

    def exactly(self, k: Token, operands: tuple[Formula, ...]) -> Formula:
        return Exactly(operands, _count(k))

    def minimum(self, operands: tuple[Formula, ...]) -> Formula:
        return Min(operands)

    def maximum(self, operands: tuple[Formula, ...]) -> Formula:
        return Max(operands)

    def variable(self, column: str) -> Formula:
        return Variable(column)

    def equal(self, column: str, value: Value) -> Formula:
        return OneOf(column, (value,))

    def unequal(self, column: str, value: Value) -> Formula:
        return Not((OneOf(column, (value,)),))

    def one_of(self, column: str, values: tuple[Value, ...]) -> Formula:
        return OneOf(column, values)

    def none_of(self, column: str, values: tuple[Value, ...]) -> Formula:
        return Not((OneOf(column, values),))

    def threshold(self, column: str, sign: Token, bound: Token) -> Formula:
        return Threshold(column, _comparison(sign), float(bound))

    def date_threshold(self, column: str, sign: Token, bound: Token) -> Formula:
        return Threshold(column, _comparison(sign), _date(bound))

    def duration_threshold(self, column: str, sign: Token, bound: Token) -> Formula:
        if (duration := read_duration(str(bound))) is None:
            raise Fault(f"{bound} is too long a duration", bound.start_pos)
        return Threshold(column, _comparison(sign), duration)

    def rank(self, column: str, sign: Token, level: Value, *order: Value) -> Formula:
        if level not in order or len(set(order)) < len(order):
            cause = f"the order must name {level!r}, and no level twice"
            raise Fault(cause, sign.start_pos)
        test = Rank(column, _comparison(sign), level, order)
        if not test.values:
            raise Fault(f"no level of the order is {sign} {level!r}", sign.start_pos)
        return test

    def ramp(self, column: str, sign: Token, low: Token, high: Token) -> Formula:
        if sign not in ("<", ">"):
            raise Fault(f"a ramp takes '<' or '>', not '{sign}'", sign.start_pos)
        if not float(low) < float(high):
            cause = f"a ramp runs from low to high, but {low} is not below {high}"
            raise Fault(cause, low.start_pos)
        if math.isinf(float(high) - float(low)):
            raise Fault("a ramp must have a finite width", low.start_pos)
        return Ramp(column, sign == ">", float(low), float(high))

    def missing(self, column: str) -> Formula:
        return Missing(column)

    def present(self, column: str) -> Formula:
        return Not((Missing(column),))

    def operands(self, *operands: Formula) -> tuple[Formula, ...]:
        return operands

    def values(self, *values: Value) -> tuple[Value, ...]:
        return values

    def comparison(self, sign: Token) -> Token:
        return sign

    def column(self, token: Token) -> str:
        return latex_name(token) if token.type == "LATEX_NAME" else read_name(token)

    def value(self, token: Token) -> Value:
        return read_value(token)


def _amount(token: Token) -> float:
    if math.isinf(amount := float(token)):
        raise Fault(f"an amount must be finite, not {token}", token.start_pos)
    return amount


def _count(token: Token) -> int:
    count = read_value(token)
    if not isinstance(count, int) or count < 0:
        raise Fault(f"a count must be a whole number from 0 up, not {token}", token.start_pos)
    return count


def _decimals(token: Token) -> int:
    number = float(token)
    return 0 if math.isinf(number) else max(-int(Decimal(number_text(number)).as_tuple()[2]), 0)


def _whole(token: Token, scale: int, what: str, limit: int) -> int:
    if _decimals(token) > MOST_DECIMALS:
        raise Fault(
            f"{what} may have {MOST_DECIMALS} decimals at most, not {token}", token.start_pos
        )
    if abs(float(token)) > (most := limit // scale):
        cause = f"{what} must be a {'whole ' * (scale == 1)}number from -{most:,} to {most:,}"
        raise Fault(f"{cause}, not {token}", token.start_pos)
    return round(float(token) * scale)


def _comparison(sign: Token) -> Comparison:
    return cast(Comparison, OURS.get(sign, str(sign)).replace("≤", "<=").replace("≥", ">="))


def _date(token: Token) -> datetime:
    moment = read_date(str(token))
    if moment is None:
        raise Fault(f"{token} is not a date in the calendar", token.start_pos)
    return moment
