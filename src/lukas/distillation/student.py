"""The model that mimics a teacher most closely.

`learn` fits a score to the log loss, and stops growing it where a table's noise would begin. A
teacher has no noise, and only the side of the cut-off counts. So the score is grown again on rows
near its own cut-off, and the one is kept that agrees most often on all the rows asked.
The risks then come from the teacher's probabilities, not from its classes.
"""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy.optimize import minimize

from lukas.arrays import Floats
from lukas.data.screening import WARNING
from lukas.distillation.lesson import FITTED_ROWS, Lesson, Rows
from lukas.learner.learn import Learned, learn
from lukas.learner.outcomes.labels import Labels
from lukas.learner.refit.refit import refit
from lukas.logic.evaluation import Evaluator
from lukas.logic.rule import Rule
from lukas.model.model import Alternative, Model
from lukas.model.probabilities import Probabilities
from lukas.model.risks import Curve, Risks, gate_of, is_score, rounded
from lukas.runtime.clock import Clock
from lukas.settings import Effort, Form, Method, Settings

ROUNDS = {Effort.QUICK: 1, Effort.NORMAL: 4, Effort.THOROUGH: 10}
# A round prefers the rows whose totals are among this share nearest to the cut-off.
NEAR_SHARE = 0.2
# A further test must remove this share of the disagreement.
TEST_PRICE = 0.005
# Of a time limit, the fit to the real rows may use the first share, and that to all the second.
PLAIN_SHARE, FIRST_SHARE = 0.2, 0.5
# Probabilities are matched on this many rows, which gives two digits.
MATCHED_ROWS = 4_000
# A table of risks ends where they are within 0.1% of 0 or 1.
LISTED_DOUBLINGS = 10


# Learns a model of these rows with the user's options, within this many seconds if any.
Fit = Callable[[Rows, float | None], Learned]


def student_of(lesson: Lesson, fit: Fit, settings: Settings, clock: Clock) -> Learned:
    """The last call of `fit` is on `lesson.first`."""
    limit, real = settings.time_limit, lesson.asked.at(slice(lesson.real))
    is_mixed = len(lesson.first) > len(real)
    is_varied = len(set(real.numbers)) > max(1, len(lesson.classes) - 1)
    plain = fit(real, limit and PLAIN_SHARE * limit) if is_mixed and is_varied else None
    learned, rows = fit(lesson.first, limit and FIRST_SHARE * limit), lesson.asked
    model = learned.model
    # Weights and a cut-off that the user asked for rule out mere agreement as the aim.
    seeks_agreement = not (model.operating_point or model.class_factors)
    if seeks_agreement and model.risks and settings.method is not Method.PAPER:
        model = _with_rule(model, _closest_score(model, lesson, settings, clock), lesson, settings)
    if plain and seeks_agreement and _estimate(plain.model) > lesson.fidelity(model.rule, real):
        # Mixed rows can be of a kind that never occurs, on which the teacher only guesses.
        learned, model, rows = plain, plain.model, real
    if lesson.classes and not model.class_factors:
        rows = rows.at(slice(MATCHED_ROWS))
        front = (_with_chances(each, model, rows, lesson, seeks_agreement) for each in model.front)
        model = replace(model, front=tuple(front))
    timed_out = learned.timed_out or clock.timed_out
    # Mixed rows repeat each other's cells, which is nothing to warn of.
    real_notes = plain.notes if plain else () if is_mixed else learned.notes
    notes = (note for note in learned.notes if note in real_notes or not note.startswith(WARNING))
    return replace(learned, model=model, notes=(*lesson.notes, *notes), timed_out=timed_out)


def _estimate(model: Model) -> float:
    """Its fidelity, as cross-validation has it."""
    return -math.inf if (fit := model.outcome.estimated_fit()) is None else float(fit)


