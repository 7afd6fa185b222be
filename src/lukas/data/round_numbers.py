"""Numbers and dates that a person would write."""

from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lukas.arrays import Floats

# A float holds no more decimal digits than this.
DIGITS = 17
# Beyond this power of ten, scaling is no longer exact.
LARGEST_EXPONENT = 300

_POWERS = np.array([float(10**exponent) for exponent in range(LARGEST_EXPONENT + 1)])
_LEAST, _GREATEST = np.finfo(float).tiny, np.finfo(float).max
_PLACES, _LAST_DIGITS = np.repeat(np.arange(DIGITS + 1), 2), np.tile([10, 5], DIGITS + 1)

Moments = NDArray[np.datetime64]


def roundest(low: ArrayLike, high: ArrayLike) -> Floats:
    """In each range [low, high], the number with the fewest digits that is nearest the middle.

    A last digit of 5 counts as half a digit, so 25 is rounder than 24 and less round than 20.
    """
    low, high = np.asarray(low, dtype=np.float64), np.asarray(high, dtype=np.float64)
    largest = np.minimum(np.maximum(np.maximum(-low, high), _LEAST), _GREATEST)
    # Steps × ranges, from the coarsest step down: 10, 5, 1, 0.5, ….
    exponents = np.floor(np.log10(largest)).astype(np.int64) - _PLACES.reshape(-1, *[1] * low.ndim)
    digits = _LAST_DIGITS.reshape(-1, *[1] * low.ndim)
    exponents = np.minimum(np.maximum(exponents, -LARGEST_EXPONENT), LARGEST_EXPONENT)
    up, down = _POWERS[np.maximum(-exponents, 0)], _POWERS[np.maximum(exponents, 0)]
    with np.errstate(over="ignore", invalid="ignore"):
        # Dividing by a power of ten gives 0.3 where multiplying gives 0.30000000000000004.
        nearest = np.rint((low / 2 + high / 2) * up / down / digits) * digits * down / up
    fits = (low <= nearest) & (nearest <= high)
    first = fits.argmax(axis=0), *np.indices(low.shape, sparse=True)
    return np.where((low <= 0) & (high >= 0), 0.0, np.where(fits[first], nearest[first], low))


@lru_cache(maxsize=4096)
def digits_of(number: float, most: int = DIGITS - 2) -> float:
    """Its significant digits, of which a last 5 counts as half. Zero has none."""
    digits = f"{abs(number):.{most - 1}e}".partition("e")[0].replace(".", "").rstrip("0")
    return len(digits) - 0.5 * digits.endswith("5")


def roundest_moments(low: Moments, high: Moments) -> Moments:
    """In each range [low, high], the start of a year, or else of a month, a day, an hour, …."""
    result = high.copy()
    middle = low + (high - low) // 2
    for unit in ("s", "m", "h", "D", "M", "Y"):
        before = middle.astype(f"datetime64[{unit}]")
        for start in (before + 1, before):
            result = np.where((low <= start) & (start <= high), start.astype(low.dtype), result)
    return result
