"""The second collection of the study: 31 real matrices of 1,000 to 260,000 vertices."""

import io
import time
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pandas as pd
from scipy.sparse.csgraph import reverse_cuthill_mckee
from threadpoolctl import threadpool_limits

from epa_core.graph import Graph
from epa_core.labelling import invert
from epa_lab.stage.experiment import require
from epa_lab.stage.outputs import project_root, save
from epa_lab.study import orders, origin, rechecks, scaling
from epa_lab.study.rechecks import Finding
from epa_lab.study.stored import Stored, save_table
from epa_lab.study.task import Task, run_all
from epa_tools.formats.errors import GraphFileError, printable
from epa_tools.formats.read import read_graph
from epa_tools.minimize.driver import MinimizeResult, minimize_bandwidth
from epa_tools.minimize.witness import certificate
from epa_tools.run import Progress
from epa_tools.verifier import claims

SAMPLE = {
    "folder": "data",
    "names": ["sample_mesh"],
    "alone": ["sample_mesh"],
    "seed": 0,
    "effort": 0.1,
    "scheduler": "",
}
# A proof by the sparse SDP has two numbers an edge, and can take megabytes. Each certificate is
# verified, but git keeps only those up to this size.
MOST_CERTIFICATE_BYTES = 300_000
_SUFFIXES = (".mtx.gz", ".mtx", ".graph")


def recorded() -> pd.DataFrame:
    """One row a matrix, by n. `data/README.md` explains the columns."""
    return pd.read_csv(project_root() / "data" / "large.csv")


def load(folder: Path, name: str) -> Graph:
    """The graph of `folder/name`, with stored zeros as edges, checked against `recorded`."""
    paths = [path for suffix in _SUFFIXES if (path := folder / f"{name}{suffix}").exists()]
    if not paths:
        cause = f"no {name} with any of {', '.join(_SUFFIXES)}; docs/large.md says where to get it"
        raise GraphFileError(printable(f"{folder}: {cause}"))
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        graph = read_graph(paths[0], keep_zeros=True)
    for n, m in recorded().set_index("name").filter([name], axis=0)[["n", "m"]].to_numpy():
        if (graph.n, graph.m) != (n, m):
            cause = f"n = {graph.n} and m = {graph.m}, but data/large.csv has {n} and {m}"
            raise GraphFileError(printable(f"{paths[0]}: {cause}"))
    return Graph(graph.n, graph.edges)


def compute(
    folder: Path, names: list[str], seed: int, effort: float, scheduler: str
) -> pd.DataFrame:
    """The figures and traces alone. No names means all 31; others lack the recorded columns."""
    table = _with_proofs(folder, names, seed, effort, scheduler)
    return table.drop(columns=["order", "certificate"])


def _with_proofs(
    folder: Path, names: list[str], seed: int, effort: float, scheduler: str
) -> pd.DataFrame:
    known = recorded()
    settings = {"effort": float(effort)}
    tasks = [Task(name, load(folder, name), seed, settings) for name in names or known.name]
    rows = run_all(run, tasks, "large", scheduler=scheduler)
    figures = known[["name", "boost_rcm", "released", "released_bound"]].convert_dtypes()
    return pd.DataFrame(rows).merge(figures, on="name", how="left")


def measure(
    folder: Path, names: list[str], alone: list[str], seed: int, effort: float, scheduler: str
) -> None:
    table = _with_proofs(folder, names, seed, effort, scheduler)
    widths = table[["bandwidth", "without_sdp", "in_one_second", "boost_rcm"]].astype(float)
    bounds = table[["lower_bound", "bound_without_sdp"]]
    require(bounds.max(axis=1) <= widths.min(axis=1), table, "bound <= bandwidth")
    require(table.in_one_second <= table.rcm, table, "no wider than RCM under a time limit")
    table["certificate_stored"] = table.certificate.map(len) <= MOST_CERTIFICATE_BYTES
    for row in table.itertuples():
        orders.save(f"large/orders/{row.name}.txt.xz", row.order)
        if row.certificate_stored:
            save(f"large/certificates/{row.name}.npz", row.certificate)
    save_table("large/results.csv", table.drop(columns=["trace", "order", "certificate"]))
    steps = [(row.name, *step) for row in table.itertuples() for step in row.trace]
    save_table("large/traces.csv", pd.DataFrame(steps, columns=["name", "seconds", "bandwidth"]))
    runs = [
        {"name": name} | scaling.measure(load(folder, name), seed, effort)
        for name in table.name[table.name.isin(alone)]
    ]
    again = pd.DataFrame(runs, columns=["name", "seconds", "megabytes", "ours", "bound"])
    save_table("large/all_cores.csv", again)


