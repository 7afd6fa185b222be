"""What the parser could not read, said in the writer's terms: the cause, the place and a cure."""

import re
import unicodedata

from lark import Token

from lukas.errors import InputError
from lukas.logic.escapes import visible
from lukas.logic.spelling import KEYWORDS

# A long line is shown only this many characters to either side of the fault.
CONTEXT_WIDTH = 60
# A cause that quotes a very long word keeps this many characters at either end.
CAUSE_WIDTH = 150

_QUOTING = 'put a column\'s name in `backticks` and a value in "double quotes"'
_BOUND = "a date or a number"
_CURES = {
    "&": "write 'and'",
    "|": "write 'or'",
    "!": "write 'not'",
    "~": "write 'not'",
    "−": "write a plain '-'",
    "+": "write 'or' in a formula, and a quantity as 'NAME = BASE plus (AMOUNT if FORMULA, ...)'",
    **dict.fromkeys("'‘’“”", _QUOTING),
}
_TERMINALS = {
    "$END": "the end",
    "COMMA": "','",
    "LESSTHAN": "'<'",
    "LBRACE": "'{'",
    "LPAR": "'('",
    "NUMBER": "a number",
    "RBRACE": "'}'",
    "RPAR": "')'",
    "_FROM": "'from'",
    "_PLUS": "'plus'",
    "_POINTS": "'points from'",
}
_LINE_BREAK = re.compile(r"\r\n?|\n")


class Fault(Exception):
    """Why the text cannot be read, and the index of the character to blame."""

    def __init__(self, cause: str, position: int | None) -> None:
        super().__init__(cause)
        self.cause = cause
        self.position = position or 0


def located(fault: Fault, text: str, kind: str) -> InputError:
    """The error to show: the cause, the line and column, and the line with a caret under it."""
    lines = _LINE_BREAK.split(text[: fault.position])
    before = lines[-1].replace("\t", " ").replace("\ufeff", "")
    after = _LINE_BREAK.split(text[fault.position :], maxsplit=1)[0]
    place = f"line {len(lines)}, column {len(before) + 1}"
    if len(before) > CONTEXT_WIDTH:
        before = "..." + before[-CONTEXT_WIDTH:]
    if len(after) > CONTEXT_WIDTH:
        after = after[:CONTEXT_WIDTH] + "..."
    cause = fault.cause
    if len(cause) > 2 * CAUSE_WIDTH:
        cause = f"{cause[:CAUSE_WIDTH]}...{cause[-CAUSE_WIDTH:]}"
    before, after = visible(before), visible(after)
    message = f"syntax error in the {kind} at {place}: {visible(cause)}"
    if not text.strip():
        return InputError(message)
    return InputError(f"{message}\n    {before}{after}\n    {' ' * _screen_width(before)}^")


def character_fault(text: str, position: int) -> Fault:
    """No token starts at this position."""
    character = text[position]
    if character in '`"':
        return Fault(f"this {character} is never closed", position)
    if command := re.match(r"\\[a-zA-Z]+", text[position:]):
        cure = "the connectives are not, and, or, ->, <->, min and max"
        return Fault(f"the LaTeX command {command[0]} is not known here; {cure}", position)
    if character == ":" and text[position - 1 : position].isdigit():
        return Fault("a time reads as 14:30 or 14:30:00, and only follows '<' or '>'", position)
    if jumble := re.match(r"[-+.]?\d[\w.-]*", text[position:]):
        return Fault(f"'{jumble[0]}' is neither a number nor a word; {_QUOTING}", position)
    cure = _CURES.get(character, f"if it is part of a name or value, {_QUOTING}")
    return Fault(f"unexpected character {character!r}; {cure}", position)


