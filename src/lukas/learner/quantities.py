"""The sum behind a quantity. The steps are those of `learn.py`, with one family."""

import time
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from lukas.arrays import Floats
from lukas.data.round_numbers import roundest
from lukas.data.start import start_terms
from lukas.data.target import Amounts
from lukas.data.weights import quantiles
from lukas.errors import InputError
from lukas.learner.choice import beats_luck, thinned
from lukas.learner.families.sums import SUMS
from lukas.learner.front import PLAIN_SIZE, Draft, Front
from lukas.learner.held_out import HeldOut
from lukas.learner.learn import closing_clock
from lukas.learner.problem import Problem
from lukas.learner.rounds import Rounds
from lukas.learner.validation import CrossValidation
from lukas.logic.evaluation import Evaluator
from lukas.logic.quantity import Quantity, Term
from lukas.logic.rule import Rule
from lukas.model.quantity_model import COVERED, Misses, QuantityModel, Sum
from lukas.runtime.progress import Progress
from lukas.settings import Form, Method, Settings

NO_SUM_NOTE = "nothing beats always giving the mean"
# A long tail can feign many nats. A hurried fit whose first terms gain fewer gets its folds.
BEYOND_DOUBT = 40


@dataclass(frozen=True)
class LearnedQuantity:
    model: QuantityModel
    chosen: Sum
    rows: int
    notes: tuple[str, ...]
    seconds: float
    timed_out: bool

    @property
    def rule(self) -> Quantity:
        return self.model.rule


def learn_quantity(
    features: pd.DataFrame,
    target: Amounts,
    settings: Settings,
    progress: Progress | None = None,
    groups: pd.Series | None = None,
) -> LearnedQuantity:
    began, count = time.perf_counter(), len(target.amounts)
    _require_suitable(settings)
    clock, report = closing_clock(settings, count), progress or (lambda fraction, status: None)
    terms = () if settings.start is None else start_terms(settings.start, features)
    problem = Problem.of(features, target, settings, groups, terms)

    rounds = Rounds(problem, clock, report)
    if problem.has_no_rule:
        validation, front = CrossValidation(problem, [], [SUMS]), _mean_alone(target)
    else:
        validation = CrossValidation(problem, rounds.on_folds([SUMS]), [SUMS])
        front = rounds.on_all_rows({SUMS: validation.price(SUMS)})[SUMS.name]
        gain = (front.drafts[0].loss - front.up_to(PLAIN_SIZE).loss) / front.nat
        if not rounds.folds and gain < BEYOND_DOUBT and not clock.stopped:
            return learn_quantity(features, target, replace(settings, is_hurried=False), progress)
    has_signal = validation.finds_signal() or beats_luck(front, problem, validation)
    best = front.at_price(validation.price(SUMS)) if has_signal else front.drafts[0]
    rows = Evaluator(features)

    def measured(draft: Draft) -> Sum:
        terms = tuple(Term(float(amount), formula) for amount, formula in draft.rule.branches)
        quantity = Quantity(target.name, float(draft.rule.otherwise), terms)
        is_chosen = draft is best and has_signal
        held_out = (
            validation.of_choosing() if is_chosen else validation.of_size(SUMS, quantity.size)
        )
        r2 = _r2(target.amounts - quantity.predict(rows), target.amounts, target.weights)
        return Sum(quantity, r2, _misses(held_out) if held_out else None)

    chosen = measured(best)
    others = thinned([each for each in front.drafts if each is not best], chosen.size)
    sums = sorted([chosen, *map(measured, others)], key=lambda point: point.size)
    model = QuantityModel(chosen.rule, tuple(sums), constraints=settings.constraints)
    is_barren = not (chosen.size or settings.max_size == 0 or rounds.timed_out)
    notes = problem.notes + (NO_SUM_NOTE,) * is_barren
    seconds = time.perf_counter() - began
    return LearnedQuantity(model, chosen, count, notes, seconds, rounds.timed_out)


def _mean_alone(target: Amounts) -> Front:
    mean = float(target.amounts @ (target.weights / target.weights.sum()))
    reach = float(np.abs(target.amounts - mean).mean()) / np.sqrt(len(target.amounts)) / 2
    return Front((Draft(Rule((), float(roundest(mean - reach, mean + reach))), 0, 0),))


def _require_suitable(settings: Settings) -> None:
    for option, is_given in {
        "--class-weight": settings.class_weight is not None,
        "--positive": settings.positive is not None,
        "a cut-off": settings.demand,
        "--form logic": settings.form is Form.LOGIC,
        "--pure": settings.pure,
        f"--method {settings.method}": settings.method in (Method.SEARCH, Method.PAPER),
    }.items():
        if is_given:
            raise InputError(f"{option} is for a target of classes, and this one is a quantity")


def _misses(held_out: HeldOut) -> Misses:
    amounts, predicted, weights = held_out.amounts
    errors = amounts - predicted
    low, high = quantiles(errors, weights, ((1 - COVERED) / 2, (1 + COVERED) / 2)).tolist()
    mae = float(np.average(np.abs(errors), weights=weights))
    return Misses(_r2(errors, amounts, weights), mae, low, high, held_out.folds)


def _r2(errors: Floats, amounts: Floats, weights: Floats) -> float:
    deviations = amounts - np.average(amounts, weights=weights)
    # Squares of large amounts would overflow.
    scale = np.abs(deviations).max() or 1.0
    variance = weights @ (deviations / scale) ** 2
    return float(1 - weights @ (errors / scale) ** 2 / variance) if variance else 0.0
