"""Why a rule gives a row its class, and what would give it another."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

from lukas.arrays import Floats
from lukas.errors import InputError
from lukas.explanation.amounts import Working, workings
from lukas.explanation.choices import Choices, choices_for
from lukas.explanation.conditions import (
    Condition,
    cell_at,
    condition_lines,
    condition_of,
    tests_by_column,
)
from lukas.explanation.moves import Move, moves_of
from lukas.explanation.search import ChangeSearch
from lukas.logic.cells import Cell
from lukas.logic.evaluation import Evaluator
from lukas.logic.formula import Formula, Value
from lukas.logic.quantity import Quantity
from lukas.logic.rule import HOLDS_FROM, Rule
from lukas.logic.spelling import value_text
from lukas.logic.text.printer import INDENT
from lukas.model.degree import Degree
from lukas.model.given import model_of
from lukas.model.model import Model
from lukas.model.model_file import model_from_text
from lukas.model.risks import risk_text, rough_risk_text
from lukas.settings import Task


@dataclass(frozen=True)
class Reason:
    """A branch that was tried on the row."""

    label: Value
    holds: bool
    condition: Condition


@dataclass(frozen=True)
class Change:
    """Moves that together give the class `label`, and whether none can be smaller."""

    label: Value
    moves: tuple[Move, ...]
    fewest_columns: bool
    least_movement: bool

    def __str__(self) -> str:
        if not self.fewest_columns:
            title = "a change, perhaps not of the fewest columns,"
        elif not self.least_movement:
            title = "a change of the fewest columns, perhaps not by the least,"
        else:
            title = "the smallest change"
        moves = (f"{INDENT}{move}" for move in self.moves)
        return "\n".join([f"{title} that gives {value_text(self.label)}:", *moves])


@dataclass(frozen=True)
class Explanation:
    """`branches` ends with the one that decided, unless `otherwise` did. `str` gives the text.

    Without a `change`, `unchangeable` says whether there is certainly none. A `weighted`
    probability is no true risk: the classes were learned with weights, which `true_probability`
    is without. A score has the `risk` of its gate's class, as its table has it, and that
    is the risk `by` the horizon if the model has one.
    """

    label: Value
    probability: float | None
    branches: tuple[Reason, ...]
    change: Change | None
    unchangeable: bool
    weighted: bool = False
    true_probability: float | None = None
    risk: float | None = None
    by: str | None = None

    @property
    def branch(self) -> int | None:
        """The number from 1 of the branch that decided, or None for `otherwise`."""
        return len(self.branches) if self.branches and self.branches[-1].holds else None

    def relabelled(self, labels: Mapping[Value, Any]) -> "Explanation":
        """With the caller's own labels for those that rule text spells as words, such as True."""
        own = {old: new for old, new in labels.items() if isinstance(new, Value)}

        def renamed(part: Any) -> Any:
            return part and replace(part, label=own.get(part.label, part.label))

        branches = tuple(map(renamed, self.branches))
        return replace(renamed(self), branches=branches, change=renamed(self.change))

    def __str__(self) -> str:
        decider = f"branch {self.branch}" if self.branch else "otherwise"
        lines = [f"{value_text(self.label)}, by {decider}"]
        if self.probability is not None:
            lines[0] += self._chance_text(self.probability)
        for number, reason in enumerate(self.branches, 1):
            verdict = "holds" if reason.holds else "does not hold"
            lines.append(f"branch {number} ({value_text(reason.label)}) {verdict}:")
            lines += condition_lines(reason.condition, "")
        if self.change is not None:
            lines.append(str(self.change))
        elif self.unchangeable:
            lines.append("no change gives another class")
        else:
            lines.append("no change that gives another class was found, but there may be one")
        return "\n".join(lines)

    def _chance_text(self, probability: float) -> str:
        kind, true = "class-weighted " * self.weighted, self.true_probability
        if self.risk is None:
            text = f", with {kind}probability {_percent(probability)}"
            beside = None if true is None else f"probability is {_percent(true)}"
        else:
            label = value_text(self.branches[0].label)
            label += f" by {self.by}" if self.by else ""
            text = f"; the {kind}risk of {label} is {risk_text(self.risk)}"
            true = true if true is None or self.branch else 1 - true
            beside = None if true is None else f"risk is {rough_risk_text(true)}"
        return f"{text}; the true {beside}" if self.weighted and beside else text


