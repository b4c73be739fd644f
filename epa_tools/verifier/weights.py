"""Check the weights of the subsets SDP."""

from typing import Any

import numpy as np
from scipy import sparse

from epa_tools.verifier import all_below, require
from epa_tools.verifier.definite import require_definite, require_dense_fits

_LARGEST_TOTAL = 2**51  # of all weights; no entry of the slack matrix then reaches 2**53


def check_weights(graph: Any, width: int, ends: Any, sets: Any, set_weights: Any) -> None:
    """The weighted edges are too short, at this width, to spread the sets as a line must."""
    n = graph.shape[0]
    require_dense_fits(n)
    one_row_each = set_weights.ndim == 1 and sets.shape == (len(set_weights), n)
    require(one_row_each and all_below(sets, 2), "bad sets")
    require(ends.shape == (graph.nnz,), "the weights do not fit the edges")
    require((ends >= 0).all() and (set_weights >= 0).all(), "a weight is negative")
    weighted_sizes = list(zip(set_weights.tolist(), sets.sum(axis=1).tolist(), strict=True))
    total = sum(ends.tolist()) + sum(weight * size for weight, size in weighted_sizes)
    require(total < _LARGEST_TOTAL, "the weights are too large")

    twelve_spreads = sum(weight * size**2 * (size**2 - 1) for weight, size in weighted_sizes)
    require(12 * most_stretch(graph, width, ends) < twelve_spreads, "no contradiction")

    # The edges' Laplacian less those of the sets.
    half = sparse.csr_array((ends, graph.indices, graph.indptr), graph.shape).toarray()
    slack = (sets.T * set_weights) @ sets - half - half.T
    slack -= np.diag(slack.sum(axis=1))
    # Its rows sum to zero, so adding a constant makes it definite only if it was semidefinite.
    slack += abs(sum(slack.diagonal().tolist())) // n**2 + 1
    require_definite(slack, "the slack matrix is not semidefinite")


def most_stretch(graph: Any, width: int, ends: Any) -> int:
    """The most that the squared edge lengths can sum to, with these nonnegative weights.

    At most two edges at a vertex have each length. So its weights, heaviest first, meet at most
    W², W², (W - 1)², (W - 1)², and so on.
    """
    require(width < graph.shape[0], "no contradiction")  # so that no square wraps
    owners = np.repeat(np.arange(graph.shape[0]), np.diff(graph.indptr))
    ranks = np.arange(graph.nnz) - graph.indptr[owners]
    longest = np.maximum(width - ranks // 2, 0)
    return exact_dot(ends[np.lexsort((-ends, owners))], longest**2)


def exact_dot(first: Any, second: Any) -> int:
    """In Python's integers, which do not wrap."""
    return sum(map(int.__mul__, first.tolist(), second.tolist()))
