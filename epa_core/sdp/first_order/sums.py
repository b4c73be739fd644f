"""Edges and cuts as sums of squared distances between points, with no n-by-n matrix."""

from collections.abc import Sequence

import numpy as np
from scipy import sparse

from epa_core.arrays import Floats
from epa_core.graph import Graph
from epa_core.sdp.cutting.cuts import Cut, unpack


class Sums:
    """In the order: each edge over b, then minus each cut over its right-hand side.

    A cut of over half of the vertices is held as its whole row less the vertices left out.
    """

    def __init__(self, graph: Graph, b: float, cuts: Sequence[Cut]) -> None:
        n, m = graph.n, graph.m
        rows, members, limits = self._cuts = unpack(cuts, n)
        whole = (sizes := np.count_nonzero(members, axis=1)) > n // 2
        # What each sum may not exceed, negated, and what mending a violation costs the objective.
        self.offsets = np.pad(np.sign(limits), (m, 0))
        self.stakes = np.append(np.ones(m), np.minimum(1, np.abs(limits) / sizes / b))
        listed = sparse.csr_array(members ^ whole[:, None]) * ((2 * whole - 1) / limits)[:, None]
        ends = sparse.eye_array(n, format="csr")[graph.edges[:, 1]] / b
        ends.data *= graph.scales**2
        self._terms = sparse.vstack([ends, listed], "csr")
        self._rows = np.concatenate([graph.edges[:, 0], rows])
        self._whole = np.pad(-1.0 * whole / limits, (m, 0))
        self._totals = self._terms.sum(axis=1) + n * self._whole
        # The Laplacian has an entry for each pair that occurs, in both orders.
        terms = self._terms.tocoo()
        i, j = self._rows[terms.row], terms.col.astype(np.int64)
        keys, place = np.unique(np.append(i * n + j, j * n + i), return_inverse=True)
        self._pairs = sparse.csr_array((np.ones(len(keys)), np.divmod(keys, n)), shape=(n, n))
        entries = np.tile(terms.data, 2), (place, np.tile(terms.row, 2))
        self._to_pairs = sparse.csr_array(entries, shape=(len(keys), len(self._rows)))

    def __call__(self, points: Floats) -> Floats:
        centred = points - np.ones(len(points)) @ points / len(points)
        norms = np.einsum("ij,ij->i", centred, centred)
        products = np.einsum("ij,ij->i", self._terms @ centred, centred.take(self._rows, axis=0))
        own = self._totals * norms[self._rows] + self._whole * norms.sum()
        return own + self._terms @ norms - 2 * products

    def pull(self, weights: Floats, points: Floats) -> Floats:
        """Half the gradient of the weighted total: its Laplacian times the points."""
        n, ones = len(points), np.ones(len(points))
        centred = points - ones @ points / n
        self._pairs.data = self._to_pairs @ weights
        whole = np.bincount(self._rows, weights * self._whole, n)
        degrees = self._pairs @ ones + n * whole + whole.sum()
        return degrees[:, None] * centred - self._pairs @ centred - whole @ centred

    def pair_weights(self, weights: Floats) -> Floats:
        """Lambda of the certificate, from the weights of the cuts."""
        rows, members, limits = self._cuts
        entries = weights / limits, (rows, np.arange(len(rows)))
        return sparse.csr_array(entries, shape=members.shape[::-1]) @ members
