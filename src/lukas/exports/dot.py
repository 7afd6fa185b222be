"""A rule or a network in the DOT language of Graphviz."""

import textwrap
from collections.abc import Iterator

from lukas.exports import diagram
from lukas.exports.canvas import LETTERS_TO_A_LINE
from lukas.exports.diagram import CLASS, GATE, LINE, NEGATIVE_LINE, TEST, Look, Node, one_line
from lukas.logic.formula import Formula
from lukas.logic.quantity import Quantity
from lukas.logic.rule import Rule
from lukas.logic.spelling import value_text
from lukas.network.network import Network

# In a label, Graphviz obeys backslashes and HTML entities.
_ESCAPES = str.maketrans({"\\": "\\\\", '"': '\\"', "&": "&amp;"})


def rule_dot(rule: Rule) -> str:
    """The classes in the order in which they are tried, each above its formula."""
    names = [f"class{place}" for place in range(1, len(rule.labels) + 1)]
    lines = [
        _node(name, one_line(value_text(label)), CLASS)
        for name, label in zip(names, rule.labels, strict=True)
    ]
    lines.append(f"{{rank=same; {'; '.join(names)}}}")
    for place, formula in enumerate(rule.formulas, 1):
        word = "else" if place < len(rule.branches) else "otherwise"
        lines += ["", f'class{place} -> class{place + 1} [label="{word}"]']
        lines.append(f'class{place} -> if{place} [label=" if", arrowhead=none]')
        lines += _tree_lines(diagram.tree(formula), f"if{place}")
    return _graph("rule", "rankdir=TB", lines)


def formula_dot(formula: Formula) -> str:
    """A formula by itself, from its outermost gate down."""
    return _graph("formula", "rankdir=TB", list(_tree_lines(diagram.tree(formula), "top")))


def quantity_dot(quantity: Quantity) -> str:
    """The base above its terms."""
    return _graph("quantity", "rankdir=TB", list(_tree_lines(diagram.sum_tree(quantity), "top")))


def network_dot(network: Network) -> str:
    """The inputs at the left, and then the layers. A negative weight is dashed and red."""
    lines = []
    for depth, column in enumerate(diagram.columns(network)):
        look = GATE if depth else TEST
        lines += [_node(f"n{depth}_{place}", text, look) for place, text in column.texts.items()]
        for link in column.links:
            marks = [f'label="{link.text}"'] if link.text else []
            if link.weight < 0:
                marks += ["style=dashed", f'color="{NEGATIVE_LINE}"']
            style = f" [{', '.join(marks)}]" if marks else ""
            lines.append(f"n{depth - 1}_{link.source} -> n{depth}_{link.target}{style}")
    return _graph("network", "rankdir=LR", lines)


def _tree_lines(node: Node, name: str) -> Iterator[str]:
    yield _node(name, node.text, GATE if node.operands else TEST)
    for place, operand in enumerate(node.operands, 1):
        # Graphviz may swap the operands, which matters only here.
        role = f', label=" {("if", "then")[place - 1]}"' if node.text == "implies" else ""
        yield f"{name} -> {name}_{place} [arrowhead=none{role}]"
        yield from _tree_lines(operand, f"{name}_{place}")


def _node(name: str, text: str, look: Look) -> str:
    lines = textwrap.wrap(text, LETTERS_TO_A_LINE, break_on_hyphens=False)
    label = r"\n".join(line.translate(_ESCAPES) for line in lines)
    colours = f'fillcolor="{look.fill}", color="{look.border}", fontcolor="{look.ink}"'
    return f'{name} [label="{label}", {colours}]'


def _graph(name: str, direction: str, lines: list[str]) -> str:
    # Graphviz knows the widths of Courier even where it cannot measure fonts.
    head = [
        direction,
        'node [shape=box, style="filled,rounded", fontname="Courier"]',
        f'edge [color="{LINE}", fontname="Courier"]',
        "",
    ]
    body = "".join(f"    {line}\n" if line else "\n" for line in [*head, *lines])
    return f"digraph {name} {{\n{body}}}\n"
