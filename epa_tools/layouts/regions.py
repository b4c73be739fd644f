"""Where to look for a bound: the dense parts of a graph, and where its best order is tightest."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import breadth_first_order

from epa_core.arrays import Floats, Ints
from epa_core.graph import Graph
from epa_tools.layouts.cuts import cuts, spans
from epa_tools.layouts.heap import Heap, lower, pop
from epa_tools.orderings.kernels import loop

_POWER_STEPS = 10  # few enough to leave several dense parts in view, not only the densest
_DENSE_SHARE = 1 / 4  # of the vertices
_SPREADING = 8  # steps of a lazy random walk, which make the front of a cut some vertices deep


def induced(graph: Graph, vertices: Ints) -> Graph:
    """The subgraph on these vertices, numbered in their order."""
    among = sparse.coo_array(graph.adjacency[vertices][:, vertices])
    return Graph.from_pairs(len(vertices), np.column_stack(among.coords))


def greatest(values: Floats, count: int) -> Ints:
    """The vertices with the `count` greatest values, in ascending order of number."""
    return np.sort(np.argsort(-values, kind="stable")[:count])


def in_dense_parts(graph: Graph) -> Floats:
    """The degree of each vertex from which many short walks start, and 0 for the others."""
    walks = graph.degrees.astype(float)
    for _ in range(_POWER_STEPS):
        walks += graph.adjacency @ walks
        walks /= walks.max()
    dense = greatest(walks, max(2, int(_DENSE_SHARE * graph.n)))
    return np.bincount(dense, graph.degrees[dense], graph.n).astype(float)


def near_widest_cut(graph: Graph, order: Ints) -> Floats:
    """Weight on the ends of the edges in the widest cut, spread to the vertices around."""
    first, last = spans(graph, order)
    gap = cuts(graph, order).argmax()
    ends = graph.edges[(first <= gap) & (gap < last)]
    return spread(graph, np.bincount(ends.ravel(), minlength=graph.n).astype(float), _SPREADING)


def spread(graph: Graph, weights: Floats, steps: int) -> Floats:
    """At each step a vertex keeps half of its weight, and shares the rest among its neighbours."""
    for _ in range(steps):
        weights = (weights + graph.adjacency @ (weights / graph.degrees)) / 2
    return weights


def nearest_first(graph: Graph, centre: int) -> Ints:
    """The vertices by distance from the centre, so that the first few are always connected."""
    return breadth_first_order(graph.adjacency, centre, return_predecessors=False).astype(np.int64)


def innermost_core(graph: Graph) -> tuple[int, Ints]:
    """The greatest least degree of any subgraph, and the vertices of such a subgraph.

    NetworkX has this too, but takes seconds on a large graph and cannot be interrupted.
    """
    degrees = graph.degrees.copy()
    removal = np.empty(graph.n, np.int64)
    _peel(*graph.neighbour_lists, degrees, Heap.empty(graph.n), removal)
    first = degrees[removal].argmax()
    return int(degrees.max()), np.sort(removal[first:])


@loop
def _peel(starts: Ints, neighbours: Ints, degrees: Ints, heap: Heap, removal: Ints) -> None:
    """Remove a vertex of least degree, again and again. Each is left with its last degree."""
    for v in range(len(degrees)):
        lower(heap, v, float(degrees[v]))
    for k in range(len(degrees)):
        v = removal[k] = pop(heap)
        for u in neighbours[starts[v] : starts[v + 1]]:
            if heap.slots[u]:
                degrees[u] -= 1
                lower(heap, u, float(degrees[u]))
