"""What `learn` and `pick` say under a rule: its risks, how well it does, and what else there is."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

from lukas.cli.output import percent

if TYPE_CHECKING:
    from lukas.logic.formula import Formula
    from lukas.model.model import Alternative, Model

# A table of risks is wrapped to stay within a terminal's 80 columns.
WIDTH = 68
# The table of cut-offs has those that come nearest to these recalls.
SHOWN_RECALLS = (0.25, 0.5, 0.7, 0.8, 0.9, 0.98)
EDITED = "was edited since it was learned"


def risk_remarks(model: Model) -> Iterator[str]:
    """For a points score, how to get from its terms to a risk."""
    from lukas.logic.spelling import value_text
    from lukas.model.risks import Risks, gate_of, risk_text, rough_risk_text

    chosen = model.chosen
    if not isinstance(risks := chosen.probabilities, Risks):
        return
    yield from ramp_remarks(model.rule.formulas, "points")
    name = f"{_weighted(model)}risk of {value_text(model.rule.labels[0])}"
    yield f"the {name} at each total, rounded to the nearest point:"
    totals = list(map(str, risks.totals))
    if len(totals) > 1:
        totals[0], totals[-1] = f"<={totals[0]}", f">={totals[-1]}"
    rows = {"total": totals, "risk ": list(map(risk_text, risks.shares))}
    if true := model.true_risks:
        rows["true "] = list(map(rough_risk_text, true))
    cells = list(zip(*rows.values(), strict=True))
    width = 1 + max(len(text) for cell in cells for text in cell)
    lines = -(-len(cells) // max(WIDTH // width, 1))
    step = -(-len(cells) // lines)
    for first in range(0, len(cells), step):
        for head, row in zip(rows, zip(*cells[first : first + step], strict=True), strict=True):
            yield f"  {head} " + "".join(text.rjust(width) for text in row)
    if (cut_off := gate_of(model.rule).k) >= chosen.cut_offs[-1].total:
        why = "" if model.demand else ", which a risk of 50% takes"
        yield f"nobody is flagged at this cut-off: no training row has {cut_off} points{why}"
        yield "--recall, --precision or --miss-cost sets another cut-off"


def ramp_remarks(formulas: Sequence[Formula], earned: str) -> Iterator[str]:
    """How to read a ramp, by the first that the rule has."""
    from lukas.logic.formula import Ramp, leaves
    from lukas.logic.spelling import number_text

    for leaf in (leaf for formula in formulas for leaf in leaves(formula)):
        if isinstance(leaf, Ramp):
            none, whole = map(number_text, (leaf.low, leaf.high)[:: 1 if leaf.rising else -1])
            yield (
                f"{leaf} earns none of its {earned} at {none}, all at {whole}, "
                "and a share in between"
            )
            return


def estimate_remarks(model: Model, missing: str) -> Iterator[str]:
    """How well the rule should do on new rows. `missing` says why that may not be known."""
    from lukas.logic.spelling import value_text

    chosen = model.chosen
    if (estimate := chosen.estimate) is None:
        yield f"no estimate of the accuracy on new rows: {missing}"
        return
    yield (
        f"estimated {_weighted(model)}accuracy on new rows {percent(estimate.accuracy)} "
        f"(standard error {estimate.standard_error:.2%}, {estimate.folds}-fold cross-validation)"
    )
    catch, auc = chosen.catch, chosen.estimated_auc
    if catch and auc is not None and model.positive is not None and chosen.size:
        figures = f"recall {catch.recall:.0%}"
        if catch.flagged > 0:
            figures += f" and {_weighted(model)}precision {catch.precision:.0%}"
        yield f"estimated AUC {auc:.3f}; for {value_text(model.positive)}, {figures}"


def option_remarks(model: Model) -> Iterator[str]:
    """What the rule was made to honour."""
    if model.demand:
        yield model.demand_remark
    subject = "the prediction" if model.positive is None else f"the risk of {model.positive}"
    yield from model.constraints.remarks(subject)


def cut_off_remarks(model: Model) -> Iterator[str]:
    from lukas.model.risks import gate_of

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


def front_remarks(model: Model) -> Iterator[str]:
    has_auc = any(point.cut_offs and point.estimated_auc is not None for point in model.front)
    yield "the best rule at each size:"
    yield "  size  training accuracy" + ("  estimated AUC" if has_auc else "")
    for point in model.front:
        auc = "-" if point.estimated_auc is None else f"{point.estimated_auc:.3f}"
        figures = f"{point.size:>6}  {percent(point.train_accuracy):>17}"
        figures += f"  {auc:>13}" if has_auc else ""
        yield figures + ("  <- this rule" if point.rule == model.rule else "")


def score_document(point: Alternative) -> dict[str, Any]:
    """The JSON for what only a points score has."""
    from lukas.model.risks import Risks

    if not isinstance(risks := point.probabilities, Risks):
        return {}
    both = zip(risks.totals, risks.shares, strict=True)
    return {
        "risks": [{"total": total, "risk": risk} for total, risk in both],
        "cut_offs": [
            {"total": at, "flagged": c.flagged, "recall": c.recall, "precision": c.precision}
            for at, _, c in point.cut_offs
            if c
        ],
    }


def _weighted(model: Model) -> str:
    return "class-weighted " if model.class_factors else ""
