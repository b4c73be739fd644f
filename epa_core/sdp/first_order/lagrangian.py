"""The low-rank solver's inner loop: descend on the augmented Lagrangian, and update y, in turn.

The variables are x = (u, level), where u gives the points and b is `level` units. With multipliers
y and penalties rho, put z = max(y + rho * excess, 0) for each constraint. The function is

    level + sum (z² - y²) / (2 rho),

and z is also the next y.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from epa_core.arrays import Floats
from epa_core.sdp.first_order.descent import Descent, Metric
from epa_core.sdp.first_order.factor import on_sphere
from epa_core.sdp.first_order.sums import Sums

# A step's other phases factorise M and search a Krylov space. This much descent outweighs them.
_UPDATES = 6  # of the multipliers, in a step
_MOVES = 15  # of L-BFGS, before each update
_FIRST_MOVE = 0.3  # over the stiffness, which the curvature is proportional to
_PROBES = 16  # random columns that estimate a trace; a penalty need only have the right size


class Minimum(NamedTuple):
    """Where a step's descent ended, the multipliers there, and each constraint's excess."""

    u: Floats
    level: float
    multipliers: Floats
    excess: Floats


class Lagrangian:
    """The augmented Lagrangian of one step. `check_clock` is called before each evaluation."""

    def __init__(
        self,
        sums: Sums,
        metric: Metric,
        stiffness: float,
        boosts: Floats,
        check_clock: Callable[[], object],
    ) -> None:
        self._sums = sums
        self._metric = metric
        self._stiffness = stiffness
        self._check_clock = check_clock
        # A sum's mean over the metric's noise is tr(A M⁻¹): for an edge, its effective resistance.
        noise = metric.noise(_PROBES)
        resistances = np.abs(sums(noise)) / _PROBES
        self._penalties = stiffness * boosts / resistances
        self._n = len(noise)
        self._m = np.count_nonzero(sums.offsets == 0)
        # The curvature in `level` is the edges' total penalty. Those in u grow with the stiffness,
        # for which the length of a move allows, so the preconditioner must leave that factor in.
        self._along_level = (1 + stiffness) / self._penalties[: self._m].sum()

    def minimise(self, u: Floats, multipliers: Floats) -> Minimum:
        """Start at u, with b at one unit."""
        descent = Descent(self._precondition, scale=_FIRST_MOVE / self._stiffness)
        self._multipliers = multipliers
        x = np.append(u, 1.0)
        for _ in range(_UPDATES):
            x = descent.run(self._value_and_gradient, x, _MOVES)
            u, level = self._split(x)
            excess = self._sums.excess(on_sphere(u)[0], level)
            self._multipliers = self._next_multipliers(excess)
        return Minimum(u, level, self._multipliers, excess)

    def _next_multipliers(self, excess: Floats) -> Floats:
        return np.maximum(self._multipliers + self._penalties * excess, 0)

    def _value_and_gradient(self, x: Floats) -> tuple[float, Floats]:
        self._check_clock()
        u, level = self._split(x)
        vectors, shrink = on_sphere(u)
        y = self._multipliers
        z = self._next_multipliers(self._sums.excess(vectors, level))
        value = level + (z - y) @ ((z + y) / self._penalties) / 2

        pull = self._sums.pull(z, vectors)
        radial = np.einsum("ij,ij->i", pull, vectors) / self._n**2
        pull -= vectors * radial[:, None]  # a point can only move along the sphere
        by_u = 2 * shrink * pull[:, :-1]
        by_level = 1 - z[: self._m].sum()
        return float(value), np.append(by_u, by_level)

    def _precondition(self, gradient: Floats) -> Floats:
        by_u, by_level = self._split(gradient)
        return np.append(self._metric.solve(by_u), self._along_level * by_level)

    def _split(self, x: Floats) -> tuple[Floats, float]:
        return x[:-1].reshape(self._n, -1), x[-1]
