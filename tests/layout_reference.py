"""Slow, plain optima of the three layout problems. Nothing here uses the project's code."""

from itertools import count

import networkx as nx
import numpy as np
from reference import all_positions, bandwidth


def exact_cutwidth(graph, modified=False):
    """If `modified`, the edges strictly over a vertex are counted."""
    edges = np.array(nx.convert_node_labels_to_integers(graph).edges, dtype=int).reshape(-1, 2)
    places = all_positions(len(graph))[:, edges]
    first, last = places.min(axis=2), places.max(axis=2)
    over = [((first + modified <= p) & (p < last)).sum(axis=1) for p in range(len(graph))]
    return int(np.max(over, axis=0).min())


def exact_edge_bandwidth(graph):
    return bandwidth(nx.line_graph(graph))


def exact_topological_bandwidth(graph):
    return next(width for width in count() if subdivision_exists(graph, width))


def subdivision_exists(graph, width):
    """Try every way to fill the next place. An open edge is its age and the vertex it ends at."""
    stack, seen = [(frozenset(), ())], set()
    while stack:
        placed, waiting = state = stack.pop()
        if state in seen or any(age > width for age, _ in waiting):
            continue
        if len(placed) == len(graph):
            return True
        seen.add(state)
        older = [(age + 1, end) for age, end in waiting]
        for k, (_, end) in enumerate(older):
            stack.append((placed, tuple(sorted([*older[:k], (1, end), *older[k + 1 :]]))))
        for v in set(graph) - placed:
            kept = [edge for edge in older if edge[1] != v]
            stack.append(
                (placed | {v}, tuple(sorted(kept + [(1, u) for u in set(graph[v]) - placed])))
            )
    return False
