"""Lazy edges: which of a dense graph's constraints (5) to start with, and which to add."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import minimum_spanning_tree

from epa_core.arrays import Floats, Ints
from epa_core.graph import Graph
from epa_core.oracle import alpha

# At each vertex: the edges to start with, and to add at a time. A few keep the problem's size a
# small multiple of n.
FIRST_EDGES = 4
NEW_EDGES = 5
_FEW_EDGES = 1500  # a master can hold so many at less cost than the rounds that would find them


def are_lazy(graph: Graph) -> bool:
    """Whether a master should start with only some of the edges."""
    return graph.is_scaled or graph.m > max(FIRST_EDGES * graph.n, _FEW_EDGES)


def first_edges(graph: Graph) -> tuple[Ints, Ints]:
    """The numbers of a spanning forest's edges, to keep throughout, and of more to start with.

    In a dense graph most edges end up short. The long ones tend to join vertices that have few
    neighbours in common, or to have a large scale.
    """
    i, j = graph.edges.T
    adjacency = graph.adjacency.toarray()
    overlap = (1 + (adjacency @ adjacency)[i, j]) / np.sqrt(graph.degrees[i] * graph.degrees[j])
    ease = overlap / graph.scales**2
    # By (3) and Lemma 3 a lighter edge cannot bind, and it would only spoil the master's scaling.
    can_bind = 2 * graph.n**2 * graph.scales**2 >= alpha(1)
    forest = _spanning_forest(graph, ease)
    hardest = _top_edges(graph, -ease, FIRST_EDGES)
    return forest[can_bind[forest]], hardest[can_bind[hardest]]


def overlong_edges(graph: Graph, distances: Floats, b: float, count: int) -> Ints:
    """The numbers of the `count` longest edges at each vertex, as far as they exceed b."""
    lengths = graph.squared_lengths(distances)
    longest = _top_edges(graph, lengths, count)
    return longest[lengths[longest] > b]


def _spanning_forest(graph: Graph, costs: Floats) -> Ints:
    """The numbers of the edges of a cheapest spanning forest. The costs must be positive."""
    i, j = graph.edges.T.astype(np.int32)  # SciPy 1.17.0 refuses 64-bit indices here
    forest = minimum_spanning_tree(sparse.coo_array((costs, (i, j)), shape=(graph.n, graph.n)))
    return np.flatnonzero((forest + forest.T).toarray()[i, j])


def _top_edges(graph: Graph, scores: Floats, count: int) -> Ints:
    """The edges that are among the `count` highest scoring at one of their ends."""
    ends = graph.edges.ravel()  # those of edge e are at 2e and 2e + 1
    by_vertex_and_score = np.lexsort((-np.repeat(scores, 2), ends))
    first_of_vertex = graph.degrees.cumsum() - graph.degrees
    rank = np.arange(len(ends)) - np.repeat(first_of_vertex, graph.degrees)
    return np.unique(by_vertex_and_score[rank < count] // 2)
