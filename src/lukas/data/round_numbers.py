"""Numbers and dates that a person would write."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lukas.arrays import Floats

# A float holds no more decimal digits than this.
DIGITS = 17
# Beyond this power of ten, scaling is no longer exact.
LARGEST_EXPONENT = 300

Moments = NDArray[np.datetime64]


def roundest(low: ArrayLike, high: ArrayLike) -> Floats:
    """In each range [low, high], the number with the fewest digits that is nearest the middle.

    A last digit of 5 counts as half a digit, so 25 is rounder than 24 and less round than 20.
    """
    low, high = np.asarray(low, dtype=np.float64), np.asarray(high, dtype=np.float64)
    middle, found = low / 2 + high / 2, (low <= 0) & (high >= 0)
    result = np.where(found, 0.0, low)
    if found.all():
        return result
    magnitudes = np.log10(np.maximum(np.abs(low), np.abs(high))[~found])
    largest = min(int(magnitudes.max()) + 1, LARGEST_EXPONENT)
    for exponent in range(largest, max(int(magnitudes.min()) - DIGITS, -LARGEST_EXPONENT), -1):
        for digit in (10, 5):
            scale = 10.0 ** abs(exponent - 1)
            with np.errstate(over="ignore"):
                # Dividing by a power of ten gives 0.3 where multiplying gives 0.30000000000000004.
                if exponent > 0:
                    nearest = np.rint(middle / scale / digit) * digit * scale
                else:
                    nearest = np.rint(middle * scale / digit) * digit / scale
            fits = ~found & (low <= nearest) & (nearest <= high)
            result, found = np.where(fits, nearest, result), found | fits
        if found.all():
            break
    return result


def roundest_moments(low: Moments, high: Moments) -> Moments:
    """In each range [low, high], the start of a year, or else of a month, a day, an hour, …."""
    result = high.copy()
    middle = low + (high - low) // 2
    for unit in ("s", "m", "h", "D", "M", "Y"):
        before = middle.astype(f"datetime64[{unit}]")
        for start in (before + 1, before):
            result = np.where((low <= start) & (start <= high), start.astype(low.dtype), result)
    return result
