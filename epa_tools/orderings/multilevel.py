"""Find the overall shape of an ordering on coarse copies of the graph, where steps are cheap."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import sparse

from epa_core.arrays import Floats, Ints
from epa_core.graph import Graph
from epa_core.labelling import invert
from epa_tools.orderings.kernels import loop
from epa_tools.orderings.springs import settle, step_work

_COARSE_ENOUGH = 10_000  # vertices; on so few, the springs can afford the steps that a shape needs
_MATCHINGS = 3  # from one level to the next, which then has about an eighth of the vertices
# Around hubs few vertices find a partner. The groups are then too unequal to count as one each.
_LEAST_SHRINKING = 5
_SMOOTHINGS = 3  # to part the members of a group, which is a few edges across


class Hierarchy:
    """Ever coarser copies of a connected graph; none, if it is small or does not coarsen well."""

    def __init__(self, graph: Graph, tick: Callable[[], object]) -> None:
        self._graphs = [graph]
        self._groups: list[Ints] = []  # for each graph but the last, its vertices' coarse vertices
        while graph.n > _COARSE_ENOUGH:
            group = _groups(graph, tick)
            count = int(group.max()) + 1
            if _LEAST_SHRINKING * count > graph.n:
                break
            graph = Graph.from_pairs(count, group[graph.edges])
            self._graphs.append(graph)
            self._groups.append(group)

    @property
    def depth(self) -> int:
        return len(self._groups)

    def reshape(self, order: Ints, work: float, tick: Callable[[], object]) -> Ints:
        """Carry an order to the coarsest copy, and narrow it on each on the way back."""
        line = invert(order).astype(float)
        for group in self._groups:
            line = np.bincount(group, line) / np.bincount(group)
        for level in range(self.depth, 0, -1):
            coarse = self._graphs[level]
            steps = int(work / self.depth / step_work(coarse))
            for found in settle(coarse, np.argsort(line, kind="stable"), steps):
                if found is not None:
                    order = found
                tick()
            line = self._refined(order, level - 1)
        return np.argsort(line, kind="stable")

    def _refined(self, coarse_order: Ints, level: int) -> Floats:
        """A point on the line for each vertex of this level, from an order of the next."""
        graph = self._graphs[level]
        line = invert(coarse_order)[self._groups[level]].astype(float)
        for _ in range(_SMOOTHINGS):
            line = (line + graph.adjacency @ line / graph.degrees) / 2
        return line


class _Level(NamedTuple):
    """Groups of vertices: the neighbour lists, the edges that each link stands for, the sizes."""

    starts: Ints
    neighbours: Ints
    links: Floats
    sizes: Ints


def _groups(graph: Graph, tick: Callable[[], object]) -> Ints:
    """The coarse vertex of each vertex, by repeated matching."""
    links = graph.adjacency
    group = np.arange(graph.n)
    for _ in range(_MATCHINGS):
        tick()
        n = links.shape[0]
        starts = links.indptr.astype(np.int64)
        neighbours = links.indices.astype(np.int64)
        pair = np.full(n, -1)
        _match(_Level(starts, neighbours, links.data, sizes=np.bincount(group)), pair)
        merging = sparse.csr_array((np.ones(n), (np.arange(n), pair)))
        links = (merging.T @ links @ merging).tocsr()
        group = pair[group]
    return group


@loop
def _match(level: _Level, pair: Ints) -> None:
    """Each free vertex joins the free neighbour with most links for its size, if there is one."""
    pairs = 0
    for v in range(len(pair)):
        if pair[v] >= 0:
            continue
        partner = v
        strongest = 0.0
        for k in range(level.starts[v], level.starts[v + 1]):
            u = level.neighbours[k]
            if u != v and pair[u] < 0 and level.links[k] / level.sizes[u] > strongest:
                partner = u
                strongest = level.links[k] / level.sizes[u]
        pair[v] = pair[partner] = pairs
        pairs += 1
