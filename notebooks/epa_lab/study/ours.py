"""`minimize_bandwidth` on one matrix: the main run, and a pair with and without the SDP."""

from functools import cache
from typing import Any

import networkx as nx
from threadpoolctl import threadpool_limits

from epa_lab.study.task import Task
from epa_tools.minimize.driver import MinimizeResult, minimize_bandwidth
from epa_tools.minimize.witness import certificate


def run(task: Task) -> dict[str, Any]:
    """The order and the certificate are in the file's rows, from 0."""
    result, seconds = _timed(task, sdp=True)
    proof = result.proof._replace(vertices=task.rows[result.proof.vertices])
    return {
        "bandwidth": task.bandwidth(result.indices),
        "lower_bound": result.lower_bound,
        "seconds": seconds,
        "bound_source": result.bound_source,
        "embedding": result.embedding,
        "order": task.rows[result.indices],
        "certificate": certificate(task.name, task.graph, proof),
    }


def ablate(task: Task) -> dict[str, Any]:
    row: dict[str, Any] = {}
    for name, sdp in (("with_sdp", True), ("without_sdp", False)):
        result, row[f"seconds_{name}"] = _timed(task, sdp)
        row |= {name: task.bandwidth(result.indices), f"bound_{name}": result.lower_bound}
    return row


def _timed(task: Task, sdp: bool) -> tuple[MinimizeResult, float]:
    with threadpool_limits(1):
        _load_kernels()
        return task.timed(minimize_bandwidth, effort=task.settings["effort"], sdp=sdp)


@cache
def _load_kernels() -> None:
    """Numba compiles on first use, which should not count towards a matrix's time."""
    minimize_bandwidth(nx.random_regular_graph(5, 60, seed=0), effort=0.1)
