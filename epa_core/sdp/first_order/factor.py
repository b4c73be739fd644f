"""The low-rank solver's thin factor of Y: where it starts, and how its rank changes.

Y = VV', where row i of V is (u_i, n) scaled to length n. Any u thus gives a semidefinite Y that
satisfies (4), and u is what the solver moves.
"""

import numpy as np
from numpy.random import Generator

from epa_core.arrays import Floats
from epa_core.graph import Graph
from epa_core.oracle import alpha
from epa_core.sdp.first_order.descent import Metric

_FIRST_RANK = 12  # real matrices end with a rank of 3 to 30


def on_sphere(u: Floats) -> tuple[Floats, Floats]:
    """V, and as a column the factor by which each of its rows was scaled."""
    n = len(u)
    shrink = 1 / np.sqrt(1 + np.einsum("ij,ij->i", u, u) / n**2)[:, None]
    return np.hstack([u * shrink, n * shrink]), shrink


def spectral_start(graph: Graph, rng: Generator) -> Floats:
    """The Laplacian's first eigenvectors, spread as far as the whole rows of (6) ask on average."""
    n = graph.n
    metric = Metric(graph, graph.scales**2, shift=1 / n**2, rng=rng)
    # The lowest modes of -I, relative to the Laplacian, are the Laplacian's own lowest.
    values, modes = metric.lowest_modes(np.negative, np.ones((n, 1)), metric.noise(_FIRST_RANK))
    centred = modes - modes.mean(axis=0)  # this makes the constant mode vanish
    u = (centred * np.sqrt(np.abs(values)))[:, : _FIRST_RANK + 1]
    return u * np.sqrt((n - 1) * alpha(n - 1) / 2) / np.linalg.norm(u)


def edge_shares(graph: Graph, u: Floats) -> Floats:
    """Shape (m, columns): what each column adds to the left-hand side of (5) for each edge."""
    return (graph.scales[:, None] * (graph.incidence @ u)) ** 2


def without_faint_columns(u: Floats, graph: Graph, b: float, least_reach: float) -> Floats:
    """The same points along their principal axes, less the axes that reach no further than that."""
    axes = np.linalg.eigh(u.T @ u)[1]
    turned = u @ axes
    return turned[:, _reach(turned, graph, b) > least_reach]


def new_columns(modes: Floats, u: Floats, graph: Graph, b: float, reach: Floats) -> Floats:
    """Columns for u along `modes`, each with the given reach."""
    # A multiple of V's last column would add nothing to the rank: it only turns the sphere.
    height = on_sphere(u)[0][:, -1]
    columns = modes - np.outer(height, height @ modes / (height @ height))
    return columns * np.sqrt(reach / _reach(columns, graph, b))


def _reach(u: Floats, graph: Graph, b: float) -> Floats:
    """The most that each column adds to an edge, over b, or to a distance, over n²."""
    to_edges = edge_shares(graph, u).max(axis=0) / b
    to_distances = (u**2).max(axis=0) / graph.n**2
    return np.maximum(to_edges, to_distances)
