"""The sets whose spread the subsets SDP enforces: how they are found, weighed and dropped.

A set's spread is the sum of its squared distances, and its relative spread is that over its
`required_spread`. The solver maximises the least relative spread in the pool.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from epa_core.arrays import Floats
from epa_core.oracle import required_spread
from epa_core.sdp.first_order.simplex import simplex_level

_VERTICES_OVER_SMALLEST = 8  # smaller sets stiffen a solve for little gain
_CENTRES = 3  # tried in turn for the balls; each costs a sort
_IDLE_ROUNDS = 3  # without a multiplier, after which a set leaves; a single one may be chance
_FULL_POOL = 10  # sets; more share the penalty of so many, which bounds the curvature that they add


class SetTerms(NamedTuple):
    """The pool's part of the augmented Lagrangian, which is `penalty - spread`, at some points."""

    spread: float  # the least relative spread that the penalties leave best
    penalty: float
    gradient: Floats
    shares: Floats  # the next multipliers


class Pool:
    """It starts with the set of all vertices.

    Attributes
    ----------
    sets
        Shape (sets, n): zeros and ones.
    shares
        The multipliers of the relative spreads, which sum to one.
    weights
        The multipliers of the spreads themselves, as a certificate needs them.
    """

    def __init__(self, n: int) -> None:
        self.sets = np.ones((1, n))
        self.shares = np.ones(1)
        self.weights = np.zeros(1)
        self._idle = np.zeros(1)  # rounds since each last had a share

    def begin_round(self, unit: float, stiffness: float) -> None:
        """Fix the unit of length and the penalties. A larger set gets a stiffer one."""
        count, n = self.sets.shape
        self._sizes = self.sets.sum(axis=1)
        self._needed = required_spread(self._sizes) / unit**2
        of_whole_graph = _FULL_POOL * stiffness / max(count, _FULL_POOL)
        self._penalties = of_whole_graph * np.sqrt(self._sizes / n)

    def terms(self, points: Floats) -> SetTerms:
        """The best common level for the relative spreads is found exactly, by a projection."""
        sums = self.sets @ points
        squares = self.sets @ (points**2).sum(axis=1)
        spreads = self._sizes * squares - (sums**2).sum(axis=1)
        shifted = self.shares / self._penalties - spreads / self._needed
        lack, level = excess_over_level(shifted, 1, self._penalties)
        shares = self._penalties * lack

        weights = shares / self._needed
        push = (weights * self._sizes @ self.sets)[:, None] * points
        push -= self.sets.T @ (weights[:, None] * sums)
        return SetTerms(-level, shares @ lack / 2, -2 * push, shares)

    def end_round(self, shares: Floats, points: Floats) -> None:
        """Take the new multipliers, drop the idle sets, and add those that `points` crowd."""
        self._idle = np.where(shares > 0, 0, self._idle + 1)
        stays = self._idle < _IDLE_ROUNDS
        known = {members.astype(bool).tobytes() for members in self.sets[stays]}
        new = [members for members in crowded_sets(points) if members.tobytes() not in known]
        at_end = (0, len(new))
        self.sets = np.vstack([self.sets[stays], *new])
        self.shares = np.pad(shares[stays], at_end)
        self.weights = np.pad((shares / self._needed)[stays], at_end)
        self._idle = np.pad(self._idle[stays], at_end)


def crowded_sets(points: Floats) -> Iterator[NDArray[np.bool_]]:
    """Up to two sets that lack their `required_spread`. It is a heuristic, and can miss others.

    They are balls whose centre drifts, as in k-means, from the mean of all points to their own.
    One lacks the largest share of its spread, and the other the largest share times its size.
    """
    n = len(points)
    norms = (points**2).sum(axis=1)
    sizes = np.arange(max(2, n // _VERTICES_OVER_SMALLEST), n + 1)
    centre = points.mean(axis=0)
    for _ in range(_CENTRES):
        nearest = np.argsort(norms - 2 * points @ centre, kind="stable")
        sums = points[nearest].cumsum(axis=0)[sizes - 1]
        spreads = sizes * norms[nearest].cumsum()[sizes - 1] - (sums**2).sum(axis=1)
        lack = 1 - spreads / required_spread(sizes)
        worst = (lack * sizes).argmax()
        centre = sums[worst] / sizes[worst]
    for k in sorted({worst, lack.argmax()}):
        if lack[k] > 0:
            yield np.isin(np.arange(n), nearest[: sizes[k]])


def excess_over_level(values: Floats, total: float, weights: Floats) -> tuple[Floats, float]:
    """The parts of `values` above the level at which their weighted sum is `total`, and it."""
    level = simplex_level(values, total, weights)
    return np.maximum(values - level, 0), level
