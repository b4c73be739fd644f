"""The exact witnesses of Lemmas 3 and 4, which need no solver and no eigenvalue."""

import math

import numpy as np

from epa_core.arrays import Bools, Floats
from epa_core.graph import Graph
from epa_core.oracle import alpha
from epa_core.sdp.certificate import Dual
from epa_core.sdp.problem import Problem

_GRID = 16  # multiples of 1/16 stay exact when they are halved and taken from n²


def degree_bound(graph: Graph) -> float:
    """Lemma 3: OPT_SDP is at least alpha of the largest degree. The graph must have an edge."""
    _, star = _largest_star(graph)
    return float(alpha(star.sum()))


def star_dual(graph: Graph) -> Dual:
    """The dual point that proves `degree_bound`: a hub's edges, and the cut on its neighbours."""
    n = graph.n
    hub, star = _largest_star(graph)
    pairs = np.zeros((n, n))
    pairs[hub, graph.edges[star]] = 1
    pairs[hub, hub] = 0
    return Dual(star.astype(float), pairs, np.zeros(n))


def simplex_side(n: int, problem: Problem) -> float:
    """Lemma 4: a squared side at which the regular simplex is feasible, rounded up a little."""
    side = alpha(n - 1) if problem.on_sphere else 2 * alpha(n - 1)  # a line has twice the spread
    return math.ceil(_GRID * side) / _GRID


def simplex(n: int, side: float) -> Floats:
    """The Y in which all squared distances are `side`."""
    gram = np.full((n, n), n**2 - side / 2)
    np.fill_diagonal(gram, n**2)
    return gram


def _largest_star(graph: Graph) -> tuple[int, Bools]:
    """The vertex of the largest degree, and which edges meet it. Only edges of scale 1 count."""
    counts = graph.scales == 1
    hub = int(np.bincount(graph.edges[counts].ravel()).argmax())
    return hub, counts & (graph.edges == hub).any(axis=1)
