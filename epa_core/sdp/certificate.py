"""The shared check that turns any solver's multipliers into a lower bound on OPT_SDP.

Nothing here trusts its input: every dual point gives a valid bound, and a poor one only makes it
weak. `repair.py` gives the upper bound, and `docs/methods.md` has the proofs.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from epa_core.arrays import Floats
from epa_core.graph import Graph
from epa_core.oracle import required_spread, sorted_rows
from epa_core.sdp.problem import SPHERE, Problem
from epa_core.sdp.spectrum import EPS, LARGEST, allowance, deficit, in_range, is_definite

_MOST_POLISH = 100.0  # a dual point that needs more proves next to nothing
_LEAST_POLISH = EPS**2  # positive, as a bisection of logarithms needs, and lost in any rounding
_POLISH_ACCURACY = 1.05  # each further halving of this costs one more factorisation
_FLOOR = 1 / 4  # of the mean weight, on every edge: S may be negative where w is zero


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

    An edge of scale s counts w/s² in the divisor. The bound is 0 for a dual point whose numbers are
    out of range, and arrays of the wrong shape raise a `ValueError`.
    """
    n = graph.n
    checked = _checked(graph, dual)
    if checked is None:
        return 0.0
    dual = _restricted(checked, problem)
    slack = slack_matrix(graph, dual)
    least = -deficit(slack) - allowance(n, _size_of_terms(dual, slack))
    terms = np.array([*_right_hand_sides(dual, problem), n**3 * least, *(n**2 * dual.diagonal)])
    # No sum on the way has had over n + log2(m) terms in a row, each rounded by half of EPS.
    rounding = 4 * n * EPS * np.abs(terms).sum()
    bound = float((terms.sum() - rounding) / _total_weight(graph, dual.edges))
    return bound if 0 < bound < math.inf else 0.0


def polish(graph: Graph, dual: Dual, value: float, error: float) -> Dual:
    """Make S semidefinite by raising the edge weights. The result is just another dual point.

    A negative eigenvalue of S costs n³ times its size, which ruins the bound on long graphs.
    Adding e(L(w') + sigma I) costs only about e times `value`, an estimate of OPT_SDP.
    The least such e, of at least `error`, is found to within 5%.
    """
    checked = _checked(graph, dual)
    if checked is None:
        return dual
    slack = slack_matrix(graph, checked)
    if is_definite(slack):
        return checked
    weights = np.maximum(checked.edges, 0)
    raised = weights + graph.scales**2 * (_FLOOR * _total_weight(graph, weights) / graph.m)
    sigma = _total_weight(graph, raised) * value / graph.n**3
    metric = edge_laplacian(graph, raised) + sigma * np.eye(graph.n)
    e = _least_multiple(slack, metric, too_small=max(_LEAST_POLISH, error))
    return replace(checked, edges=weights + e * raised, diagonal=checked.diagonal - e * sigma)


def _least_multiple(slack: Floats, metric: Floats, too_small: float) -> float:
    """About the least e that makes slack + e metric definite, by bisection of its logarithm."""
    enough = _MOST_POLISH
    while enough > _POLISH_ACCURACY * too_small:
        trial = math.sqrt(enough * too_small)
        if is_definite(slack + trial * metric):
            enough = trial
        else:
            too_small = trial
    return enough


def _checked(graph: Graph, dual: Dual) -> Dual | None:
    """The dual point in double precision, or None unless the check can compute with it safely."""
    n = graph.n
    shapes = {"edges": (graph.m,), "pairs": (n, n), "diagonal": (n,)}
    if dual.sets is not None and dual.set_weights is not None:
        shapes |= {"sets": (len(dual.sets), n), "set_weights": (len(dual.sets),)}
    arrays = {}
    for name, shape in shapes.items():
        # Integers would wrap, and single precision round by more than the allowance.
        array = np.asarray(getattr(dual, name)).astype(np.float64, casting="same_kind", copy=False)
        if array.shape != shape:  # NumPy would broadcast it into S, but not into the sums
            raise ValueError(f"the dual point's {name} must have shape {shape}, not {array.shape}")
        arrays[name] = array
    is_safe = (
        all(map(in_range, arrays.values()))
        and _total_weight(graph, arrays["edges"]) >= 1 / LARGEST
        and ("sets" not in arrays or np.isin(arrays["sets"], (0, 1)).all())
    )
    return Dual(**arrays) if is_safe else None


def _restricted(dual: Dual, problem: Problem) -> Dual:
    """Drop the multipliers of constraints that the problem lacks."""
    if problem.on_sphere:  # it has no sets
        return Dual(dual.edges, dual.pairs, dual.diagonal)
    # It has no (3), and of (4) only the sum.
    diagonal = np.full(len(dual.diagonal), dual.diagonal.mean())
    return replace(dual, pairs=np.maximum(dual.pairs, 0), diagonal=diagonal)


def _total_weight(graph: Graph, weights: Floats) -> float:
    """The multiple of b that bounds <L(w), Y>, by constraint (5)."""
    return float((np.maximum(weights, 0) / graph.scales**2).sum())


def _right_hand_sides(dual: Dual, problem: Problem) -> tuple[float, float]:
    """The two parts of h: what (6) and the sets give, and what (3) takes."""
    n = len(dual.pairs)
    ascending = sorted_rows(dual.pairs)
    spread = np.maximum(ascending, 0).sum(axis=0) @ problem.increments(n)[::-1]
    if dual.sets is not None and dual.set_weights is not None:
        spread += math.fsum(
            np.maximum(dual.set_weights, 0) * required_spread(dual.sets.sum(axis=1))
        )
    caps = 2 * n**2 * np.minimum(ascending, 0).sum()
    return spread, caps


def _size_of_terms(dual: Dual, slack: Floats) -> float:
    """S is a difference of larger terms, so their norms, not its own, set its rounding error."""
    pairs = np.abs(dual.pairs)
    norm = 2 * (pairs.sum(axis=0) + pairs.sum(axis=1)).max() + np.abs(slack).sum(axis=1).max()
    if dual.sets is not None and dual.set_weights is not None:
        norm += 4 * np.maximum(dual.set_weights, 0) @ dual.sets.sum(axis=1)
    return norm + np.abs(dual.diagonal).max()
