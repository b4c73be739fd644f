"""`minimize_cutwidth` on large grids and tori, whose optima are known, and on large matrices."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import networkx as nx
import pandas as pd
import psutil
from loky import ProcessPoolExecutor
from threadpoolctl import threadpool_limits

from epa_core.graph import Graph, as_graph
from epa_lab.stage.experiment import require
from epa_lab.stage.outputs import save
from epa_lab.stage.parameters import ParameterError
from epa_lab.study import cutwidth, large, orders, rechecks
from epa_lab.study.rechecks import Finding
from epa_lab.study.stored import Stored, save_table
from epa_lab.study.task import Task, run_all
from epa_tools.layouts.cuts import cut_width
from epa_tools.layouts.minimize import minimize_cutwidth

SAMPLE = {
    "folder": "data",
    "names": ["sample_mesh"],
    "lattices": [[4, 5]],
    "seed": 0,
    "effort": 0.1,
}
# A routing has a number for each source and edge, which here takes megabytes. Each certificate is
# verified, but git keeps only those up to this size. The seed and the effort make the others again.
MOST_CERTIFICATE_BYTES = 100_000
_STRIDE = 3  # through the matrices by size, so that the measurement takes under ten minutes
_SHORTEST_SIDE = 3  # the formulas hold from here on


def sampled_names() -> list[str]:
    """Every third matrix, counted from the largest down, in ascending order of size."""
    return list(large.recorded().name)[::-_STRIDE][::-1]


def measure(
    folder: Path, names: list[str], lattices: list[list[int]], seed: int, effort: float
) -> None:
    known, graphs = _instances(folder, names, lattices)
    tasks = [Task(name, graphs[name], seed, {"effort": float(effort)}) for name in known.name]
    rows = run_all(run, tasks, "cutwidth_large", lambda task: task.graph.m)
    table = known.join(pd.DataFrame(rows))
    optimum = table.optimum.fillna(table.width)
    require(optimum.between(table.lower_bound, table.width), table, "bound <= optimum <= width")
    table["certificate_stored"] = table.certificate.map(len) <= MOST_CERTIFICATE_BYTES
    for row in table.itertuples():
        orders.save(f"cutwidth_large/orders/{row.name}.txt.xz", row.order)
        if row.certificate_stored:
            save(f"cutwidth_large/certificates/{row.name}.npz", row.certificate)
    save_table("cutwidth_large/results.csv", table.drop(columns=["order", "certificate"]))


def recheck(stored: Stored, folder: Path) -> Iterator[Finding]:
    table = stored.table()
    _, graphs = _instances(folder, stored.parameters["names"], stored.parameters["lattices"])
    for row in table.itertuples():
        graph = graphs[row.name]
        path = stored.root / f"cutwidth_large/orders/{row.name}.txt.xz"
        yield rechecks.ordering(row.name, path, graph.n, partial(cut_width, graph), row.width)
        if row.certificate_stored:
            yield cutwidth.recheck_certificate(stored, row.name, graph, row.lower_bound)
        else:
            yield Finding("certificates", row.name, "not stored")
    for row in rechecks.sample(table, count=2, most_seconds=15).itertuples():
        yield cutwidth.rerun(stored, row.name, graphs[row.name], (row.lower_bound, row.width))


def run(task: Task) -> dict[str, Any]:
    """In a fresh process, so that the memory is that of this graph alone."""
    with ProcessPoolExecutor(max_workers=1) as pool:
        return dict(pool.submit(_run, task).result())


def _run(task: Task) -> dict[str, Any]:
    """`megabytes` is the most that the process had gained at any report of progress."""
    process = psutil.Process()
    with threadpool_limits(1):
        _load_kernels()
        held = [process.memory_info().rss]
        result, seconds = task.timed(
            minimize_cutwidth,
            callback=lambda _: held.append(process.memory_info().rss),
            **task.settings,
        )
        cost = {"seconds": seconds, "megabytes": round((max(held) - held[0]) / 1e6)}
        return {"n": task.graph.n, "m": task.graph.m} | cutwidth.checked(task, result) | cost


def _load_kernels() -> None:
    """Also those that only a large graph needs."""
    cutwidth.load_kernels()
    minimize_cutwidth(nx.random_regular_graph(3, 2600, seed=0), effort=0.001)


def _instances(
    folder: Path, names: list[str], lattices: list[list[int]]
) -> tuple[pd.DataFrame, dict[str, Graph]]:
    """The name, kind and known optimum of each, and its graph.

    The optima are from Rolim, Sýkora and Vrťo, second-hand.
    """
    rows: list[tuple[str, str, int | None]] = []
    graphs = {}
    for sides in lattices:
        p, q = _checked_sides(sides)
        for kind, optimum in (("grid", p + 1), ("torus", 2 * p + 2)):
            name = f"{kind}_{p}_{q}"
            graph = as_graph(nx.grid_2d_graph(p, q, periodic=kind == "torus"))
            graphs[name] = Graph(graph.n, graph.edges)
            rows.append((name, kind, optimum))
    for name in names or sampled_names():
        graphs[name] = large.load(folder, name)
        rows.append((name, "matrix", None))
    known = pd.DataFrame(rows, columns=["name", "kind", "optimum"])
    return known.astype({"optimum": "Int64"}), graphs


def _checked_sides(sides: object) -> list[int]:
    """The shorter comes first."""
    match sides:
        case [int(p), int(q)] if min(p, q) >= _SHORTEST_SIDE:
            return sorted((p, q))
    raise ParameterError(f"lattices: each needs two sides of at least 3, not {sides!r}")
