"""Forward selection: the few inputs, out of many, that a network should be trained on.

Each round takes the input x that explains most of the linear fit's residual r, which is
(x·r)² / |x⊥|², where x⊥ is the part of x that the inputs already taken do not explain.
"""

import numpy as np

from lukas.arrays import Ints
from lukas.network.training.examples import Examples

# Each gain is multiplied by a random factor from this up to 1, so that restarts differ.
LEAST_LUCK = 0.5
# An input with less unexplained variance than this only repeats those already taken.
LEAST_VARIANCE = 1e-5


def forward_selection(examples: Examples, count: int, random: np.random.Generator) -> Ints:
    """The positions, in order, of up to `count` inputs. None is constant or redundant."""
    scale = np.sqrt(examples.share)
    # Single precision halves the memory that every round reads.
    inputs = examples.inputs.astype(np.float32)
    inputs -= examples.share.astype(np.float32) @ inputs
    inputs *= scale.astype(np.float32)[:, None]
    target = ((examples.target - examples.share @ examples.target) * scale).astype(np.float32)
    variances = np.einsum("ij,ij->j", inputs, inputs)
    covariances = target @ inputs
    luck = random.uniform(LEAST_LUCK, 1, size=len(variances))
    basis = np.zeros((count, len(examples)), dtype=np.float32)
    taken: list[int] = []
    while len(taken) < count and (novel := np.flatnonzero(variances > LEAST_VARIANCE)).size:
        best = int(novel[(luck[novel] * covariances[novel] ** 2 / variances[novel]).argmax()])
        direction = inputs[:, best] - (basis @ inputs[:, best]) @ basis
        direction /= np.linalg.norm(direction)
        overlaps = direction @ inputs
        variances -= overlaps**2
        variances[best] = 0
        covariances -= (direction @ target) * overlaps
        basis[len(taken)] = direction
        taken.append(best)
    return np.array(sorted(taken), dtype=np.int64)
