"""Algorithm 1: embed the graph on a sphere, then order it along random lines."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from time import monotonic

import numpy as np

from epa_core import limits
from epa_core.arrays import Floats, Ints
from epa_core.graph import Graph, GraphLike, ScaledGraph, as_graph
from epa_core.labelling import Labelling, concatenate
from epa_core.sdp.interval import SDPSolution, Step
from epa_core.sdp.solve import check_method, plan, solve_sdp
from epa_core.theory import lemma7_bounds

# Projections are made in batches of about this many array entries.
_BATCH_ENTRIES = 2**19


@dataclass(frozen=True, eq=False, repr=False)
class EPAResult(Labelling):
    """The labelling that Algorithm 1 found: see `order`, `position` and `bandwidth`.

    Attributes
    ----------
    solutions
        The SDP solution of each component that has an edge, by smallest vertex.
    interrupted
        Whether Ctrl-C cut the run short. The labelling and the bounds are still valid.
    """

    solutions: tuple[SDPSolution, ...]
    interrupted: bool

    @property
    def lower_bound(self) -> int:
        """Lemma 7's stronger bound on the optimal bandwidth: sqrt(OPT_SDP)/(n beta)."""
        return max((s.bandwidth_bound for s in self.solutions), default=0)

    @property
    def lower_bound_pi(self) -> int:
        """Lemma 7's simpler bound: 3 sqrt(OPT_SDP)/pi."""
        return max((lemma7_bounds(len(s.gram), s.lower)[0] for s in self.solutions), default=0)

    @property
    def converged(self) -> bool:
        """Whether the run was complete, and every SDP reached the tolerance."""
        return not self.interrupted and all(s.converged for s in self.solutions)

    def __repr__(self) -> str:
        return (
            f"EPAResult(n={self.graph.n}, bandwidth={self.bandwidth}, "
            f"lower_bound={self.lower_bound}, converged={self.converged})"
        )


def embed_and_project(
    graph: GraphLike,
    projections: int = 10_000,
    seed: int = 0,
    *,
    method: str = "auto",
    tol: float = 1e-4,
    time_limit: float | None = None,
    callback: Callable[[Step], object] | None = None,
) -> EPAResult:
    """Algorithm 1 of the paper, run on each connected component.

    Parameters
    ----------
    graph
        A NetworkX graph, a SciPy sparse matrix or a square array.
    projections
        M, the number of random lines.
    seed
        Fixes the lines. With one seed, more projections never widen a connected graph's band.
    method, tol, time_limit, callback
        As in `solve_sdp`. The time limit covers the SDPs of all components together.

    Raises
    ------
    TooLargeError
        Before any work, if the SDP of a component would not fit in memory.

    Examples
    --------
    >>> import networkx as nx
    >>> embed_and_project(nx.cycle_graph(12))
    EPAResult(n=12, bandwidth=2, lower_bound=2, converged=True)
    """
    limits.check_whole("projections", projections, least=1)
    limits.check_whole("seed", seed, least=0)
    limits.check_tolerance(tol)
    limits.check_time_limit(time_limit)
    start, graph = monotonic(), as_graph(graph)
    parts = graph.components()
    check_method(method)
    for _, part in parts:
        plan(part, method, tol)

    orders, solutions = [vertices for vertices, _ in parts], []
    try:
        for k, (vertices, part) in enumerate(parts):
            left = None if time_limit is None else max(0.0, time_limit - (monotonic() - start))
            solutions.append(solve_sdp(part, method, tol, left, callback=callback))  # step 1
            stop = solutions[-1].status == "interrupted"
            # Steps 2 to 4. Each improvement is stored at once, so Ctrl-C loses none.
            count = min(projections, 100) if stop else projections
            for order in improvements(part, embedding(solutions[-1].gram), count, seed):
                orders[k] = vertices[order]
            if stop:
                raise KeyboardInterrupt
    except KeyboardInterrupt:
        return EPAResult(graph, concatenate(graph, orders), tuple(solutions), interrupted=True)
    return EPAResult(graph, concatenate(graph, orders), tuple(solutions), interrupted=False)


def improvements(graph: Graph, vectors: Floats, projections: int, seed: int) -> Iterator[Ints]:
    """Steps 3 and 4 of Algorithm 1: each new best order. The last one is its output."""
    best: float = graph.n - 1  # step 3
    for orders, bandwidths in project(graph, vectors, projections, seed):
        if bandwidths.min() <= best:  # step 4.4, where the later of two equals wins
            best = bandwidths.min()
            yield orders[np.flatnonzero(bandwidths == best)[-1]]


def embedding(gram: Floats) -> Floats:
    """Step 2: W = Y^(1/2). No other factor changes as little when Y is perturbed."""
    values, vectors = np.linalg.eigh(gram)
    return (vectors * np.sqrt(np.maximum(values, 0))) @ vectors.T


def project(
    graph: Graph, vectors: Floats, projections: int, seed: int
) -> Iterator[tuple[Ints, Ints]]:
    """Steps 4.1 to 4.3 for the columns of `vectors`: batches of orders, with their bandwidths."""
    rng = np.random.default_rng(seed)
    i, j = graph.edges.T
    batch = max(1, _BATCH_ENTRIES // max(graph.n, graph.m))
    for done in range(0, projections, batch):
        # A Gaussian vector has a uniform direction, and its length does not affect the order.
        lines = rng.standard_normal((min(batch, projections - done), len(vectors)))
        orders = _sort_order(lines @ vectors)
        positions = np.empty(orders.shape[::-1], dtype=np.int32)
        np.put_along_axis(positions, orders.T, np.arange(graph.n)[:, None], axis=0)
        lengths = np.abs(positions[i] - positions[j])
        if isinstance(graph, ScaledGraph):
            yield orders, (graph.scales[:, None] * lengths).max(axis=0, initial=0)
        else:
            yield orders, lengths.max(axis=0, initial=0).astype(np.int64)


def _sort_order(rows: Floats) -> Ints:
    """The order of each row, with ties by vertex number. Only ties need the slow, stable sort."""
    orders = np.argsort(rows, axis=1)
    ascending = np.take_along_axis(rows, orders, axis=1)
    tied = (ascending[:, 1:] == ascending[:, :-1]).any(axis=1)
    orders[tied] = np.argsort(rows[tied], axis=1, kind="stable")
    return orders
