"""The orderings without a search, on one matrix: RCM, the spectral ordering and plain EPA."""

import time
from typing import Any

import numpy as np
from scipy import linalg
from scipy.sparse.csgraph import laplacian, reverse_cuthill_mckee
from threadpoolctl import threadpool_limits

from epa_core.arrays import Ints
from epa_core.graph import Graph
from epa_core.labelling import concatenate
from epa_core.projection import embedding, improvements
from epa_core.sdp.solve import solve_sdp
from epa_lab.study.task import Task


def run(task: Task) -> dict[str, Any]:
    graph = task.shuffled
    with threadpool_limits(1):
        plain, gap, seconds = _plain_epa(graph, task.seed, **task.settings)
        return {
            "rcm": task.bandwidth(reverse_cuthill_mckee(graph.adjacency, symmetric_mode=True)),
            "spectral": task.bandwidth(_spectral(graph)),
            "plain_epa": task.bandwidth(plain),
            "plain_epa_gap": round(gap, 4),
            "plain_epa_seconds": round(seconds, 2),
        }


def _plain_epa(
    graph: Graph, seed: int, projections: int, tol: float, rounds: int
) -> tuple[Ints, float, float]:
    """Algorithm 1, its widest SDP gap, and the CPU seconds of its SDPs together."""
    orders, gap, seconds = [], 0.0, 0.0
    for vertices, part in graph.components():
        start = time.process_time()
        solution = solve_sdp(part, tol=tol, rounds=rounds)
        seconds += time.process_time() - start
        if solution.status == "interrupted":
            raise KeyboardInterrupt
        *_, order = improvements(part, embedding(solution.gram), projections, seed)
        orders.append(vertices[order])
        gap = max(gap, solution.gap)
    return concatenate(graph, orders), gap, seconds


def _spectral(graph: Graph) -> Ints:
    """Each component sorted by its Fiedler vector."""
    orders = []
    for vertices, part in graph.components():
        fiedler = linalg.eigh(laplacian(part.adjacency).toarray(), subset_by_index=(1, 1))[1]
        orders.append(vertices[np.argsort(fiedler[:, 0], kind="stable")])
    return concatenate(graph, orders)
