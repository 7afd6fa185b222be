"""A sum that predicts a quantity: a score's neuron without its clip, fitted to Huber's loss."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from lukas.arrays import Floats
from lukas.data.round_numbers import roundest
from lukas.data.weights import quantiles
from lukas.learner.families.family import Family, LastRound, Turn
from lukas.learner.families.neurons import Neurons
from lukas.learner.front import PLAIN_SIZE, Draft, Front
from lukas.learner.objectives import HUBER, Huber
from lukas.learner.points.card import card, without_negations
from lukas.learner.points.crystal import ROUNDING_REACH, round_amounts
from lukas.learner.points.growth import Growth
from lukas.learner.points.neuron import Neuron, trained
from lukas.learner.problem import Problem
from lukas.logic.formula import And, Formula, Or, negation
from lukas.logic.quantity import Quantity, Term
from lukas.logic.rewrite.normal_form import negation_normal
from lukas.settings import Form

# The target's standard deviation is winsorized by this share of the rows at either end.
TAIL = 0.02
# In the mean that sets the base, residuals are clipped to this many standard deviations.
WILDEST = 8.0
# A tail of misses ends where the next is this many times as large. It counts in full if what
# Huber's loss cuts off from it is, on the whole, this many standard errors from 0.
TAIL_GAP, TAIL_EVIDENCE = 3.0, 2.0
# Standardized targets are clipped here. In float32, one beyond it would swamp the other rows.
FARTHEST = 1e4
# A term holds on this many rows, or on this share of a small table, and fails on as many.
LEAST_ROWS, LEAST_SHARE = 10, 0.05
# Rounding an amount may add this share to the loss, beyond what is lost in its error anyway.
ROUNDING_SHARE = 1e-4
# Outliers can feign a gain of many nats. Without folds, the first two tests must gain this many.
BEYOND_DOUBT = 40


class _Scaled(NamedTuple):
    """The amounts are `centre` plus `spread` times the `targets`, but for the wildest."""

    centre: float
    spread: float
    targets: Floats


class Sums(Family):
    name = "sums"
    form = Form.POINTS
    objective = HUBER

    def constant(self, problem: Problem) -> Draft:
        amounts, weights = _amounts(problem), problem.cases.weights / problem.cases.weights.sum()
        mean = float(amounts @ weights)
        reach = float(np.abs(amounts - mean) @ weights) / np.sqrt(problem.cases.copies.sum()) / 2
        return Draft(Quantity("", float(roundest(mean - reach, mean + reach))), 0)

    def needs_folds(self, front: Front) -> bool:
        return (front.drafts[0].loss - front.up_to(PLAIN_SIZE).loss) / front.nat < BEYOND_DOUBT

    def on_fold(self, turn: Turn, further: Sequence[Formula] = ()) -> Front:
        problem = turn.fitting.problem
        neurons = Neurons(turn, problem.settings.ramps, may_subtract=True)
        scaled = _scaled(_amounts(problem)[neurons.rows.kept], neurons.weights)
        growth = neurons.grow(
            HUBER,
            scaled.targets,
            neurons.weights / neurons.unit(scaled.targets, neurons.weights),
            problem.budget.terms,
            problem.start_terms,
            further,
            least_rows=min(
                LEAST_ROWS, max(1, int(LEAST_SHARE * np.count_nonzero(neurons.weights)))
            ),
        )
        tail = _long_tail(growth.neurons[-1])
        drafts = (_draft(neuron, growth, neurons, scaled, tail) for neuron in growth.neurons)
        return Front.of(drafts, growth.price, nat=growth.neurons[0].nat, evidence=growth.evidence)

    def on_all_rows(self, last: LastRound) -> Front | None:
        """Each fold took another path, and may have met joined terms that this one would miss."""
        longest = (fold.fronts[self.name].drafts[-1].rule for fold in last.folds)
        opposite = last.problem.conditions.opposite
        # The card words some `and`s as the `or` of their opposites.
        terms = (
            without_negations(negation_normal(negation(t)), opposite) if isinstance(t, Or) else t
            for rule in longest
            for t in rule.formulas
        )
        joined = dict.fromkeys(term for term in terms if isinstance(term, And))
        return last.refitted(partial(self.on_fold, further=list(joined)))


SUMS = Sums()


def _amounts(problem: Problem) -> Floats:
    assert problem.cases.responses is not None
    return problem.cases.responses


def _scaled(amounts: Floats, weights: Floats) -> _Scaled:
    rows = np.count_nonzero(weights)
    tail = min(max(TAIL, 1.5 / rows), 0.25)
    low, centre, high = quantiles(amounts, weights, (tail, 0.5, 1 - tail)).tolist()
    tame = (amounts.clip(low, high) if low < high else amounts) - centre
    reach = float(np.abs(tame[weights > 0]).max()) or 1.0
    spread = (
        reach * float(np.sqrt(np.cov(tame.clip(-reach, reach) / reach, aweights=weights, ddof=0)))
        or 1.0
    )
    return _Scaled(centre, spread, ((amounts - centre) / spread).clip(-FARTHEST, FARTHEST))


def _long_tail(neuron: Neuron) -> Huber | None:
    """A loss that is squared along the whole tail, if Huber's own has plainly missed the means.

    The tail runs on until a gap, and only what lies beyond that is an outlier.
    """
    weights = neuron.sample.weights
    targets, misses = neuron.sample.targets, (neuron.sample.targets - neuron.outputs).astype("f8")
    sizes = np.sort(np.abs(misses[np.abs(misses) > HUBER.delta]))
    # Where most rows have one amount, as 0 often is, all the others together are the tail.
    is_inflated = np.average(targets == 0, weights=weights) > 0.5
    chain = np.append(np.median(sizes) if is_inflated and len(sizes) else HUBER.delta, sizes)
    chain = chain[chain >= chain[0]]
    ends = np.flatnonzero(chain[1:] > TAIL_GAP * chain[:-1])
    end = float(chain[ends[0] if len(ends) else -1])
    lost = np.where(np.abs(misses) <= end, misses - misses.clip(-HUBER.delta, HUBER.delta), 0)
    is_plain = abs(weights @ lost) > TAIL_EVIDENCE * np.sqrt(weights @ lost**2)
    return Huber(end + HUBER.delta) if is_plain else None


def _draft(
    neuron: Neuron, growth: Growth, neurons: Neurons, scaled: _Scaled, tail: Huber | None
) -> Draft:
    problem, (centre, spread, targets) = neurons.problem, scaled
    value, nat, robust, wildest = growth.value(neuron), np.inf, None, WILDEST
    if tail:
        # Huber's loss still picks the terms and judges them, as a mean is too noisy for that.
        terms_before = zip(neuron.weights[1:], (term.formula for term in neuron.terms), strict=True)
        robust, wildest = (
            neuron.weights[0] + neurons.rows.total(terms_before),
            max(wildest, tail.delta),
        )
        sample, nat = neuron.sample._replace(objective=tail), 0.0
        neuron = trained(
            sample, neuron.terms, neuron.inputs, neuron.weights, neuron.ridge, neuron.products
        )
    # Its ridge was judged by the misses of a smaller neuron. An exact sum needs none at all.
    while neuron.nat < nat / 2:
        nat, neuron = neuron.nat, neuron.on(neuron.terms)
    # A tail's loss is mostly that of a few rows, and says nothing of what the others would notice.
    slack = 0.0 if tail else ROUNDING_SHARE * neuron.tame_loss
    amounts = round_amounts(neuron, spread, slack).tolist()
    formulas = (term.formula for term in neuron.terms)
    terms = card(
        zip(amounts, formulas, strict=True), problem.conditions.opposite, may_subtract=True
    )
    totals = neurons.rows.total(terms)

    left, weights = targets - totals / spread, neurons.weights
    usual = quantiles(left, weights, [0.5])[0]
    base = centre + spread * np.average(
        left.clip(usual - wildest, usual + wildest), weights=weights
    )
    reach = spread * np.sqrt(
        (ROUNDING_REACH**2 * neuron.nat + 2 * slack) / float(neuron.hessians.sum())
    )
    base = float(roundest(base - reach, base + reach))

    outputs, unseen = base + totals, np.flatnonzero(neurons.held_out)
    losses = HUBER.losses((outputs - centre) / spread if robust is None else robust, targets)
    held_out = float(neurons.held_out @ losses)
    return Draft(
        rule=Quantity("", base, tuple(Term(float(amount), term) for amount, term in terms)),
        loss=value,
        held_out_errors=held_out,
        held_out_loss=held_out / growth.noise / problem.cases.unit,
        outputs=outputs[unseen],
    )
