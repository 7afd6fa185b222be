"""`refit`: the same terms, with all else from a table, and estimates by cross-validation."""

import time
from dataclasses import replace
from typing import Any, NamedTuple

import pandas as pd

from lukas.data.screening import WARNING
from lukas.data.start import Start
from lukas.errors import InputError
from lukas.learner.finding import Found
from lukas.learner.learn import Learned, tested_spans
from lukas.learner.outcomes import outcome_of
from lukas.learner.outcomes.outcome import Outcome
from lukas.learner.outcomes.times import Times
from lukas.learner.problem import Problem
from lukas.learner.refit.kept import Doubt
from lukas.learner.rounds import Rounds
from lukas.learner.validation import CrossValidation
from lukas.logic.formula import Variable
from lukas.model.model import Model
from lukas.runtime.clock import Clock
from lukas.settings import Constraints, OperatingPoint, Settings
from lukas.tables.read_frame import ReadFrame

ESTIMATE_NOTE = "the estimates allow for the fit, but not for terms that were chosen on these rows"


class Refitted(NamedTuple):
    learned: Learned
    doubts: tuple[Doubt, ...]


def outcome_for(
    model: Model,
    target: pd.Series,
    wanted: OperatingPoint | None,
    times: pd.Series | None = None,
    horizon: Any = None,
    weights: Any = None,
) -> Outcome:
    """The model's outcome on other rows. Its class weights hold unless a cut-off is `wanted`."""
    horizon = model.horizon.length if horizon is None and model.horizon else horizon
    if (times is None) != (horizon is None):
        raise InputError("a score for the time to an event needs both the times and a horizon")
    if times is not None:
        model.outcome.require_classes("horizon")
        return Times.of(target, times, horizon, model.positive if model.horizon else None, weights)
    factors = {} if wanted else dict(zip(model.classes, model.class_factors, strict=False))
    return outcome_of(target, model.outcome.task, factors or None, weights)


def refit(
    model: Model,
    features: pd.DataFrame,
    outcome: Outcome,
    keeps_points: bool,
    wanted: OperatingPoint | None = None,
    groups: pd.Series | None = None,
    seed: int = 0,
) -> Refitted:
    """A cut-off that is `wanted` takes the place of the one that the model was made for."""
    began, positive = time.perf_counter(), model.positive
    if wanted:
        model.outcome.require_classes("cut-off")
    elif not keeps_points and model.is_as_learned:
        wanted = model.operating_point if model.risks else None
    # A rule is fitted with its first class as the positive one, whichever the model's is.
    own = model.outcome.first_class
    if positive is not None:
        model = model.about(own)
    if outcome.name in model.rule.columns:
        raise InputError(f"the rule tests the target {outcome.name!r}; name another target")
    family = outcome.kept(model.rule, keeps_points)

    settings = Settings(seed=seed, jobs=1, positive=own, constraints=_held(model, groups))
    tested = ReadFrame(features[list(model.rule.columns)])
    start = Start(tuple(map(Variable, tested.series)))
    problem = Problem.of(tested, outcome, settings, groups, start)
    rounds = Rounds(problem, Clock(), lambda fraction, status: None)
    folds = [fold for fold in rounds.on_folds([family]) if fold.weight]
    validation = CrossValidation(problem, folds, [family])
    draft = family.draft(problem, problem.cases.weights, 0 * problem.cases.weights)
    found = Found([draft], validation.of_size(family, draft.rule.size), validation)

    fitted = outcome.finish_kept(found, problem, tested)
    fitted = replace(fitted, spans=tested_spans(fitted, tested))
    notes = [note for note in problem.notes if note.startswith(WARNING)]
    if broken := sorted(family.broken(problem, draft)):
        notes.append(f"{WARNING}the rule no longer moves only one way with {', '.join(broken)}")
        fitted = replace(fitted, constraints=_held(model, groups, without=broken))
    if positive is not None and len(fitted.classes) == 2 and not fitted.horizon:
        fitted = fitted.about(positive)
    if wanted:
        fitted = fitted.meeting(wanted)
    if fitted.risks and len(set(fitted.risks.shares)) == 1:
        notes.append(f"{WARNING}the risk does not rise with this total, so all rows get the same")
    doubts = tuple(family.doubts(problem, draft))
    notes += [ESTIMATE_NOTE, *map(str, doubts)]
    seconds = time.perf_counter() - began
    return Refitted(Learned(fitted, len(features), tuple(notes), seconds, False), doubts)


def _held(model: Model, groups: pd.Series | None, without: Any = ()) -> Constraints:
    """The wishes that bear on a fit of given terms."""
    own, tested = model.constraints, set(model.rule.columns)
    rising, falling = (
        tuple(name for name in names if name in tested and name not in without)
        for names in (own.increasing, own.decreasing)
    )
    special = tuple(each for each in own.special if each[0] is None or each[0] in tested)
    group = None if groups is None else str(groups.name)
    return Constraints(rising, falling, group, special=special)
