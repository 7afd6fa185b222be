"""A score's table of risks, as the page shows it."""

from itertools import zip_longest
from typing import NamedTuple

from lukas.model.model import Model
from lukas.model.risks import gate_of, risk_text, rough_risk_text


class Step(NamedTuple):
    """A total of the table of risks. Where class weights bent the `risk`, `true` is without."""

    total: int
    risk: str
    true: str | None
    is_flagged: bool


def risk_steps(model: Model) -> list[Step]:
    """Empty unless the rule is a score that was learned."""
    if not (risks := model.risks):
        return []
    true = list(map(rough_risk_text, model.true_risks))
    cut_off = gate_of(model.rule).k
    return [
        Step(total, risk_text(risk), text, total >= cut_off)
        for total, risk, text in zip_longest(risks.totals, risks.shares, true)
    ]
