"""The sharpened SDP, whose points need no sphere, in the terms of the paper's.

It drops (3), keeps of (4) only its sum, the trace, asks for the increments of a line in (6), and
adds that all n points have their `required_spread`.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy import sparse

from epa_core.arrays import Floats
from epa_core.graph import Graph
from epa_core.oracle import required_spread, sorted_rows, squared_distances
from epa_core.sdp.certificate import Dual
from epa_core.sdp.cutting.constraints import Constraints
from epa_core.sdp.cutting.cuts import Inequality
from epa_core.sdp.problem import Problem
from epa_core.sdp.spectrum import EPS, allowance, deficit, is_definite

# The places of the two constraints that stand for the parent's n on the diagonal.
_TRACE, _SPREAD = range(2)
_OWN = 2


class LineConstraints(Constraints):
    """In the order: trace, spread, edges, cuts.

    Each of these is a combination of the parent's constraints, which are cheap to handle, except
    that the spread also has a term in the sum of all entries.
    """

    def __init__(self, whole: Graph, inequalities: Sequence[Inequality]) -> None:
        super().__init__(whole, inequalities, LINE)
        n = whole.n
        self._unit = 1 / float(required_spread(n))  # so the slack of the spread is a relative one
        # Row k holds the diagonal matrix that constraint k adds to the parent's. The spread is
        # n tr(Y) less the sum of all entries, and a cut must do without a constant diagonal.
        of_trace = np.ones(n)
        of_spread = np.full(n, n * self._unit)
        of_edges = np.zeros((self.graph.m, n))
        self._diagonals = np.vstack([of_trace, of_spread, of_edges, -self._v / 2])
        self.rhs = np.concatenate([[n**3, 1], self.rhs[n:]])
        self.objective = np.pad(self.objective[n:], (_OWN, 0))
        self.size = len(self.rhs)
        self.equalities = 1
        self.fixed = _OWN

    def apply(self, matrix: Floats) -> Floats:
        inherited = np.pad(super().apply(matrix)[self.graph.n :], (_OWN, 0))
        inherited[_SPREAD] = -self._unit * matrix.sum()
        return inherited + self._diagonals @ np.diag(matrix)

    def adjoint(self, y: Floats) -> Floats:
        return super().adjoint(self._for_parent(y)) - self._unit * y[_SPREAD]

    def as_sparse(self) -> sparse.csr_array:
        n = self.graph.n
        parent = super().as_sparse()
        of_all_entries = sparse.csr_array(np.outer([0, -self._unit], np.ones(n * n)))
        inherited = sparse.vstack([of_all_entries, parent[n:]], "csr")
        return inherited + sparse.csr_array(self._diagonals) @ parent[:n]

    def diagonal_offset(self, y: Floats) -> Floats:
        """None: with their diagonals, the cuts' matrices are Laplacians."""
        return np.zeros(1)

    def schur(self, x: Floats, z: Floats) -> Floats:
        """The parent's, with the terms of the added diagonals, under two rows of its own."""
        n = self.graph.n
        parent = super().schur(x, z)
        added = self._diagonals[_OWN:]
        cross = added @ (parent[:n, n:] + (x * z) @ added.T / 2)
        schur = np.pad(parent[n:, n:] + cross + cross.T, (_OWN, 0))
        for row, alone in enumerate(np.eye(_OWN, self.size)):
            product = x @ self.adjoint(alone) @ z
            schur[row] = self.apply((product + product.T) / 2)
        return schur

    def dual(self, y: Floats) -> Dual:
        n = self.graph.n
        return replace(
            super().dual(self._for_parent(y)),
            diagonal=np.full(n, y[_TRACE]),
            sets=np.ones((1, n)),
            set_weights=self._unit * y[[_SPREAD]],
        )

    def _for_parent(self, y: Floats) -> Floats:
        """The same multipliers, for the parent's diagonal, edges and cuts."""
        return np.concatenate([y @ self._diagonals, y[_OWN:]])


def line_increments(n: int) -> Floats:
    """c_k = ceil(k/2)², the least squared distance to the k-th nearest place on a line."""
    return np.ceil(np.arange(1.0, n) / 2) ** 2


def repair_line(graph: Graph, gram: Floats) -> Floats | None:
    """A Y close to `gram` that passes a check of all constraints of the sharpened SDP, or None.

    The points are centred, scaled up until they are spread enough, and moved to the right trace.
    """
    n = len(gram)
    centring = np.eye(n) - 1 / n
    centred = centring @ gram @ centring
    centred = (centred + centred.T) / 2
    centred += (deficit(centred) + allowance(n, n**3)) * np.eye(n)
    # A little more, so that rounding the entries cannot undo it.
    centred *= _stretch_needed(centred) * (1 + allowance(n, n**2))
    repaired = centred + (n**3 - np.trace(centred)) / n
    return repaired if is_definite(repaired) and _stretch_needed(repaired) <= 1 else None


def _stretch_needed(gram: Floats) -> float:
    """The least factor on the squared distances with which (6) and the spread both hold."""
    n = len(gram)
    distances = np.maximum(squared_distances(gram), EPS)  # points may coincide
    for_rows = line_increments(n).cumsum() / sorted_rows(distances).cumsum(axis=1)
    for_spread = required_spread(n) / np.triu(distances, 1).sum()
    return float(np.maximum(for_rows.max(), for_spread))  # unlike `max`, it passes NaN on


LINE = Problem(line_increments, on_sphere=False, repair=repair_line, constraints=LineConstraints)
