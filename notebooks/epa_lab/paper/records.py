"""Steps 2 to 4 of Algorithm 1 for studies that draw millions of lines and need only the best."""

from collections.abc import Sequence

import numpy as np

from epa_core.arrays import Floats, Ints
from epa_core.graph import Graph
from epa_core.oracle import squared_distances
from epa_tools.compiled import kernel

# Enough lines for an efficient matrix product, and few enough to stay in the cache.
_BATCH = 256
# A solver leaves a little noise in every direction. Directions that together make up less than
# this share of each squared distance are taken for noise.
_NOISE = 1e-3
# An edge of less than this share of the longest seldom spans the most places. It sets only speed.
_NEARLY = 0.6


def thin_embedding(gram: Floats) -> Floats:
    """Step 2 with as few rows as it takes: shape (rank, n), centred, without the solver's noise."""
    n = len(gram)
    closest = squared_distances(gram)[np.triu_indices(n, 1)].min()
    values, axes = np.linalg.eigh(
        gram - gram.mean(axis=0) - gram.mean(axis=1)[:, None] + gram.mean()
    )
    kept = 2 * values > _NOISE * closest
    values, axes = values[kept], axes[:, kept]
    # The eigenvectors of a repeated eigenvalue vary from one processor to the next. The basis of
    # their span that is nearest to a fixed matrix does not.
    left, _, right = np.linalg.svd(np.random.default_rng(0).standard_normal(axes.T.shape) @ axes)
    return left @ right @ (axes * np.sqrt(values)).T


def best_after(graph: Graph, vectors: Floats, counts: Sequence[int], seed: int) -> list[int]:
    """OPT_EPA for each number of projections in `counts`, from the columns of `vectors`.

    These are the numbers of `epa_core.projection.project`. But one edge is enough to show that a
    line sets no record, so hardly any line is sorted.
    """
    rng = np.random.default_rng(seed)
    edges = np.random.default_rng(0).permutation(graph.edges)  # so that a long one comes early
    best = graph.n - 1
    done = 0
    found = {}
    for count in sorted(counts):
        while done < count:
            # The first batches are small, since they have no record to be screened against.
            lines = rng.standard_normal((min(_BATCH, count - done, done + 1), len(vectors)))
            projected = lines @ vectors
            done += len(lines)
            if len(hopeful := projected[_may_beat(projected, edges, best)]):
                places = hopeful.argsort(kind="stable").argsort()
                widths = np.abs(places[:, edges[:, 0]] - places[:, edges[:, 1]]).max(axis=1)
                best = min(best, int(widths.min()))
        found[count] = best
    return [found[count] for count in counts]


@kernel()
def _may_beat(projected: Floats, edges: Ints, best: int) -> Ints:
    """The rows in which no edge was found that spans `best` places."""
    rows = np.empty(len(projected), np.int64)
    count = 0
    for row in range(len(projected)):
        if not _has_long_edge(projected[row], edges, best):
            rows[count] = row
            count += 1
    return rows[:count]


@kernel()
def _has_long_edge(points: Floats, edges: Ints, width: int) -> bool:
    """True only if some edge spans `width` places.

    It first tries each edge that is the longest so far, and then all that are nearly as long.
    """
    longest = 0.0
    for k in range(len(edges)):
        one, other = points[edges[k, 0]], points[edges[k, 1]]
        if abs(one - other) > longest:
            longest = abs(one - other)
            if _count_between(points, one, other) + 1 >= width:
                return True
    for k in range(len(edges)):
        one, other = points[edges[k, 0]], points[edges[k, 1]]
        is_long = abs(one - other) > _NEARLY * longest
        if is_long and _count_between(points, one, other) + 1 >= width:
            return True
    return False


@kernel()
def _count_between(points: Floats, one: float, other: float) -> int:
    low, high = min(one, other), max(one, other)
    count = 0
    for k in range(len(points)):
        count += (low < points[k]) & (points[k] < high)
    return count
