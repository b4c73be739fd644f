"""Starts: projections of an embedding, and a nested order of a spanning tree."""

from collections.abc import Callable
from itertools import chain

import numpy as np
from scipy.sparse.csgraph import breadth_first_order

from epa_core.arrays import Floats, Ints
from epa_core.graph import Graph
from epa_core.projection import project
from epa_tools.layouts.cuts import cut_width

_VERTICES_PER_TICK = 4096  # some hundredths of a second


def best_projection(
    graph: Graph,
    vectors: Floats,
    projections: int,
    seed: int,
    modified: bool = False,
    tick: Callable[[], object] = lambda: None,
) -> Ints:
    """Steps 3 and 4 of Algorithm 1, with the largest cut in place of the longest edge."""

    def width(order: Ints) -> int:
        tick()
        return cut_width(graph, order, modified)

    batches = project(graph, vectors, projections, seed)
    return min(chain.from_iterable(orders for orders, _ in batches), key=width)


def tree_order(graph: Graph, tick: Callable[[], object]) -> Ints:
    """Lay out a heavy path of a spanning tree, and each subtree around the vertex it hangs from.

    No line through an embedding does this: a narrow order of a tree nests its subtrees.
    """
    _, sizes = _spanning_tree(graph, 0, tick)
    centroid = int(np.where(2 * sizes > graph.n, sizes, graph.n + 1).argmin())
    parents, sizes = _spanning_tree(graph, centroid, tick)
    children: list[list[int]] = [[] for _ in range(graph.n)]  # the largest subtree first
    for v in np.argsort(-sizes, kind="stable")[1:].tolist():
        children[parents[v]].append(v)

    def descent(v: int) -> list[int]:
        """From v down to a leaf by the largest subtrees, which are taken off their parents."""
        path = [v]
        while children[path[-1]]:
            path.append(children[path[-1]].pop(0))
        return path

    def around(v: int) -> list[int]:
        """v stands inside its largest subtree. The others take turns on its left and right."""
        if v % _VERTICES_PER_TICK == 0:
            tick()
        if not children[v]:
            return [v]
        middle, *others = (_root_early(subtree(child), child) for child in children[v])
        middle.insert(middle.index(children[v][0]), v)
        left = list(chain.from_iterable(reversed(others[0::2])))
        right = list(chain.from_iterable(reversed(others[1::2])))
        return [*reversed(left), *middle, *right]

    def subtree(v: int) -> list[int]:
        path = descent(v)[::-1] + descent(v)[1:]
        return list(chain.from_iterable(map(around, path)))

    return np.array(subtree(centroid))


def _spanning_tree(graph: Graph, root: int, tick: Callable[[], object]) -> tuple[list[int], Ints]:
    """The parent of each vertex in a breadth-first tree, and the size of its subtree."""
    tick()
    visits, parents = (found.tolist() for found in breadth_first_order(graph.adjacency, root))
    sizes = [1] * graph.n
    for v in visits[:0:-1]:
        sizes[parents[v]] += sizes[v]
    tick()
    return parents, np.array(sizes)


def _root_early(block: list[int], root: int) -> list[int]:
    """The block, turned so that its root is in its first half."""
    return block if 2 * block.index(root) < len(block) else block[::-1]
