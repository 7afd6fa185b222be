"""What the form's scripts need to put a class or an amount into words."""

import math
from itertools import zip_longest
from typing import Any

import numpy as np

from lukas.arrays import Floats
from lukas.logic.escapes import visible
from lukas.logic.formula import Value
from lukas.logic.spelling import number_text, read_number
from lukas.model.measures import FEWEST_ROWS
from lukas.model.model import COVERED, Model, class_words
from lukas.model.probabilities import STEPS_PER_LEAF, Probabilities, strength_of
from lukas.model.risks import is_score, risk_text, rough_risk_text
from lukas.page.form import node
from lukas.tables.write import cell_text

# An amount is shown to so many digits of what it may be off by. A browser shows up to 20 decimals.
AMOUNT_DIGITS, MOST_DECIMALS = 3, 20
# Errors that are smaller than this share of the largest term come of rounding.
DUST = 1e-9


def class_answers(model: Model) -> dict[str, Any]:
    rule, risks = model.rule, model.risks
    subject = class_words(model, rule.labels[0]) + f" by {model.horizon}" * bool(model.horizon)
    steps = zip_longest(risks.totals, risks.shares, model.true_risks) if risks else ()
    return {
        "classes": [visible(class_name(model, label)) for label in rule.labels],
        "subject": visible(subject),
        "isScore": is_score(rule),
        "isWeighted": bool(model.class_factors),
        "risks": [
            {"total": total, "risk": risk_text(risk), "true": true and rough_risk_text(true)}
            for total, risk, true in steps
        ],
        **_probabilities(model),
    }


def amount_answers(model: Model, errors: Floats) -> dict[str, Any]:
    """The range comes from the rows held out in learning, or else from the table's `errors`."""
    rule, ends, rows = model.rule, [], "this table"
    if misses := model.known and model.known.estimate:
        ends, rows = [misses.low, misses.high], "the rows held out in learning"
    elif len(errors) >= FEWEST_ROWS:
        ends = np.quantile(errors, [(1 - COVERED) / 2, (1 + COVERED) / 2]).tolist()
    largest = max((abs(amount) for amount, _ in rule.terms), default=0) or abs(rule.base) or 1
    width = ends[1] - ends[0] if ends else 0
    scale = width if largest * DUST < width < largest else largest
    digits = AMOUNT_DIGITS - 1 - math.floor(math.log10(scale))
    basis = f"allows for {COVERED:.0%} of the errors on {rows}"
    return {
        "name": visible(rule.name),
        "base": number_text(rule.base),
        "amounts": [number_text(amount) for amount, _ in rule.terms],
        "decimals": min(max(digits, 0), MOST_DECIMALS),
        "errors": {"ends": ends, "basis": basis} if ends else None,
    }


def class_name(model: Model, label: Value) -> str:
    """A bare number could be taken for an amount, or for the number of a line."""
    text = cell_text(label)
    return class_words(model, label) if read_number(text) is None else f"Class {text}"


def _probabilities(model: Model) -> dict[str, Any]:
    """Of a rule that is no score: each branch's strength, and its class's chance at each level."""
    rule, known = model.rule, model.probabilities
    if not isinstance(known, Probabilities):
        return {"levels": []}
    classes, levels = list(dict.fromkeys((*model.classes, *rule.labels))), []
    for label, own, shares in zip(
        rule.labels, known.levels, known.shares(rule, classes), strict=True
    ):
        place = classes.index(label)
        is_bent = model.class_factors and model.knows_true_risks
        trues = model.unweighted(shares)[:, place] if is_bent else ()
        levels.append(
            [
                {
                    "start": level.start,
                    "probability": rough_risk_text(share),
                    "true": true and rough_risk_text(true),
                }
                for level, share, true in zip_longest(own, shares[:, place], trues)
            ]
        )
    strengths = [
        {"base": each.base, "terms": [(amount, node(term, model)) for amount, term in each.terms]}
        for each in map(strength_of, rule.formulas)
    ]
    return {"levels": levels, "strengths": strengths, "stepsPerLeaf": STEPS_PER_LEAF}
