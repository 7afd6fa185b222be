"""Laying out an expression: on one line if it is short, and else an operand to a line."""

from collections.abc import Sequence

# Leaves room for a few indents within 100 columns.
WIDTH = 76
INDENT = "    "

# Lines, kept apart so that indenting never reaches a line end inside a quoted name.
Code = list[str]


def joined(*parts: str | Code) -> Code:
    """Each part goes on where the one before it ended."""
    lines = [""]
    for part in parts:
        first, *others = [part] if isinstance(part, str) else part
        lines[-1] += first
        lines += others
    return lines


def indented(code: Code, indent: str = INDENT) -> Code:
    return [indent + line for line in code]


def chain(operator: str, operands: Sequence[Code]) -> Code:
    """`a + b`. If it is split, the operator leads each further line."""
    first, *others = operands
    return _fitted([first, *(joined(f"{operator} ", operand) for operand in others)])


def listed(items: Sequence[Code]) -> Code:
    """`a, b`."""
    return _fitted([*(joined(item, ",") for item in items[:-1]), items[-1]])


def enclosed(opening: str, code: Code, closing: str, indent: str = INDENT) -> Code:
    if len(code) == 1:
        return [opening + code[0] + closing]
    return [opening.rstrip(), *indented(code, indent), closing.lstrip()]


def shifted(code: Code, amount: int) -> Code:
    """The sum with a whole number added."""
    return joined(code, f" {'+' if amount > 0 else '-'} {abs(amount)}") if amount else code


def _fitted(parts: Sequence[Code]) -> Code:
    lines = [line for part in parts for line in part]
    whole = " ".join(lines)
    return [whole] if len(lines) == len(parts) and len(whole) <= WIDTH else lines
