"""Edges and cuts as sums of squared distances between points, with no n-by-n matrix.

Each constraint belongs to one vertex i, its row, and is a sum of the form

    sum_j terms[j] D_ij + whole * sum_j D_ij.

An edge has one term. A small cut has one for each member. A cut of over half of the vertices is
its whole row less the vertices left out, so the commonest cut, with |S| = n - 1, is as cheap as an
edge: about the centroid, a whole row sums to n |p_i|² + sum_j |p_j|².
"""

from collections.abc import Sequence

import numpy as np
from scipy import sparse

from epa_core.arrays import Floats, Ints
from epa_core.graph import Graph
from epa_core.sdp.cutting.cuts import Cut, unpack


class Sums:
    """The constraints in relative form: each edge over `unit`, then minus each cut over its limit.

    Attributes
    ----------
    unit
        The b in whose terms the edges are measured.
    offsets
        A cut holds if its sum plus this is at most zero: 1 for (6), -1 for (3). An edge has 0.
    stakes
        The share of b that it costs to mend a violation, for each share by which it is violated.
    """

    def __init__(self, graph: Graph, unit: float, cuts: Sequence[Cut]) -> None:
        n, m = graph.n, graph.m
        self._cuts = unpack(cuts, n)
        rows, members, limits = self._cuts
        sizes = np.count_nonzero(members, axis=1)
        self.unit = unit
        self.offsets = np.pad(np.sign(limits), (m, 0))
        # Adding a constant to D mends a cut, and is cheap if its mean distance is far below b.
        self.stakes = np.append(np.ones(m), np.minimum(1, np.abs(limits) / sizes / unit))
        self._is_edge = self.offsets == 0

        edge_terms = sparse.eye_array(n, format="csr")[graph.edges[:, 1]] / unit
        edge_terms.data *= graph.scales**2
        is_large = sizes > n // 2
        listed = members ^ is_large[:, None]  # the members, or for a large cut the others
        cut_terms = sparse.csr_array(listed) * (np.where(is_large, 1, -1) / limits)[:, None]
        self._rows = np.concatenate([graph.edges[:, 0], rows])
        self._terms = sparse.vstack([edge_terms, cut_terms], "csr")
        self._whole = np.pad(-1.0 * is_large / limits, (m, 0))
        self._totals = self._terms.sum(axis=1) + n * self._whole  # of all coefficients of each sum
        self._pairs, self._to_pairs = _pairs_of(self._rows, self._terms)

    def __call__(self, points: Floats) -> Floats:
        """Each sum at these points, by way of D_ij = |p_i|² + |p_j|² - 2 p_i·p_j."""
        centred = _centred(points)
        norms = np.einsum("ij,ij->i", centred, centred)
        products = np.einsum("ij,ij->i", self._terms @ centred, centred.take(self._rows, axis=0))
        squares = self._totals * norms[self._rows] + self._whole * norms.sum() + self._terms @ norms
        return squares - 2 * products

    def excess(self, points: Floats, level: float) -> Floats:
        """By how much each constraint is violated, if b is `level` units. Slack is negative."""
        return self(points) + self.offsets - level * self._is_edge

    def pull(self, weights: Floats, points: Floats) -> Floats:
        """Half the gradient of the weighted total of the sums: its Laplacian times the points."""
        n = len(points)
        centred = _centred(points)
        self._pairs.data = self._to_pairs @ weights
        whole_rows = np.bincount(self._rows, weights * self._whole, n)
        degrees = self._pairs @ np.ones(n) + n * whole_rows + whole_rows.sum()
        return degrees[:, None] * centred - self._pairs @ centred - whole_rows @ centred

    def pair_weights(self, weights: Floats) -> Floats:
        """Lambda of the certificate, from the weights of the cuts."""
        rows, members, limits = self._cuts
        count, n = members.shape
        by_row = sparse.csr_array((weights / limits, (rows, np.arange(count))), shape=(n, count))
        return by_row @ members


def _centred(points: Floats) -> Floats:
    """The points about their centroid. A product with ones is faster than `mean`."""
    return points - np.ones(len(points)) @ points / len(points)


def _pairs_of(rows: Ints, terms: sparse.csr_array) -> tuple[sparse.csr_array, sparse.csr_array]:
    """A symmetric matrix with an entry for each pair ij that has a term, and the map to its values.

    The map takes a weight for each sum to each pair's total coefficient, in the order of `data`.
    """
    count, n = terms.shape
    listed = terms.tocoo()
    i = rows[listed.row]
    j = listed.col.astype(np.int64)
    keys, pair_of_term = np.unique(np.append(i * n + j, j * n + i), return_inverse=True)
    pairs = sparse.csr_array((np.ones(len(keys)), np.divmod(keys, n)), shape=(n, n))
    places = (pair_of_term, np.tile(listed.row, 2))
    return pairs, sparse.csr_array((np.tile(listed.data, 2), places), shape=(len(keys), count))