def _closest_score(model: Model, lesson: Lesson, settings: Settings, clock: Clock) -> Rule:
    asked, random = lesson.asked, np.random.default_rng([settings.seed, 1])
    count = min(2 * FITTED_ROWS[Effort.QUICK], len(asked) // 2)

    def cost(rule: Rule) -> float:
        wrong = float(lesson.gaps(rule, asked).sum())
        return wrong * (1 + TEST_PRICE) ** rule.size

    best = min((point.rule for point in model.front if _has_risks(point)), key=cost)
    quick = replace(
        settings,
        effort=Effort.QUICK,
        form=Form.POINTS,
        is_hurried=True,
        time_limit=None,
        positive=model.positive,
        constraints=replace(model.constraints, group=None),
    )
    for _ in range(ROUNDS[settings.effort]):
        if clock.stopped or not cost(best):
            break
        distances = np.abs(asked.evaluator.total(gate := gate_of(best)) - gate.k + 0.5)
        odds = 1 / (1 + (distances / max(0.5, float(np.quantile(distances, NEAR_SHARE)))) ** 2)
        near = asked.at(random.choice(len(asked), count, replace=False, p=odds / odds.sum()))
        if len(set(near.numbers)) != 2:
            break
        grown = learn(near.features, Labels.of(near.targets), replace(quick, start=str(best)))
        best = min([best, *(p.rule for p in grown.model.front if _has_risks(p))], key=cost)
    return best


def _has_risks(point: Alternative) -> bool:
    return isinstance(point.probabilities, Risks) and is_score(point.rule)


def _with_rule(model: Model, rule: Rule, lesson: Lesson, settings: Settings) -> Model:
    """The model with this score as its choice, measured on the same rows as the rest."""
    if any(point.rule == rule for point in model.front):
        return replace(model, rule=rule)
    rows = lesson.first
    own = replace(model, rule=rule, front=())
    fitted = refit(
        own, rows.features, Labels.of(rows.targets), True, seed=settings.seed
    ).learned.model
    point = fitted.chosen.at_cut_off(gate_of(rule).k, fitted.observations)
    smaller = (each for each in model.front if each.size < point.size)
    return replace(model, rule=point.rule, front=(*smaller, point))


def _with_chances(
    point: Alternative, model: Model, rows: Rows, lesson: Lesson, seeks_agreement: bool
) -> Alternative:
    rule, classes = point.rule, model.classes
    chances = np.eye(len(lesson.classes))[rows.numbers] if rows.chances is None else rows.chances
    chances = chances[:, [lesson.classes.index(label) for label in classes]]
    if isinstance(point.probabilities, Risks):
        if rows.chances is None:
            return point
        gate = gate_of(rule)
        totals = rounded(rows.evaluator.total(gate))
        curve = _curve(totals, chances[:, classes.index(rule.labels[0])], gate.k, seeks_agreement)
        reach = LISTED_DOUBLINGS * curve.doubling
        lowest = min(max(totals.min(), math.floor(curve.middle - reach)), gate.k - 1)
        highest = max(min(totals.max(), math.ceil(curve.middle + reach)), gate.k)
        return replace(point, probabilities=Risks.along(curve, int(lowest), int(highest)))
    # Each row counts for every class by its probability, and all of them as the real rows do.
    places, codes = np.nonzero(chances > 1e-4)
    weights = chances[places, codes] * lesson.real / len(rows)
    repeated = Evaluator(rows.features[list(rule.columns)].iloc[places])
    counted = Probabilities.count(rule, classes, repeated, codes, weights)
    return replace(point, probabilities=counted.printable(len(classes)))


def _curve(totals: np.ndarray, chances: Floats, cut_off: int, seeks_agreement: bool) -> Curve:
    """The logistic curve nearest to the chances. For agreement, it is ½ at the cut-off."""

    def log_loss(numbers: Floats) -> float:
        log_odds = math.exp(numbers[0]) * (totals - cut_off - numbers[1])
        return float(np.mean(np.logaddexp(0, log_odds) - chances * log_odds))

    shifts = (-0.95, -0.05) if seeks_agreement else (None, None)
    log_slope, shift = minimize(log_loss, [-1.0, -0.5], bounds=[(-7, 3), shifts]).x
    return Curve.printable(cut_off + float(shift), math.exp(log_slope))
