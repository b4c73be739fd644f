"""Small graphs on which every quantity of the paper can be computed outright."""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from typing import Any

import networkx as nx
import numpy as np

from epa_core import theory
from epa_core.arrays import Floats
from epa_core.graph import as_graph
from epa_core.sdp.solve import solve_sdp
from epa_lab.checks.search import exact_bandwidth, local_density


def atlas(max_vertices: int) -> list[nx.Graph]:
    """Every connected graph of 2 to `max_vertices` vertices, from NetworkX's atlas."""
    if not 2 <= max_vertices <= 7:
        raise ValueError(f"the atlas has graphs of 2 to 7 vertices, not {max_vertices}")
    return [g for g in nx.graph_atlas_g() if 2 <= len(g) <= max_vertices and nx.is_connected(g)]


def random_pairs(count: int, sizes: Sequence[int], seed: int) -> Iterator[nx.Graph]:
    """Random trees with some edges added, each followed by itself with one edge more."""
    rng = np.random.default_rng(seed)
    for _ in range(count):
        graph = nx.random_labeled_tree(int(rng.choice(sizes)), seed=rng)
        missing = rng.permutation(sorted(nx.non_edges(graph))).tolist()
        extra = int(rng.random() ** 2 * len(missing))
        for stop in (extra, extra + 1):
            yield nx.Graph([*graph.edges, *missing[:stop]])


def measure(graph: nx.Graph, tol: float) -> dict[str, Any]:
    """The SDP's interval, and all that the lemmas compare it with."""
    solution = solve_sdp(graph, tol=tol)
    interval = {"sdp_lower": solution.lower, "sdp_upper": solution.upper}
    return facts(graph) | interval | {"converged": solution.converged}


def facts(graph: nx.Graph) -> dict[str, Any]:
    """What the lemmas compare the SDP with, from closed forms and exhaustive search."""
    ours = as_graph(graph)
    n = ours.n
    return {
        "graph6": nx.to_graph6_bytes(graph, header=False).decode().strip(),
        "n": n,
        "max_degree": int(ours.degrees.max()),
        "local_density": float(local_density(ours)),
        "opt_gbp": exact_bandwidth(ours),
        "path_value": theory.arc_value(n, theory.arc_angle(n)),
        "contains_path": any(_extends_to_all(graph, [v]) for v in graph),
    }


def subgraph_pairs(graphs: Sequence[nx.Graph]) -> list[tuple[int, int]]:
    """The pairs (g, h) for which graph g is graph h less one edge, up to isomorphism."""
    matrices = [nx.to_numpy_array(graph, weight=None) for graph in graphs]
    alike = defaultdict(list)
    for g, matrix in enumerate(matrices):
        invariant, arranged = _by_walks(matrix)
        alike[invariant].append((g, arranged))
    pairs = set()
    for h, matrix in enumerate(matrices):
        for i, j in np.argwhere(np.triu(matrix)):
            less = matrix.copy()
            less[i, j] = less[j, i] = 0
            invariant, arranged = _by_walks(less)
            for g, other in alike[invariant]:
                if (g, h) not in pairs and _isomorphic(arranged, other):
                    pairs.add((g, h))
    return sorted(pairs)


def _by_walks(matrix: Floats) -> tuple[Hashable, Floats]:
    """An invariant, and the matrix with its vertices sorted by their counts of short walks."""
    square = matrix @ matrix
    cube = square @ matrix
    walks = np.array([cube.diagonal(), cube.sum(axis=0), square.sum(axis=0), matrix.sum(axis=0)])
    order = np.lexsort(walks)
    return walks[:, order].tobytes(), matrix[order][:, order]


def _isomorphic(one: Floats, other: Floats) -> bool:
    """Once sorted, most isomorphic graphs are equal, which spares the search."""
    return np.array_equal(one, other) or nx.is_isomorphic(nx.Graph(one), nx.Graph(other))


def _extends_to_all(graph: nx.Graph, path: list[Hashable]) -> bool:
    onward = (v for v in graph[path[-1]] if v not in path)
    return len(path) == len(graph) or any(_extends_to_all(graph, [*path, v]) for v in onward)
