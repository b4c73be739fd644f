"""The shared check that turns any solver's matrix into a feasible one, hence an upper bound.

Nothing here trusts its input. Poor input only makes the bound weak.
"""

from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize_scalar

from epa_core.arrays import Floats
from epa_core.graph import Graph
from epa_core.oracle import required_sums, shortfalls, sorted_rows, squared_distances
from epa_core.sdp.spectrum import LARGEST, allowance, deficit, in_range, is_definite

_SEARCH_ACCURACY = 1e-3  # of the share of X∘X; any share is feasible, and near the best is enough


def longest_edge(graph: Graph, gram: Floats) -> float:
    """The objective b that a Gram matrix attains."""
    i, j = graph.edges.T
    distances = (gram[i, i] - gram[i, j]) + (gram[j, j] - gram[i, j])
    return float((graph.scales**2 * distances).max(initial=0))


def is_feasible(gram: Floats) -> bool:
    """Whether Y is positive semidefinite and meets (3), (4) and (6), with no tolerance."""
    gram = np.asarray(gram).astype(np.float64, casting="same_kind", copy=False)
    n = len(gram)
    # Each test is one that NaN fails. The first three confine all entries to [0, n²].
    return bool(
        np.array_equal(gram, gram.T)
        and ((gram >= 0) & (gram <= n**2)).all()
        and (np.diag(gram) == n**2).all()
        and (shortfalls(squared_distances(gram)) <= 0).all()
        and is_definite(gram)
    )


def can_repair(gram: Floats) -> bool:
    """Whether the entries are in range, and the diagonal is safe to divide by."""
    return in_range(gram) and bool(np.diag(gram).min() >= 1 / LARGEST)


def repair_sphere(graph: Graph, gram: Floats) -> Floats | None:
    """The result of `repair`, if it passes the check."""
    repaired = repair(graph, gram)
    return repaired if is_feasible(repaired) else None


def repair(graph: Graph, gram: Floats) -> Floats:
    """A feasible Y close to `gram`, which must pass `can_repair`.

    X = Y/n² is mixed with three matrices, all semidefinite with a unit diagonal. The all-ones
    matrix shrinks every distance, X∘X nearly doubles each, and I adds a constant.
    """
    n = graph.n
    # X is held as 1 - X = D/(2n²), which keeps the digits of short distances.
    apart = _semidefinite_distances(gram)
    apart /= max(1.0, apart.max())  # constraint (3)
    mix = _cheapest_mix(apart, longest=graph.squared_lengths(apart).max())
    apart = mix.shrink * (apart + mix.square * apart * (1 - apart))
    # A little more of I, so that rounding the entries cannot undo (6).
    constant = min(1.0, mix.constant + allowance(n, 2))
    repaired = n**2 * (1 - constant) * np.maximum(1 - apart, 0)
    np.fill_diagonal(repaired, n**2)
    return repaired


def _semidefinite_distances(gram: Floats) -> Floats:
    """1 - X, where X is `gram` scaled to a unit diagonal, with enough of I to be definite."""
    n = len(gram)
    lengths = np.sqrt(np.diag(gram))
    x = (gram + gram.T) / (2 * np.outer(lengths, lengths))
    np.fill_diagonal(x, 1 + allowance(n, n))
    shift = deficit(x) + allowance(n, n)
    apart = (1 - x + shift) / (1 + shift)
    np.fill_diagonal(apart, 0)
    return apart


class _Mix(NamedTuple):
    shrink: float  # the factor on all distances that the all-ones matrix leaves
    square: float  # the share of X∘X
    constant: float  # the share of I


def _cheapest_mix(apart: Floats, longest: float) -> _Mix:
    """The mix that satisfies (6) with the shortest longest edge."""
    n = len(apart)
    rows = sorted_rows(apart)
    sums = rows.cumsum(axis=1)
    required = required_sums(n) / (2 * n**2)
    if (sums >= required).all():
        return _Mix(shrink=float((required / sums).max()), square=0.0, constant=0.0)

    # Mixing keeps each row's order, so each sum that falls short is linear in each share.
    short = sums < required
    size = np.nonzero(short)[1] + 1
    have = sums[short]
    need = required[size - 1]
    gain = (rows * (1 - rows)).cumsum(axis=1)[short]  # from the whole of X∘X

    def constant_needed(square: float) -> float:
        mixed = have + square * gain
        return float(((need - mixed) / (size - mixed)).max(initial=0))

    def longest_after(square: float) -> float:
        edge = longest + square * longest * (1 - longest)
        return edge + constant_needed(square) * (1 - edge)

    enough = float(((need - have) / np.maximum(gain, need - have)).max())  # or else all of it
    search = minimize_scalar(
        longest_after, bounds=(0, enough), options={"xatol": _SEARCH_ACCURACY * enough}
    )
    square = min(0.0, search.x, enough, key=longest_after)  # the search never tries the ends
    return _Mix(shrink=1.0, square=square, constant=constant_needed(square))
