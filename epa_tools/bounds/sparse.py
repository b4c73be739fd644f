"""The sparse SDP: spread the vertices as far as edges of length at most 1 allow.

Let L be the Laplacian of edge weights w, and M the diagonal matrix of vertex masses. If λ is the
second eigenvalue of L x = λ M x, every ordering p of width B has, about its centre of mass c,

    B² Σ w  ≥  Σ w_ij (p_i - p_j)²  ≥  λ Σ M_i (p_i - c)²  ≥  λ Σ_k M_(k) k(k - 1)/4,

with the masses in decreasing order. The best w and M solve the dual of the SDP, and the
eigenvectors of λ are its embedding. `docs/large.md` has the method and the proof.
"""

from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy import linalg

from epa_core.arrays import Floats, Ints
from epa_core.graph import Graph
from epa_core.theory import round_up
from epa_tools.bounds.dissection import dissect
from epa_tools.bounds.stars import least_width
from epa_tools.bounds.sweeps import BUNDLE, bundled, squared_lengths, sweep, unbundled
from epa_tools.orderings.kernels import unsigned
from epa_tools.orderings.springs import Singles
from epa_tools.verifier.inertia import check_inertia, fronts

Tick: TypeAlias = Callable[[], object]

# The points
_FIRST_NOISE = 0.01  # of a column's size: columns that the start lacks must not be zero
_SHAKE = 0.05  # noise, in edge lengths, from which a mode that has died out can grow again
_ROUNDS_PER_SHAKE = 4  # the rounds between smooth it away

# The weights. A round multiplies each by a power of its edge's squared length. With the exponent
# 1/2 that is iteratively reweighted least squares; less allows for the inexact solves.
_FIRST_RATE = 0.4
_LAST_RATE = 0.12
_LENGTH_RANGE = (0.25, 4)  # lengths count only within it, so that one round cannot upset a weight
_LEAST_WEIGHT = 1e-3  # of the mean; a vertex with lighter edges would get a slow mode of its own

# The masses
_WEIGHT_RATE_OVER_MASS_RATE = 3  # the two answer each other, so one of them must move slowly
_LEAST_MASS = 0.03  # of a typical one; a lighter vertex ends with none
_BALLS = 24  # so that each is about 16% larger than the one before
_SMALLEST_BALL = 1 / 30  # of the vertices; a smaller thick part is left to the other bounds
_FIRST_SHARE_POWER = 8  # of a ball's size: the largest balls start with nearly all of the mass
_LACK_RANGE = (0.25, 2)  # the factor by which one round may change a ball's share
_LEAST_SHARE = 1e-3  # it lets a ball come back, and costs the bound that much for each
_TINY = 1e-30  # spares a ball of coinciding points a division by zero

# The estimate of λ
_EIGENVALUE_ROUNDS = 12  # more would bring it closer, and so spare the proof a retreat
_BASIS_NOISE = 1e-3  # of the columns' size, so that no two of them are parallel
_LEAST_SQUARE = 1e-12  # of the largest: no direction is magnified as if its square were less,
_SOLID_SQUARE = 1e-10  # and below this one it is mostly rounding error

# The proof
_RETREATS = (0.99, 0.95, 0.85, 0.7)  # shares of the estimate of λ, tried until one is proved
_LARGEST_FRONT = 8000  # rows; half a gigabyte, and the factorisation holds about three
_HEAVIEST = 2.0**44  # a vertex's weight in a certificate, whose sums must stay below 2**52
_LEADING_BITS = 10  # of each number in it; they compress well, and are off by a thousandth at most
_ROUNDING_MARGIN = 1e-9  # so that rounding errors cannot lift a claim to the next whole number


class SparseBound(NamedTuple):
    """The arrays of an "inertia" certificate: see `docs/certificates.md`."""

    ends: Ints
    masses: Ints
    blocks: Ints


