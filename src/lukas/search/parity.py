"""Parities, which no walk finds: a parity that lacks one of its tests is as wrong as chance.

They are sums modulo 2, so Gaussian elimination fits one to a few rows. Where some rows are wrong,
it is tried on other rows until it meets none of those (Prange's decoding by information sets).
A column is held as one integer, with a bit for each row.
"""

import math
import random
from collections.abc import Sequence

import numpy as np

from lukas.arrays import Flags, Ints
from lukas.logic.formula import Exactly, Formula, negation

# A walk finds a parity of fewer tests by itself.
FEWEST_TESTS = 3
# A try takes about tests² / 2 operations, and all tries together some hundredths of a second.
OPERATIONS, MOST_TRIES = 150_000, 300
# With more tests than this, even one try would take longer.
MOST_TESTS = 500
# Beyond one row for each test, this many are enough to tell a parity from chance.
SPARE_ROWS = 1024
# Chance gives a parity that passes for real once in e to this power.
DOUBT_NATS = 10.0


def sampled_rows(rows: int, tests: int) -> Ints:
    """The few rows that a parity is fitted to."""
    return np.random.default_rng(0).choice(rows, min(rows, tests + SPARE_ROWS), replace=False)


def parity_formula(tests: Sequence[Formula], holds: Flags, target: Flags) -> Formula | None:
    """The parity that follows the target best, if chance would not. `holds` is tests × rows."""
    if not FEWEST_TESTS <= len(tests) <= MOST_TESTS:
        return None
    rows = sampled_rows(len(target), len(tests))
    count = len(rows)
    # The first column is all 1. Above its rows, each has a bit for those that it is the sum of.
    columns = [_integer(each) for each in (np.ones(count, dtype=np.bool_), *holds[:, rows])]
    columns = [column | 1 << (count + place) for place, column in enumerate(columns)]
    wanted, chance, fits = _integer(target[rows]), random.Random(0), []
    tries = min(max(1, 2 * OPERATIONS // len(columns) ** 2), MOST_TRIES)
    must_be_exact = _follows_a_test(holds[:, rows], target[rows])
    for _ in range(1 if must_be_exact else tries):
        chosen, misses = divmod(_eliminated(columns, wanted, count, chance), 1 << count)
        fits.append((misses.bit_count(), chosen.bit_count(), chosen))
        if not misses:
            break
    wrong, _, chosen = min(fits)
    operands = [test for place, test in enumerate(tests, start=1) if chosen >> place & 1]
    # By Hoeffding's bound, over all parities, against always naming the commoner value.
    margin = math.sqrt(count * (len(columns) * math.log(2) + DOUBT_NATS) / 2)
    is_real = wrong < min(count / 2 - margin, wanted.bit_count(), count - wanted.bit_count())
    is_exact = not wrong and count > len(columns) + DOUBT_NATS / math.log(2)
    if len(operands) < FEWEST_TESTS or not (is_exact or (is_real and not must_be_exact)):
        return None
    if chosen & 1:
        operands[0] = negation(operands[0])
    return _odd_number_of(operands)


def _follows_a_test(holds: Flags, target: Flags) -> bool:
    """Whether some test alone tells of the target, as in most tables and hardly in a parity."""
    shared = np.abs((holds * (target - target.mean())).mean(axis=1))
    chance = holds.std(axis=1) * target.std() / math.sqrt(len(target))
    return bool((shared > math.sqrt(2 * DOUBT_NATS) * chance + 1e-9).any())


def _eliminated(columns: list[int], wanted: int, rows: int, chance: random.Random) -> int:
    """What is left of `wanted` once each column has cleared one of its rows, drawn at random."""
    columns, every_row = list(columns), (1 << rows) - 1
    for place in range(len(columns)):
        column = columns[place]
        if ones := column & every_row:
            skipped = chance.randrange(rows)
            ones = ones >> skipped << skipped or ones
            pivot = ones & -ones
            columns[place + 1 :] = [
                each ^ column if each & pivot else each for each in columns[place + 1 :]
            ]
            wanted ^= column if wanted & pivot else 0
    return wanted


def _integer(flags: Flags) -> int:
    return int.from_bytes(np.packbits(flags, bitorder="little").tobytes(), "little")


def _odd_number_of(operands: Sequence[Formula]) -> Formula:
    """Split in the middle, since each level doubles the size of the pure form."""
    if len(operands) == 1:
        return operands[0]
    half = len(operands) // 2
    return Exactly((_odd_number_of(operands[:half]), _odd_number_of(operands[half:])), 1)
