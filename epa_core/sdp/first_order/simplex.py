"""The projection onto a simplex, which cuts a vector off at one level."""

import numpy as np

from epa_core.arrays import Floats


def simplex_level(values: Floats, total: float, weights: Floats | None = None) -> float:
    """The level t at which the parts of `values` above it sum to `total`, which is positive.

    max(values - t, 0) is then the nearest nonnegative vector with that sum. Any `weights` count
    both in the sum and in the distance.

    >>> simplex_level(np.array([5.0, 1.0, 4.0]), total=3)
    3.0
    """
    if weights is None:
        largest_sums = np.sort(values)[::-1].cumsum()
        counts = np.arange(1.0, len(values) + 1)
    else:
        falling = np.argsort(-values)
        largest_sums = (weights * values)[falling].cumsum()
        counts = weights[falling].cumsum()
    return float(((largest_sums - total) / counts).max())
