"""Bare names that a logician would read as more than a name: `x²`, `Δx`, `x-y`, `true`.

A table may have such columns, so they parse. Without a table, nothing else would show the slip.
"""

import re
from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from lukas.logic.text.parser import bare_words

_READINGS = [
    (r"(.+?)[⁰¹²³⁴-⁹ⁿᵏ]+", "a power; x squared is 'x and x'"),
    (r"Δ+(.+)", "an operator; Łukasiewicz logic has no Δ"),
    (r"([^\W\d]\d*)-(?:[^\W\d]\d*|1)", "a difference; x less y is 'x and not y'"),
    (r"(.+?)[\u0304\u0305]", "a negation; that is 'not x'"),
    (r"(?i:true|false)()", "a constant; those are 1 and 0"),
]


class Lookalike(NamedTuple):
    """`is_certain` says that what it seems to operate on is a variable too."""

    remark: str
    is_certain: bool


def lookalike(texts: Iterable[object], variables: Iterable[str]) -> Lookalike | None:
    """The most doubtful of the variables that these texts spell without backticks."""
    written = [text for text in texts if isinstance(text, str)]
    bare = Counter(word for text in written for word in bare_words(text))
    names = dict.fromkeys(variables)
    found = [
        Lookalike(_remark(name, reading), match[1] in names)
        for name in names
        for pattern, reading in _READINGS
        if name in bare and (match := re.fullmatch(pattern, name))
    ]
    # A word with an ending, all alone and in no other text, was probably meant for a file.
    found += [
        Lookalike(_remark(name, "a file to open"), False)
        for name in names
        if "." in name and name in written and bare[name] == 1
    ]
    return max(found, key=lambda each: each.is_certain, default=None)


def _remark(name: str, reading: str) -> str:
    return (
        f"{name} is read as one variable's name, not as {reading}. "
        f"If the name is meant, write `{name}`"
    )
