"""The constraints of a master problem as a linear map A, and their Schur matrix.

Every constraint matrix has the form sym(u v'), so none is ever stored as a matrix.

    (4), vertex i    u = e_i          v = e_i
    (5), edge ij     u = e_i - e_j    v = -u, so that A gives -D_ij
    a cut in row i   u = e_i          v is dense: on a constant diagonal D_ij = 2(y_ii - y_ij)
"""

from collections.abc import Sequence
from itertools import compress
from typing import NamedTuple

import numpy as np
from scipy import sparse

from epa_core.arrays import Floats
from epa_core.graph import Graph
from epa_core.sdp.certificate import Dual
from epa_core.sdp.cutting.cuts import Cut, Inequality, unpack
from epa_core.sdp.cutting.cutting_plane import Relaxation
from epa_core.sdp.interval import Interval
from epa_core.sdp.problem import SPHERE, Problem
from epa_core.sdp.repair import longest_edge

_BLOCK = 64  # rows of the Schur matrix assembled at a time: the temporaries then stay in cache
_LEAST_B = 0.5  # Lemma 3 for a single edge; a relaxation that lacks cuts may fall below it
_LEAST_SLACK = 1e-9  # a smaller slack is rounding error, and makes no multiplier important


class _Products(NamedTuple):
    """X and Z, and each times the cuts' u and v, with a column for each cut."""

    x: Floats
    z: Floats
    xu: Floats
    zu: Floats
    xv: Floats
    zv: Floats


