"""`minimize_bandwidth`: many starts, a tournament of local searches, and the best bound."""

import math
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from numbers import Real
from typing import Literal, NamedTuple

import numpy as np
from scipy.sparse.csgraph import reverse_cuthill_mckee

from epa_core import limits
from epa_core.arrays import Floats, Ints
from epa_core.graph import Graph, GraphLike, as_graph
from epa_core.labelling import Labelling, concatenate, invert
from epa_core.minimize.bounds import ball_bounds, counting_bounds
from epa_core.minimize.search import Search
from epa_core.minimize.spectral import centre_repeatedly, spectral_embedding
from epa_core.minimize.traversal import level_order, neighbour_lists
from epa_core.projection import embedding, improvements
from epa_core.sdp.interval import OutOfTime
from epa_core.sdp.solve import solve_sdp
from epa_core.sdp.threads import one_thread
from epa_core.theory import lemma7_bounds

Status = Literal["finished", "time limit", "interrupted"]

# Work is counted in looks at an edge. These are the amounts for one component at effort 1.
_WORK_PER_VERTEX, _MOST_WORK, _SLICE = 2_500_000, 1_200_000_000, 10_000_000
_SDP_VERTICES, _MOST_SDP_VERTICES = 1200, 2500


class Progress(NamedTuple):
    """The share of the planned work that is done, and the best results so far."""

    done: float
    bandwidth: int
    lower_bound: int


@dataclass(frozen=True, eq=False, repr=False)
class MinimizeResult(Labelling):
    """The best ordering found: see `order`, `position` and `bandwidth`.

    Attributes
    ----------
    lower_bound, bound_source
        A proven bound on the optimum, and the first of "degree", "density", "alpha", "gamma" and
        "sdp" that reached it.
    embedding
        "spectral" if the SDP of a component was too costly, "none" if no embedding was needed,
        and otherwise "sdp".
    status
        "finished", "time limit" or "interrupted".
    """

    lower_bound: int
    bound_source: str
    embedding: str
    status: Status

    @property
    def optimal(self) -> bool:
        """Whether the ordering is proven optimal."""
        return self.bandwidth == self.lower_bound

    def __repr__(self) -> str:
        return (
            f"MinimizeResult(n={self.graph.n}, bandwidth={self.bandwidth}, "
            f"lower_bound={self.lower_bound}, bound_source={self.bound_source!r}, "
            f"optimal={self.optimal}, embedding={self.embedding!r}, status={self.status!r})"
        )


def minimize_bandwidth(
    graph: GraphLike,
    seed: int = 0,
    time_limit: float | None = None,
    *,
    effort: float = 1.0,
    callback: Callable[[Progress], object] | None = None,
) -> MinimizeResult:
    """The narrowest ordering that we can find, with a proven lower bound.

    It is never wider than the given order or SciPy's reverse Cuthill-McKee.

    Parameters
    ----------
    graph
        A NetworkX graph, a SciPy sparse matrix, a square array, or what `read_graph` returns.
    seed
        Fixes the answer, for a given effort.
    time_limit
        Seconds. It only cuts a run short. So does Ctrl-C; both return the best so far.
    effort
        Scales the work, which is counted and not timed.
    callback
        Called with a `Progress` several times a second.

    Examples
    --------
    >>> import networkx as nx
    >>> result = minimize_bandwidth(nx.balanced_tree(2, 4))
    >>> result.bandwidth, result.optimal
    (4, True)
    """
    limits.check_whole("seed", seed, least=0)
    limits.check_time_limit(time_limit)
    if not (isinstance(effort, Real) and 0 < effort <= 1e6):
        raise ValueError(f"effort must be a number above 0 and at most 1e6, not {effort!r}")
    deadline = time.monotonic() + (math.inf if time_limit is None else time_limit)
    run = _Run(as_graph(graph), np.random.default_rng(seed), float(effort), deadline, callback)
    status: Status = "finished"
    try:
        with one_thread():
            run.improve_all()
    except OutOfTime:
        status = "time limit"
    except KeyboardInterrupt:
        status = "interrupted"
    return run.result("time limit" if status == "finished" and run.hurried else status)


