"""The checked reading and the writing of single fields of a model file."""

import math
from typing import Any

from lukas.errors import InputError
from lukas.files.documents import Format
from lukas.logic.quantity import Quantity
from lukas.logic.rule import Rule
from lukas.logic.text.parser import parse_rule
from lukas.model.cut_offs import ROUNDING

FORMAT = Format("model", version=3, command="lukas learn -o MODEL")

NUMBER = (int, float)


def given(fields: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in fields.items() if value not in (None, ())}


def optional(holder: Any, key: str, *kinds: type) -> Any:
    return FORMAT.field(holder, key, (*kinds, type(None)))


def is_number(value: Any) -> bool:
    try:
        return isinstance(value, NUMBER) and math.isfinite(value)
    except OverflowError:
        return False


def is_share(value: Any) -> bool:
    return is_number(value) and -ROUNDING <= value <= 1 + ROUNDING


def rule_lines(rule: Rule | Quantity) -> list[str]:
    """A list of lines reads better in JSON than one string full of escapes."""
    return str(rule).split("\n")


def stored_rule(holder: Any, like: Rule | Quantity | None = None) -> Any:
    """A rule of the front must predict the same kind of thing as the one that it is `like`."""
    lines = FORMAT.field(holder, "rule", list)
    if not all(isinstance(line, str) for line in lines):
        raise FORMAT.damaged("'rule' is not a list of lines")
    try:
        rule = parse_rule("\n".join(lines))
    except InputError as error:
        raise InputError(f"a 'rule' of the model file is damaged: {error}") from None
    if like is not None and type(rule) is not type(like):
        raise FORMAT.damaged("one of its rules gives classes, and another a quantity")
    return rule
