"""The routing bound: traffic that must cross some gap, spread thinly over the edges.

Vertices have weights, and some of them, the *sources*, send to every vertex in proportion to its
weight. In any order half of the traffic crosses the gap that halves the weight. If no edge carries
more than c, that gap has at least (half of the traffic)/c edges. With the load of a vertex in
place of that of an edge, it is the topological bandwidth that is bounded.

Traffic follows trees of shortest paths, and whatever it uses grows longer, so later trees avoid
it. `climb` looks for good weights, and `record` makes the proof for fixed ones.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from epa_core.arrays import Floats, Ints
from epa_core.graph import Graph
from epa_tools.layouts.heap import Heap, lower, pop
from epa_tools.layouts.witness import Witness
from epa_tools.orderings.kernels import loop, step, unsigned

# Time is counted in *sweeps* of 2w trees, for a width w. A routing that proves w puts a load of 1
# on its busiest edge in each sweep, whatever the graph.
_ROUNDS_PER_SWEEP = 4  # the weights and the scale of the lengths are renewed after each round
_LEAST_ROUND = 8  # trees; with fewer, NumPy's overhead is most of the cost
_MOST_ROUND_WORK = 20_000_000  # so that the clock gets its turn

# A load of x multiplies a length by 1 + growth * x. Fast growth finds the bottlenecks soon, and
# slow growth balances them closely.
_CLIMBING_GROWTH = 1.0
_RECORDING_GROWTH = 3.0  # divided by the root of the number of sweeps
_MEMORY = 5  # sweeps, for which lengths recall a load; if they never forget, the weights oscillate
_SHORTEST = 1e-3  # of the mean length, so that an idle edge can become long again in good time
_CLIMB = 0.3  # in a sweep, a weight changes by this times its relative distance from the sources
_AVERAGED = 0.4  # the last part of a climb, over which the weights are averaged
_WARM_UP = 0.15  # the first part of a recording, whose trees are not kept

# A vertex of degree d chokes its own edges when its weight passes d/(4w).
_CHOKING = 4
_HEAVIEST = 0.15  # of all weight: the vertex that stands in the halving gap counts against us
_LIGHTEST = 1e-3  # of the mean weight, so that a vertex can come back
_WEIGHT_UNITS = 5  # whole weights sum to this times w; finer ones only lengthen the certificate
_SOURCE_SHARE = 0.75  # the least that a source sends, as a share of what would choke it
_LARGEST_FLOW = 2**30  # the verifier takes no more, and flows have 32 bits
_MOST_FLOWS = 2**24  # sources times edges, for memory


class _Roads(NamedTuple):
    """The neighbour lists, and by arc the edge or vertex that is loaded in following it."""

    starts: Ints
    neighbours: NDArray[np.uint32]
    loaded: NDArray[np.uint32]
    edges: NDArray[np.uint32]


class _Tree(NamedTuple):
    """Shortest paths from one source. All but `visits` are by vertex."""

    visits: Ints  # the vertices, nearest first
    distance: Floats
    parent: Ints
    arc: Ints  # from the parent
    below: Floats  # the weight of its subtree


class _Tally(NamedTuple):
    """What the trees add up to."""

    distances: Floats  # by vertex
    rows: Ints  # by vertex: its row of `flows` if it is a source, or -1 if no flow is kept
    flows: NDArray[np.int32]  # by edge, positive from its smaller end to its larger


class Routed(NamedTuple):
    """A proven bound, before rounding up, and its proof."""

    bound: float
    witness: Witness


def tree_work(graph: Graph) -> int:
    """What one tree costs, in the units of `anneal`."""
    return 8 * graph.n + graph.m


class Router:
    """Routes on a connected graph, in the hope of proving `width`.

    If `by_vertices`, the loads are those of the vertices.
    """

    def __init__(
        self, graph: Graph, width: int, by_vertices: bool, rng: np.random.Generator,
        tick: Callable[[], object],
    ) -> None:  # fmt: skip
        self._graph = graph
        self._width = width
        self._by_vertices = by_vertices
        self._rng = rng
        self._tick = tick
        starts, neighbours = graph.neighbour_lists
        loaded = neighbours if by_vertices else graph.edge_at
        self._roads = _Roads(starts, *map(unsigned, (neighbours, loaded, graph.edge_at)))
        self._lengths = np.ones(graph.n if by_vertices else graph.m)
        outlets = np.ones(graph.n) if by_vertices else graph.degrees
        self._choking = np.minimum(outlets / (_CHOKING * width), _HEAVIEST)
        affordable = 1 + _MOST_ROUND_WORK // tree_work(graph)
        self._round = min(max(2 * width // _ROUNDS_PER_SWEEP, _LEAST_ROUND), affordable)

    def climb(self, weights: Floats, sweeps: float) -> Floats:
        """Better weights, which sum to 1.

        A vertex far from the sources lies behind a bottleneck, so it loses weight to the near ones.
        """
        rounds = self._rounds(sweeps)
        elapsed = self._round / (2 * self._width)  # sweeps in a round
        weights = weights / weights.sum()
        total = np.zeros(self._graph.n)
        for done in range(rounds):
            distances = self._route(weights, weights, _CLIMBING_GROWTH)
            self._lengths **= 1 - elapsed / _MEMORY
            remoteness = np.minimum(distances / (distances @ weights) - 1, 1)
            weights = weights * np.exp(-_CLIMB * elapsed * remoteness)
            weights = np.clip(weights / weights.sum(), _LIGHTEST / self._graph.n, self._choking)
            weights /= weights.sum()
            if done + 1 > (1 - _AVERAGED) * rounds:
                total += weights
        return total / total.sum()

    def record(self, weights: Floats, sweeps: float) -> Routed:
        """The bound that these weights give, once they are made whole."""
        graph = self._graph
        whole = np.bincount(self._sample(weights, _WEIGHT_UNITS * self._width), minlength=graph.n)
        sources, rates = self._sources(weights)
        # No flow can pass the total weight times the number of trees.
        rounds = min(self._rounds(sweeps), _LARGEST_FLOW // (int(whole.sum()) * self._round) or 1)
        growth = _RECORDING_GROWTH / np.sqrt(sweeps)
        for _ in range(int(_WARM_UP * rounds)):
            self._route(rates, whole, growth)

        rows = np.full(graph.n, -1)
        rows[sources] = np.arange(len(sources))
        flows = np.zeros((len(sources), graph.m), np.int32)
        sent = np.zeros(graph.n, np.int64)
        for _ in range(rounds - int(_WARM_UP * rounds)):
            self._route(rates, whole, growth, (rows, flows, sent))
        # Neighbouring sources send alike, so the flows pack best edge by edge.
        packed = flows.astype(np.min_scalar_type(-1 - np.abs(flows).max()), order="F")
        arrays = {"weights": whole, "sources": sources, "amounts": sent[sources], "flows": packed}
        return Routed(self._bound(whole, sent, flows), Witness.of("routing", **arrays))

    def _bound(self, weights: Ints, sent: Ints, flows: NDArray[np.int32]) -> float:
        """Twice the traffic over the halving gap, divided by twice the greatest load."""
        traffic = int(sent.sum()) * int(weights.sum()) - int((sent * weights).max())
        loads = np.abs(flows).sum(axis=0, dtype=np.int64)
        if not self._by_vertices:
            return traffic / max(1, 2 * int(loads.max()))
        # The edges of a vertex count twice what passes through it, but once what begins or ends.
        own = sent * (weights.sum() - weights) + weights * (sent.sum() - sent)
        through = np.bincount(self._graph.edges.ravel(), np.repeat(loads, 2))
        return traffic / max(1, int((through + own).max()))

    def _sources(self, weights: Floats) -> tuple[Ints, Floats]:
        """Few vertices that stand in for all, and by vertex the rate at which each sends."""
        chances = np.minimum(weights / (_SOURCE_SHARE * self._choking), 1)
        chances *= min(1, max(1, _MOST_FLOWS // self._graph.m) / chances.sum())
        sources = np.unique(self._sample(chances, int(np.ceil(chances.sum()))))
        rates = np.zeros(self._graph.n)
        rates[sources] = weights[sources] / chances[sources]
        return sources, rates

    def _route(
        self, rates: Floats, weights: Floats | Ints, growth: float,
        kept: tuple[Ints, NDArray[np.int32], Ints] | None = None,
    ) -> Floats:  # fmt: skip
        """One round of trees. Returns the sum of each vertex's distances from their sources."""
        self._tick()
        n = self._graph.n
        roots = self._rng.permutation(self._sample(rates, self._round))
        rows, flows, sent = kept or (np.full(n, -1), np.zeros((0, 0), np.int32), np.zeros(n, int))
        np.add.at(sent, roots, 1)
        tally = _Tally(np.zeros(n), rows, flows)
        visits, parent, arc = np.empty((3, n), np.int64)
        tree = _Tree(visits, np.empty(n), parent, arc, np.empty(n))
        _route_trees(
            self._roads, roots, weights.astype(float), self._lengths, growth / weights.sum(),
            Heap.empty(n), tree, tally,
        )  # fmt: skip
        if self._by_vertices:  # a source carries all that it sends
            np.multiply.at(self._lengths, roots, 1 + growth)
        self._lengths = np.maximum(self._lengths / self._lengths.mean(), _SHORTEST)
        return tally.distances

    def _rounds(self, sweeps: float) -> int:
        return max(1, round(sweeps * 2 * self._width / self._round))

    def _sample(self, shares: Floats, count: int) -> Ints:
        """Vertices at even steps along the sum of the shares, so that each gets nearly its due."""
        totals = shares.cumsum()
        marks = (np.arange(count) + self._rng.random()) / count * totals[-1]
        return np.searchsorted(totals, np.minimum(marks, totals[-1]))


