"""Gamma on a large graph, from a few breadth-first searches in place of one for each vertex.

If v comes first, all vertices within h edges of it stand within hB positions. Those within h - d
of a centre at distance d from v are among them, so one search bounds B for every v near it.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from epa_core.arrays import Ints
from epa_core.graph import Graph
from epa_tools.orderings.traversal import distances_from

_RADII = 100  # tried for each centre, so that a long thin graph costs no more than a round one


class Cover(NamedTuple):
    """The array of a "cover" certificate: see `docs/certificates.md`."""

    centres: Ints


def covering_bound(graph: Graph, searches: int, tick: Callable[[], object]) -> tuple[int, Cover]:
    """Search from the vertex with the weakest bound so far, until that is a centre already."""
    bounds = np.zeros(graph.n, np.int64)  # on B, if that vertex comes first
    centres: list[int] = []
    while len(centres) < searches and (centre := int(bounds.argmin())) not in centres:
        tick()
        centres.append(centre)
        distance = distances_from(*graph.neighbour_lists, centre)
        np.maximum(bounds, _bound_by_distance(distance)[distance], out=bounds)
    return int(bounds.min()), Cover(np.array(centres))


def _bound_by_distance(distance: Ints) -> Ints:
    """For each d, the bound on B if the first vertex is d edges from the centre."""
    others = np.bincount(distance).cumsum() - 1  # within each radius
    gaps = np.arange(len(others))
    best_for_centre = 1 + (others[1:] / gaps[1:]).argmax()
    sample = np.geomspace(1, gaps[-1], _RADII).round().astype(int)
    radii = np.unique([best_for_centre, *sample])
    reaches = radii + gaps[:, None]
    return np.ceil((others[radii] / reaches).max(axis=1)).astype(np.int64)
