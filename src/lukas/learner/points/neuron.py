"""A neuron with real weights on a few terms, trained by Newton's method."""

from dataclasses import dataclass
from functools import cached_property
from itertools import compress
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from lukas.arrays import Flags, Float32s, Floats
from lukas.learner.objectives import SmoothObjective
from lukas.learner.points.newton import newton_step
from lukas.logic.formula import Formula
from lukas.settings import UNCONSTRAINED, Constraints

NEWTON_STEPS = 20
# Training ends once Newton's model promises less than this many nats, as it is then trustworthy.
TRUSTED_GAIN = 0.5
# Where the loss is nearly flat, a full step overshoots. No weight moves further than this at once.
LONGEST_STEP = 4.0
# Up to this step in log odds, Newton's model tells well what a new term would gain.
TRUSTED_STEP = 1.5
# The prior variance of the weights is estimated as if there were this many more, each of size 1.
IMAGINED_WEIGHTS = 2
# A miss is taken to be at least this large.
LEAST_MISS = 1e-6


class Term(NamedTuple):
    formula: Formula
    degrees: Float32s  # On the training rows.
    cost: float  # In nats, beyond the price of its tests.
    sign: int = 0  # That its weight must have, or 0 for either.
    unguarded: Formula | None = None  # If the formula has guards against special codes.
    slope: int = 0  # Of one test or ramp: 1 if it rises with its column, and −1 if it falls.

    @property
    def bare(self) -> Formula:
        return self.unguarded or self.formula


class Sample(NamedTuple):
    """The training rows, of which a usual observation weighs 1."""

    objective: SmoothObjective
    targets: Float32s
    weights: Float32s
    wishes: Constraints = UNCONSTRAINED  # For the columns that a neuron tests.


@dataclass(frozen=True)
class Neuron:
    """Index 0 is the bias throughout, so term t has the weight `weights[t + 1]`."""

    sample: Sample
    terms: tuple[Term, ...]
    inputs: Float32s
    weights: Floats
    ridge: float
    nat: float
    loss: float  # Without the ridge.
    outputs: Float32s
    gradients: Float32s  # Of each row's weighted log-likelihood, in its output.
    hessians: Float32s  # The second derivative of each row's weighted loss.
    products: Floats  # The Hessian without its ridge, and then the inverse with it.
    inverse: Floats

    @classmethod
    def constant(cls, sample: Sample) -> "Neuron":
        bias = sample.objective.constant(sample.targets, sample.weights)
        inputs = np.ones((1, len(sample.targets)), dtype=np.float32)
        return trained(sample, (), inputs, np.array([bias]), ridge=1.0)

    @cached_property
    def size(self) -> int:
        return sum(term.formula.size for term in self.terms)

    @cached_property
    def costs(self) -> Floats:
        return np.array([term.cost for term in self.terms])

    @cached_property
    def cost(self) -> float:
        return sum(term.cost for term in self.terms)

    @cached_property
    def saliencies(self) -> Floats:
        """What the loss would rise by without each term, by Optimal Brain Surgeon."""
        return (self.weights**2 / (2 * self.inverse.diagonal()))[1:]

    @cached_property
    def turns(self) -> Floats:
        """1 for each test or ramp that pulls against a more salient one of its column."""
        turns, ways = np.zeros(len(self.terms)), dict[str, int]()
        weights = self.weights.tolist()
        for place in np.argsort(-self.saliencies, kind="stable").tolist():
            if slope := (term := self.terms[place]).slope:
                way = slope if weights[place + 1] > 0 else -slope
                if ways.setdefault(term.formula.columns[0], way) != way:
                    turns[place] = 1
        return turns

    @cached_property
    def needed(self) -> Flags:
        """For each required column, the best term that tests it. That one keeps some weight."""
        needed = np.zeros(len(self.terms), dtype=bool)
        for name in self.sample.wishes.required:
            own = [at for at, term in enumerate(self.terms) if name in term.formula.columns]
            if own:
                worth = np.where(self.ways * self.weights[1:] < 0, -1, 1) * self.saliencies
                needed[own[worth[own].argmax()]] = True
        return needed

    @cached_property
    def ways(self) -> Floats:
        """The sign of each term's weight. A needed term's is as demanded, even against the rows."""
        demanded = np.array([term.sign for term in self.terms])
        return np.where(demanded, demanded, np.where(self.weights[1:] < 0, -1.0, 1.0))

    @cached_property
    def scatters(self) -> Floats:
        """How much noisier than usual the rows are that set each weight, by White's sandwich."""
        if not self.sample.objective.has_fixed_curvature:
            return np.ones(len(self.terms))
        sways = (self.inverse[1:].astype(np.float32) @ self.inputs) ** 2
        noises = self.gradients**2 / self.hessians.clip(1e-30)
        return (sways @ noises) / (sways @ self.hessians * self.nat + 1e-30)

    @property
    def curvature(self) -> Floats:
        """The Hessian of the terms' weights, while the bias makes up for them."""
        return np.linalg.inv(self.inverse[1:, 1:]).astype(np.float64, copy=False)

    @property
    def tame_loss(self) -> float:
        """Of a sum, the loss with each residual clipped where Huber's loss turns linear."""
        return self.nat * float(self.hessians.sum()) / 2

    @property
    def trusted_step(self) -> float:
        return np.inf if self.sample.objective.has_fixed_curvature else TRUSTED_STEP

    @property
    def support(self) -> float:
        """The least curvature that any term has beyond the others: for squared misses, its rows."""
        return float(1 / self.inverse.diagonal()[1:].max(initial=1e-30))

    def place_of(self, term: Term) -> int:
        """Among the terms, or −1. `Candidates` gives each formula one array of degrees."""
        return self._places.get(id(term.degrees), -1)

    @cached_property
    def _places(self) -> dict[int, int]:
        return {id(term.degrees): place for place, term in enumerate(self.terms)}

    def on(self, terms: tuple[Term, ...]) -> "Neuron":
        """The neuron on other terms, less any whose weight takes a sign that it may not have."""
        inputs = np.array([self.inputs[0], *(term.degrees for term in terms)])
        # One over the weights' variance, so that many weak signs shrink and sharp ones don't.
        own = self.weights[1:]
        ridge = self.nat * (len(own) + IMAGINED_WEIGHTS) / (float(own @ own) + IMAGINED_WEIGHTS)
        known = [0, *(1 + self.place_of(term) for term in terms)]
        products = self.products.take(known, axis=0).take(known, axis=1)
        for place, old in enumerate(known):
            if place and not old:
                products[place] = products[:, place] = np.nan
        # Begin with the nearest outputs to these, and a step of Newton's from there.
        origin, pulls = np.zeros(len(known)), self.hessians * self.outputs
        nearest, inverse, _ = _step(inputs, pulls, self.hessians, origin, ridge, products)
        start = nearest + _capped(inverse @ (inputs @ self.gradients))
        fixed = products if self.sample.objective.has_fixed_curvature else None
        neuron = trained(self.sample, terms, inputs, start, ridge, fixed)
        if not any(term.sign for term in terms):
            return neuron
        is_kept = (neuron.ways * neuron.weights[1:] >= 0) | neuron.needed
        return neuron if is_kept.all() else neuron.on(tuple(compress(terms, is_kept)))

    def terms_without(self, place: int | None) -> tuple[Term, ...]:
        return tuple(term for at, term in enumerate(self.terms) if at != place)


