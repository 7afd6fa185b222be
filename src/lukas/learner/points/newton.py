"""The sums and the small matrices of Newton's method, for which NumPy's calls would cost most."""

import numpy as np

from lukas.arrays import Float32s, Floats
from lukas.runtime.compiling import entry_point, summing

# Sums in float32 leave a Hessian uncertain by about this share.
ROUNDING = 1e-6
# This many rows are summed in float32, while they are in the cache.
BLOCK = 1024


@summing
def _sum(inputs: Float32s, one: int, other: int, scales: Float32s, first: int) -> float:
    total = np.float32(0)
    for row in range(np.uint64(first), np.uint64(min(first + BLOCK, len(scales)))):
        total += inputs[one, row] * inputs[other, row] * scales[row]
    return float(total)


@entry_point
def newton_step(
    inputs: Float32s,
    gradients: Float32s,
    hessians: Float32s,
    weights: Floats,
    ridge: float,
    products: Floats,
    inverse: Floats,
    step: Floats,
) -> float:
    """Fill `inverse` and `step`, and return the fall in loss that Newton's model promises.

    `products` is the Hessian without its ridge. Wherever it is NaN, it is worked out.
    Input 0 is all ones, and its weight has no ridge.
    """
    count = len(weights)
    for one in range(count):
        step[one] = -ridge * weights[one] * (one > 0)
        for other in range(one + 1):
            inverse[one, other] = 0.0
    for first in range(0, len(hessians), BLOCK):
        for one in range(count):
            step[one] += _sum(inputs, one, one * 0, gradients, first)
            for other in range(one + 1):
                if products[one, other] != products[one, other]:
                    inverse[one, other] += _sum(inputs, one, other, hessians, first)
    for one in range(count):
        for other in range(one + 1):
            if products[one, other] != products[one, other]:
                products[one, other] = products[other, one] = inverse[one, other]
            inverse[one, other] = inverse[other, one] = products[one, other]
        inverse[one, one] += ROUNDING * products[one, one] + (ridge if one else ROUNDING)
    # Gauss-Jordan elimination in place. The Hessian is positive definite, so it needs no pivoting.
    promised = 0.0
    for pivot in range(count):
        scale = 1 / max(inverse[pivot, pivot], ROUNDING * products[pivot, pivot], 1e-30)
        promised += step[pivot] * step[pivot] * scale / 2
        inverse[pivot, pivot] = 1.0
        step[pivot] *= scale
        for other in range(count):
            inverse[pivot, other] *= scale
        for one in range(count):
            if one != pivot:
                share, inverse[one, pivot] = inverse[one, pivot], 0.0
                step[one] -= share * step[pivot]
                for other in range(count):
                    inverse[one, other] -= share * inverse[pivot, other]
    return promised
