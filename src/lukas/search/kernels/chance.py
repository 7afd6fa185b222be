"""Random numbers for kernels. The state is an array of one word, so a walk can be resumed."""

import numpy as np

from lukas.arrays import Words
from lukas.runtime.compiling import inlined, int64


@inlined
def _bits(state: Words) -> int:
    """32 random bits, by SplitMix64 (Steele, Lea and Flood, 2014)."""
    word = state[0] + np.uint64(0x9E3779B97F4A7C15)
    state[0] = word
    word = (word ^ (word >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    word = (word ^ (word >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return int64(word >> np.uint64(32))


@inlined
def below(state: Words, bound: int) -> int:
    return (_bits(state) * bound) >> 32


@inlined
def coin(state: Words) -> int:
    return _bits(state) >> 31


@inlined
def uniform(state: Words) -> float:
    """A number strictly between 0 and 1."""
    return (_bits(state) + 0.5) / 4294967296.0
