"""The orders that Algorithm 1 is compared with."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import laplacian, reverse_cuthill_mckee

from epa_core.arrays import Floats, Ints
from epa_core.labelling import invert
from epa_tools.weighted.starts import best_projection
from epa_tools.weighted.weights import WeightedGraph

_THRESHOLDS = np.arange(10, 100) / 100  # shares of the heaviest weight
_EIGENVECTORS = 8
_NULL = 1e-10  # an eigenvalue below this share of the greatest belongs to a component


def thresholded_rcm(graph: WeightedGraph, seed: int, restarts: int = 100) -> Ints:
    """The method of emu-mps (`optimatrix`, in pasqal-io/emulators), in our own code.

    A step tries reverse Cuthill-McKee on the entries over each threshold, and takes the narrowest.
    Steps are repeated while they gain, from the given order and from `restarts` random ones.
    """
    rng = np.random.default_rng(seed)
    graph = graph.relative
    starts = [np.arange(graph.n), *(rng.permutation(graph.n) for _ in range(restarts))]
    return min((_descend(graph, start) for start in starts), key=graph.width)


def _descend(graph: WeightedGraph, order: Ints) -> Ints:
    while True:
        orders = _rcm_at_each_threshold(graph, order)
        positions = np.argsort(orders, axis=1).T
        lengths = np.abs(positions[graph.edges[:, 0]] - positions[graph.edges[:, 1]])
        widths = (graph.weights[:, None] * lengths).max(axis=0)
        if widths.min() >= graph.width(order):
            return order
        order = orders[widths.argmin()]


def _rcm_at_each_threshold(graph: WeightedGraph, order: Ints) -> Ints:
    """One order to a row. The thresholded copies are blocks of one matrix, ordered at once."""
    n, size = graph.n, graph.n * len(_THRESHOLDS)
    heavy = np.flatnonzero(graph.weights >= _THRESHOLDS[0])
    block, kept = np.nonzero(graph.weights[heavy] >= _THRESHOLDS[:, None])
    ends = invert(order)[graph.edges[heavy[kept]]] + n * block[:, None]
    upper = sparse.csr_array((np.ones(len(ends), bool), tuple(ends.T)), (size, size))
    joint = reverse_cuthill_mckee(upper + upper.T, symmetric_mode=True)
    by_block = joint[np.argsort(joint // n, kind="stable")]
    return order[by_block.reshape(-1, n) % n]


def spectral_order(graph: WeightedGraph, lines: int, seed: int) -> Ints:
    """The best order from a Laplacian's lowest eigenvectors: by the first alone, or along a line.

    No one recipe suits all matrices, so four share the lines. They take the Laplacian of the
    weights or of their squares, and divide each eigenvector by its eigenvalue or by the root.
    """
    orders = []
    for power in (1, 2):
        values, modes = _lowest_modes(graph.matrix(graph.shares**power).toarray())
        orders.append(np.argsort(modes[0], kind="stable"))
        for divisors in (values, np.sqrt(values)):
            *_, order = best_projection(graph, modes / divisors[:, None], max(1, lines // 4), seed)
            orders.append(order)
    return min(orders, key=graph.width)


def _lowest_modes(matrix: Floats) -> tuple[Floats, Floats]:
    """Eigenvalues of the Laplacian, and an eigenvector in each row, with a fixed sign."""
    values, vectors = np.linalg.eigh(laplacian(matrix))
    lowest = np.flatnonzero(values > _NULL * values[-1])[:_EIGENVECTORS]
    modes = vectors[:, lowest].T
    return values[lowest], np.where(modes[:, :1] < 0, -modes, modes)
