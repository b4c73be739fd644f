"""The constraints of a master problem as a linear map, and their Schur matrix.

Every constraint matrix has the form sym(u v'). For (4) u = v = e_i, for (5) u = -v = e_i - e_j,
and for a cut u = e_i with a dense v. So no constraint is ever stored as a matrix.
"""

from collections.abc import Sequence
from itertools import compress

import numpy as np
from scipy import sparse

from epa_core.arrays import Floats
from epa_core.graph import Graph
from epa_core.sdp.certificate import Dual
from epa_core.sdp.cutting.cuts import Cut, Inequality, unpack
from epa_core.sdp.cutting.cutting_plane import Relaxation
from epa_core.sdp.problem import SPHERE, Problem
from epa_core.sdp.repair import longest_edge

# Rows of the Schur matrix assembled at a time: the temporaries then stay in cache.
_BLOCK = 64


class Constraints:
    """A(Y) + b * `objective` - slack = `rhs`, in the order: diagonal, edges, cuts.

    The first `equalities` have no slack, and the first `fixed` are in every master problem.
    """

    def __init__(
        self, whole: Graph, inequalities: Sequence[Inequality], problem: Problem = SPHERE
    ) -> None:
        edges = sorted(key for key in inequalities if isinstance(key, int))
        cuts = [key for key in inequalities if isinstance(key, Cut)]
        n, m = whole.n, len(edges)
        self.inequalities: list[Inequality] = [*edges, *cuts]
        self.graph, self.size = whole.with_edges(np.array(edges, dtype=np.int64)), n + m + len(cuts)
        self.equalities = self.fixed = n
        self._edges, self._all_edges = edges, whole.m
        self._rows, members, limits = unpack(cuts, n, problem)
        self._coefficients = members / limits[:, None]  # so the slack of a cut is a relative one
        self.rhs = np.concatenate([np.full(n, float(n**2)), np.zeros(m), np.sign(limits)])
        self.objective = np.pad(1 / self.graph.scales**2, (n, len(cuts)))
        # On a constant diagonal D_ij = 2(y_ii - y_ij), which involves row i alone.
        entries = np.ones(len(cuts)), self._rows, np.arange(len(cuts) + 1)
        self._to_rows = sparse.csc_array(entries, shape=(n, len(cuts)))
        self._v = -2 * self._coefficients
        self._v[np.arange(len(cuts)), self._rows] = -self._v.sum(axis=1)

    def apply(self, matrix: Floats) -> Floats:
        """A(matrix), for a symmetric matrix."""
        i, j = self.graph.edges.T
        edges = (matrix[i, j] - matrix[i, i]) + (matrix[i, j] - matrix[j, j])
        cuts = np.einsum("cj,cj->c", self._v, matrix[self._rows])
        return np.concatenate([np.diag(matrix), edges, cuts])

    def adjoint(self, y: Floats) -> Floats:
        """A'(y), the combination of the constraint matrices."""
        diagonal, edges, cuts = self._split(y)
        (i, j), n = self.graph.edges.T, self.graph.n
        half = self._to_rows @ (self._v * (cuts[:, None] / 2))
        half[i, j] += edges
        half.flat[:: n + 1] += (diagonal - np.bincount(i, edges, n) - np.bincount(j, edges, n)) / 2
        return half + half.T

    def as_sparse(self) -> sparse.csr_array:
        """A as a matrix of shape (size, n²), for general-purpose solvers."""
        n, incidence = self.graph.n, self.graph.incidence
        u = sparse.vstack([sparse.eye_array(n), incidence, self._to_rows.T], format="coo")
        v = sparse.vstack([sparse.eye_array(n), -incidence, sparse.csr_array(self._v)], "csr")
        partner = v[u.row].tocoo()  # row k holds the entries of v that meet entry k of u
        k, j = partner.coords
        places = np.tile(u.row[k], 2), np.concatenate([u.col[k] * n + j, j * n + u.col[k]])
        values = np.tile(u.data[k] * partner.data / 2, 2)
        return sparse.csr_array((values, places), shape=(u.shape[0], n * n))

    def diagonal_offset(self, y: Floats) -> Floats:
        """By how much the cuts' part of A'(y) exceeds the Laplacian L(Lambda + Lambda')."""
        return self._split(y)[2] @ self._v / 2

    def relaxation(self, gram: Floats, y: Floats) -> Relaxation:
        """A master's answer, from Y and the multipliers y whose slack matrix is -A'(y)."""
        b, chosen = longest_edge(self.graph, gram), slice(self.fixed, None)
        # No computed multiplier is exactly zero. One counts if, on its natural scale, it exceeds
        # its relative slack. That scale is 1/n for an edge, and b/n for a cut.
        slacks = (self.apply(gram) + b * self.objective - self.rhs)[chosen]
        t = self.objective[chosen]
        scales = np.where(t, 1 / max(b, 0.5) / np.maximum(t, 1) ** 2, b)
        binds = self.graph.n * y[chosen] > np.maximum(slacks, 1e-9) * scales
        return Relaxation(gram, b, self.dual(y), set(compress(self.inequalities, binds)))

    def dual(self, y: Floats) -> Dual:
        """The multipliers y in the certificate's terms."""
        diagonal, edges, cuts = self._split(y)
        weights = np.zeros(self._all_edges)
        weights[self._edges] = edges
        pairs = self._to_rows @ (cuts[:, None] * self._coefficients)
        return Dual(weights, pairs, diagonal + self.diagonal_offset(y))

    def schur(self, x: Floats, z: Floats) -> Floats:
        """The upper triangle of M_pq = tr(A_p X A_q Z). The lower one is not meaningful."""
        n, first_cut = self.graph.n, self.graph.n + self.graph.m
        i, j = self.graph.edges.T
        rows, v = self._rows, self._v
        # Column c of each holds X or Z times u or v of cut c.
        xu, zu, xv, zv = x.take(rows, axis=1), z.take(rows, axis=1), x @ v.T, z @ v.T
        schur = np.zeros((first_cut + len(rows),) * 2)

        def by_edge(block: Floats, start: int = 0) -> Floats:
            return block.take(i[start:], axis=1) - block.take(j[start:], axis=1)

        for start in range(0, n, _BLOCK):
            here = slice(start, min(start + _BLOCK, n))
            out = schur[here]
            out[:, :n] = x[here] * z[here]
            out[:, n:first_cut] = -by_edge(x[here]) * by_edge(z[here])
            out[:, first_cut:] = (xu[here] * zv[here] + xv[here] * zu[here]) / 2

        for start in range(0, self.graph.m, _BLOCK):
            a, b = i[start : start + _BLOCK], j[start : start + _BLOCK]
            out = schur[n + start : n + start + len(a)]
            by_x, by_z = by_edge(x[a] - x[b], start), by_edge(z[a] - z[b], start)
            out[:, n + start : first_cut] = by_x * by_z
            out[:, first_cut:] = (
                (xu[a] - xu[b]) * (zv[a] - zv[b]) + (xv[a] - xv[b]) * (zu[a] - zu[b])
            ) / -2

        for start in range(0, len(rows), _BLOCK):
            here, own = slice(start, start + _BLOCK), rows[start : start + _BLOCK]
            schur[first_cut:][here, first_cut + start :] = (
                xu[own, start:] * (v[here] @ zv[:, start:])
                + zu[own, start:] * (v[here] @ xv[:, start:])
                + xv[own, start:] * zv[rows[start:], here].T
                + zv[own, start:] * xv[rows[start:], here].T
            ) / 4
        return schur

    def _split(self, y: Floats) -> list[Floats]:
        n, first_cut = self.graph.n, self.graph.n + self.graph.m
        return [y[:n], y[n:first_cut], y[first_cut:]]
