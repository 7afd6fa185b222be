"""A circuit as arrays, and the room in which the kernels work on it."""

from typing import NamedTuple

import numpy as np

from lukas.arrays import Floats, Ints

# The lines of `Scratch.notes`, which has a column for each unit. The first two complete its form.
# SIZE, LEAST and GREATEST limit its output, and WIDTH is half its band's. At the relaxation's best
# point, it gives OUTPUT and the circuit gives TRUTH.
CENTRE, ERROR, SIZE, LEAST, GREATEST, WIDTH, OUTPUT, TRUTH = range(8)


class Wiring(NamedTuple):
    """Unit u is `kinds[u]` of its bias plus its links, which run from `starts[u]` to the next.

    The inputs come first, and the objective last. An input's parameter is the least width at which
    it is still worth halving, and a LINEAR unit's is 1 if it is a premise.
    """

    inputs: int
    kinds: Ints
    parameters: Floats
    biases: Floats
    starts: Ints
    sources: Ints
    weights: Floats


class Scratch(NamedTuple):
    """One thread's room. Each unit's output is centre + form·v ± error, with v in [−1, 1]ᵈ."""

    forms: Floats
    # Where each form ends, each unit's own variable or −1, and the first of its rows.
    lengths: Ints
    variables: Ints
    first_rows: Ints
    notes: Floats
    # The form of the sum at hand.
    total: Floats


def empty_scratch(units: int, variables: int) -> Scratch:
    lengths, own, first_rows = np.zeros((3, units), np.int64)
    forms, notes = np.zeros((units, variables)), np.zeros((TRUTH + 1, units))
    return Scratch(forms, lengths, own, first_rows, notes, np.zeros(variables))