def recheck(stored: Stored, folder: Path) -> Iterator[Finding]:
    table = stored.table()
    if stored.record.processor != origin.CLUSTER:  # other processors may round differently
        both = stored.table("large/all_cores.csv").merge(table, on="name")
        for name in both.name[(both.ours != both.bandwidth) | (both.bound != both.lower_bound)]:
            yield Finding("", name, "differs", "all cores gave another answer than one")
    graphs = {name: load(folder, name) for name in table.name}
    for row in table.itertuples():
        graph = graphs[row.name]
        if stored.has("large/orders"):
            path = stored.root / f"large/orders/{row.name}.txt.xz"
            yield rechecks.bandwidth_ordering(row.name, path, graph, row.bandwidth)
        else:
            yield Finding("orderings", row.name, "not stored")
        if getattr(row, "certificate_stored", False):
            path = stored.root / f"large/certificates/{row.name}.npz"
            yield rechecks.bandwidth_certificate(row.name, path, graph, row.lower_bound)
        else:
            yield Finding("certificates", row.name, "not stored")
    seed, effort = stored.parameters["seed"], stored.parameters["effort"]
    for row in rechecks.sample(table, count=3, most_seconds=9).itertuples():
        then = row.lower_bound, row.bandwidth
        yield rechecks.bandwidth_rerun(row.name, graphs[row.name], seed, effort, then)


def run(task: Task) -> dict[str, Any]:
    """All runs on one matrix, on one core, from the file's own order."""
    graph = task.graph
    with threadpool_limits(1):
        scaling.load_kernels()
        matrix, start = graph.adjacency, time.perf_counter()
        rcm = reverse_cuthill_mckee(matrix, symmetric_mode=True)
        rcm_seconds = time.perf_counter() - start
        full, trace = _traced(task)
        without, trace_without = _traced(task, sdp=False)
        hurried, hurried_trace = _traced(task, time_limit=1)
        proof = certificate(task.name, graph, full.proof)
        claim, arrays = claims.read(io.BytesIO(proof))
        claims.check(claim, arrays, matrix)
    return {
        "name": task.name,
        "n": graph.n,
        "m": graph.m,
        "rcm": graph.bandwidth(invert(rcm)),
        "rcm_seconds": round(rcm_seconds, 6),
        "bandwidth": full.bandwidth,
        "lower_bound": claim["bound"],
        "bound_source": full.bound_source,
        "seconds": trace[-1][0],
        "without_sdp": without.bandwidth,
        "bound_without_sdp": without.lower_bound,
        "seconds_without_sdp": trace_without[-1][0],
        "in_one_second": hurried.bandwidth,
        "seconds_when_limited": hurried_trace[-1][0],
        "trace": trace,
        "order": full.indices,
        "certificate": proof,
    }


def _traced(task: Task, **options: Any) -> tuple[MinimizeResult, list[tuple[float, int]]]:
    """A run, and the seconds and the width at each gain and at the end."""
    trace: list[tuple[float, int]] = []
    graph, start = Graph(task.graph.n, task.graph.edges), time.perf_counter()  # nothing cached

    def note(progress: Progress) -> None:
        if not trace or progress.bandwidth < trace[-1][1]:
            trace.append((round(time.perf_counter() - start, 4), progress.bandwidth))

    result = minimize_bandwidth(graph, task.seed, callback=note, **task.settings, **options)
    seconds = round(time.perf_counter() - start, 4)
    if result.status == "interrupted":
        raise KeyboardInterrupt
    return result, [*trace, (seconds, result.bandwidth)]
