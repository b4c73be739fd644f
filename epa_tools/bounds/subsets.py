"""The sharpened SDP with cuts for subsets and stars, as a bound on the bandwidth.

On a line, the squared distances within any s vertices sum to at least s²(s² - 1)/12. This is the
augmented Lagrangian of `low_rank.py` with a pool of such sets in place of the rows, which they
nearly imply, and with the caps of `stars.py` in place of (5). Finding the worst set is hard, so
there is no upper end to certify. Lengths are in units of the estimated bandwidth.
"""

from collections.abc import Callable, Iterator
from itertools import count
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import eigvalsh
from scipy.optimize import minimize

from epa_core.arrays import Floats, Ints
from epa_core.graph import Graph
from epa_core.oracle import required_spread
from epa_core.sdp.certificate import Dual, edge_laplacian, lower_bound, polish
from epa_core.sdp.spectrum import inverse_factor
from epa_tools.bounds.levels import excess_over_level, spectral_start
from epa_tools.bounds.line import LINE
from epa_tools.bounds.stars import least_width, star_terms

_ITERATIONS_PER_ROUND = 35
_WHOLE = 2**48  # what a certificate's weights of the edge ends sum to, well within exact floats
_MARGIN = 5e-5  # taken off the sets' weights, so that the slack matrix is safely semidefinite


class SubsetBound(NamedTuple):
    """A certified bound on the bandwidth, and the weights of edge ends and sets that prove it."""

    width: float
    ends: Floats
    sets: Floats
    set_weights: Floats

    def arrays(self, graph: Graph) -> dict[str, Ints]:
        """The weights as whole numbers for the verifier, with the sets' as heavy as is safe."""
        ends = np.ceil(self.ends * _WHOLE / self.ends.sum())
        edges = edge_laplacian(graph, np.bincount(graph.edge_at, ends).astype(float))
        pairs = (self.sets.T * self.set_weights) @ self.sets
        cliques = np.diag(pairs.sum(axis=1)) - pairs
        largest = eigvalsh(cliques, edges + edges.trace() / graph.n**2)[-1]
        return {
            "ends": ends.astype(np.int64),
            "sets": self.sets.astype(np.int8),
            "set_weights": (self.set_weights * (1 - _MARGIN) / largest).astype(np.int64),
        }


