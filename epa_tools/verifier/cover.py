"""Check gamma from the searches about a few centres."""

from typing import Any

import numpy as np

from epa_tools.verifier import all_below, require
from epa_tools.verifier.counts import reached, surplus


def check_cover(graph: Any, width: int, centres: Any) -> None:
    """Whichever vertex comes first, a ball about some centre near it does not fit behind it."""
    n = graph.shape[0]
    require(width < n, "the edges fit into the band")  # so no product below exceeds n²
    require(centres.ndim == 1 and all_below(centres, n), "bad centres")
    cannot_be_first = np.zeros(n, bool)
    for centre in np.unique(centres):
        vertices, distances = reached(graph, centre)
        cannot_be_first[vertices] |= width * distances < surplus(distances, width)
    require(cannot_be_first.all(), f"vertex {cannot_be_first.argmin()} can come first")