@loop
def _route_trees(
    roads: _Roads, roots: Ints, weights: Floats, lengths: Floats, growth: float,
    heap: Heap, tree: _Tree, tally: _Tally,
) -> None:  # fmt: skip
    for root in roots:
        _grow_tree(roads, root, lengths, heap, tree)
        _load_tree(roads, tree, weights, lengths, growth, tally)


@step
def _grow_tree(roads: _Roads, root: int, lengths: Floats, heap: Heap, tree: _Tree) -> None:
    """Dijkstra's algorithm."""
    for v in range(len(tree.visits)):
        tree.distance[v] = np.inf
    tree.distance[root] = 0
    lower(heap, root, 0.0)
    for visit in range(len(tree.visits)):
        v = tree.visits[visit] = pop(heap)
        reached = tree.distance[v]
        for arc in range(roads.starts[v], roads.starts[v + 1]):
            u = roads.neighbours[arc]
            distance = reached + lengths[roads.loaded[arc]]
            if distance < tree.distance[u]:
                tree.distance[u] = distance
                tree.parent[u] = v
                tree.arc[u] = arc
                lower(heap, u, distance)


@step
def _load_tree(
    roads: _Roads, tree: _Tree, weights: Floats, lengths: Floats, growth: float, tally: _Tally
) -> None:
    """From the leaves up, the arc into each vertex carries the weight of its subtree."""
    row = tally.rows[tree.visits[0]]
    for v in range(len(weights)):
        tree.below[v] = weights[v]
        tally.distances[v] += tree.distance[v]
    for visit in range(len(weights) - 1, 0, -1):
        v = tree.visits[visit]
        load = tree.below[v]
        tree.below[tree.parent[v]] += load
        lengths[roads.loaded[tree.arc[v]]] *= 1 + growth * load
        if row >= 0:
            tally.flows[row, roads.edges[tree.arc[v]]] += int(load if tree.parent[v] < v else -load)
