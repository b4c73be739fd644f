"""The subsets SDP: the sharpened SDP with cuts for subsets and stars.

On a line, the squared distances within any s vertices sum to at least s²(s² - 1)/12. Such sets,
from `pool.py`, take the place of the rows of (6), and the caps of `stars.py` that of (5).

Lengths are in units of the estimated bandwidth. An augmented Lagrangian over a thin factor of Y
spreads the sets as far as the caps allow. If they reach t times their required spread, the next
estimate is the unit over √t. Finding the worst set is hard, so there is no upper end to certify.
"""

from collections.abc import Callable, Iterator
from itertools import count
from typing import NamedTuple

import numpy as np
from scipy import linalg
from scipy.optimize import minimize

from epa_core.arrays import Floats, Ints
from epa_core.graph import Graph
from epa_core.oracle import alpha
from epa_core.sdp.certificate import Dual, edge_laplacian, lower_bound, polish
from epa_core.sdp.spectrum import inverse_factor
from epa_tools.bounds.line import LINE
from epa_tools.bounds.pool import Pool, SetTerms
from epa_tools.bounds.stars import least_width, star_caps, star_terms

# The start
_RANK = 16  # it never changes; a higher one can fit more, and makes each evaluation dearer
# Each eigenvector starts over this power of its eigenvalue, so all stretch the edges alike.
_DECAY = 0.5
_NUDGE = 1e-3  # twin vertices start at the same point, and without noise would never part
_UNIT_OVER_FIRST_EDGE = 1.5  # a typical edge starts under its cap, since the longer ones exceed it

# A round. Stiff penalties give feasible points but noisy multipliers, so they rise only for a time.
_STIFFENING = 1.3
_ROUNDS_OF_STIFFENING = 8
_STAR_PENALTY = 3  # times the stiffness, shared among the ends of all edges
_LEAST_SPREAD = 0.25  # so that an estimate is at most twice the unit
_NEW_SET_SPREAD = 0.997  # a set enters only with under this share of the pool's least spread

# The descent. Its metric is the Laplacian of the multipliers, as in the low-rank solver.
_EVALUATIONS = 35  # in a round; more would minimise better, and update the multipliers less often
_MEMORY = 5  # of L-BFGS; each move remembered costs two passes over the points
_FLOOR = 0.3  # over m, added to each end's multiplier: an idle edge may yet bind
_SHIFT = 2.4  # times unit²/n³, to make the metric definite: a fifth of the whole set's curvature
_FIRST_MOVES_PER_UNIT = 20  # SciPy's first move has length 1, which in the metric is a whole edge

# The certificate
_POLISH_ERROR = 1e-5  # the least share of the bound that is spent on making S semidefinite
_SQUARE_OVER_SHIFT = 1000  # the verifier takes no diagonal, so `polish` must mend by the edges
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
        of_edges = edge_laplacian(graph, _by_edge(graph, ends))
        pairs = (self.sets.T * self.set_weights) @ self.sets
        of_sets = np.diag(pairs.sum(axis=1)) - pairs
        definite = of_edges + of_edges.trace() / graph.n**2  # changed only on constant vectors
        ratio = linalg.eigvalsh(of_sets, definite)[-1]
        return {
            "ends": ends.astype(np.int64),
            "sets": self.sets.astype(np.int8),
            "set_weights": (self.set_weights * (1 - _MARGIN) / ratio).astype(np.int64),
        }


class _Evaluation(NamedTuple):
    """The augmented Lagrangian at some points."""

    value: float
    gradient: Floats
    ends: Floats  # the next multipliers of the edges' ends
    of_sets: SetTerms


