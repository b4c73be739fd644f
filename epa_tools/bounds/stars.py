"""The edges at one vertex cannot all be as long as the bandwidth B.

At most two of them have each length, so the longest are at most B, B, B - 1, B - 1, ...
"""

import math
from typing import NamedTuple

import numpy as np

from epa_core.arrays import Floats, Ints
from epa_core.graph import Graph
from epa_tools.orderings.kernels import loop, step


class _Runs(NamedTuple):
    """Room for a stack of runs of one vertex's edges: each run's total excess, and its size."""

    totals: Floats
    sizes: Ints


def star_caps(count: int, width: float) -> Floats:
    """The squares of B, B, B - 1, B - 1, ..., in units of B²."""
    return np.maximum(1 - np.arange(count) // 2 / width, 0) ** 2


def least_width(graph: Graph, weights: Floats, total: float) -> float:
    """The least B at which the weighted sum of squared edge lengths can reach `total`.

    `weights` has one entry for each end of each edge, laid out as the adjacency matrix stores them.
    """
    owners = np.repeat(np.arange(graph.n), graph.degrees)
    heaviest = weights[np.lexsort((-weights, owners))]
    shortfall = (np.arange(2 * graph.m) - graph.adjacency.indptr[owners]) // 2
    # Solve sum(w (B - shortfall)²) = total, which rises with B from the largest shortfall on.
    mean = np.average(shortfall, weights=heaviest)
    square = (total - heaviest @ (shortfall - mean) ** 2) / heaviest.sum()
    width = float(mean + math.sqrt(max(square, 0)))
    return width if width > shortfall.max() else 0.0


def star_terms(
    graph: Graph, points: Floats, shifts: Floats, caps: Floats, ranking: Ints
) -> tuple[Floats, Floats]:
    """Project each vertex's shifted squared lengths onto "the k largest sum to at most k caps".

    Returns the length of the step at each end of each edge, and the gradient of half its squared
    norm. `ranking` keeps each vertex's edges sorted from one call to the next.
    """
    spans = graph.incidence @ points
    lengths = np.einsum("ij,ij->i", spans, spans)[graph.edge_at] + shifts
    excess = np.empty_like(shifts)
    runs = _Runs(np.empty(graph.n), np.empty(graph.n, np.int64))
    _project(graph.neighbour_lists[0], lengths, caps, ranking, runs, excess)
    spans *= 2 * np.bincount(graph.edge_at, excess)[:, None]
    return excess, graph.incidence.T @ spans


@loop
def _project(
    starts: Ints, lengths: Floats, caps: Floats, ranking: Ints, runs: _Runs, excess: Floats
) -> None:
    """At each vertex, the excess is the decreasing isotonic fit of its lengths less the caps."""
    for v in range(len(starts) - 1):
        first = starts[v]
        _sort_longest_first(ranking, lengths, first, starts[v + 1])
        count = 0
        for j in range(starts[v + 1] - first):
            count = _push(runs, count, lengths[ranking[first + j]] - caps[j])
        for run in range(count):
            mean = runs.totals[run] / runs.sizes[run] if runs.totals[run] > 0 else 0.0
            for k in range(first, first + runs.sizes[run]):
                excess[ranking[k]] = mean
            first += runs.sizes[run]


@step
def _push(runs: _Runs, count: int, total: float) -> int:
    """Add an edge to `count` runs, and merge until their means fall. Returns the new count."""
    size = 1
    while count and runs.totals[count - 1] * size <= total * runs.sizes[count - 1]:
        count -= 1
        total += runs.totals[count]
        size += runs.sizes[count]
    runs.totals[count] = total
    runs.sizes[count] = size
    return count + 1


@step
def _sort_longest_first(ranking: Ints, lengths: Floats, first: int, end: int) -> None:
    """By insertion, since the ranking is nearly right already."""
    for k in range(first + 1, end):
        edge = ranking[k]
        place = k
        while place > first and lengths[ranking[place - 1]] < lengths[edge]:
            ranking[place] = ranking[place - 1]
            place -= 1
        ranking[place] = edge
