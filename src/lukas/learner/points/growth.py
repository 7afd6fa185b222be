"""The best neuron at each size: add a term, swap terms for better ones, and at the end prune."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain, combinations
from typing import NamedTuple

import numpy as np

from lukas.arrays import Floats
from lukas.learner.budget import Diligence
from lukas.learner.points.candidates import Candidate, Candidates
from lukas.learner.points.card import card
from lukas.learner.points.crystal import Crystal
from lukas.learner.points.joined import Pool
from lukas.learner.points.neuron import Neuron, Sample, Term
from lukas.learner.points.steps import RoundSteps, overlap
from lukas.logic.formula import Formula, Ramp
from lukas.runtime.clock import Clock

# A test must lower the loss by this many nats beyond its cost, plus this share of the stake (see
# `STAKE`). So a large table does not get a long card for a gain that nobody would notice.
TEST_PRICE, TEST_WORTH = 0.4, 0.0042
# The penalty for choosing among d columns: the k-th test costs this many times log(d / k) nats.
COLUMN_LUCK = 1.2
# With weak predictors, a further true one gains much and a false one loses little. So that penalty
# is relaxed: it is halved where the best neuron has only this many nats of evidence.
FAINT_EVIDENCE = 8.0
# In nats: a column that both raises and lowers the outcome is harder to believe.
TURN_COST = 5.0
# The usual selection penalty of a test, in nats. It is scaled up where residuals are larger.
USUAL_LUCK = 2.0
# Classes that are nearly apart leave few rows in doubt, and a test can fit just those. The price
# rises by the first over the curvature plus the second, times this power of the loss share removed.
FEW_ROWS, LEAST_CURVATURE, APART_POWER = 15, 10, 4
# The stake is the loss that has been removed. For a sum, whose misses may be tiny and still matter,
# it is at most this many times what is left.
STAKE = 1.5
# The degrees of freedom that a test uses up, since it was picked from many.
FITTED_ROWS = 5
# A swap must gain this many nats, or rounding could go on trading terms for ever.
LEAST_SWAP = 0.1
# Moves are tried in the order of their promise, until more than this many have not kept it.
MOST_FAILURES = 2


class Move(NamedTuple):
    value: float  # For each test that it adds.
    replaces: int | None
    source: Term | Candidate


class Growth:
    """`neurons` has the best at each size up to `most`, from the constant on.

    `evidence` is the most nats that one of them gains beyond all that luck could explain.
    """

    def __init__(
        self,
        candidates: Candidates,
        sample: Sample,
        most: int,
        diligence: Diligence,
        clock: Clock,
        start: Sequence[Formula] = (),
        further: Sequence[Formula] = (),
    ) -> None:
        """It begins with the terms of `start`, and may take `further` ones beside the kernel's."""
        self._candidates, self._clock, self._diligence = candidates, clock, diligence
        self._silent = neuron = Neuron.constant(sample)
        columns = len(candidates.design.conditions.columns)
        self._luck = COLUMN_LUCK * np.append(
            0, np.log(columns / np.arange(1, columns + 1)).cumsum()
        )
        self._best = {0: neuron}
        self._set_prices(neuron)
        known = [term for formula in start if (term := candidates.term_of(formula, 0))]
        self._pool = Pool(candidates, sample.objective.joining_cost, known, further)
        self._wishes, self._most = sample.wishes, most
        if known:
            neuron = neuron.on(tuple(known))
        if known or sample.wishes.required:
            self._record(neuron := self._as_wished(neuron))
        self._prune(self._grow(neuron, most))
        self.neurons = [self._best[size] for size in sorted(self._best) if size <= most]
        own = [term.bare for term in known]
        self._steps = RoundSteps(candidates.design.conditions, candidates.cases, self.noise, own)
        self.evidence = max(
            (self._silent.loss - self.value(each)) / self._silent.nat - each.size
            for each in self.neurons
        )
        self._luck *= self.evidence / (self.evidence + FAINT_EVIDENCE)

    def value(self, neuron: Neuron) -> float:
        """Its loss and the cost of its terms. Each test must lower this by `price`."""
        luck = self.noise * self._luck[min(neuron.size, len(self._luck) - 1)]
        return self._fit(neuron) + luck + float(self._doubts(neuron).sum())

    def card(self, neuron: Neuron, crystal: Crystal) -> list[tuple[int, Formula]]:
        """The terms of a crystallized neuron as they are printed."""
        terms = self._steps.terms(neuron, crystal)
        return card(terms, self._candidates.design.conditions.opposite)

    def _doubts(self, neuron: Neuron) -> Floats:
        """What each term costs further, as only the fit shows: a turn, or luck among wild rows."""
        doubts = TURN_COST * neuron.turns
        if neuron.sample.objective.has_fixed_curvature:
            doubts += np.maximum(neuron.scatters - 1, 0) * (neuron.costs + USUAL_LUCK)
        return self.noise * doubts

    def _fit(self, neuron: Neuron) -> float:
        return neuron.loss + self.noise * neuron.cost

    def _set_prices(self, neuron: Neuron) -> None:
        stake, curvature = self._silent.loss - neuron.loss, float(neuron.hessians.sum())
        self.noise, caution = neuron.nat, 0.0
        if neuron.sample.objective.has_fixed_curvature:
            stake = min(stake, STAKE * neuron.tame_loss)
            # The misses of a fit are smaller than the noise, which its terms have partly followed.
            self.noise /= max(1 - FITTED_ROWS * neuron.size / curvature, 0.05)
        elif stake > 0:
            apart = (stake / self._silent.loss) ** APART_POWER
            caution = apart * FEW_ROWS / (curvature + LEAST_CURVATURE)
        self.price = (TEST_PRICE + caution) * self.noise + TEST_WORTH * stake

    def _as_wished(self, neuron: Neuron) -> Neuron:
        """With a term for each required column, and without the weakest of too many columns."""
        required = self._wishes.required
        for place, name in enumerate(required):
            if name not in _columns(neuron.terms):
                room = max(self._most - neuron.size - len(required[place + 1 :]), 1)
                terms = list(self._candidates.of_column(neuron, self.noise, name))
                fitting = [term for term in terms if term.formula.size <= room] or terms
                neuron = neuron.on((*neuron.terms, *fitting[:1]))
        while self._wishes.are_too_many(_columns(neuron.terms)):
            weakest = np.where(neuron.needed, np.inf, neuron.saliencies).argmin()
            if neuron.needed.all():
                return self._as_wished(self._silent)
            neuron = neuron.on(neuron.terms_without(int(weakest)))
        return neuron

    def _grow(self, neuron: Neuron, most: int) -> Neuron:
        diligence, renewed, swaps, is_stuck = self._diligence, 0, 0, False
        longest = most + min(diligence.overshoot, most // 2)
        while not self._clock.stopped:
            self._set_prices(neuron)
            if is_stuck or max(diligence.renewal * renewed, 1) <= neuron.size < most:
                self._pool.renew(neuron, self.noise, diligence.parents)
                renewed = neuron.size
            neuron = self._merged(neuron)
            even, longer = self._moves(neuron)
            even, longer = even * (swaps < diligence.swaps), longer * (neuron.size < longest)
            if better := self._made(neuron, even, LEAST_SWAP * neuron.nat):
                neuron, swaps, is_stuck = better, swaps + 1, False
            elif grown := self._made(neuron, longer, diligence.least_gain * self.price):
                neuron, swaps, is_stuck = grown, 0, False
            # The latest terms may not have had their turn to be joined to others.
            elif not (is_stuck := renewed < neuron.size < longest and diligence.parents > 0):
                break
        return neuron

    def _merged(self, neuron: Neuron) -> Neuron:
        for terms in self._pool.mergers(neuron):
            self._record(other := neuron.on(terms))
            is_cheaper = self._fit(other) - self._fit(neuron) < self.price * (
                neuron.size - other.size
            )
            if is_cheaper and self._wishes.allows(_columns(other.terms)):
                return other
        return neuron

    def _prune(self, neuron: Neuron) -> None:
        while len(neuron.terms) > 1 and not (neuron.needed.all() or self._clock.stopped):
            sizes = [term.formula.size for term in neuron.terms]
            costs = self.noise * neuron.costs + self._doubts(neuron)
            weakest = np.where(neuron.needed, np.inf, (neuron.saliencies - costs) / sizes).argmin()
            self._record(neuron := neuron.on(neuron.terms_without(int(weakest))))

    def _moves(self, neuron: Neuron) -> tuple[list[Move], list[Move]]:
        """The moves that add no test, and those that do."""
        moves: tuple[list[Move], list[Move]] = [], []
        sizes = {at: term.formula.size for at, term in enumerate(neuron.terms)}
        best = self._candidates.best(neuron, self.noise)
        found: list[tuple[float, int | None, int, Term | Candidate]]
        found = [(candidate.value, candidate.replaces, 1, candidate) for candidate in best]
        for value, replaces, size, source in chain(found, self._pooled(neuron)):
            added = size - (0 if replaces is None else sizes[replaces])
            moves[added > 0].append(Move(value / max(added, 1), replaces, source))
        return moves

    def _pooled(self, neuron: Neuron) -> Iterator[tuple[float, int | None, int, Term]]:
        if terms := self._pool.terms:
            values = self._pool.values(neuron, self.noise)
            for place, slot in np.argwhere(values > 0).tolist():
                term = terms[place]
                yield values[place, slot], slot - 1 if slot else None, term.formula.size, term

    def _made(self, neuron: Neuron, moves: list[Move], least: float) -> Neuron | None:
        """The neuron after the most promising move that does gain `least`. A few may fail."""
        failures = 0
        for value, replaces, source in sorted(moves, key=lambda move: -move.value):
            if value < least or failures > MOST_FAILURES:
                break
            term = source if isinstance(source, Term) else self._candidates.term(source)
            if term is None or neuron.place_of(term) >= 0:
                continue
            others = neuron.terms_without(replaces)
            is_too_long = term.formula.size > self._most
            if is_too_long or not self._wishes.allows(_columns((*others, term))):
                continue
            options = map(neuron.on, self._untangled(others, term))
            # Two terms that differ in a few rows would be a term for those rows alone.
            fewest = self._candidates.least_rows / 3
            if tried := [each for each in options if not fewest or each.support >= fewest]:
                self._record(other := min(tried, key=self.value) if tried[1:] else tried[0])
                if self._fit(neuron) - self._fit(other) > least * max(other.size - neuron.size, 1):
                    return other
            failures += 1
        return None

    def _untangled(self, terms: tuple[Term, ...], new: Term) -> Iterator[tuple[Term, ...]]:
        """Ways to add a term so that no two ramps of a column overlap, which is hard to read."""
        crossed = [term for term in terms if overlap(term.bare, new.bare)]
        if not crossed:
            yield *terms, new
        elif len(crossed) == 1:
            pair, others = [crossed[0], new], [term for term in terms if term is not crossed[0]]
            ramps = [term.bare for term in pair if isinstance(term.bare, Ramp)]
            first, *inner, last = sorted({end for ramp in ramps for end in (ramp.low, ramp.high)})
            for middle in [*zip(inner, inner, strict=True), *combinations(inner, 2)]:
                parts = (
                    self._candidates.term_of(replace(term_ramp, low=low, high=high), term.cost)
                    for term, term_ramp, (low, high) in zip(
                        pair, ramps, ((first, middle[0]), (middle[1], last)), strict=True
                    )
                )
                if len(both := list(filter(None, parts))) == 2:
                    yield *others, *both

    def _record(self, neuron: Neuron) -> None:
        best = self._best.get(neuron.size)
        is_better = best is None or self.value(neuron) < self.value(best)
        if is_better and self._wishes.allows(_columns(neuron.terms)):
            self._best[neuron.size] = neuron


def _columns(terms: Sequence[Term]) -> Iterator[str]:
    return (name for term in terms for name in term.formula.columns)
