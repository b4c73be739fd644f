"""A spectral embedding in memory linear in the edges, for graphs whose SDP would cost too much."""

from collections.abc import Callable

import numpy as np
from scipy import linalg

from epa_core.arrays import Floats, Ints
from epa_core.graph import Graph
from epa_core.labelling import invert
from epa_tools.orderings.traversal import distances_from

_DIMENSIONS = 4  # higher eigenvectors fold the graph, and count for little over their eigenvalues
_PIVOTS = 16  # several for each dimension, so that their distances span the low eigenvectors
_SMOOTHINGS = 20  # each damps the kinks that distances have, at the cost of one product
_CENTRINGS = 50  # each carries a correction one edge further
_NOISE = 1e-9  # weaker directions are rounding errors, among them the constant vector


def spectral_embedding(graph: Graph, tick: Callable[[], None]) -> Floats:
    """Shape (d, n): approximate low eigenvectors of the Laplacian, each over its eigenvalue.

    The distances from a few far-apart vertices vary slowly, as those eigenvectors do. They are
    smoothed, and the eigenproblem is solved within their span. `tick` is called at each step.
    """
    basis = _pivot_distances(graph, tick)
    degrees = graph.degrees[:, None]
    for _ in range(_SMOOTHINGS):
        tick()
        basis = (basis + graph.adjacency @ basis / degrees) / 2
    basis = linalg.orth(basis - basis.mean(axis=0), _NOISE)
    tick()
    laplacian = basis.T @ (degrees * basis - graph.adjacency @ basis)
    values, vectors = np.linalg.eigh(laplacian)
    return (basis @ (vectors / values)[:, :_DIMENSIONS]).T


def _pivot_distances(graph: Graph, tick: Callable[[], None]) -> Floats:
    """Shape (n, pivots). Each pivot is the vertex farthest from those before it."""
    pivot = distances_from(*graph.neighbour_lists, 0).argmax()
    nearest = np.full(graph.n, graph.n)
    columns = []
    for _ in range(min(_PIVOTS, graph.n)):
        tick()
        columns.append(distances_from(*graph.neighbour_lists, int(pivot)))
        nearest = np.minimum(nearest, columns[-1])
        pivot = nearest.argmax()
    return np.column_stack(columns).astype(float)


def centre_repeatedly(graph: Graph, order: Ints, tick: Callable[[], None]) -> Ints:
    """Move every vertex towards the middle of its neighbours' span, and sort again.

    Eigenvectors make the edges short on average. This evens out the few that they leave very long.
    """
    starts, neighbours = graph.renumbered(invert(order)).neighbour_lists
    position = np.arange(graph.n)
    for _ in range(_CENTRINGS):
        tick()
        around = position[neighbours]
        first = np.minimum.reduceat(around, starts[:-1])
        last = np.maximum.reduceat(around, starts[:-1])
        position = invert(np.argsort(first + position + last, kind="stable"))
    return order[invert(position)]
