"""Lower bounds on the bandwidth of a connected graph that need no SDP."""

import math
from collections.abc import Callable

import numpy as np

from epa_core.arrays import Ints
from epa_core.graph import Graph
from epa_tools.orderings.traversal import distances_from

_GOLDEN_RATIO = (1 + math.sqrt(5)) / 2  # its first multiples, modulo 1, are evenly scattered


def counting_bounds(graph: Graph) -> dict[str, int]:
    """A band of width B gives a vertex at most 2B neighbours, and holds Bn - B(B + 1)/2 edges."""
    n, m = graph.n, graph.m
    # The quadratic's smaller root, rounded down, and then raised until the band holds all edges.
    width = (2 * n - 2 - math.isqrt((2 * n - 1) ** 2 - 8 * m)) // 2
    while width * n - width * (width + 1) // 2 < m:
        width += 1
    return {"degree": (int(graph.degrees.max()) + 1) // 2, "density": width}


def ball_bounds(graph: Graph, searches: int, keep_going: Callable[[], bool]) -> dict[str, int]:
    """Alpha and gamma of Caprara and Salazar, from at most this many breadth-first searches.

    The vertices within h edges of v lie within hB positions of it on either side (alpha), and on
    one side only if v comes first (gamma). Some vertex does come first, so gamma is a minimum
    over all of them, and is left out unless all were searched.
    """
    growths = []
    for source in _sources(graph)[:searches]:
        growths.append(_growth(graph, source))
        if not keep_going():
            break
    bounds = {"alpha": (max(growths) + 1) // 2}
    if len(growths) == graph.n:
        bounds["gamma"] = min(growths)
    return bounds


def crowded_centre(graph: Graph, alpha: int) -> int:
    """The vertex from which `ball_bounds` had this alpha. A degree bound is an alpha too."""
    return next(int(v) for v in _sources(graph) if (_growth(graph, v) + 1) // 2 >= alpha)


def _sources(graph: Graph) -> Ints:
    """All vertices: one of highest degree, then the others so that any first few lie far apart."""
    scattered = np.arange(graph.n) * _GOLDEN_RATIO % 1
    scattered[graph.degrees.argmax()] = -1
    return np.argsort(scattered)


def _growth(graph: Graph, source: int) -> int:
    """The most other vertices within h edges of `source`, over h and rounded up."""
    others = np.bincount(distances_from(*graph.neighbour_lists, source))[1:].cumsum()
    radii = np.arange(1, len(others) + 1)
    return math.ceil((others / radii).max())
