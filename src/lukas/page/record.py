"""What a model file says of its rule: the risks, the estimates, and what it was made to honour."""

from itertools import zip_longest
from typing import NamedTuple

from lukas.model.class_measures import ClassScoring
from lukas.model.model import Model
from lukas.model.quantity_model import QuantityModel
from lukas.model.risks import Risks, gate_of, risk_text, rough_risk_text
from lukas.model.scoring import AnyScoring
from lukas.tables.write import cell_text


class Step(NamedTuple):
    """A total of the table of risks. Where class weights bent the `risk`, `true` is without."""

    total: int
    risk: str
    true: str | None
    is_flagged: bool


def risk_steps(model: Model | QuantityModel) -> list[Step]:
    """Empty unless the rule is a score that was learned."""
    if not (isinstance(model, Model) and model.knows_its_rule):
        return []
    if not isinstance(risks := model.chosen.probabilities, Risks):
        return []
    true = list(map(rough_risk_text, model.true_risks))
    cut_off = gate_of(model.rule).k
    return [
        Step(total, risk_text(risk), text, total >= cut_off)
        for total, risk, text in zip_longest(risks.totals, risks.shares, true)
    ]


def estimates(scoring: AnyScoring) -> dict[str, float]:
    """The measures that cross-validation has estimated for new rows."""
    if not isinstance(scoring, ClassScoring):
        misses = scoring.model.chosen and scoring.model.chosen.estimate
        return {"r2": misses.r2, "mae": misses.mae} if misses else {}
    model, positive = scoring.model, scoring.overall.positive_place
    if not model.knows_its_rule:
        return {}
    chosen = model.chosen
    found = {"accuracy": chosen.estimate and chosen.estimate.accuracy, "auc": chosen.estimated_auc}
    if (catch := chosen.catch) and positive is not None:
        catch = catch if scoring.classes[positive] == model.positive else catch.mirrored()
        found |= {
            "recall": catch.recall,
            "precision": catch.precision if catch.flagged > 0 else None,
            "specificity": catch.mirrored().recall,
        }
    return {key: figure for key, figure in found.items() if figure is not None}


def promises(model: Model | QuantityModel) -> list[str]:
    """A rule that was edited since it was learned may keep none of them."""
    if isinstance(model, QuantityModel):
        return model.constraints.remarks("the prediction") if model.chosen else []
    if not model.knows_its_rule:
        return []
    positive, said = cell_text(model.positive), []
    if model.demand and model.is_as_learned:
        said.append(f"{model.demand_remark}, with {positive} as the positive class")
    if model.class_factors:
        pairs = zip(map(cell_text, model.classes), model.class_factors, strict=True)
        weights = ", ".join(f"{factor:.3g} for {name}" for name, factor in pairs)
        said.append(f"it was learned with class weights: {weights}")
    return said + model.constraints.remarks(f"the risk of {positive}")
