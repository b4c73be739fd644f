"""Check that the two ends of an ordering cannot lie as far apart as its width demands."""

from typing import Any

import numpy as np
from scipy.sparse.csgraph import dijkstra

from epa_tools.verifier import require
from epa_tools.verifier.definite import require_definite, require_dense_fits, within

_LARGEST_ENTRY = 2**32  # so that every sum below is exact, as an integer and as a float


def check_separation(
    graph: Any, width: int, reach: Any, scale: Any, diagonal: Any, pairs: Any
) -> None:
    """With z and s as in `docs/search.md`, s'Ms > 0 > z'Mz, although the two are equal."""
    n = graph.shape[0]
    require_dense_fits(n)
    require(np.ndim(reach) == np.ndim(scale) == 0, "bad reach or scale")
    reach = int(reach)
    scale = int(scale)
    require(0 < reach < n and 0 < scale * n < _LARGEST_ENTRY, "bad reach or scale")
    weights = _on_close_pairs(graph, reach, diagonal, pairs)

    size = (n - reach * width) // 2  # of each end
    require(size > 0, "no contradiction")
    # The vectors that sum to zero are spanned by each unit vector less the last.
    balanced = weights[:-1, :-1] - weights[:-1, -1:] - weights[-1:, :-1] + weights[-1, -1]
    require_definite(balanced, "the weights are not definite on balanced vectors")
    identity = np.eye(n, dtype=np.int64)
    require_definite(2 * size * scale * identity - scale - weights, "no contradiction")


def _on_close_pairs(graph: Any, reach: int, diagonal: Any, pairs: Any) -> Any:
    """The matrix M. It cannot have an entry for two vertices more than `reach` edges apart."""
    n = graph.shape[0]
    close = np.triu(dijkstra(graph, unweighted=True, limit=reach) <= reach, 1)
    require(diagonal.shape == (n,) and pairs.shape == (close.sum(),), "the weights do not fit")
    small = within(diagonal, _LARGEST_ENTRY) and within(pairs, _LARGEST_ENTRY)
    require(small, "the weights are too large")
    upper = np.zeros((n, n), np.int64)
    upper[close] = pairs
    return upper + upper.T + np.diag(diagonal)
