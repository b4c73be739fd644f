"""The middle-cut SDP, which bounds the cutwidth from below.

Give the vertices whole weights w, and take the gap of an order that comes closest to halving the
weight. With signs x = +1 before it and -1 after it, x'Lx is four times its cut, and |w'x| is at
most the `imbalance`. As in the paper's SDP, each sign is relaxed to a point on a sphere.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import linalg
from scipy.optimize import minimize

from epa_core.arrays import Floats, Ints
from epa_core.graph import Graph
from epa_core.sdp.certificate import edge_laplacian
from epa_tools.layouts.witness import Witness

MOST_VERTICES = 2500  # past this, the dense eigenvalue takes over a second
_RANK = 12  # of the points
_ITERATIONS = 150  # the bound holds wherever the solve stops
_HISTORY = 5  # of L-BFGS
_BALANCE = 8  # the price of unequal halves, in mean degrees over w'w; more only slows the solve
_SCALE = 2**32  # the proof is in whole multiples of one over this
_MARGIN = 1e-7  # of the matrix's norm: ten times what the eigenvalue and the verifier may round


class MiddleCut(NamedTuple):
    """Every order has a cut above `bound`. `points` has shape (rank, n)."""

    bound: float
    points: Floats
    witness: Witness


def bisection_sdp(
    graph: Graph, rng: np.random.Generator, tick: Callable[[], object]
) -> tuple[float, Floats]:
    """A proven bound on the middle cut of every order, and the embedding, of shape (rank, n)."""
    solved = middle_cut_sdp(graph, np.ones(graph.n, np.int64), rng, tick)
    return solved.bound, solved.points


def middle_cut_sdp(
    graph: Graph, weights: Ints, rng: np.random.Generator, tick: Callable[[], object]
) -> MiddleCut:
    """Minimise <L + price ww', XX'> over points X on the sphere, and prove the bound."""
    n = graph.n
    price = float(_BALANCE * np.average(graph.degrees, weights=weights) / (weights @ weights))

    def forces(flat: Floats) -> tuple[Floats, Floats, Floats]:
        """The points, their multipliers u, and the gradient in `flat`."""
        lengths = np.linalg.norm(flat.reshape(n, -1), axis=1, keepdims=True)
        points = flat.reshape(n, -1) / lengths
        pull = graph.degrees[:, None] * points - graph.adjacency @ points
        pull += price * np.outer(weights, weights @ points)
        multipliers = (pull * points).sum(axis=1)
        return points, multipliers, 2 * (pull - multipliers[:, None] * points) / lengths

    def objective(flat: Floats) -> tuple[float, Floats]:
        tick()
        _, multipliers, gradient = forces(flat)
        return multipliers.sum(), gradient.ravel()

    options = {"maxfun": _ITERATIONS, "maxcor": _HISTORY}
    start = rng.standard_normal(n * _RANK)
    found = minimize(objective, start, jac=True, method="L-BFGS-B", options=options)
    points, multipliers, _ = forces(found.x)
    bound, witness = prove_middle_cut(graph, weights, multipliers, price)
    return MiddleCut(bound, points.T, witness)


def prove_middle_cut(
    graph: Graph, weights: Ints, multipliers: Floats, price: float
) -> tuple[float, Witness]:
    """Lower any multipliers u until L + price ww' - Diag u is positive definite.

    Then four times the cut exceeds Σu - price imbalance², for any price of at least 0.
    """
    whole_price = round(price * _SCALE)
    slack = edge_laplacian(graph, np.ones(graph.m)) - np.diag(multipliers)
    slack += whole_price / _SCALE * np.outer(weights, weights)
    least = linalg.eigvalsh(slack, subset_by_index=(0, 0))[0]
    lowered = multipliers + least - _MARGIN * np.abs(slack).sum(axis=1).max()
    whole = np.floor(lowered * _SCALE).astype(np.int64)
    bound = (int(whole.sum()) - whole_price * imbalance(weights) ** 2) / (4 * _SCALE)
    arrays = {"weights": weights, "multipliers": whole, "price": whole_price, "scale": _SCALE}
    return bound, Witness.of("middle cut", **arrays)


def imbalance(weights: Ints) -> int:
    """The two sides of the best gap differ by at most one weight, and have the total's parity."""
    heaviest = int(weights.max())
    return heaviest - (heaviest - int(weights.sum())) % 2
