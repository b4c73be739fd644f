"""The shared check that turns any solver's output into bounds on OPT_SDP.

Nothing here trusts its input: every dual point gives a valid lower bound and every symmetric
matrix a feasible one. Poor input only makes the bounds weak. `docs/methods.md` has the proofs.
"""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize_scalar

from epa_core.arrays import Floats
from epa_core.graph import Graph
from epa_core.oracle import increments, required_sums, sorted_rows, squared_distances
from epa_core.sdp.spectrum import (
    EPS,
    allowance,
    deficit,
    inverse_factor,
    is_definite,
    least_eigenvalue,
)


@dataclass(frozen=True, eq=False, repr=False)
class Dual:
    """Multipliers of the SDP's constraints.

    Attributes
    ----------
    edges
        Shape (m,), the weights w of (5). Negative ones count as zero.
    pairs
        Shape (n, n), Lambda. Positive entries in row i belong to (6), negative ones to (3).
    diagonal
        Shape (n,), the multipliers mu of (4).
    """

    edges: Floats
    pairs: Floats
    diagonal: Floats


def edge_laplacian(graph: Graph, weights: Floats) -> Floats:
    """L(w), for which <L(w), Y> is the weighted sum of squared edge lengths."""
    i, j = graph.edges.T
    laplacian = np.diag(
        np.bincount(graph.edges.ravel(), np.repeat(weights, 2), graph.n).astype(float)
    )
    laplacian[i, j] = laplacian[j, i] = -weights
    return laplacian


def slack_matrix(graph: Graph, dual: Dual) -> Floats:
    """S = L(w) - L(Lambda + Lambda') - Diag mu."""
    slack = dual.pairs + dual.pairs.T
    slack[np.diag_indices(graph.n)] -= slack.sum(axis=1) + dual.diagonal
    return slack + edge_laplacian(graph, np.maximum(dual.edges, 0))


def lower_bound(graph: Graph, dual: Dual) -> float:
    """The bound (h + n² sum(mu) + n³ min(0, lambda_min(S))) / sum(w), less a rounding allowance."""
    n, total = graph.n, np.maximum(dual.edges, 0).sum()
    slack = slack_matrix(graph, dual)
    if not (total > 0 and np.isfinite(slack).all()):
        return 0.0
    ascending = sorted_rows(dual.pairs)
    spread = np.maximum(ascending, 0).sum(axis=0) @ increments(n)[::-1]
    caps = 2 * n**2 * np.minimum(ascending, 0).sum()
    # S is a difference of larger terms, so their size, not its own, sets its rounding error.
    size = np.abs(dual.pairs)
    norm = 2 * (size.sum(axis=0) + size.sum(axis=1)).max() + np.abs(slack).sum(axis=1).max()
    least = -deficit(slack) - allowance(n, norm + np.abs(dual.diagonal).max())
    terms = np.array([spread, caps, n**3 * least, *(n**2 * dual.diagonal)])
    return max(0.0, float((terms.sum() - 4 * n * EPS * np.abs(terms).sum()) / total))


def polish(graph: Graph, dual: Dual, value: float, error: float) -> Dual:
    """Make S semidefinite by raising the edge weights.

    A negative eigenvalue of S costs n³ times its size, which ruins the bound on long graphs.
    Adding e(L(w') + sigma I) costs only about e times `value`, an estimate of OPT_SDP.
    The least such e is found to within `error`.
    """
    weights, slack = np.maximum(dual.edges, 0), slack_matrix(graph, dual)
    if not (weights.any() and np.isfinite(slack).all()) or is_definite(slack):
        return dual
    spread = weights + weights.mean() / 4
    sigma = spread.sum() * value / graph.n**3
    metric = edge_laplacian(graph, spread) + sigma * np.eye(graph.n)
    # Twice the estimate's error on top, so that the new S passes a Cholesky factorisation.
    try:
        e = -least_eigenvalue(slack, inverse_factor(metric), error)
    except np.linalg.LinAlgError:
        return dual
    e = max(e, 0) + 2 * error * (1 + abs(e))
    return Dual(weights + e * spread, dual.pairs, dual.diagonal - e * sigma)


def longest_edge(graph: Graph, gram: Floats) -> float:
    """The objective b that a Gram matrix attains."""
    i, j = graph.edges.T
    return float(((gram[i, i] - gram[i, j]) + (gram[j, j] - gram[i, j])).max(initial=0))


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
    shrink, square, constant = _cheapest_mix(apart, longest=apart[tuple(graph.edges.T)].max())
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