def _capped(step: Floats) -> Floats:
    return step * (LONGEST_STEP / max(LONGEST_STEP, np.abs(step).max()))


def _step(
    inputs: Float32s,
    gradients: Float32s,
    hessians: Float32s,
    weights: Floats,
    ridge: float,
    products: Floats,
) -> tuple[Floats, Floats, float]:
    """Newton's step, the inverse of the Hessian, and the gain promised. See `newton_step`."""
    step, inverse = np.empty(len(weights)), np.empty(products.shape)
    gradients, hessians = np.asarray(gradients, np.float32), np.asarray(hessians, np.float32)
    gain = newton_step(inputs, gradients, hessians, weights, float(ridge), products, inverse, step)
    return step, inverse, gain


def trained(
    sample: Sample,
    terms: tuple[Term, ...],
    inputs: Float32s,
    weights: Floats,
    ridge: float,
    fixed: Floats | None = None,
) -> Neuron:
    """`fixed` is the Hessian without its ridge, if that does not depend on the weights."""
    best, shape = np.inf, (len(weights), len(weights))
    step: NDArray[Any] = np.zeros(len(weights))
    for turn in range(NEWTON_STEPS):
        trial = weights + step
        tried = trial.astype(np.float32) @ inputs
        losses, slopes, curvatures = sample.objective.derivatives(tried, sample.targets)
        total = float(losses @ sample.weights) + ridge * float(trial[1:] @ trial[1:]) / 2
        if total > best:
            step /= 4
            continue
        best, weights, outputs = total, trial, tried
        nat = sample.objective.nat(slopes, sample.weights)
        gradients, hessians = -slopes * sample.weights, curvatures * sample.weights
        products = np.full(shape, np.nan) if fixed is None else fixed
        step, inverse, promised = _step(inputs, gradients, hessians, weights, ridge, products)
        if promised < TRUSTED_GAIN * nat:
            # The last step is taken on trust, which saves a pass over the rows.
            moved = step.astype(np.float32) @ inputs
            best, weights = best - promised, weights + step
            outputs, gradients = outputs + moved, gradients - hessians * moved
            break
        if fixed is None or turn == 0:
            step = _capped(step)
        else:
            # Rows that are all wild alike are far off. Reweighted least squares gets there at once.
            misses = np.abs(tried - sample.targets).clip(min=LEAST_MISS)
            secants = sample.weights * np.abs(slopes).clip(min=LEAST_MISS) / misses
            step = _step(inputs, gradients, secants, weights, ridge, np.full(shape, np.nan))[0]
    loss = float(best - ridge * (weights[1:] @ weights[1:]) / 2)
    return Neuron(
        sample,
        terms,
        inputs,
        weights,
        ridge,
        nat,
        loss,
        outputs,
        gradients,
        hessians,
        products,
        inverse,
    )