class SparseSDP:
    """The relaxation of a connected graph, in memory linear in its edges.

    `start` has shape (n, any) and spans slow modes. The rank is four times `bundles`. The methods
    call `tick` often.
    """

    def __init__(self, graph: Graph, start: Floats, bundles: int, rng: np.random.Generator) -> None:
        self._graph = graph
        self._start = start
        self._rng = rng
        self._starts, self._neighbours = map(unsigned, graph.neighbour_lists)
        self._edges = unsigned(graph.edges)
        self._points = bundled(_first_points(start, bundles * BUNDLE, rng))
        self._weights = np.ones(graph.m)
        self._masses = np.full(graph.n, 1 / graph.n)
        self._balls = _Balls(graph.n)

    @property
    def points(self) -> Floats:
        """The embedding, of shape (n, rank)."""
        return unbundled(self._points)

    def solve(self, rounds: int, tick: Tick) -> None:
        """Alternate a step of inverse iteration with moving weight and mass to where they lack."""
        lengths, radii = self._normalise()
        for number, rate in enumerate(np.geomspace(_FIRST_RATE, _LAST_RATE, rounds)):
            if number % _ROUNDS_PER_SHAKE == 0:
                self._points += _SHAKE * self._rng.standard_normal(self._points.shape, np.float32)
            self._iterate(self._points, self._quotient(lengths, radii), tick)
            lengths, radii = self._normalise()
            self._weigh_long_edges(lengths, rate)
            self._weigh_crowded_balls(radii, rate / _WEIGHT_RATE_OVER_MASS_RATE)
        self._drop_light_masses()

    def prove(self, known: int, flops: float, tick: Tick) -> tuple[int, SparseBound] | None:
        """A bound above `known`, if the verifier accepts one within so many operations."""
        graph = self._graph
        hoped = self._quotient(*self._normalise())  # λ is no larger
        scale = _HEAVIEST / _at_vertices(graph, self._weights).max()
        ends = _few_digits(scale * self._weights[graph.edge_at] * _end_shares(graph, self._weights))
        if _claim(graph, ends, _few_digits(scale * hoped * self._masses)) <= known:
            return None

        eigenvalue = self._eigenvalue(tick)
        blocks = dissect(graph, self._start, self._masses, tick)
        for retreat in _RETREATS[: _affordable_checks(graph, blocks, flops)]:
            masses = _few_digits(scale * (retreat * eigenvalue) * self._masses)
            bound = _claim(graph, ends, masses)
            if bound <= known:
                break
            with suppress(ValueError):
                check_inertia(graph.adjacency, bound - 1, ends, masses, blocks, tick)
                return bound, SparseBound(ends, masses, blocks)
        return None

    def _iterate(self, points: Singles, eigenvalue: float, tick: Tick) -> None:
        """Move the bundled points X towards the solution Y of L Y = λ M X."""
        weights = self._weights.astype(np.float32)[self._graph.edge_at]
        loads = (eigenvalue * self._masses).astype(np.float32)
        for bundle in points:
            tick()
            sweep(self._starts, self._neighbours, weights, loads, bundle)

    def _normalise(self) -> tuple[Singles, Floats]:
        """Centre the points, and scale them to a mean edge of 1. Returns squared lengths, radii."""
        self._points -= (self._masses.astype(np.float32) @ self._points)[:, None]
        lengths = squared_lengths(self._edges, self._points)
        mean = np.float32(self._weights @ lengths / self._weights.sum())
        self._points /= np.sqrt(mean)
        lengths /= mean
        return lengths, np.einsum("bvc,bvc->v", self._points, self._points).astype(float)

    def _quotient(self, lengths: Singles, radii: Floats) -> float:
        """Rayleigh's, x'Lx/x'Mx, from the squared lengths and radii of the points."""
        return self._weights @ lengths / (self._masses @ radii)

    def _weigh_long_edges(self, lengths: Singles, rate: float) -> None:
        self._weights *= np.clip(lengths, *_LENGTH_RANGE) ** np.float32(rate)
        self._weights = np.maximum(self._weights / self._weights.mean(), _LEAST_WEIGHT)

    def _weigh_crowded_balls(self, radii: Floats, rate: float) -> None:
        self._masses *= (self._balls.next_masses(radii) / self._masses) ** rate
        self._masses /= self._masses.sum()

    def _drop_light_masses(self) -> None:
        """On a long tail the least mass makes a slow mode, which the sweeps are too few to find."""
        typical = self._masses @ self._masses
        self._masses[self._masses < _LEAST_MASS * typical] = 0
        self._masses /= self._masses.sum()

    def _eigenvalue(self, tick: Tick) -> float:
        """An estimate of λ, which errs upward, by subspace iteration on a copy of the points."""
        graph = self._graph
        laplacian = (graph.incidence.T * self._weights) @ graph.incidence
        basis = _with_noise(self.points, self._rng)
        for _ in range(_EIGENVALUE_ROUNDS):
            basis, is_solid = _orthonormal(basis, self._masses)
            solid = basis[:, is_solid]
            least = linalg.eigvalsh(solid.T @ (laplacian @ solid))[0]
            bundles = bundled(basis)
            self._iterate(bundles, least, tick)
            basis = unbundled(bundles)
        return float(least)