class _Run:
    """The best order of each component so far, and the work of improving the widest."""

    def __init__(
        self,
        graph: Graph,
        rng: np.random.Generator,
        effort: float,
        deadline: float,
        callback: Callable[[Progress], object] | None,
    ) -> None:
        self._graph, self._rng, self._effort = graph, rng, effort
        self._deadline, self._callback = deadline, callback
        self._bound, self._embedding, self.hurried = (0, "degree"), "none", False
        self._parts = graph.components()
        self._best: list[tuple[int, Ints]] = []  # the width and the order of each component
        rcm = invert(reverse_cuthill_mckee(graph.adjacency, symmetric_mode=True))
        for vertices, part in self._parts:
            orders = np.arange(part.n), np.argsort(rcm[vertices])
            self._best.append(
                min(((part.bandwidth(invert(o)), o) for o in orders), key=lambda b: b[0])
            )
            self._raise_bound(counting_bounds(part))
        self._current, self._settled, self._waiting, self._done = 0, 0, 0, 0.0

    def improve_all(self) -> None:
        """The widest component goes first. The others only have to get down to its width."""
        queue = sorted(range(len(self._parts)), key=lambda k: -self._best[k][0])
        widths = [self._best[k][0] for k in queue]
        for self._current, self._waiting in zip(queue, [*widths[1:], 0], strict=False):
            if self._width > self._bound[0]:
                self._improve(self._parts[self._current][1])
            self._settled = max(self._settled, self._width)

    def result(self, status: Status) -> MinimizeResult:
        orders = [
            vertices[order]
            for (vertices, _), (_, order) in zip(self._parts, self._best, strict=True)
        ]
        indices, given = concatenate(self._graph, orders), np.arange(self._graph.n)
        if self._graph.bandwidth(given) <= self._graph.bandwidth(invert(indices)):
            indices = given  # no gain, so no reason to move anything
        return MinimizeResult(self._graph, indices, *self._bound, self._embedding, status)

    def _improve(self, part: Graph) -> None:
        """The cheap means come first, since they often suffice."""
        work = int(self._effort * min(_WORK_PER_VERTEX * part.n, _MOST_WORK))
        work = int(work * min(1, 5000 / part.n) ** 0.6)  # a look costs more once the cache is full
        count = int(np.clip(work // (10_000 * part.m), 2, 32))
        self._report(0)
        self._raise_bound(ball_bounds(part, 1 + work // (20 * part.m), self._has_time))
        if self._satisfied:
            return
        lists, levels = neighbour_lists(part), []
        for source in (self._order[0], *self._rng.integers(part.n, size=max(8, count // 2))):
            self._report(0)
            levels.append(self._keep(level_order(*lists, source)))
        self._advance(Search(part, self._order, self._rng), work // 30, done=0.05)
        if not self._satisfied:
            starts = [self._order, *levels[: count // 4]]
            starts += map(self._keep, self._projections(part, count, work))
            self._tournament([Search(part, order, self._rng) for order in starts], work)

    def _projections(self, part: Graph, count: int, work: int) -> Iterator[Ints]:
        """Orders from an embedding, each the best of some random lines."""
        tick = partial(self._report, 0.1)
        lines = int(np.clip(work // (500 * count * part.m), 8, 100))
        spectral = part.n > min(_SDP_VERTICES * math.sqrt(self._effort), _MOST_SDP_VERTICES)
        if spectral or (vectors := self._sdp_embedding(part)) is None:
            spectral, vectors = True, spectral_embedding(part, tick)
        if spectral or self._embedding == "none":
            self._embedding = "spectral" if spectral else "sdp"
        for k, seed in enumerate(self._rng.integers(2**62, size=count)):
            tick()
            *_, order = improvements(part, vectors, lines, seed)
            if spectral:
                # The first eigenvector alone is the classic spectral ordering.
                order = centre_repeatedly(part, order if k else np.argsort(vectors[0]), tick)
            yield order

    def _sdp_embedding(self, part: Graph) -> Floats | None:
        """None if the time limit left no room for a single round."""
        # A loose embedding is enough for a start. Under a time limit, half is kept for the search.
        method, rounds = ("auto", None) if part.n <= 100 else ("low_rank", 6)
        share = max(0.0, self._deadline - time.monotonic()) / 2
        solution = solve_sdp(
            part, method, 0.01, share, rounds=rounds, callback=lambda _: self._report(0.1)
        )
        self._raise_bound({"sdp": lemma7_bounds(part.n, solution.lower)[1]})
        self.hurried |= solution.status == "time limit"
        if solution.status == "interrupted":
            raise KeyboardInterrupt
        return embedding(solution.gram) if solution.history else None

    def _tournament(self, searches: list[Search], work: int) -> None:
        """Each heat gets the same work, and the narrower half goes on to the next."""
        heats = math.ceil(math.log2(len(searches))) + 1
        for heat in range(heats):
            for k, search in enumerate(searches):
                done = 0.2 + 0.8 * (heat + k / len(searches)) / heats
                self._advance(search, work // (heats * len(searches)), done)
            searches = sorted(searches, key=lambda search: search.width)[: (len(searches) + 1) // 2]

    def _advance(self, search: Search, work: int, done: float) -> None:
        """Search in slices, between which the clock and Ctrl-C get their turn."""
        size = max(_SLICE, 10 * self._graph.m)
        while work > 0 and not self._satisfied:
            self._report(done)
            search.advance(min(size, work), self._goal)
            self._keep(search.best)
            work -= size

    @property
    def _order(self) -> Ints:
        return self._best[self._current][1]

    @property
    def _width(self) -> int:
        return self._best[self._current][0]

    @property
    def _goal(self) -> int:
        return max(self._bound[0], self._settled)

    @property
    def _satisfied(self) -> bool:
        return self._width <= self._goal

    def _keep(self, order: Ints) -> Ints:
        if (width := self._parts[self._current][1].bandwidth(invert(order))) < self._width:
            self._best[self._current] = width, order
        return order

    def _raise_bound(self, bounds: dict[str, int]) -> None:
        for source, value in bounds.items():
            if value > self._bound[0]:
                self._bound = value, source

    def _has_time(self) -> bool:
        return time.monotonic() < self._deadline

    def _report(self, done: float) -> None:
        if self._callback:
            self._done = max(self._done, done)
            width = max(self._settled, self._width, self._waiting)
            self._callback(Progress(self._done, width, self._bound[0]))
        if not self._has_time():
            raise OutOfTime
