"""The best formula where none is exact, at a price for a test that noise cannot pay."""

from lukas.arrays import Ints
from lukas.logic.formula import Formula
from lukas.search.annealer import schedule
from lukas.search.candidates import NOTABLE_GAIN
from lukas.search.formula_walk import COLD, LONG_SIZE, PRICE, FormulaWalk

# Noise pays for a test that costs less than about this many mean errors.
NOISE_PRICE = 4.0
# A turn of mending takes this many steps on troubled rows, at this temperature and price.
MENDING_STEPS, MENDING_PRICE = 7000, 2 * PRICE
# Then fair rows judge, for so many steps for each test, and no fewer than the least.
JUDGING_ROWS, JUDGING_STEPS_PER_TEST, LEAST_JUDGING_STEPS = 32_768, 200, 2000
# The longest few of the sizes that pay are checked. Shorter ones were met only in passing.
CHECKED_SIZES = 3
# Mending ends after this many turns in a row without a gain. One in so many may use any gate.
IDLE_TURNS = 3


def settle(walk: FormulaWalk, start: Formula, steps: float) -> None:
    """Anneal on all rows of a small table."""
    rows, price = walk.rng.permutation(len(walk.graded.table.target)), PRICE
    walk.start_from(start)
    for heat in (2, 1):
        size = _cool(walk, rows, steps / 2, heat * price, price)
        price = max(PRICE, NOISE_PRICE * walk.annealer.losses[size] / len(rows))
    _prune(walk, rows, steps / 4, price)


def mend(walk: FormulaWalk) -> None:
    """On a large table, fit the best formula's worst rows, and keep what fair rows bear out.

    A clause that matters on few rows does harm until it is whole. Among the worst rows they are so
    many that its first tests pay.
    """
    idle = turn = 0
    while idle < IDLE_TURNS and not walk.clock.stopped:
        best, turn = walk.best(), turn + 1
        walk.start_from(best.formula, pure=turn % IDLE_TURNS > 0)
        # One sample would ruin a long formula, so that is only judged.
        if is_short := best.formula.size < LONG_SIZE:
            sample = walk.graded.troubled_sample(walk.check(best.formula), walk.rng)
            _cool(walk, sample, MENDING_STEPS, MENDING_PRICE, MENDING_PRICE)
        rows = walk.graded.fair_sample(JUDGING_ROWS, walk.rng)
        price = max(MENDING_PRICE, NOISE_PRICE * best.mean_abs_error)
        steps = max(LEAST_JUDGING_STEPS, JUDGING_STEPS_PER_TEST * best.formula.size)
        _cool(walk, rows, steps, price, price)
        for size in walk.annealer.paying_sizes(price / 2)[:CHECKED_SIZES]:
            walk.check(walk.formula(size))
        idle = 0 if is_short and walk.best().nats < best.nats - NOTABLE_GAIN else idle + 1
    if idle == IDLE_TURNS:
        walk.start_from(walk.best().formula)
        _prune(walk, rows, 4 * steps, price)


def _cool(walk: FormulaWalk, sample: Ints, steps: float, heat: float, price: float) -> int:
    return walk.run(sample, schedule(steps, (heat, COLD), (price, price)), price)


def _prune(walk: FormulaWalk, sample: Ints, steps: float, price: float) -> None:
    """Raising the price takes the formula through every smaller size, and then all compete."""
    dearest = max(2 * price, len(sample) / 20)
    walk.run(sample, schedule(steps, (COLD, COLD), (price, dearest)), price)
    for size in walk.annealer.paying_sizes(price / 2):
        walk.check(walk.formula(size))
