"""Orders to start from: Algorithm 1 with weights, and a cheap embedding by distances."""

import math
from collections.abc import Callable, Iterator

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from epa_core.arrays import Floats, Ints
from epa_core.graph import ScaledGraph
from epa_core.projection import project
from epa_core.sdp.interval import SDPSolution
from epa_core.theory import arc_angle
from epa_tools.orderings.cuthill_mckee import classic_orders
from epa_tools.weighted.weights import WeightedGraph

_PIVOTS = 16  # as many as the spectral embedding of the plain bandwidth has
_SHARE_ERROR = 1e-6  # covers the rounding of `WeightedGraph.shares` many times over


def scaled(graph: WeightedGraph) -> ScaledGraph:
    """The graph as the SDP and the projections take it. Constraint (5) becomes w² d <= b."""
    return ScaledGraph.of(graph.relative, graph.relative.weights)


def lemma7_bound(graph: WeightedGraph, solution: SDPSolution) -> float:
    """An order of width W, laid on Lemma 7's arc, is feasible with b = (n beta W)²."""
    share = math.sqrt(solution.lower) / (graph.n * arc_angle(graph.n))
    return graph.rounded_up(float(graph.weights.max()) * max(1, share * (1 - _SHARE_ERROR)))


def best_projection(graph: WeightedGraph, vectors: Floats, lines: int, seed: int) -> Iterator[Ints]:
    """Step 4 of Algorithm 1 for the columns of `vectors`: the best order after each batch."""
    least = math.inf
    for orders, widths in project(scaled(graph), vectors, lines, seed):
        if widths.min() <= least:  # as in step 4.4, the later of two equals wins
            least = widths.min()
            best = orders[np.flatnonzero(widths == least)[-1]]
        yield best


def distance_embedding(graph: WeightedGraph, tick: Callable[[], object]) -> Floats:
    """Shape (d, n): the distances from far-apart vertices of a connected graph.

    Each row changes across an edge by at most 1 over its weight, as the places of an order should.
    """
    lengths = _lengths(graph)
    nearest = dijkstra(lengths, indices=0)
    rows: list[Floats] = []
    for _ in range(min(_PIVOTS, graph.n)):
        tick()
        rows.append(dijkstra(lengths, indices=nearest.argmax()))
        nearest = np.min(rows, axis=0)
    return np.array(rows)


def instant_orders(graph: WeightedGraph, component: Ints) -> Iterator[Ints]:
    """For all components at once: the classic orders, and one by distance from a remote vertex."""
    yield from classic_orders(graph, component)
    if graph.m:
        lengths = _lengths(graph)
        order = np.arange(graph.n)
        for _ in range(2):  # the first sweep finds the remote vertices
            lasts = order[::-1][np.unique(component[order[::-1]], return_index=True)[1]]
            order = np.argsort(dijkstra(lengths, indices=lasts, min_only=True), kind="stable")
            yield order


def _lengths(graph: WeightedGraph) -> sparse.csr_array:
    """A heavy edge is short. None needs to be longer than the line."""
    return graph.matrix(1 / np.maximum(graph.shares, 1 / graph.n))