def crowded_sets(points: Floats) -> Iterator[NDArray[np.bool_]]:
    """Up to two sets that lack their `required_spread`. It is a heuristic, and can miss others.

    They are balls whose centre drifts, as in k-means, from the mean of all points to their own.
    Sets of under an eighth of the points are passed over: they stiffen a solve for little gain.
    """
    n, norms, centre = len(points), (points**2).sum(axis=1), points.mean(axis=0)
    sizes = np.arange(max(2, n // 8), n + 1)
    for _ in range(3):
        nearest = np.argsort(norms - 2 * points @ centre, kind="stable")
        sums = points[nearest].cumsum(axis=0)[sizes - 1]
        spreads = sizes * norms[nearest].cumsum()[sizes - 1] - (sums**2).sum(axis=1)
        lack = 1 - spreads / required_spread(sizes)
        worst = (lack * sizes).argmax()
        centre = sums[worst] / sizes[worst]
    for k in sorted({worst, lack.argmax()}):
        if lack[k] > 0:
            yield np.isin(np.arange(n), nearest[: sizes[k]])


class SubsetSDP:
    """The relaxation of a connected graph. `points` is its embedding, of shape (n, rank)."""

    def __init__(self, graph: Graph, width: float) -> None:
        self._graph, self._unit = graph, width
        self._ranking = np.arange(2 * graph.m)
        self.points = np.ascontiguousarray(spectral_start(graph, decay=0.5))
        self.points /= 1.5 * np.linalg.norm(graph.incidence @ self.points) / np.sqrt(graph.m)
        self._ends = np.full(2 * graph.m, 0.5 / graph.m)
        # The sets' multipliers are shares that sum to one, and `_weights` in the dual's units.
        self._sets, self._shares, self._idle = np.ones((1, graph.n)), np.ones(1), np.zeros(1)

    def rounds(self, tick: Callable[[], object]) -> Iterator[float]:
        """Run round after round, and yield the estimate of the bound. `tick` is called often."""
        for number in count():
            self._stiffness = 1.3 ** min(number, 8)
            self._minimise(tick)
            *_, self._ends, self._shares, spread = self._evaluate(self.points)
            self._weights = self._shares / self._needed
            self._renew_sets(spread)
            estimate = self._unit / np.sqrt(max(spread, 0.25))
            self._unit = max((self._unit + estimate) / 2, self._graph.degrees.max() / 2, 1)
            yield estimate

    def certify(self) -> SubsetBound:
        """The bound that the latest multipliers prove, by the shared certificate."""
        graph, n, used = self._graph, self._graph.n, np.flatnonzero(self._shares)
        weights = self._by_edge(self._ends)
        sets, set_weights = self._sets[used], self._weights[used]
        dual = Dual(weights, np.zeros((n, n)), np.zeros(n), sets, set_weights)
        dual = polish(graph, dual, self._unit**2 / 1000, error=1e-5)
        ends = self._ends + (dual.edges - weights)[graph.edge_at] / 2
        if not ends.any():
            return SubsetBound(0.0, ends, sets, set_weights)
        total = lower_bound(graph, dual, LINE) * ends.sum()
        return SubsetBound(least_width(graph, ends, total), ends, sets, set_weights)

    def _minimise(self, tick: Callable[[], object]) -> None:
        """A few L-BFGS steps in coordinates that undo the weighted Laplacian's conditioning."""
        graph, n, start = self._graph, self._graph.n, self.points
        self._sizes = self._sets.sum(axis=1)
        self._needed = required_spread(self._sizes) / self._unit**2
        self._caps = np.maximum(1 - np.arange(n) // 2 / self._unit, 0) ** 2
        metric = edge_laplacian(graph, self._by_edge(self._ends + 0.3 / graph.m))
        metric[np.diag_indices(n)] += 2.4 * self._unit**2 / n**3
        root = inverse_factor(metric).astype(np.float32) / 20

        def moved(z: Floats) -> Floats:
            return start + root.T @ z.reshape(n, -1).astype(np.float32)

        def objective(z: Floats) -> tuple[float, Floats]:
            tick()
            value, gradient, *_ = self._evaluate(moved(z))
            return value, (root @ gradient.astype(np.float32)).ravel().astype(float)

        options = {"maxfun": _ITERATIONS_PER_ROUND, "maxcor": 5, "ftol": 0, "gtol": 0}
        found = minimize(
            objective, np.zeros(start.size), jac=True, method="L-BFGS-B", options=options
        )
        self.points = moved(found.x)

    def _evaluate(self, points: Floats) -> tuple[float, Floats, Floats, Floats, float]:
        """The value, its gradient, both updated multipliers, and the least relative spread."""
        rho = 3 * self._stiffness / len(self._ends)
        shifts = self._ends / rho
        excess, gradient = star_terms(self._graph, points, shifts, self._caps, self._ranking)

        sums = self._sets @ points
        spreads = self._sizes * (self._sets @ (points**2).sum(axis=1)) - (sums**2).sum(axis=1)
        sigma = 10 * self._stiffness / max(len(sums), 10) * np.sqrt(self._sizes / len(points))
        lack, level = excess_over_level(self._shares / sigma - spreads / self._needed, 1, sigma)
        weights = sigma * lack / self._needed
        push = (weights * self._sizes @ self._sets)[:, None] * points
        push -= self._sets.T @ (weights[:, None] * sums)
        value = level + (rho * excess @ excess + sigma * lack @ lack) / 2
        return float(value), rho * gradient - 2 * push, rho * excess, sigma * lack, -level

    def _by_edge(self, ends: Floats) -> Floats:
        return np.bincount(self._graph.edge_at, ends).astype(float)

    def _renew_sets(self, spread: float) -> None:
        """A set leaves after three rounds without weight, and violated ones come in."""
        self._idle = np.where(self._shares > 0, 0, self._idle + 1)
        stays = self._idle < 3
        scale = self._unit / np.sqrt(0.997 * max(spread, 0.25))
        found = crowded_sets(scale * self.points)
        known = {members.astype(bool).tobytes() for members in self._sets[stays]}
        new = {members.tobytes(): members for members in found if members.tobytes() not in known}
        self._sets = np.vstack([self._sets[stays], *new.values()])
        self._shares, self._weights, self._idle = (
            np.pad(a[stays], (0, len(new))) for a in (self._shares, self._weights, self._idle)
        )
