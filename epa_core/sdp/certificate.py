"""The shared check that turns any solver's multipliers into a lower bound on OPT_SDP.

Nothing here trusts its input: every dual point gives a valid bound, and a poor one only makes it
weak. `repair.py` gives the upper bound, and `docs/methods.md` has the proofs.
"""

from dataclasses import dataclass, replace

import numpy as np

from epa_core.arrays import Floats
from epa_core.graph import Graph
from epa_core.oracle import required_spread, sorted_rows
from epa_core.sdp.problem import SPHERE, Problem
from epa_core.sdp.spectrum import EPS, allowance, deficit, is_definite

_MOST_POLISH = 100.0  # a dual point that needs more proves next to nothing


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
    sets, set_weights
        For the sharpened SDP: sets as rows of zeros and ones, and the multipliers of their spread.
    """

    edges: Floats
    pairs: Floats
    diagonal: Floats
    sets: Floats | None = None
    set_weights: Floats | None = None


def edge_laplacian(graph: Graph, weights: Floats) -> Floats:
    """L(w), for which <L(w), Y> is the weighted sum of squared edge lengths."""
    i, j = graph.edges.T
    degrees = np.bincount(graph.edges.ravel(), np.repeat(weights, 2), graph.n)
    laplacian = np.diag(degrees.astype(float))
    laplacian[i, j] = laplacian[j, i] = -weights
    return laplacian


def slack_matrix(graph: Graph, dual: Dual) -> Floats:
    """S = L(w) - L(Lambda + Lambda') - Diag mu, less the weighted Laplacians of the sets."""
    slack = dual.pairs + dual.pairs.T
    if dual.sets is not None and dual.set_weights is not None:
        slack += (dual.sets.T * np.maximum(dual.set_weights, 0)) @ dual.sets
    slack[np.diag_indices(graph.n)] -= slack.sum(axis=1) + dual.diagonal
    return slack + edge_laplacian(graph, np.maximum(dual.edges, 0))


def lower_bound(graph: Graph, dual: Dual, problem: Problem = SPHERE) -> float:
    """The bound (h + n² sum(mu) + n³ min(0, lambda_min(S))) / sum(w), less a rounding allowance.

    Multipliers of constraints that the SDP lacks are dropped: the sharpened one has no (3) and
    only the sum of (4), and the paper's has no sets.
    """
    n, total = graph.n, (np.maximum(dual.edges, 0) / graph.scales**2).sum()
    if problem.on_sphere:
        dual = replace(dual, sets=None)
    else:
        diagonal = np.full(n, dual.diagonal.mean())
        dual = replace(dual, pairs=np.maximum(dual.pairs, 0), diagonal=diagonal)
    slack = slack_matrix(graph, dual)
    if not (total > 0 and np.isfinite(slack).all()):
        return 0.0
    ascending = sorted_rows(dual.pairs)
    spread = np.maximum(ascending, 0).sum(axis=0) @ problem.increments(n)[::-1]
    caps = 2 * n**2 * np.minimum(ascending, 0).sum()
    # S is a difference of larger terms, so their size, not its own, sets its rounding error.
    size = np.abs(dual.pairs)
    norm = 2 * (size.sum(axis=0) + size.sum(axis=1)).max() + np.abs(slack).sum(axis=1).max()
    if dual.sets is not None and dual.set_weights is not None:
        sizes, weights = dual.sets.sum(axis=1), np.maximum(dual.set_weights, 0)
        spread, norm = spread + weights @ required_spread(sizes), norm + 4 * weights @ sizes
    least = -deficit(slack) - allowance(n, norm + np.abs(dual.diagonal).max())
    terms = np.array([spread, caps, n**3 * least, *(n**2 * dual.diagonal)])
    return max(0.0, float((terms.sum() - 4 * n * EPS * np.abs(terms).sum()) / total))


def polish(graph: Graph, dual: Dual, value: float, error: float) -> Dual:
    """Make S semidefinite by raising the edge weights.

    A negative eigenvalue of S costs n³ times its size, which ruins the bound on long graphs.
    Adding e(L(w') + sigma I) costs only about e times `value`, an estimate of OPT_SDP.
    The least such e, of at least `error`, is found to within 5%.
    """
    weights, slack = np.maximum(dual.edges, 0), slack_matrix(graph, dual)
    if not (weights.any() and np.isfinite(slack).all()) or is_definite(slack):
        return dual
    squares = graph.scales**2
    spread = weights + squares * (weights / squares).mean() / 4
    sigma = (spread / squares).sum() * value / graph.n**3
    metric = edge_laplacian(graph, spread) + sigma * np.eye(graph.n)
    too_small, e = error, _MOST_POLISH
    while e > 1.05 * too_small:  # bisection on a logarithmic scale
        trial = float(np.sqrt(e * too_small))
        too_small, e = (too_small, trial) if is_definite(slack + trial * metric) else (trial, e)
    return replace(dual, edges=weights + e * spread, diagonal=dual.diagonal - e * sigma)