def _percent(probability: float) -> str:
    """Rounding must not make a probability look certain."""
    return f"{min(max(probability, 0.001), 0.999):.1%}"


def explain(rule: Rule | Quantity | Formula | str, row: Any) -> Explanation | Working:
    """Why a rule gives one row its class, and the smallest change that gives another.

    Parameters
    ----------
    rule : Rule, Quantity, Formula or str
    row : mapping from names to cells, Series or table of one row

    Returns
    -------
    Explanation or Working
        The `label`, the `branches` that were tried, and the `change` if one was found.
        Of a quantity, the `prediction`, the `base` and the `terms`; a formula is one term.
        `str` gives it all as text.

    Examples
    --------
    >>> import lukas
    >>> print(lukas.explain("old if age > 60 otherwise young", {"age": 63}).change)
    the smallest change that gives young:
        age from 63 to 60 or less
    """
    wanted = "the rule must be a Rule, a Quantity, a Formula or their text"
    rule = Degree.of(rule) if isinstance(rule, Formula) else rule
    model = model_from_text(rule) if isinstance(rule, str) else model_of(rule, wanted)
    is_series = getattr(row, "ndim", None) == 1 and hasattr(row, "to_dict")
    rows = Evaluator(row.to_dict() if is_series else row)
    if rows.rows != 1:
        raise InputError(f"explain takes one row, not {rows.rows:,}")
    return next(explain_rows(model, rows))


def explain_rows(model: Model, rows: Evaluator, only: int | None = None) -> Iterator[Any]:
    """The `Explanation` or `Working` of each row, or `only` of the one at this place."""
    if model.outcome.task is Task.CLASSIFY:
        return _explanations(model, rows, only)
    return workings(model.rule, rows, only)


def _explanations(model: Model, rows: Evaluator, only: int | None) -> Iterator[Explanation]:
    rule = model.rule
    # On all rows first, so that a bad cell is refused with its own row's number.
    deciding = rule.decide(rows)
    shares = model.predict_proba(rows) if model.probabilities else None
    true = model.unweighted(shares) if shares is not None and model.knows_true_risks else None
    weighted = shares is not None and bool(model.class_factors)
    by = str(model.horizon) if model.horizon else None
    tests = tests_by_column(rule.formulas)
    seen = {reading.name: reading.values for reading in model.columns}

    def share(table: Floats | None, place: int, label: Value) -> float | None:
        return None if table is None else float(table[place, model.classes.index(label)])

    for place in range(rows.rows) if only is None else [only]:
        cells = {name: cell_at(rows.cells(name), place) for name in tests}
        row = Evaluator(cells)
        columns = [choices_for(row, own, seen.get(name, ())) for name, own in tests.items()]
        shown = {column.column: column.values[0] for column in columns}
        label = rule.labels[deciding[place]]
        reasons = []
        for own, formula in rule.branches[: deciding[place] + 1]:
            condition = condition_of(formula, row, shown)
            reasons.append(Reason(own, condition.degree >= HOLDS_FROM, condition))
        risk = share(shares, place, rule.labels[0]) if model.risks else None
        chances = weighted, share(true, place, label), risk, by
        change, unchangeable = _change(rule, label, cells, columns)
        yield Explanation(
            label, share(shares, place, label), tuple(reasons), change, unchangeable, *chances
        )


def _change(
    rule: Rule, label: Value, cells: Mapping[str, Cell], columns: list[Choices]
) -> tuple[Change | None, bool]:
    variant, fewest, nearest = ChangeSearch(rule, label, columns).run()
    if variant is None:
        return None, fewest
    moved = {c.column: c.values[place] for c, place in zip(columns, variant, strict=True) if place}
    # The search only proposes. The class comes from the plain evaluator on the changed row.
    other = rule.predict({**cells, **moved})[0]
    if other == label:
        return None, False
    return Change(other, tuple(moves_of(rule, other, columns, variant)), fewest, nearest), False
