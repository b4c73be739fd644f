"""Check the bounds that only count vertices and edges."""

from typing import Any

import numpy as np
from scipy.sparse.csgraph import dijkstra

from epa_tools.verifier import all_below, require


def check_density(graph: Any, width: int) -> None:
    """The band has n - d places for edges of length d, and they are too few."""
    n = graph.shape[0]
    places = sum(n - length for length in range(1, min(width, n) + 1))
    require(places < graph.nnz // 2, "the edges fit into the band")


def check_alpha(graph: Any, width: int, centre: Any) -> None:
    """Some ball about the centre does not fit on both sides of it."""
    require(centre.shape == () and all_below(centre, graph.shape[0]), "bad centre")
    require(_outgrows(graph, int(centre), 2 * width), "every ball about the centre fits")


def check_gamma(graph: Any, width: int) -> None:
    """Whichever vertex comes first, some ball about it does not fit behind it."""
    for first in range(graph.shape[0]):
        require(_outgrows(graph, first, width), f"vertex {first} can come first")


def reached(graph: Any, centre: int) -> tuple[Any, Any]:
    """The vertices of the centre's component, and their distances from it as integers."""
    distances = dijkstra(graph, indices=centre, unweighted=True)
    vertices = np.flatnonzero(np.isfinite(distances))
    return vertices, distances[vertices].astype(np.int64)


def surplus(distances: Any, room: int) -> int:
    """The most by which the other vertices within h edges outnumber h * room, for any h."""
    others = np.bincount(distances).cumsum() - 1
    room = min(room, len(distances))  # more changes nothing, and the products now stay below n²
    return int((others - room * np.arange(len(others))).max())


def _outgrows(graph: Any, centre: int, room: int) -> bool:
    _, distances = reached(graph, centre)
    return surplus(distances, room) > 0