class SubsetSDP:
    """The relaxation of a connected graph, from a first estimate `width` of its bandwidth.

    `points` is the embedding, of shape (n, rank).
    """

    def __init__(self, graph: Graph, width: float) -> None:
        self._graph = graph
        self._unit = width
        self._pool = Pool(graph.n)
        self._ends = np.full(2 * graph.m, 0.5 / graph.m)  # a multiplier for each end of each edge
        self._ranking = np.arange(2 * graph.m)  # which `star_terms` keeps sorted
        self.points = np.ascontiguousarray(spectral_start(graph, _DECAY))
        all_edges = np.linalg.norm(graph.incidence @ self.points)
        self.points /= _UNIT_OVER_FIRST_EDGE * all_edges / np.sqrt(graph.m)

    def rounds(self, tick: Callable[[], object]) -> Iterator[float]:
        """Run round after round, and yield the estimate of the bound. `tick` is called often."""
        for number in count():
            self._begin_round(stiffness=_STIFFENING ** min(number, _ROUNDS_OF_STIFFENING))
            self._minimise(tick)
            yield self._end_round()

    def certify(self) -> SubsetBound:
        """The bound that the latest multipliers prove, by the shared certificate."""
        graph = self._graph
        used = np.flatnonzero(self._pool.shares)
        sets = self._pool.sets[used]
        set_weights = self._pool.weights[used]
        weights = _by_edge(graph, self._ends)
        dual = Dual(weights, np.zeros((graph.n, graph.n)), np.zeros(graph.n), sets, set_weights)
        dual = polish(graph, dual, self._unit**2 / _SQUARE_OVER_SHIFT, error=_POLISH_ERROR)
        ends = self._ends + (dual.edges - weights)[graph.edge_at] / 2
        if not ends.any():
            return SubsetBound(0.0, ends, sets, set_weights)
        total = lower_bound(graph, dual, LINE) * ends.sum()  # of the weighted squared lengths
        return SubsetBound(least_width(graph, ends, total), ends, sets, set_weights)

    def _begin_round(self, stiffness: float) -> None:
        self._pool.begin_round(self._unit, stiffness)
        self._caps = star_caps(self._graph.n, self._unit)
        self._penalty = _STAR_PENALTY * stiffness / len(self._ends)

    def _minimise(self, tick: Callable[[], object]) -> None:
        """A few L-BFGS steps, in coordinates z in which the metric is the identity."""
        start = self.points
        root = inverse_factor(self._metric()).astype(np.float32) / _FIRST_MOVES_PER_UNIT

        def moved(z: Floats) -> Floats:
            return start + root.T @ z.reshape(start.shape).astype(np.float32)

        def objective(z: Floats) -> tuple[float, Floats]:
            tick()
            here = self._evaluate(moved(z))
            return here.value, (root @ here.gradient.astype(np.float32)).ravel().astype(float)

        options = {"maxfun": _EVALUATIONS, "maxcor": _MEMORY, "ftol": 0, "gtol": 0}
        origin = np.zeros(start.size)
        found = minimize(objective, origin, jac=True, method="L-BFGS-B", options=options)
        self.points = moved(found.x)

    def _metric(self) -> Floats:
        graph = self._graph
        metric = edge_laplacian(graph, _by_edge(graph, self._ends + _FLOOR / graph.m))
        metric[np.diag_indices(graph.n)] += _SHIFT * self._unit**2 / graph.n**3
        return metric

    def _evaluate(self, points: Floats) -> _Evaluation:
        shifts = self._ends / self._penalty
        excess, pull = star_terms(self._graph, points, shifts, self._caps, self._ranking)
        ends = self._penalty * excess
        of_sets = self._pool.terms(points)
        value = ends @ excess / 2 + of_sets.penalty - of_sets.spread
        return _Evaluation(float(value), self._penalty * pull + of_sets.gradient, ends, of_sets)

    def _end_round(self) -> float:
        """Update the multipliers and the pool, and move the unit halfway to the new estimate."""
        minimum = self._evaluate(self.points)
        self._ends = minimum.ends
        spread = max(minimum.of_sets.spread, _LEAST_SPREAD)
        to_places = self._unit / np.sqrt(_NEW_SET_SPREAD * spread)
        self._pool.end_round(minimum.of_sets.shares, to_places * self.points)
        estimate = self._unit / np.sqrt(spread)
        by_degree = self._graph.degrees.max() / 2
        self._unit = max((self._unit + estimate) / 2, by_degree, 1)
        return estimate


def spectral_start(graph: Graph, decay: float) -> Floats:
    """The Laplacian's first eigenvectors, each over its eigenvalue**decay, spread as (6) asks."""
    n = graph.n
    # The constant added moves the all-ones eigenvector to the top of the spectrum.
    laplacian = edge_laplacian(graph, np.ones(graph.m)) + 4 * graph.degrees.max() / n
    values, vectors = linalg.eigh(laplacian, subset_by_index=(0, min(n - 1, _RANK) - 1))
    # A disconnected graph has more zero eigenvalues; they count as the least positive one.
    least_positive = values[values > 1 / n**2].min(initial=n)
    points = vectors / np.maximum(values, least_positive) ** decay
    points += _NUDGE * points.std() * np.random.default_rng(0).standard_normal(points.shape)
    return points * np.sqrt((n - 1) * alpha(n - 1) / 2) / np.linalg.norm(points)


def _by_edge(graph: Graph, ends: Floats) -> Floats:
    """The sum over each edge's two ends."""
    return np.bincount(graph.edge_at, ends).astype(float)
