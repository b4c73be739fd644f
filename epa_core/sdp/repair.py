"""The shared check that turns any solver's matrix into a feasible one, hence an upper bound.

Nothing here trusts its input. Poor input only makes the bound weak.
"""

import numpy as np
from scipy.optimize import minimize_scalar

from epa_core.arrays import Floats
from epa_core.graph import Graph
from epa_core.oracle import required_sums, sorted_rows, squared_distances
from epa_core.sdp.spectrum import allowance, deficit, is_definite


def longest_edge(graph: Graph, gram: Floats) -> float:
    """The objective b that a Gram matrix attains."""
    i, j = graph.edges.T
    distances = (gram[i, i] - gram[i, j]) + (gram[j, j] - gram[i, j])
    return float((graph.scales**2 * distances).max(initial=0))


def is_feasible(gram: Floats) -> bool:
    """Whether Y is positive semidefinite and meets (3), (4) and (6), with no tolerance."""
    n = len(gram)
    return bool(
        np.array_equal(gram, gram.T)
        and (gram >= 0).all()
        and (np.diag(gram) == n**2).all()
        and (sorted_rows(squared_distances(gram)).cumsum(axis=1) >= required_sums(n)).all()
        and is_definite(gram)
    )


def repair(graph: Graph, gram: Floats) -> Floats:
    """A feasible Y close to `gram`, which must be finite with a positive diagonal.

    X = Y/n² is mixed with three matrices, all semidefinite with a unit diagonal. The all-ones
    matrix shrinks every distance, X∘X nearly doubles each, and I adds a constant.
    """
    n = graph.n
    scale = np.sqrt(np.diag(gram))
    x = (gram + gram.T) / (2 * np.outer(scale, scale))
    np.fill_diagonal(x, 1 + allowance(n, n))
    shift = deficit(x) + allowance(n, n)
    # From here on X is held as 1 - X = D/(2n²), which keeps the digits of short distances.
    apart = (1 - x + shift) / (1 + shift)
    del x
    np.fill_diagonal(apart, 0)
    apart /= max(1.0, apart.max())  # constraint (3)
    longest = (graph.scales**2 * apart[tuple(graph.edges.T)]).max()
    shrink, square, constant = _cheapest_mix(apart, longest)
    apart = shrink * (apart + square * apart * (1 - apart))
    # A little more of I, so that rounding the entries cannot undo (6).
    constant = min(1.0, constant + allowance(n, 2))
    repaired = n**2 * (1 - constant) * np.maximum(1 - apart, 0)
    np.fill_diagonal(repaired, n**2)
    return repaired


def _cheapest_mix(apart: Floats, longest: float) -> tuple[float, float, float]:
    """The shares of `repair` that satisfy (6) with the shortest longest edge."""
    n = len(apart)
    rows, required = sorted_rows(apart), required_sums(n) / (2 * n**2)
    sums = rows.cumsum(axis=1)
    if (sums >= required).all():
        return float((required / sums).max()), 0.0, 0.0
    # Mixing keeps each row's order, so every sum is linear in each share.
    short = sums < required
    size = np.nonzero(short)[1] + 1
    have, need, gain = sums[short], required[size - 1], (rows * (1 - rows)).cumsum(axis=1)[short]

    def constant(square: float) -> float:
        mixed = have + square * gain
        return float(((need - mixed) / (size - mixed)).max(initial=0))

    def cost(square: float) -> float:
        edge = longest + square * longest * (1 - longest)
        return edge + constant(square) * (1 - edge)

    enough = float(((need - have) / np.maximum(gain, need - have)).max())
    search = minimize_scalar(cost, bounds=(0, enough), options={"xatol": 1e-3 * enough})
    square = min(0.0, search.x, enough, key=cost)
    return 1.0, square, constant(square)


def repair_sphere(graph: Graph, gram: Floats) -> Floats | None:
    """The result of `repair`, if it passes the check."""
    return repaired if is_feasible(repaired := repair(graph, gram)) else None
