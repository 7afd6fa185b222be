"""Numbers that a person would write."""

import math
from decimal import Decimal


def roundest(low: float, high: float) -> float:
    """The number in [low, high] with the fewest digits; of equals, the one nearest the middle.

    A last digit of 5 counts as half a digit, so 25 is rounder than 24 and less round than 20.
    """
    if low <= 0 <= high:
        return 0.0
    # Decimals, so that the result is 0.3 and never 0.30000000000000004.
    first, last = Decimal(repr(float(low))), Decimal(repr(float(high)))
    middle = (first + last) / 2
    largest = math.floor(math.log10(max(abs(low), abs(high)))) + 1
    for exponent in range(largest, largest - 18, -1):
        for step in (Decimal(1).scaleb(exponent), Decimal(5).scaleb(exponent - 1)):
            nearest = round(middle / step) * step
            if first <= nearest <= last:
                return float(nearest)
    return float(low)
