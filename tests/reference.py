"""Slow, plain answers to test against. Nothing here uses `epa_core`."""

from functools import cache
from itertools import combinations, permutations

import networkx as nx
import numpy as np


def alpha(k):
    return (k / 2 + 1) * (k + 1) / 6


def subsets(n, i):
    others = [j for j in range(n) if j != i]
    return [list(s) for k in range(1, n) for s in combinations(others, k)]


def width(graph, order):
    assert len(order) == len(graph)
    assert set(order) == set(graph)
    at = {v: p for p, v in enumerate(order)}
    return max((abs(at[u] - at[v]) for u, v in graph.edges()), default=0)


@cache
def all_positions(n):
    return np.array(list(permutations(range(n))), dtype=np.int8)


def bandwidth(graph):
    """The least width over all orderings."""
    edges = np.array(nx.convert_node_labels_to_integers(graph).edges, dtype=int).reshape(-1, 2)
    i, j = edges.T
    positions = all_positions(len(graph)).T
    return int(np.abs(positions[i] - positions[j]).max(axis=0, initial=0).min())


def sdp_value(graph, scales=None):
    """OPT_SDP from the paper's formulation, with every inequality of (6) written out."""
    import cvxpy as cp

    n = len(graph)
    y, b = cp.Variable((n, n), PSD=True), cp.Variable()
    constraints = [y >= 0, cp.diag(y) == n**2]
    i, j = np.array(graph.edges).T
    squares = 1 if scales is None else scales**2
    constraints.append(cp.multiply(squares, 2 * n**2 - 2 * y[i, j]) <= b)
    for i in range(n):
        members = np.array([np.isin(range(n), s) for s in subsets(n, i)], dtype=float)
        sizes = members.sum(axis=1)
        constraints.append(2 * members / sizes[:, None] @ y[i] <= 2 * n**2 - alpha(sizes))
    return cp.Problem(cp.Minimize(b), constraints).solve(solver="CLARABEL")


def assert_attains(graph, gram, value):
    """Y satisfies (3) to (6) as the paper writes them, and its longest edge is `value`."""
    n = len(graph)
    assert np.linalg.eigvalsh(gram)[0] >= 0
    assert gram.min() >= 0
    assert (np.diag(gram) == n**2).all()
    k = np.arange(1, n)
    for i in range(n):
        largest = np.sort(np.delete(gram[i], i))[::-1]
        assert (2 * np.cumsum(n**2 - largest) / k >= alpha(k) * (1 - 1e-14)).all()
    index = {v: i for i, v in enumerate(graph)}
    lengths = [2 * n**2 - 2 * gram[index[u], index[v]] for u, v in graph.edges if u != v]
    assert max(lengths, default=0) == value


def to_networkx(graph):
    result = nx.empty_graph(graph.n)
    result.add_edges_from(graph.edges.tolist())
    return result


def random_graph(seed, sizes=(4, 9)):
    """A seeded graph with at least one edge, often disconnected."""
    rng = np.random.default_rng(seed)
    n = int(rng.integers(*sizes))
    return nx.gnm_random_graph(n, int(rng.integers(1, 2 * n)), seed=seed)
