"""The sparse SDP's kernels. They take the points in bundles of columns, in single precision."""

import numpy as np

from epa_core.arrays import Floats
from epa_tools.compiled import kernel
from epa_tools.orderings.springs import Indices, Singles

BUNDLE = 4  # coordinates that one sweep carries in registers

_SWEEPS = 12  # in one solve, which need not be exact: the weights change right after it
_OVER_RELAXATION = 1.8  # the nearer to 2, the faster slow modes move, and the longer others ring
_ANCHOR = 0.1  # of its load; keeps a vertex with next to no weight from flying off


def bundled(points: Floats) -> Singles:
    """From shape (n, rank) to (bundles, n, BUNDLE)."""
    by_vertex = points.reshape(len(points), -1, BUNDLE)
    return np.ascontiguousarray(by_vertex.swapaxes(0, 1), np.float32)


def unbundled(bundles: Singles) -> Floats:
    return np.hstack(list(bundles), dtype=float)


def squared_lengths(edges: Indices, bundles: Singles) -> Singles:
    lengths = np.zeros(len(edges), np.float32)
    for bundle in bundles:
        _add_lengths(edges, bundle, lengths)
    return lengths


@kernel(fastmath=True, error_model="numpy")
def sweep(
    starts: Indices, neighbours: Indices, weights: Singles, loads: Singles, points: Singles
) -> None:
    """Successive over-relaxation, in place, for L Y = `loads` times the bundle as it came."""
    n = len(points)
    wanted = np.empty_like(points)
    step = np.empty_like(loads)
    for v in range(n):
        total = _ANCHOR * loads[v]
        for k in range(starts[v], starts[v + 1]):
            total += weights[k]
        step[v] = _OVER_RELAXATION / total
        for c in range(BUNDLE):
            wanted[v, c] = loads[v] * points[v, c]
    for _ in range(_SWEEPS):
        for v in range(n):
            x, y, z, t = wanted[v, 0], wanted[v, 1], wanted[v, 2], wanted[v, 3]  # the residual
            for k in range(starts[v], starts[v + 1]):
                u = neighbours[k]
                x += weights[k] * (points[u, 0] - points[v, 0])
                y += weights[k] * (points[u, 1] - points[v, 1])
                z += weights[k] * (points[u, 2] - points[v, 2])
                t += weights[k] * (points[u, 3] - points[v, 3])
            points[v, 0] += step[v] * x
            points[v, 1] += step[v] * y
            points[v, 2] += step[v] * z
            points[v, 3] += step[v] * t


@kernel(fastmath=True)
def _add_lengths(edges: Indices, points: Singles, lengths: Singles) -> None:
    for e in range(len(edges)):
        for c in range(BUNDLE):
            lengths[e] += (points[edges[e, 0], c] - points[edges[e, 1], c]) ** 2
