"""Phrases of other languages that ours lacks, each with the way that we write it."""

import re
from collections.abc import Callable

from lukas.logic.spelling import DATE, WORD, enclosed_pattern

# Phrases are looked for this many characters to either side of the fault.
REACH = 300

_NAME = rf"(?<![\w.-])(?P<name>(?!(?:not|and|or|if|is)\b){WORD}|{enclosed_pattern('`')})"
_NUMBER = rf"(?:{DATE}|[-+]?(?:\d*\.)?\d+(?:[eE][-+]?\d+)?)"
_BOUND = rf"(?<![\w.-])(?P<a>{_NUMBER})"
_SIGN = r"<=|>=|[<>≤≥]|\\[lg]eq?\b"
_PLAIN = {"≤": "<=", "≥": ">=", r"\le": "<=", r"\leq": "<=", r"\ge": ">=", r"\geq": ">="}
_TURNED = str.maketrans("<>", "><")
_RULE = "'CLASS if FORMULA otherwise CLASS'"


def _sign(text: str) -> str:
    return _PLAIN.get(text, text)


def _bound_first(found: re.Match[str]) -> str:
    first = f"{found['name']} {_sign(found['s']).translate(_TURNED)} {found['a']}"
    second = f" and {found['name']} {_sign(found['t'])} {found['b']}" if found["t"] else ""
    return f"a test starts with its column and has one bound: write '{first}{second}'"


def _interval(found: re.Match[str]) -> str:
    parts = found.groupdict()
    above = ">" if parts.get("open") == "(" else ">="
    below = "<" if parts.get("close") == ")" else "<="
    both = f"{found['name']} {above} {found['a']} and {found['name']} {below} {found['b']}"
    advice = f"a range is two tests: write '{f'not ({both})' if found['no'] else both}'"
    if "open" in parts:
        advice += f", or for a set of values {{{found['a']}, {found['b']}}}"
    return advice


def _conditional(found: re.Match[str]) -> str:
    test, then, other = (" ".join((found[part] or "").split()) for part in ("test", "a", "b"))
    if other.lower() in ("if", "when") or not other:
        return (
            f"the class comes first: write '{then} if {test}', a line like it for each further "
            "class, and then 'otherwise CLASS'; an implication is 'a -> b'"
        )
    return f"the class comes first: a rule reads '{then} if {test} otherwise {other}'"


_VALUE = r""""[^"]*"|[^\s:;]+"""
_RANGE = rf"{_NAME}\s+(?:is\s+)?(?P<no>not\s+)?"
_PHRASES: list[tuple[str, str | Callable[[re.Match[str]], str]]] = [
    (
        rf"\b(?:case\s+when|if)\b(?P<test>(?:(?!\bif\b).)+?)(?:\bthen\b|:(?!\d))\s*(?:return\s+)?"
        rf"(?P<a>{_VALUE})(?:[\s;]+(?:else|otherwise)\b:?\s*(?:return\s+)?(?P<b>{_VALUE}))?",
        _conditional,
    ),
    (
        rf"{_BOUND}\s*(?P<s>{_SIGN})\s*{_NAME}(?:\s*(?P<t>{_SIGN})\s*(?P<b>{_NUMBER}))?",
        _bound_first,
    ),
    (rf"{_RANGE}(?:between|from|in)\s+{_BOUND}\s*(?:and|to|\.\.|-)\s*(?P<b>{_NUMBER})", _interval),
    (
        rf"{_RANGE}(?:in|∈)\s*(?P<open>[\[(]){_BOUND}\s*,\s*(?P<b>{_NUMBER})(?P<close>[\])])",
        _interval,
    ),
    (
        rf"{_NAME}\s*(?P<a>(?:{_SIGN})\s*{_NUMBER}\s+(?:and|or))\s+(?P<b>(?:{_SIGN})\s*{_NUMBER})",
        r"each test names its column: write '\g<name> \g<a> \g<name> \g<b>'",
    ),
    (
        r"\b(?:else|elif|elsif|then)\b:?\s*\S?",
        f"a rule reads {_RULE}, with a line for each further class",
    ),
    (r"\bis\s+(not\s+)?(?:null|na|nan|none|empty)\b", r"write 'is \1missing'"),
    (r"==(?!>)", "write '='"),
    (
        r"(?:,.*)?(?:[⊢⊨]|\|[-=]|\\(?:vdash|vDash|models))",
        "`lukas prove` takes premises as --given",
    ),
    (r"⊖|\\ominus", "x less y is 'x and not y'"),
    (r"\b(?-i:NOT|Not)\s+\S", "keywords are lower case: write 'not'"),
    (r"<>", "write '!='"),
    (r"\bimplies\b", "write '->'"),
    (r"\biff\b", "write '<->'"),
    (r"\bxor\b", "write 'exactly 1 of (a, b)'"),
    (r"\^|\*\*", "there are no powers: x squared is 'x and x', and the least of two 'min(x, y)'"),
    (r"[△∆∇]|(?<!\w)Δ[\s(]+\S|\\(?:Delta|triangle|nabla)\b", "Łukasiewicz logic has no Δ or ∇"),
]


def our_spelling(text: str, position: int) -> str | None:
    """How we write the foreign phrase at this position, if there is one."""
    start = max(position - REACH, 0)
    near, place = text[start : position + REACH], position - start
    for pattern, advice in _PHRASES:
        for found in re.finditer(pattern, near, re.IGNORECASE | re.DOTALL):
            if found.start() <= place < found.end():
                return found.expand(advice) if isinstance(advice, str) else advice(found)
    return None
