"""The components of a graph, with the best order of each.

A graph can have as many components as vertices, so nothing here loops over them.
"""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse.csgraph import connected_components

from epa_core.arrays import Ints
from epa_core.graph import Graph


class Components:
    """Components are numbered from 0, and an isolated vertex is one.

    Attributes
    ----------
    of_vertex
        Shape (n,): the component of each vertex.
    sizes, edge_counts, widths
        One entry for each component. The widths are infinite until an order has been offered.
    firsts
        The place of each component's first vertex, when they stand one after another.
    """

    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        # The matrix is symmetric, so the strong components are the components, and are found
        # without a transpose.
        count, self.of_vertex = connected_components(graph.adjacency, connection="strong")
        self._of_edge = self.of_vertex[graph.edges[:, 0]]
        self.sizes = np.bincount(self.of_vertex, minlength=count)
        self.edge_counts = np.bincount(self._of_edge, minlength=count)
        self.widths: NDArray[Any] = np.full(count, np.inf)
        self.firsts = self.sizes.cumsum() - self.sizes
        self._first_edges = self.edge_counts.cumsum() - self.edge_counts
        self._order = self._grouped(np.arange(graph.n))

    def offer(self, order: Ints, measure_each: Callable[[Ints], NDArray[Any]]) -> None:
        """Take from an order of the whole graph each component that it narrows."""
        order = self._grouped(order)
        widths = measure_each(order)
        narrower = (widths < self.widths)[self.of_vertex[order]]
        self._order[narrower] = order[narrower]
        self.widths = np.minimum(widths, self.widths).astype(widths.dtype)

    def store(self, k: int, order: Ints, width: float) -> None:
        """Replace the order of component k."""
        self._order[self.places(k)] = order
        self.widths[k] = width

    def places(self, k: int) -> slice:
        """Where component k stands."""
        return slice(self.firsts[k], self.firsts[k] + self.sizes[k])

    def order(self, k: int) -> Ints:
        """The vertices of component k, in their best order."""
        return self._order[self.places(k)].copy()

    def edges(self, k: int) -> Ints:
        """The numbers of the edges of component k, ascending."""
        return self._edges[self._first_edges[k] : self._first_edges[k] + self.edge_counts[k]]

    def whole_order(self) -> Ints:
        """The components one after another, then the isolated vertices."""
        isolated = self._graph.degrees[self._order] == 0
        return self._order[np.argsort(isolated, kind="stable")]

    @cached_property
    def _edges(self) -> Ints:
        """The numbers of all edges, by component. A connected graph never needs them."""
        return np.argsort(self._of_edge, kind="stable")

    def _grouped(self, order: Ints) -> Ints:
        return order[np.argsort(self.of_vertex[order], kind="stable")].astype(np.int64)


def subgraph(graph: Graph, vertices: Ints, edges: Ints) -> Graph:
    """The edges with these numbers, on `vertices` numbered from 0. Both ascend."""
    return Graph(len(vertices), np.searchsorted(vertices, graph.edges[edges]))
