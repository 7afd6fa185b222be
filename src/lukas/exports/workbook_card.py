"""The lines that a workbook shows for a case: each term or test, and then the results."""

from collections.abc import Sequence
from typing import NamedTuple

from lukas.exports.chances import Chances, Stairs
from lukas.exports.diagram import one_line, tree
from lukas.exports.spellings import Spellings
from lukas.exports.workbook_steps import Steps, combined, number
from lukas.logic.formula import AtLeast, Connective, Formula, Not, Ramp, Value, leaves, points_of
from lukas.logic.quantity import Quantity
from lukas.logic.rewrite.simplify import is_crisp
from lukas.logic.rule import Rule
from lukas.logic.spelling import number_text, value_text
from lukas.model.probabilities import STEPS_PER_LEAF
from lukas.model.risks import gate_of, is_score

CARD_SHEET = "One case"
_HOLDS = ">=0.5-1E-9"
_RAMPS = "Between the ends of a ramp, written low..high, a test counts in proportion."
_PERCENT = "0.0%"


class Line(NamedTuple):
    """`worth` is a number that the formulas read from the card, so that editing it counts.

    A result has a `key`, its heading among many cases. `form` is a number format.
    """

    text: str
    worth: float | None = None
    step: int | None = None
    key: str | None = None
    form: str = "General"