def token_fault(
    text: str, kind: str, accepted: list[Token], found: Token, expected: set[str]
) -> Fault:
    """After the accepted tokens the grammar has no place for `found`, which may be the end."""
    brackets = _open_brackets(accepted)
    if expected == {"IN"} and accepted[-1].type in ("WORD", "QUOTED"):
        cause = f"expected {_BOUND}, but found '{accepted[-1]}'"
        example = "a level needs its order, as in 'size >= M in (S < M < L)'"
        return Fault(f"{cause}; {example}", accepted[-1].start_pos)
    if expected == {"IF"} and not brackets:
        return _fault_before_if(text, accepted, found)
    if found.type == "$END":
        return _fault_at_end(kind, accepted, expected)
    if expected == {"IF"} or (expected == {"NUMBER"} and accepted[-1].type in ("LPAR", "COMMA")):
        cause = f"expected {_wanted(expected)}, but found '{found}'"
        term = f"'{'AMOUNT' if kind == 'quantity' else 'POINTS'} if FORMULA'"
        return Fault(f"{cause}; a term reads {term}, as in '3 if x'", found.start_pos)
    if found.type == "RPAR" and not brackets:
        return Fault(f"this '{found}' closes no bracket", found.start_pos)
    if kind == "formula" and found.type in ("IF", "OTHERWISE") and not brackets:
        return Fault("this reads as a rule; give only a formula, as after 'if'", found.start_pos)
    next_branch = kind == "rule" and text[: found.start_pos].endswith("\n")
    if next_branch and expected & {"RPAR", "RBRACE"}:
        return _never_closed(brackets[-1])
    if next_branch and found == "otherwise":
        cause = f"expected {_wanted(expected)} after '{accepted[-1]}'"
        return Fault(cause, accepted[-1].end_pos)
    return _unexpected(found, expected)


def require_paired(tokens: list[Token]) -> None:
    """Round and square brackets mean the same, but each closes its own kind."""
    opened = []
    for token in tokens:
        if token.type == "LPAR":
            opened.append(token)
        elif token.type == "RPAR" and ((opening := opened.pop()) == "(") != (token == ")"):
            raise Fault(f"this '{token}' cannot close a '{opening}'", token.start_pos)


def _unexpected(found: Token, expected: set[str]) -> Fault:
    cause = f"expected {_wanted(expected)}, but found '{found}'"
    return Fault(cause + _cure(found, expected), found.start_pos)


def _fault_before_if(text: str, accepted: list[Token], found: Token) -> Fault:
    """A word was taken for the next class, but no `if` follows it."""
    *earlier, label = accepted
    if earlier and not _LINE_BREAK.search(text[earlier[-1].end_pos : label.start_pos]):
        return _unexpected(label, {"AND"})
    cause = f"expected 'if' after the class '{label}'; a rule's lines read 'CLASS if FORMULA'"
    return Fault(cause, label.end_pos if found.type == "$END" else found.start_pos)


def _fault_at_end(kind: str, tokens: list[Token], expected: set[str]) -> Fault:
    if not tokens:
        return Fault(f"the {kind} is empty", 0)
    end = tokens[-1].end_pos
    if expected & {"RPAR", "RBRACE"} and (brackets := _open_brackets(tokens)):
        return _never_closed(brackets[-1])
    if kind == "rule" and "OTHERWISE" in expected:
        return Fault("the rule must end with a line 'otherwise CLASS'", end)
    return Fault(f"expected {_wanted(expected)} after '{tokens[-1]}', but the text ends", end)


def _never_closed(bracket: Token) -> Fault:
    return Fault(f"this '{bracket}' is never closed", bracket.start_pos)


def _open_brackets(tokens: list[Token]) -> list[Token]:
    brackets = []
    for token in tokens:
        if token.type in ("LPAR", "LBRACE"):
            brackets.append(token)
        elif token.type in ("RPAR", "RBRACE") and brackets:
            brackets.pop()
    return brackets


def _wanted(expected: set[str]) -> str:
    if "DATE" in expected:
        return _BOUND
    if "BACKTICKED" in expected:
        return "a formula"
    if "AND" in expected:
        closing = ", or ')'" if "RPAR" in expected else ""
        return f"a connective such as 'and' or 'or'{closing}"
    if "QUOTED" in expected:
        return "a class or 'otherwise'" if "OTHERWISE" in expected else "a value"
    return " or ".join(sorted(_TERMINALS.get(name, f"'{name.lower()}'") for name in expected))


def _cure(found: Token, expected: set[str]) -> str:
    if found.type == "WORD" and found.lower() in KEYWORDS:
        return "; keywords are lower case"
    if found.type == "WORD" and expected & {"AND", "RBRACE", "$END"} and "_PLUS" not in expected:
        return f"; if a name or value has spaces, {_QUOTING}"
    is_text = found in KEYWORDS or found.type in ("BACKTICKED", "QUOTED", "DATE", "DURATION")
    if is_text and "WORD" in expected and not expected & {"AND", "DATE"}:
        return f"; to use it as text, {_QUOTING}"
    return ""


def _screen_width(text: str) -> int:
    shown = (sign for sign in text if not unicodedata.combining(sign))
    return sum(2 if unicodedata.east_asian_width(sign) in "WF" else 1 for sign in shown)
