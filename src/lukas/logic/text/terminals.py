"""Names, values and numbers, as the grammars of rules and of their clauses share them."""

import math
from typing import cast

from lark import Token

from lukas.logic.formula import Value
from lukas.logic.spelling import WORD, enclosed_pattern, read_enclosed, read_number

TERMINALS = rf"""
WORD: /{WORD}/
BACKTICKED: /{enclosed_pattern("`")}/
QUOTED: /{enclosed_pattern('"')}/
NUMBER: /(?>[-+]?(?:[0-9]*\.[0-9]+|[0-9]+(?:\.(?!\.))?)(?:[eE][-+]?[0-9]+)?)(?!\w|[-.][0-9])/
%ignore /[\s\ufeff]+/
%ignore /#[^\r\n]*/
"""


def read_name(token: Token) -> str:
    return str(token) if token.type == "WORD" else read_enclosed(token)


def read_value(token: Token) -> Value:
    if token.type != "NUMBER":
        return read_name(token)
    number = cast(float, read_number(token))
    return int(number) if token.lstrip("+-").isdigit() and math.isfinite(number) else number