class Card:
    """`inputs` are the steps that users fill in. Rows count from 0."""

    FIRST_INPUT = 4

    def __init__(
        self, subject: Rule | Quantity, chances: Sequence[Chances], spellings: Spellings
    ) -> None:
        self.steps = Steps(spellings)
        self.inputs = [_place(self.steps.add(column)) for column in subject.columns]
        self.first_line = self.FIRST_INPUT + len(self.inputs) + 2
        self.lines: list[Line] = []
        tests = (leaf for formula in subject.formulas for leaf in leaves(formula))
        self.footnote = _RAMPS * any(isinstance(test, Ramp) for test in tests)
        is_whole = all(map(is_crisp, subject.formulas))
        self._form = "General" if is_whole else "#,##0.00"
        if isinstance(subject, Quantity):
            self.title, self.headings = one_line(subject.name), ("Term", "Amount", "Adds")
            self._quantity(subject)
            return
        self.title = one_line(" or ".join(dict.fromkeys(map(value_text, subject.labels))))
        if is_score(subject):
            self.headings = ("Term", "Points", "Earned")
            self._score(subject, gate_of(subject), chances)
        else:
            has_points = any(map(points_of, subject.formulas))
            self.headings = ("Test", "Points", "Earned") if has_points else ("Test", "", "Degree")
            self._branches(subject, chances)

    def _quantity(self, quantity: Quantity) -> None:
        if any(abs(amount) < 1 for amount, _ in quantity.terms):
            self._form = "General"
        parts = [self._line("Base", self._next_worth, quantity.base)]
        parts += [self._term(*term) for term in quantity.terms]
        self._line(one_line(quantity.name), "+".join(parts), key="prediction")

    def _score(self, rule: Rule, gate: AtLeast, chances: Sequence[Chances]) -> None:
        total = self._line(
            "Total", "+".join([self._term(*term) for term in gate.terms]), key="points"
        )
        whole = self._line("Total to the nearest point", f"INT({total}+0.5+1E-9)", form="0")
        cut_off = self._next_worth
        self.lines.append(Line(one_line(f"{value_text(rule.labels[0])} from a total of"), gate.k))
        self._probabilities(chances, whole)
        self._label(rule.labels, f"IF({whole}>={cut_off},1,2)")

    def _branches(self, rule: Rule, chances: Sequence[Chances]) -> None:
        deciding = str(len(rule.labels))
        degrees = [self._branch(label, formula) for label, formula in rule.branches]
        if degrees:
            # The least, since nested IFs would pass Excel's limit.
            places = (
                f"IF({each}{_HOLDS},{place},{deciding})" for place, each in enumerate(degrees, 1)
            )
            deciding = self.steps.add("deciding branch", f"MIN({','.join(places)})")
        self._probabilities(chances)
        self._label(rule.labels, deciding)

    def _branch(self, label: Value, formula: Formula) -> str:
        start = one_line(f"{value_text(label)} if ")
        if not isinstance(formula, Connective) or isinstance(formula, Not):
            return self._line(start + one_line(str(formula)), self.steps.degree(formula))
        if isinstance(formula, AtLeast) and formula.points:
            earned = "+".join([self._term(*term) for term in formula.terms])
            total = self._line(f"Total for {one_line(value_text(label))}", earned)
            degree = f"MEDIAN(0,1,{total}-({self._next_worth}-1))"
            return self._line(f"{start}the total reaches", degree, formula.k)
        parts = [
            self._line(f"    {one_line(str(each))}", self.steps.degree(each))
            for each in formula.operands
        ]
        return self._line(
            f"{start}the {len(parts)} above: {tree(formula).text}", combined(formula, parts)
        )

    def _term(self, worth: float, formula: Formula) -> str:
        earned = f"{self._next_worth}*{self.steps.degree(formula)}"
        return self._line(one_line(str(formula)), earned, worth)

    def _label(self, labels: tuple[Value, ...], place: str) -> None:
        self._line(
            "Class",
            f"INDEX({self.steps.listed('class', labels)},{place})",
            key="prediction",
            form="General",
        )

    def _probabilities(self, chances: Sequence[Chances], total: str = "") -> None:
        for place, each in enumerate(chances):
            formula = self._climbed(each.stairs[0], total) if each.is_score else self._chance(each)
            # A second one is the first without its class weights.
            true = "true " * bool(place)
            text = one_line(true + each.title)
            key = ("class-weighted " if each.weighted else true) + "probability"
            self._line(text[0].upper() + text[1:], formula, key=key, form=_PERCENT)

    def _chance(self, chances: Chances) -> str:
        """From the strength of the branch that decides."""
        strengths = []
        for place, strength in enumerate(chances.strengths, 1):
            terms = (
                f"{number(amount)}*{self.steps.degree(each)}" for amount, each in strength.terms
            )
            formula = "+".join([number_text(strength.base), *terms])
            strengths.append(self.steps.add(f"strength of branch {place}", formula))
        chance = self._by_strength(
            chances.stairs[-1], f"-MAX({','.join(strengths) or 0})", "otherwise"
        )
        for place, strength_cell in reversed(list(enumerate(strengths))):
            own = self._by_strength(chances.stairs[place], strength_cell, f"branch {place + 1}")
            formula = f"IF({strength_cell}{_HOLDS},{own},{chance})"
            chance = self.steps.add(f"probability from branch {place + 1} on", formula)
        return chance

    def _by_strength(self, stairs: Stairs, strength: str, name: str) -> str:
        steps = f"{STEPS_PER_LEAF}*{strength}"
        return self._climbed(stairs, f"(INT({steps}+0.5)-IF(MOD({steps},2)=0.5,1,0))", name)

    def _climbed(self, stairs: Stairs, height: str, name: str = "total") -> str:
        lowest = stairs.starts[0] - 1 if stairs.starts else 0
        starts = self.steps.listed(name, (lowest, *stairs.starts))
        shares = self.steps.listed(f"probability by {name}", stairs.shares)
        return f"LOOKUP(MAX({height},{lowest}),{starts},{shares})"

    @property
    def _next_worth(self) -> str:
        """The cell for the worth of the line that is added next."""
        return f"'{CARD_SHEET}'!$B${self.first_line + len(self.lines) + 1}"

    def _line(
        self,
        text: str,
        formula: str,
        worth: float | None = None,
        key: str | None = None,
        form: str | None = None,
    ) -> str:
        step = self.steps.append(text.strip(), formula)
        self.lines.append(Line(text, worth, _place(step), key, form or self._form))
        return step


def _place(step: str) -> int:
    return int(step.strip("[]"))