class _Balls:
    """Nested balls about the centre, each of a fixed number of vertices and with its share."""

    def __init__(self, n: int) -> None:
        sizes = np.unique(np.geomspace(max(2, _SMALLEST_BALL * n), n, _BALLS).round())
        self._sizes = sizes.astype(np.int64)
        self._needed = sizes * (sizes**2 - 1)  # in proportion to the squared radii on a line
        self._shares = (sizes / n) ** _FIRST_SHARE_POWER

    def next_masses(self, radii: Floats) -> Floats:
        """Move shares to the balls that lack spread. A vertex has mass from each that holds it."""
        nearest = np.argsort(radii)
        spreads = radii[nearest].cumsum()[self._sizes - 1]
        self._move_shares(self._needed / np.maximum(spreads, _TINY))
        of_shells = np.cumsum((self._shares / self._needed)[::-1])[::-1]
        masses = np.empty(len(radii))
        masses[nearest] = np.repeat(of_shells, np.diff(self._sizes, prepend=0))
        return masses / masses.sum()

    def _move_shares(self, lack: Floats) -> None:
        relative = lack * np.average(1 / lack, weights=self._shares)  # 1 for a typical ball
        self._shares *= np.clip(relative, *_LACK_RANGE)
        floor = _LEAST_SHARE * np.minimum(relative, 1) ** 2
        self._shares = np.maximum(self._shares / self._shares.sum(), floor)


def _first_points(start: Floats, rank: int, rng: np.random.Generator) -> Floats:
    points = rng.normal(scale=_FIRST_NOISE, size=(len(start), rank))
    given = start[:, :rank]
    points[:, : given.shape[1]] += given / given.std(axis=0)
    return points


def _with_noise(points: Floats, rng: np.random.Generator) -> Floats:
    """The points can miss a slow mode that is confined to a few vertices. Noise has it."""
    basis = np.hstack([points, rng.normal(scale=points.std(), size=(len(points), BUNDLE))])
    basis += rng.normal(scale=_BASIS_NOISE * basis.std(), size=basis.shape)
    return basis


def _orthonormal(basis: Floats, masses: Floats) -> tuple[Floats, NDArray[np.bool_]]:
    """The span, centred and orthonormal under M, and which of its columns can be trusted."""
    centred = basis - masses @ basis
    squares, axes = linalg.eigh((centred.T * masses) @ centred)
    norms = np.sqrt(np.maximum(squares, _LEAST_SQUARE * squares[-1]))
    return centred @ (axes / norms), squares > _SOLID_SQUARE * squares[-1]


def _at_vertices(graph: Graph, of_edges: Floats) -> Floats:
    """The sum over each vertex's edges."""
    return np.bincount(graph.edges.ravel(), np.repeat(of_edges, 2)).astype(float)


def _end_shares(graph: Graph, weights: Floats) -> Floats:
    """Each end's share of its edge's weight. The star bound gains most where many edges weigh."""
    edges_that_weigh = _at_vertices(graph, weights) ** 2 / _at_vertices(graph, weights**2)
    _, neighbours = graph.neighbour_lists
    own = np.repeat(edges_that_weigh, graph.degrees) ** 2
    return own / (own + edges_that_weigh[neighbours] ** 2)


def _claim(graph: Graph, ends: Ints, masses: Ints) -> int:
    """The bound that follows if λ is at least 1 for these weights and masses."""
    ranks = np.arange(graph.n)
    spread = float(np.sort(masses)[::-1] @ (ranks * (ranks + 1) / 4))
    return round_up(least_width(graph, ends.astype(float), spread) * (1 - _ROUNDING_MARGIN))


def _affordable_checks(graph: Graph, blocks: Ints, flops: float) -> int:
    """How many of the verifier's factorisations the operations pay for; none, if one is too big."""
    *_, steps = fronts(graph.adjacency, blocks)
    eliminated, rows = np.array([(count, len(front)) for count, front in steps]).T
    if rows.max() > _LARGEST_FRONT:
        return 0
    cost = (rows**3.0 - (rows - eliminated) ** 3.0).sum() / 3
    return int(flops / cost)


def _few_digits(values: Floats) -> Ints:
    """Whole numbers, rounded to their leading bits."""
    fraction, exponent = np.frexp(values)
    leading = np.round(fraction * 2**_LEADING_BITS)
    return np.ldexp(leading, exponent - _LEADING_BITS).astype(np.int64)
