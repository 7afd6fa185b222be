"""A model that gives classes."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from lukas.logic.cells import Cells
from lukas.logic.formula import AtLeast, Value
from lukas.logic.quantity import Quantity, Term
from lukas.logic.spelling import value_text
from lukas.model.class_measures import ClassScoring
from lukas.model.cut_offs import Catch
from lukas.model.intervals import wilson
from lukas.model.model import Alternative, Model, class_words
from lukas.model.outcomes import classes_file
from lukas.model.outcomes.outcome import EDITED, FittedOutcome
from lukas.model.phrases import accuracy_remark, percent
from lukas.model.risks import Risks, as_gate, gate_of, is_gate, is_score, risk_text, rough_risk_text
from lukas.settings import Task
from lukas.tables.write import cell_text

# The remarks give the risks of at most this many totals, which is one line.
SHOWN_TOTALS = 10
# The table of cut-offs has those that come nearest to these recalls.
SHOWN_RECALLS = (0.25, 0.5, 0.7, 0.8, 0.9, 0.98)


class FittedClasses(FittedOutcome):
    predicts = "classes"
    task = Task.CLASSIFY

    def require_classes(self, what: str) -> None:
        return

    @property
    def first_class(self) -> Value:
        return self.model.rule.labels[0]

    @property
    def gate(self) -> AtLeast:
        return as_gate(self.model.rule)

    @property
    def total(self) -> Quantity:
        return Quantity("total", 0, tuple(Term(*term) for term in self.gate.terms))

    @property
    def has_card(self) -> bool:
        return is_score(self.model.rule)

    @property
    def finest_answer(self) -> str:
        return "total" if is_gate(self.model.rule) else "branch"

    @property
    def unspoken_target(self) -> str | None:
        """Text takes the last column for the target."""
        return None if self.model.layout[-1:] == [self.model.target] else self.model.target

    def typed_target(self, cells: pd.Series, respelled: dict[str, str]) -> pd.Series:
        """It is read as text. Where the rule's classes are numbers, so are these."""
        labels = cells.astype(object).map(lambda label: respelled.get(label, label))
        is_numeric = not any(isinstance(label, str) for label in self.model.rule.labels)
        return pd.to_numeric(labels) if is_numeric and Cells("", labels).is_numeric else labels

    @property
    def subject(self) -> str:
        return class_words(self.model, self.first_class)

    def scoring(self, target: str, by: str | None, positive: Any) -> ClassScoring:
        return ClassScoring(self.model, target, by, positive)

    def stored(self) -> dict[str, Any]:
        return classes_file.stored(self.model)

    def stored_entry(self, point: Alternative) -> dict[str, Any]:
        return classes_file.stored_entry(point)

    def restored(self, document: dict[str, Any]) -> Model:
        return classes_file.restored(self.model, document)

    def document(self) -> dict[str, Any]:
        model, chosen = self.model, self.model.chosen
        estimate, catch = chosen.estimate, chosen.catch
        document = self.entry(chosen) | {
            "estimated_accuracy": estimate and estimate.accuracy,
            "standard_error": estimate and estimate.standard_error,
            "estimated_auc": chosen.estimated_auc,
            "positive": None if model.positive is None else cell_text(model.positive),
            "estimated_recall": catch and catch.recall,
            "estimated_precision": catch.precision if catch and catch.flagged > 0 else None,
            "class_weighted": bool(model.class_factors),
        }
        if risks := model.risks:
            both = zip(risks.totals, risks.shares, strict=True)
            document["risks"] = [{"total": total, "risk": risk} for total, risk in both]
            document["cut_offs"] = [
                {"total": at, "flagged": c.flagged, "recall": c.recall, "precision": c.precision}
                for at, _, c in chosen.cut_offs
                if c
            ]
        return document

    def entry(self, point: Alternative) -> dict[str, Any]:
        branches = point.rule.branches
        return {
            "rules": [{"class": cell_text(label), "formula": str(f)} for label, f in branches],
            "otherwise": cell_text(point.rule.otherwise),
            "size": point.size,
            "train_accuracy": point.train_accuracy,
        }

    def estimated_fit(self) -> float | None:
        estimate = self.model.chosen.estimate
        return estimate and estimate.accuracy

    def fit_remark(self, point: Alternative, rows: int | None) -> str | None:
        if rows is None:
            return None
        return accuracy_remark(round((1 - point.train_accuracy) * rows), rows, "training row")

    def reading_remarks(self) -> Iterator[str]:
        if risks := self.model.risks:
            yield from self._ramp_remarks("points")
            yield from _risk_remarks(self.model, risks)

    def estimate_remarks(self) -> Iterator[str]:
        model, chosen = self.model, self.model.known
        if chosen and (estimate := chosen.estimate):
            yield (
                f"estimated {_weighted(model)}accuracy on new rows {percent(estimate.accuracy)} "
                f"(standard error {estimate.standard_error:.2%}, "
                f"{estimate.folds}-fold cross-validation)"
            )
            catch, auc = chosen.catch, chosen.estimated_auc
            if catch and auc is not None and model.positive is not None and chosen.size:
                figures = f"recall {catch.recall:.0%}"
                if catch.flagged > 0:
                    figures += f" and {_weighted(model)}precision {catch.precision:.0%}"
                yield f"estimated AUC {auc:.3f}; for {value_text(model.positive)}, {figures}"
                yield from _demand_remarks(model, catch)
        else:
            why = "was not cross-validated" if chosen else EDITED
            yield f"no estimate of the accuracy on new rows: this rule {why}"
        if chosen:
            yield from [model.operating_point_remark] if model.operating_point else []
            yield from self._constraint_remarks()

    def choice_remarks(self) -> Iterator[str]:
        model = self.model
        yield from _cut_off_remarks(model) if model.known else ()
        yield "the best rule at each size:"
        yield from self.front_remarks()

    def front_remarks(self) -> Iterator[str]:
        model = self.model
        has_auc = any(point.cut_offs and point.estimated_auc is not None for point in model.front)
        yield "  size  training accuracy" + ("  estimated AUC" if has_auc else "")
        for point in model.front:
            auc = "-" if point.estimated_auc is None else f"{point.estimated_auc:.3f}"
            figures = f"{point.size:>6}  {percent(point.train_accuracy):>17}"
            figures += f"  {auc:>13}" if has_auc else ""
            yield figures + ("  <- this rule" if point.rule == model.rule else "")

    def promises(self) -> list[str]:
        model, said = self.model, []
        if model.operating_point and model.is_as_learned:
            positive = cell_text(model.positive)
            said.append(f"{model.operating_point_remark}, with {positive} as the positive class")
        if model.class_factors:
            pairs = zip(map(cell_text, model.classes), model.class_factors, strict=True)
            weights = ", ".join(f"{factor:.3g} for {name}" for name, factor in pairs)
            said.append(f"it was learned with class weights: {weights}")
        return said + self._constraint_remarks() if model.known else []

    def front_figures(self) -> tuple[str, str, list[float | None]]:
        """A score's accuracy jumps about with its cut-off, so it is shown by its AUC."""
        aucs = [point.estimated_auc for point in self.model.front]
        if is_score(self.model.rule) and any(auc is not None for auc in aucs):
            return "auc", "Estimated AUC", aucs
        return "accuracy", "Training accuracy", [each.train_accuracy for each in self.model.front]

    def _constraint_remarks(self) -> list[str]:
        positive = self.model.positive
        subject = "the prediction" if positive is None else f"the risk of {cell_text(positive)}"
        return self.model.constraints.remarks(subject)


