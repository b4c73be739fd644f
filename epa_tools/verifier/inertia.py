"""Check the weights of the sparse SDP, by a Cholesky factorisation in dense blocks."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import linalg, sparse

from epa_tools.verifier import require
from epa_tools.verifier.definite import ROUNDING, cholesky

LARGEST_FRONT = 12_000  # rows of a dense block, which then takes 1.2 GB
_TOO_HEAVY = "the masses are too heavy for the weights"


def check_inertia(
    graph: Any, width: int, ends: Any, masses: Any, blocks: Any, tick: Callable[[], object] = int
) -> None:
    """The weighted edges are too short, at this width, to spread the masses as a line must.

    `tick` is called before each block, so that a caller can stop the check.
    """
    n = graph.shape[0]
    require(ends.shape == (graph.nnz,), "the weights do not fit the edges")
    require(masses.shape == blocks.shape == (n,), "the masses or blocks do not fit the vertices")
    require(min(ends.min(), masses.min()) >= 0, "a weight is negative")
    half = sparse.csr_array((ends.astype(float), graph.indices, graph.indptr), graph.shape)
    weights = half + half.T
    degrees = weights.sum(axis=1)
    # So every entry of the matrix is a whole number that is exact as a float.
    require((degrees + masses).max() < 2**52, "the weights are too large")

    owners = np.repeat(np.arange(n), np.diff(graph.indptr))
    longest = np.maximum(width - (np.arange(graph.nnz) - graph.indptr[owners]) // 2, 0)
    at_most = _exact_dot(ends[np.lexsort((-ends, owners))], longest**2)
    at_least = _exact_dot(np.sort(masses)[::-1], np.arange(n) * np.arange(1, n + 1))
    require(4 * at_most < at_least, "no contradiction")

    matrix = sparse.diags_array(degrees - masses) - weights
    _require_one_negative(matrix, degrees + masses, blocks, tick)


def fronts(matrix: Any, blocks: Any) -> tuple[Any, Any, list[tuple[int, Any]]]:
    """The order of elimination, the upper triangle in that order, and each block's size and front.

    A front lists the block's own rows, and then the later rows that its elimination changes.
    """
    order = np.argsort(blocks, kind="stable")
    upper = sparse.triu(sparse.csr_array(matrix)[order][:, order], format="csr")
    _, block_of, sizes = np.unique(blocks[order], return_inverse=True, return_counts=True)
    inherited: list[list[Any]] = [[] for _ in sizes]
    found = []
    for size, end, rows in zip(sizes.tolist(), sizes.cumsum(), inherited, strict=True):
        touched = upper.indices[upper.indptr[end - size] : upper.indptr[end]]
        front = np.unique(np.concatenate([np.arange(end - size, end), touched, *rows]))
        found.append((size, front))
        if len(front) > size:
            inherited[block_of[front[size]]].append(front[size:])
    return order, upper, found


def _require_one_negative(matrix: Any, scale: Any, blocks: Any, tick: Callable[[], object]) -> None:
    """At most one eigenvalue is negative. No entry ij exceeds sqrt(scale[i] scale[j]) in size."""
    order, upper, found = fronts(matrix, blocks)
    require(max(len(front) for _, front in found) <= LARGEST_FRONT, "a block is too large")
    # A row of the filled matrix has at most `fill` entries, each a sum of at most as many terms.
    scale, fill = scale[order], np.zeros(len(order))
    for size, front in found:
        fill[front[:size]] += len(front)
        fill[front[size:]] += size
    allowance = np.ceil(16 * ROUNDING * (fill + 2) ** 2 * scale)
    require((allowance <= scale).all(), "a vertex has no weight, or too much fill")
    upper = upper - sparse.diags_array(allowance)
    block_of = np.repeat(np.arange(len(found)), [size for size, _ in found])
    updates: list[list[Any]] = [[] for _ in found]
    for number, (size, front) in enumerate(found):
        tick()
        dense = _assemble(upper, size, front, updates[number])
        if number == len(found) - 1:
            _require_last_block(dense, scale[front])
            return
        factor = cholesky(dense[:size, :size], _TOO_HEAVY)
        if len(front) > size:
            rows = linalg.solve_triangular(factor, dense[:size, size:], "T", check_finite=False)
            rest = (rows.T @ rows).T
            np.subtract(dense[size:, size:], rest, out=rest)
            updates[block_of[front[size]]].append((front[size:], rest))


def _assemble(upper: Any, size: int, front: Any, updates: list[Any]) -> Any:
    """The upper triangle of a front: the block's own rows, and what earlier blocks left to it."""
    dense = np.zeros((len(front), len(front)), order="F")
    starts = upper.indptr[front[0] : front[0] + size + 1]
    entries = slice(starts[0], starts[-1])
    rows = np.repeat(np.arange(size), np.diff(starts))
    dense[rows, np.searchsorted(front, upper.indices[entries])] = upper.data[entries]
    while updates:
        vertices, update = updates.pop()
        at = np.searchsorted(front, vertices)
        for first in range(0, len(at), 128):  # in strips, which skip most of the empty triangle
            last = first + 128
            dense.T[np.ix_(at[first:last], at[:last])] += update.T[first:last, :last]
    return dense


def _require_last_block(upper: Any, scale: Any) -> None:
    """One term vv' makes the last Schur complement definite, so it has one negative at most."""
    require((upper.diagonal() >= -scale).all(), _TOO_HEAVY)
    schur = np.triu(upper) + np.triu(upper, 1).T
    sums = schur.sum(axis=1)
    require(sums.sum() < 0, "the last block does not hold the negative eigenvalue")
    vector = sums * np.sqrt(-2 / sums.sum())
    allowance = 16 * ROUNDING * (len(schur) + 2) * (np.linalg.norm(schur) + vector @ vector)
    schur += np.outer(vector, vector)
    schur[np.diag_indices_from(schur)] -= allowance * np.sqrt(len(schur))
    cholesky(schur, _TOO_HEAVY)


def _exact_dot(first: Any, second: Any) -> int:
    return sum(map(int.__mul__, first.tolist(), second.tolist()))
