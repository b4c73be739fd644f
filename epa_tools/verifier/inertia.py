"""Check the weights of the sparse SDP, by a Cholesky factorisation in dense blocks.

`docs/certificates.md` accounts for the rounding.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from scipy import linalg, sparse

from epa_tools.verifier import require
from epa_tools.verifier.definite import ROUNDING, cholesky
from epa_tools.verifier.weights import exact_dot, most_stretch

LARGEST_FRONT = 12_000  # rows of a dense block, which then takes 1.2 GB
_LARGEST_SCALE = 2**52  # so that every entry is exact as a float, also less its allowance
_SAFETY = 16  # the worst case of the rounding is about 3 in the same units
_STRIP = 128  # rows of an update that are added at once
_TOO_HEAVY = "the masses are too heavy for the weights"


class Front(NamedTuple):
    """The `rows` that a block's elimination touches: its own `size` first, then later ones."""

    size: int
    rows: Any


def check_inertia(
    graph: Any, width: int, ends: Any, masses: Any, blocks: Any, tick: Callable[[], object] = int
) -> None:
    """The weighted edges are too short, at this width, to spread the masses as a line must.

    `tick` is called before each block, so that a caller can stop the check.
    """
    n = graph.shape[0]
    require(ends.shape == (graph.nnz,), "the weights do not fit the edges")
    require(masses.shape == blocks.shape == (n,), "the masses or blocks do not fit the vertices")
    require((ends >= 0).all() and (masses >= 0).all(), "a weight is negative")
    half = sparse.csr_array((ends.astype(float), graph.indices, graph.indptr), graph.shape)
    weights = half + half.T
    degrees = weights.sum(axis=1)
    # A sum of nonnegative whole numbers that comes out below the limit was never rounded.
    scale = degrees + masses
    require((scale < _LARGEST_SCALE).all(), "the weights are too large")

    four_spreads = exact_dot(np.sort(masses)[::-1], np.arange(n) * np.arange(1, n + 1))
    require(4 * most_stretch(graph, width, ends) < four_spreads, "no contradiction")

    with np.errstate(all="ignore"):  # whatever overflows ends in a factor that is not finite
        _require_one_negative(sparse.diags_array(degrees - masses) - weights, scale, blocks, tick)


def fronts(matrix: Any, blocks: Any, largest: float = math.inf) -> tuple[Any, Any, list[Front]]:
    """The order of elimination, the upper triangle in that order, and each block's front."""
    order = np.argsort(blocks, kind="stable")
    upper = sparse.triu(sparse.csr_array(matrix)[order][:, order], format="csr")
    _, block_of, sizes = np.unique(blocks[order], return_inverse=True, return_counts=True)
    inherited: list[list[Any]] = [[] for _ in sizes]
    found = []
    for size, end, from_earlier in zip(sizes.tolist(), sizes.cumsum(), inherited, strict=True):
        own = np.arange(end - size, end)
        touched = upper.indices[upper.indptr[end - size] : upper.indptr[end]]
        rows = np.unique(np.concatenate([own, touched, *from_earlier]))
        require(len(rows) <= largest, "a block is too large")
        found.append(Front(size, rows))
        if len(rows) > size:  # the first block among the later rows takes them all on
            inherited[block_of[rows[size]]].append(rows[size:])
    return order, upper, found


def _require_one_negative(matrix: Any, scale: Any, blocks: Any, tick: Callable[[], object]) -> None:
    """At most one eigenvalue is negative. No entry ij exceeds sqrt(scale[i] scale[j]) in size."""
    order, upper, found = fronts(matrix, blocks, LARGEST_FRONT)
    scale = scale[order]
    upper = upper - sparse.diags_array(_allowance(found, scale))
    block_of = np.repeat(np.arange(len(found)), [front.size for front in found])
    updates: list[list[Any]] = [[] for _ in found]
    for front, own_updates in zip(found[:-1], updates[:-1], strict=True):
        tick()
        rest = _eliminate(_assemble(upper, front, own_updates), front.size)
        if len(later := front.rows[front.size :]):
            updates[block_of[later[0]]].append((later, rest))
    tick()
    last = found[-1]
    _require_last_block(_assemble(upper, last, updates[-1]), scale[last.rows])


def _allowance(found: list[Front], scale: Any) -> Any:
    """What to take off each diagonal entry, to outweigh all the rounding in its row."""
    # A row of the filled matrix has at most `fill` entries, each a sum of at most as many terms.
    fill = np.zeros(len(scale))
    for size, rows in found:
        fill[rows[:size]] += len(rows)
        fill[rows[size:]] += size
    allowance = np.ceil(_SAFETY * ROUNDING * (fill + 2) ** 2 * scale)
    require((allowance <= scale).all(), "a vertex has too much fill")
    return allowance


def _assemble(upper: Any, front: Front, updates: list[Any]) -> Any:
    """The upper triangle of a front: the block's own rows, and what earlier blocks left to it."""
    size, rows = front
    dense = np.zeros((len(rows), len(rows)), order="F")
    starts = upper.indptr[rows[0] : rows[0] + size + 1]
    entries = slice(starts[0], starts[-1])
    own = np.repeat(np.arange(size), np.diff(starts))
    dense[own, np.searchsorted(rows, upper.indices[entries])] = upper.data[entries]
    while updates:
        vertices, update = updates.pop()
        at = np.searchsorted(rows, vertices)
        for first in range(0, len(at), _STRIP):  # the strips skip most of the lower triangle
            last = first + _STRIP
            dense.T[np.ix_(at[first:last], at[:last])] += update.T[first:last, :last]
    return dense


def _eliminate(dense: Any, size: int) -> Any:
    """The Schur complement of the first `size` rows, which must be definite. Upper triangles."""
    factor = cholesky(dense[:size, :size], _TOO_HEAVY)
    if size == len(dense):
        return np.empty((0, 0))
    solved = linalg.solve_triangular(factor, dense[:size, size:], "T", check_finite=False)
    rest = (solved.T @ solved).T
    return np.subtract(dense[size:, size:], rest, out=rest)


def _require_last_block(upper: Any, scale: Any) -> None:
    """One term vv' makes the last Schur complement definite, so it has one negative at most."""
    # So the factor's entries in these columns are as small as the allowance assumes.
    require((upper.diagonal() >= -scale).all(), _TOO_HEAVY)
    schur = np.triu(upper) + np.triu(upper, 1).T
    sums = schur.sum(axis=1)
    require(sums.sum() < 0, "the last block does not hold the negative eigenvalue")
    vector = sums * np.sqrt(-2 / sums.sum())  # any v would do; this one turns 1'S1 around
    allowance = _SAFETY * ROUNDING * (len(schur) + 2) * (np.linalg.norm(schur) + vector @ vector)
    schur += np.outer(vector, vector)
    schur[np.diag_indices_from(schur)] -= allowance * np.sqrt(len(schur))
    cholesky(schur, _TOO_HEAVY)