def _risk_remarks(model: Model, risks: Risks) -> Iterator[str]:
    """For a points score, how to get from its terms to a risk."""
    name = f"{_weighted(model)}risk of {value_text(model.rule.labels[0])}"
    name += f" by {model.horizon}" if model.horizon else ""
    cut_off, every = gate_of(model.rule).k, -(-len(risks.shares) // SHOWN_TOTALS)
    ends = risks.totals[0], risks.totals[-1]
    shown = [total for total in risks.totals if (total - cut_off) % every == 0]
    which = "each total" if every == 1 else "some totals"
    yield f"the {name} at {which}, rounded to the nearest point:"
    signs = {ends[0]: "<=", ends[1]: ">="} if ends[0] < ends[1] else {}
    rows = {
        "total": [f"{signs.get(total, '')}{total}" for total in shown],
        "risk ": [risk_text(risks.shares[total - risks.lowest]) for total in shown],
    }
    if true := model.true_risks:
        rows["true "] = [rough_risk_text(true[total - risks.lowest]) for total in shown]
    widths = [1 + max(map(len, column)) for column in zip(*rows.values(), strict=True)]
    for head, row in rows.items():
        yield f"  {head}" + " ".join(map(str.rjust, row, widths))
    if model.known and cut_off >= model.known.cut_offs[-1].total:
        is_even = risks.at(cut_off) > 0.5 >= risks.at(cut_off - 1) or max(risks.shares) < 0.5
        why = "" if model.operating_point or not is_even else ", which a risk of 50% takes"
        yield f"nobody is flagged at this cut-off: no training row has {cut_off} points{why}"
        yield "--recall, --precision or --miss-cost sets another cut-off"


def _demand_remarks(model: Model, catch: Catch) -> Iterator[str]:
    """How far the recall or the precision that was asked for may lie from its estimate."""
    wanted = model.operating_point
    if wanted and wanted.miss_cost is None:
        name, share = ("recall", catch.positive) if wanted.recall else ("precision", catch.flagged)
        if (rows := share * model.observations) >= 1:
            _, low, high = wilson(getattr(catch, name), rows)
            yield f"that {name} rests on {rows:,.0f} rows: 95% interval {low:.0%} to {high:.0%}"


def _cut_off_remarks(model: Model) -> Iterator[str]:
    chosen = model.chosen
    catches = {each.total: each.catch for each in chosen.cut_offs if each.catch}
    flagging = [total for total, catch in catches.items() if 0 < catch.flagged < 1]
    if not (flagging and chosen.catch):
        return
    shown = {
        min(flagging, key=lambda total: abs(catches[total].recall - recall))
        for recall in SHOWN_RECALLS
    }
    catches[own := gate_of(model.rule).k] = chosen.catch
    is_above = model.rule.labels[0] == model.positive
    yield f"{_weighted(model)}cut-offs, estimated on new rows:"
    yield f"  {'from' if is_above else 'below':>6}  rows flagged  recall  precision"
    for total in sorted(shown | {own}):
        catch = catches[total]
        precision = f"{catch.precision:.0%}" if catch.flagged > 0 else "-"
        figures = f"{total:>8}  {catch.flagged:>12.1%}  {catch.recall:>6.0%}  {precision:>9}"
        yield figures + ("  <- this rule" if total == own else "")


def _weighted(model: Model) -> str:
    return "class-weighted " if model.class_factors else ""
