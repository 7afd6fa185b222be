"""A rule or a network as one self-contained `<svg>` element."""

from lukas.exports import diagram
from lukas.exports.canvas import LINE_HEIGHT, Box, Canvas, Point
from lukas.exports.diagram import CLASS, GATE, LINE, NEGATIVE_LINE, TEST, Link, Node, one_line
from lukas.logic.formula import Formula
from lukas.logic.quantity import Quantity
from lukas.logic.rule import Rule
from lukas.logic.spelling import value_text
from lukas.network.network import Network

# Gaps in pixels. Those between branches and after a class leave room for a caption.
TEST_GAP = 7
GATE_GAP = 28
BRANCH_GAP = 36
CLASS_GAP = 48
UNIT_GAP = 18
LAYER_GAP = 130
# The line from class to class runs this far in, so that it meets the narrowest box.
SPINE = 14
GATE_RADIUS = 13
# Weights are written this far along their links: at the middle, crossing links would share a spot.
WEIGHT_PLACE = 0.3


def rule_svg(rule: Rule) -> str:
    """The classes from the top in the order in which they are tried, each beside its formula."""
    canvas = Canvas()
    classes = [Box.around(one_line(value_text(label)), CLASS) for label in rule.labels]
    left = max((box.width for box in classes[:-1]), default=0) + CLASS_GAP
    top, middles = 0.0, []
    for place, (box, formula) in enumerate(zip(classes, rule.formulas, strict=False)):
        if place:
            canvas.caption("else", (SPINE + 8, top - BRANCH_GAP / 2))
        # A class of several lines must not rise into the branch above.
        top += (box.height - Box([""], CLASS).height) / 2
        middle, bottom = _draw_tree(canvas, diagram.tree(formula), left, top)
        canvas.box(box, 0, middle)
        canvas.line((box.width, middle), (left, middle))
        canvas.caption("if", (left - CLASS_GAP * 2 / 3, middle - LINE_HEIGHT / 2))
        middles.append(middle)
        top = max(bottom, middle + box.height / 2) + BRANCH_GAP
    last = top + classes[-1].height / 2
    canvas.box(classes[-1], 0, last)
    if middles:
        canvas.line((SPINE, middles[0]), (SPINE, last))
        canvas.caption("otherwise", (SPINE + 8, top - BRANCH_GAP / 2))
    description = [one_line(f"{value_text(label)} if {test};") for label, test in rule.branches]
    description.append(one_line(f"otherwise {value_text(rule.otherwise)}"))
    return canvas.svg(f"Diagram of a rule of size {rule.size}", " ".join(description))


def formula_svg(formula: Formula) -> str:
    """A formula by itself, with its outermost gate at the left."""
    canvas = Canvas()
    _draw_tree(canvas, diagram.tree(formula), 0, 0)
    return canvas.svg(f"Diagram of a formula of size {formula.size}", one_line(str(formula)))


def quantity_svg(quantity: Quantity) -> str:
    """The base at the left, and its terms one under another."""
    canvas = Canvas()
    _draw_tree(canvas, diagram.sum_tree(quantity), 0, 0)
    description = " ".join(one_line(line.strip()) for line in str(quantity).split("\n"))
    return canvas.svg(f"Diagram of a quantity of size {quantity.size}", description)


def network_svg(network: Network) -> str:
    """The inputs at the left, and then the layers. A negative weight is dashed and red."""
    canvas, columns = Canvas(), diagram.columns(network)
    stacks = [
        {place: Box.around(text, GATE if depth else TEST) for place, text in column.texts.items()}
        for depth, column in enumerate(columns)
    ]
    height = max(sum(box.height + UNIT_GAP for box in stack.values()) for stack in stacks)
    left = 0
    outlets: dict[int, Point] = {}
    for depth, (column, stack) in enumerate(zip(columns, stacks, strict=True)):
        if not stack:
            continue
        right = left + max(box.width for box in stack.values())
        gap = (height - sum(box.height for box in stack.values())) / len(stack)
        top, inlets = (gap - UNIT_GAP) / 2, {}
        for place, box in stack.items():
            inlets[place] = (right - box.width, top + box.height / 2)
            canvas.box(box, *inlets[place], GATE_RADIUS if depth else 4)
            top += box.height + gap
        for link in column.links:
            _draw_link(canvas, link, outlets[link.source], inlets[link.target])
        outlets = {place: (right, middle) for place, (_, middle) in inlets.items()}
        left = right + LAYER_GAP
    description = "; ".join(map(one_line, str(network).split("\n")))
    return canvas.svg("Diagram of a network", description)


def _draw_tree(canvas: Canvas, node: Node, left: float, top: float) -> tuple[float, float]:
    """Draw the operands one under another, to the right of their gate. Gives middle and bottom."""
    box = Box.around(node.text, GATE if node.operands else TEST)
    if not node.operands:
        canvas.box(box, left, top + box.height / 2)
        return top + box.height / 2, top + box.height
    right, middles = left + box.width, []
    for operand in node.operands:
        middle, bottom = _draw_tree(canvas, operand, right + GATE_GAP, top)
        middles.append(middle)
        top = bottom + TEST_GAP
    middle, fork = (middles[0] + middles[-1]) / 2, right + GATE_GAP / 2
    canvas.box(box, left, middle, GATE_RADIUS)
    for end in middles:
        canvas.line((right, middle), (fork, middle), (fork, end), (right + GATE_GAP, end))
    return middle, bottom


def _draw_link(canvas: Canvas, link: Link, start: Point, end: Point) -> None:
    colour = NEGATIVE_LINE if link.weight < 0 else LINE
    canvas.line(start, end, colour=colour, dashed=link.weight < 0)
    if link.text:
        x, y = (near + WEIGHT_PLACE * (far - near) for near, far in zip(start, end, strict=True))
        canvas.caption(link.text, (x, y), colour)
