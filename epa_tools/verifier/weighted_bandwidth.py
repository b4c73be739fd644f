"""The arguments for a bound on the weighted bandwidth, the largest weight times length.

Each gets a matrix of positive, finite weights and the bound. An order below the bound keeps every
edge within a limit on its length, and the argument shows in whole numbers that no order does.
The one step in floating point is `limits_below`.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from numba import njit
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from epa_tools.verifier import all_below, bandwidth, require
from epa_tools.verifier.splits import count_places, replay

_MOST_DENSE = 5000  # vertices; a table of all their distances takes 200 MB


def limits_below(graph: Any, bound: float) -> Any:
    """For each stored entry, the greatest length up to n - 1 whose product is less than `bound`.

    Products are rounded to double precision, as in the width itself. Rounding and overflow keep
    their order, so bisection on the products finds the length, and nothing is divided.
    """
    weights = graph.data.astype(np.float64)
    allowed = np.zeros(graph.nnz, np.int64)
    excluded = np.full(graph.nnz, graph.shape[0])
    while (excluded - allowed > 1).any():
        middle = (allowed + excluded) // 2
        with np.errstate(over="ignore"):
            reaches = weights * middle >= bound
        allowed = np.where(reaches, allowed, middle)
        excluded = np.where(reaches, middle, excluded)
    return allowed


def check_ball(graph: Any, bound: float, centre: Any) -> None:
    """For some r, more than 2r other vertices would have to stand within r places of the centre."""
    require(centre.shape == () and all_below(centre, graph.shape[0]), "bad centre")
    limits = limits_below(graph, bound)
    if limits.min() == 0:
        return  # the ends of that edge would have to share a place
    nearest_first = np.sort(_farthest_apart(graph, limits, indices=int(centre)))
    require((np.arange(graph.shape[0]) > 2 * nearest_first).any(), "every ball fits")


def check_separation(graph: Any, bound: float, span: Any, **arrays: Any) -> None:
    """Join the pairs that must stand within `span` places. That graph's bandwidth exceeds it."""
    n = graph.shape[0]
    require(span.shape == () and 0 < span < n, "bad span")
    require(n <= _MOST_DENSE, "the subgraph is too large for a dense argument")
    close = _farthest_apart(graph, limits_below(graph, bound)) <= span
    np.fill_diagonal(close, False)
    require(close.any(), "no pair is within the span")
    bandwidth.ARGUMENTS["separation"](sparse.csr_array(close, dtype=np.int64), int(span), **arrays)


def _farthest_apart(graph: Any, limits: Any, indices: int | None = None) -> Any:
    """The least sums of limits along paths. They are whole and below n², so exact as floats."""
    lengths = sparse.csr_array((limits, graph.indices, graph.indptr), graph.shape)
    return dijkstra(lengths, indices=indices)


def check_uniform(argument: Callable[..., None], graph: Any, bound: float, **arrays: Any) -> None:
    """An argument on the plain bandwidth rules out even the loosest limit, if all edges had it."""
    loosest = int(limits_below(graph, bound).max())
    argument(graph.astype(bool).astype(np.int64), loosest, **arrays)


def check_splits(graph: Any, bound: float, splits: Any) -> None:
    """Replay a search, as for the bandwidth, but with each edge's own limit."""
    n = graph.shape[0]
    limits = limits_below(graph, bound)
    rows = np.repeat(np.arange(n), np.diff(graph.indptr))
    tightest_first = np.lexsort((limits, rows))
    entries = tightest_first[limits[tightest_first] < n - 1]  # the others forbid nothing
    starts = np.searchsorted(rows[entries], np.arange(n + 1))
    neighbours = graph.indices[entries].astype(np.int64)
    replay(n, splits, partial(consistent, starts, neighbours, limits[entries]))


@njit
def consistent(starts: Any, neighbours: Any, limits: Any, last: Any, before: Any) -> bool:
    """Narrow the windows in place, until they stop changing or cannot be met.

    The rules hold for `before`, so only the neighbours of what differs from it need a look.
    """
    n = last.shape[1]
    seen = before.copy()
    taken = np.zeros(2 * n, np.bool_)
    changed = True
    while changed:
        changed = False
        for side in range(2):
            own, mirror = last[side], last[1 - side]
            affected = np.zeros(n, np.bool_)
            moved = False
            for u in range(n):
                if own[u] != seen[side, u]:
                    if own[u] + mirror[u] < n - 1:
                        return False
                    seen[side, u] = own[u]
                    moved = True
                    for k in range(starts[u], starts[u + 1]):
                        affected[neighbours[k]] = True
            if not moved:
                continue
            changed = True
            if not count_places(own, mirror):
                return False
            for v in range(n):
                if affected[v]:
                    around = slice(starts[v], starts[v + 1])
                    own[v] = min(
                        own[v], latest_place(neighbours[around], limits[around], own, taken)
                    )
                    if own[v] < 0:
                        return False
    return True


@njit
def latest_place(neighbours: Any, limits: Any, own: Any, taken: Any) -> int:
    """If j + 1 neighbours with limits up to L stand at or before h, a vertex is by h - j + L.

    The neighbours come tightest first, and each takes the last free place that is open to it. If
    that is p, and h + 1 is the next free place, then those in p to h are h - p + 1 such neighbours.
    """
    n = len(own)
    latest = n - 1
    for k in range(len(neighbours)):
        place = own[neighbours[k]]
        while taken[n + place]:  # fewer than n are taken, so the index stays positive
            place -= 1
        taken[n + place] = True
        latest = min(latest, place + limits[k])
    for k in range(len(neighbours)):  # each run of taken places ends at some neighbour's last one
        place = own[neighbours[k]]
        while taken[n + place]:
            taken[n + place] = False
            place -= 1
    return latest


ARGUMENTS: dict[str, Callable[..., None]] = {
    "ball": check_ball,
    "separation": check_separation,
    "splits": check_splits,
    **{
        f"uniform {name}": partial(check_uniform, check)
        for name, check in bandwidth.ARGUMENTS.items()
    },
}
