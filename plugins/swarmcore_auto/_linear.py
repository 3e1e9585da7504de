"""Products of small matrices. Unlike BLAS they start no threads, and so round the same in every worker."""

from swarmcore.kernels import kernel
from swarmcore.lanes import LANES, fma, load, spread, store
from swarmcore.parts import Array


@kernel
def multiply(left: Array, right: Array, out: Array) -> None:
    """out = left @ right, for as many rows as `left` has."""
    for i in range(left.shape[0]):
        for j in range(0, right.shape[1], LANES):
            total = spread(0.0)
            for k in range(left.shape[1]):
                total = fma(left[i, k], load(right, (k, j)), total)
            store(out, (i, j), total)