class Constraints:
    """A(Y) + b * `objective` - slack = `rhs`, in the order: diagonal, edges, cuts.

    Attributes
    ----------
    graph, inequalities
        The graph of the edges that are present; and those edges' numbers, then the cuts.
    size, equalities, fixed
        How many constraints there are, how many of the first have no slack, and how many of the
        first are in every master problem.
    objective
        t, the coefficient of b: 1 for an edge, or 1/s² if its scale is s, and 0 for the others.
    """

    def __init__(
        self, whole: Graph, inequalities: Sequence[Inequality], problem: Problem = SPHERE
    ) -> None:
        edges = sorted(edge for edge in inequalities if isinstance(edge, int))
        cuts = [cut for cut in inequalities if isinstance(cut, Cut)]
        n = whole.n
        self._edges = np.array(edges, dtype=np.int64)
        self._all_edges = whole.m
        self._first_cut = n + len(edges)
        self.graph = whole.with_edges(self._edges)
        self._ends = tuple(self.graph.edges.T.copy())  # contiguous, for quick indexing
        self.inequalities: list[Inequality] = [*edges, *cuts]
        self.size = self._first_cut + len(cuts)
        self.equalities = self.fixed = n

        self._rows, members, limits = unpack(cuts, n, problem)
        self.rhs = np.concatenate([np.full(n, float(n**2)), np.zeros(len(edges)), np.sign(limits)])
        self.objective = np.concatenate([np.zeros(n), self.graph.scales**-2, np.zeros(len(cuts))])
        self._coefficients = members / limits[:, None]  # so the slack of a cut is a relative one
        # The cuts' u as columns, and their v as rows.
        one_each = np.arange(len(cuts) + 1)
        self._u = sparse.csc_array((np.ones(len(cuts)), self._rows, one_each), shape=(n, len(cuts)))
        self._v = -2 * self._coefficients
        self._v[np.arange(len(cuts)), self._rows] = -self._v.sum(axis=1)

    def apply(self, matrix: Floats) -> Floats:
        """A(matrix), for a symmetric matrix."""
        i, j = self._ends
        diagonal = matrix.diagonal()
        between = matrix[i, j]
        edges = (between - diagonal[i]) + (between - diagonal[j])
        cuts = np.einsum("cj,cj->c", self._v, matrix.take(self._rows, axis=0))
        return np.concatenate([diagonal, edges, cuts])

    def slacks(self, gram: Floats, b: float) -> Floats:
        """By how much each constraint holds. A violation is negative."""
        return self.apply(gram) + b * self.objective - self.rhs

    def adjoint(self, y: Floats) -> Floats:
        """A'(y), the combination of the constraint matrices."""
        n = self.graph.n
        i, j = self._ends
        diagonal, edges, cuts = self._split(y)
        half = self._u @ (self._v * (cuts[:, None] / 2))
        half[i, j] += edges
        half.flat[:: n + 1] += (diagonal - np.bincount(i, edges, n) - np.bincount(j, edges, n)) / 2
        return half + half.T

    def as_sparse(self) -> sparse.csr_array:
        """A as a matrix of shape (size, n²), for general-purpose solvers."""
        n = self.graph.n
        identity = sparse.eye_array(n)
        u = sparse.vstack([identity, self.graph.incidence, self._u.T], "coo")
        v = sparse.vstack([identity, -self.graph.incidence, sparse.csr_array(self._v)], "csr")
        # Each entry u_i of a constraint meets each entry v_j of the same one, at ij and at ji.
        meetings = v[u.row].tocoo()
        entry, j = meetings.coords
        i = u.col[entry]
        halves = u.data[entry] * meetings.data / 2
        places = (np.tile(u.row[entry], 2), np.concatenate([i * n + j, j * n + i]))
        return sparse.csr_array((np.tile(halves, 2), places), shape=(u.shape[0], n * n))

    def relaxation(self, gram: Floats, y: Floats) -> Relaxation:
        """A master's answer, from Y and the multipliers y whose slack matrix is -A'(y)."""
        b = longest_edge(self.graph, gram)
        return Relaxation(gram, b, self.dual(y), self._important(gram, b, y))

    def _important(self, gram: Floats, b: float, y: Floats) -> set[Inequality]:
        """The inequalities whose multiplier, on its natural scale, exceeds their relative slack.

        No computed multiplier is exactly zero. The scale is 1/n for an edge, and b/n for a cut.
        """
        slacks = np.maximum(self.slacks(gram, b)[self.fixed :], _LEAST_SLACK)
        factors = np.full(len(slacks), b)
        # An edge's slack is absolute. With a scale s it is also 1/s² too large, and y s² too small.
        factors[: self.graph.m] = self.graph.scales**4 / max(b, _LEAST_B)
        return set(compress(self.inequalities, self.graph.n * y[self.fixed :] > slacks * factors))

    def dual(self, y: Floats) -> Dual:
        """The multipliers y in the certificate's terms."""
        diagonal, edges, cuts = self._split(y)
        weights = np.zeros(self._all_edges)
        weights[self._edges] = edges
        pairs = self._u @ (cuts[:, None] * self._coefficients)
        return Dual(weights, pairs, diagonal + self.diagonal_offset(y))

    def diagonal_offset(self, y: Floats) -> Floats:
        """By how much the cuts' part of A'(y) exceeds the Laplacian L(Lambda + Lambda')."""
        return y[self._first_cut :] @ self._v / 2

    def schur(self, x: Floats, z: Floats) -> Floats:
        """The upper triangle of M_pq = tr(A_p X A_q Z). The lower one is not meaningful.

        For A_p = sym(u v') and A_q = sym(r s') that is the mean of four products: (u'Xr)(v'Zs),
        and the same with u and v exchanged, or r and s, or both. Where v = ±u, some coincide.
        """
        products = _Products(
            x,
            z,
            xu=x.take(self._rows, axis=1),
            zu=z.take(self._rows, axis=1),
            xv=x @ self._v.T,
            zv=z @ self._v.T,
        )
        order = self._first_cut + len(self._rows)
        schur = np.zeros((order, order))
        fills = (self._fill_diagonal_rows, self._fill_edge_rows, self._fill_cut_rows)
        for fill, rows in zip(fills, self._split(schur), strict=True):
            for start in range(0, len(rows), _BLOCK):
                block = slice(start, start + _BLOCK)
                fill(rows[block], block, products)
        return schur

    def _fill_diagonal_rows(self, out: Floats, block: slice, products: _Products) -> None:
        """The rows of M for a block of vertices: against the diagonal, the edges and the cuts."""
        n = self.graph.n
        x, z, xu, zu, xv, zv = (matrix[block] for matrix in products)
        out[:, :n] = x * z
        out[:, n : self._first_cut] = -self._across_edges(x) * self._across_edges(z)
        out[:, self._first_cut :] = (xu * zv + xv * zu) / 2

    def _fill_edge_rows(self, out: Floats, block: slice, products: _Products) -> None:
        """The rows of M for a block of edges: against the edges from there on, and the cuts."""
        i, j = self.graph.edges[block].T
        x, z, xu, zu, xv, zv = (matrix[i] - matrix[j] for matrix in products)
        edges = slice(self.graph.n + block.start, self._first_cut)
        out[:, edges] = self._across_edges(x, block.start) * self._across_edges(z, block.start)
        out[:, self._first_cut :] = (xu * zv + xv * zu) / -2

    def _fill_cut_rows(self, out: Floats, block: slice, products: _Products) -> None:
        """The rows of M for a block of cuts: against the cuts from there on."""
        _, _, xu, zu, xv, zv = products
        later = slice(block.start, None)
        v = self._v[block]
        own_rows = self._rows[block]
        later_rows = self._rows[later]
        out[:, self._first_cut + block.start :] = (
            xu[own_rows, later] * (v @ zv[:, later])
            + zu[own_rows, later] * (v @ xv[:, later])
            + xv[own_rows, later] * zv[later_rows, block].T
            + zv[own_rows, later] * xv[later_rows, block].T
        ) / 4

    def _across_edges(self, rows: Floats, first: int = 0) -> Floats:
        """`rows` times e_i - e_j, for each edge ij from the `first` on."""
        i, j = self._ends
        return rows.take(i[first:], axis=1) - rows.take(j[first:], axis=1)

    def _split(self, y: Floats) -> tuple[Floats, Floats, Floats]:
        """The parts that belong to the diagonal, the edges and the cuts."""
        n = self.graph.n
        return y[:n], y[n : self._first_cut], y[self._first_cut :]


def constraints_for(interval: Interval, inequalities: Sequence[Inequality]) -> Constraints:
    """The constraints of one round, for the problem that `interval` is about."""
    kind = interval.problem.constraints or Constraints
    return kind(interval.graph, inequalities)
