"""Time a solve and measure its peak memory, in a process of its own."""

import os
import sys
import time
from concurrent.futures import wait
from contextlib import suppress
from statistics import median
from typing import Any

import psutil
from loky import ProcessPoolExecutor

from epa_core.limits import TooLargeError
from epa_core.sdp.solve import solve_sdp
from epa_lab.examples.samples import graph_named
from epa_lab.study import origin


def measure(names: list[str], method: str, tol: float, cap: float) -> list[dict[str, Any]]:
    """One row for each graph. `megabytes` is the peak over all of them, children included."""
    peak = 0
    with ProcessPoolExecutor(max_workers=1) as pool:
        worker = psutil.Process(pool.submit(os.getpid).result())
        running = pool.submit(_solve_all, names, method, tol, cap)
        while wait([running], timeout=0.1).not_done:
            peak = max(peak, _resident(worker))
        peak = max(peak, _resident(worker))
        for child in worker.children(recursive=True):
            with suppress(psutil.NoSuchProcess):
                child.kill()
    rows = [row | {"megabytes": round(peak / 1e6)} for row in running.result()]
    for row in rows:
        print("  {instance}, {method}: {status}, {seconds:.2f} s".format(**row), file=sys.stderr)
    return rows


def hardware() -> str:
    return f"{origin.processor()}, Python {origin.versions()['python']}"


def _solve_all(names: list[str], method: str, tol: float, cap: float) -> list[dict[str, Any]]:
    solve_sdp(graph_named("C_5"), method, tol=0.1)  # imports are not timed
    return [_timed(name, method, tol, cap) for name in names]


def _timed(name: str, method: str, tol: float, cap: float) -> dict[str, Any]:
    """The median of seven runs, or of fewer once two seconds have been spent."""
    graph = graph_named(name)
    row = {"instance": name, "n": graph.n, "m": graph.m, "method": method, "tol": tol}
    times: list[float] = []
    while len(times) < 7 and sum(times) < 2:
        start = time.perf_counter()
        try:
            solution = solve_sdp(graph, method, tol, cap)
        except TooLargeError:
            return row | {"status": "too large", "seconds": float("nan"), "trace": []}
        times.append(time.perf_counter() - start)
    return row | {
        "status": solution.status,
        "seconds": round(median(times), 3),
        "gap": solution.gap,
        "last_solver": solution.method,
        "trace": [(step.seconds, 1 - step.lower / step.upper) for step in solution.history],
    }


def _resident(process: psutil.Process) -> int:
    total = 0
    for member in (process, *process.children(recursive=True)):
        with suppress(psutil.NoSuchProcess):
            total += member.memory_info().rss
    return total
