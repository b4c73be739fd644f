"""The time and the memory of `minimize_bandwidth`, alone on all cores in a fresh process."""

import time
from functools import cache
from typing import Any

import psutil
from loky import ProcessPoolExecutor, cpu_count
from scipy.sparse.csgraph import reverse_cuthill_mckee
from threadpoolctl import threadpool_limits

from epa_core.graph import Graph
from epa_core.labelling import invert
from epa_lab.examples.samples import mesh
from epa_tools.minimize.driver import minimize_bandwidth


def measure(graph: Graph, seed: int, effort: float = 1.0) -> dict[str, Any]:
    """`megabytes` is the most that the whole process held at any report of progress."""
    with ProcessPoolExecutor(max_workers=1) as pool:
        return dict(pool.submit(_run, Graph(graph.n, graph.edges), seed, effort).result())


@cache
def load_kernels() -> None:
    """Numba compiles on first use, which should not count towards a matrix's time."""
    for n in (300, 1300):
        minimize_bandwidth(mesh(n), effort=0.1)


def _run(graph: Graph, seed: int, effort: float) -> dict[str, Any]:
    load_kernels()
    process = psutil.Process()
    held, start = [process.memory_info().rss], time.perf_counter()
    with threadpool_limits(cpu_count()):
        result = minimize_bandwidth(
            graph, seed, effort=effort, callback=lambda _: held.append(process.memory_info().rss)
        )
    middle = time.perf_counter()
    rcm = reverse_cuthill_mckee(graph.adjacency, symmetric_mode=True)
    return {
        "n": graph.n,
        "seconds": middle - start,
        "rcm_seconds": time.perf_counter() - middle,
        "megabytes": round(max(held) / 1e6),
        "megabytes_before": round(held[0] / 1e6),
        "embedding": result.embedding,
        "rcm": graph.bandwidth(invert(rcm)),
        "ours": result.bandwidth,
        "bound": result.lower_bound,
    }
