"""`minimize_cutwidth` on the 252 instances of CMPLIB."""

import io
import re
from collections.abc import Iterator
from functools import cache, partial
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from epa_core.graph import Graph
from epa_lab.stage.experiment import require
from epa_lab.stage.outputs import save
from epa_lab.study import orders, rechecks
from epa_lab.study.cutwidth_findings import SETS as SETS
from epa_lab.study.cutwidth_findings import by_set as by_set
from epa_lab.study.cutwidth_findings import instances
from epa_lab.study.rechecks import Finding
from epa_lab.study.stored import Stored, save_table
from epa_lab.study.task import Task, run_all
from epa_tools.certificates import verify_certificate
from epa_tools.formats.errors import GraphFileError, printable
from epa_tools.formats.read import read_graph
from epa_tools.layouts.bisection import bisection_sdp
from epa_tools.layouts.cuts import cut_width
from epa_tools.layouts.minimize import minimize_cutwidth
from epa_tools.layouts.result import CutwidthResult
from epa_tools.layouts.starts import best_projection
from epa_tools.orderings.spectral import spectral_embedding
from epa_tools.verifier import claims

SAMPLE = {"folder": "data", "names": ["sample_mesh"], "seed": 0, "effort": 0.1, "scheduler": ""}
# The Harwell-Boeing matrices on which the search's settings were chosen. For those of the bounds,
# no matrix was held out.
TUNED_ON = """
    494_bus 662_bus can_445 dwt_361 dwt_503 dwt_592 fs_541_1 gre_512 hor_131 impcol_d mbeacxc nos5
    saylr3 shl_0 shl_400 str_0 str_200 str_600 west0381 west0479 west0655
""".split()  # noqa: SIM905
_PROJECTIONS = 100
_WHERE = "docs/layouts.md says where to get the graphs"


def load(folder: Path, names: list[str]) -> dict[str, Graph]:
    """Each graph from the file at any depth whose name it is, up to the first dot.

    Runs of underscores count as one. A name in `instances()` must have its n and m.
    """
    if not folder.is_dir():
        raise GraphFileError(printable(f"{folder}: no such folder; {_WHERE}"))
    files: dict[str, list[Path]] = {}
    for path in sorted(filter(Path.is_file, folder.rglob("*"))):
        files.setdefault(re.sub("_+", "_", path.name.split(".")[0]), []).append(path)
    sizes, graphs = {row.name: (row.n, row.m) for row in instances().itertuples()}, {}
    for name in names:
        if len(found := files.get(name, [])) != 1:
            raise GraphFileError(printable(f"{folder}: {len(found)} files named {name}; {_WHERE}"))
        graph = read_graph(found[0])
        if (graph.n, graph.m) != sizes.get(name, (graph.n, graph.m)):
            raise ValueError(
                f"{found[0]} has (n, m) = {graph.n, graph.m}, but CMPLIB's {name} has {sizes[name]}"
            )
        graphs[name] = Graph(graph.n, graph.edges)
    return graphs


def compute(
    folder: Path, names: list[str], seed: int, effort: float, scheduler: str
) -> pd.DataFrame:
    """Run what is not saved yet. No names means all 252."""
    graphs = load(folder, names or list(instances().name))
    tasks = [Task(name, graph, seed, {"effort": float(effort)}) for name, graph in graphs.items()]
    rows = run_all(run, tasks, "cutwidth_study", lambda task: task.graph.m, scheduler)
    table = pd.DataFrame([{"name": name, "n": g.n, "m": g.m} for name, g in graphs.items()])
    table = table.merge(instances().drop(columns=["n", "m"]), on="name", how="left")
    return table.fillna({"set": "other"}).join(pd.DataFrame(rows))


def run(task: Task) -> dict[str, Any]:
    """The search, and beside it the best projection of each embedding."""
    with threadpool_limits(1):
        load_kernels()
        result, seconds = task.timed(minimize_cutwidth, effort=task.settings["effort"])
        part = max((part for _, part in task.shuffled.components()), key=lambda part: part.m)
        embeddings = {
            "spectral": spectral_embedding(part, lambda: None),
            "sdp": bisection_sdp(part, np.random.default_rng(task.seed), lambda: None)[1],
        }
        projected = {
            name: cut_width(part, best_projection(part, vectors, _PROJECTIONS, task.seed))
            for name, vectors in embeddings.items()
        }
        return projected | checked(task, result) | {"seconds": seconds}


def checked(task: Task, result: CutwidthResult) -> dict[str, Any]:
    """The order and the certificate in the file's rows, and what they prove of the file's graph."""
    order = task.rows[result.indices]
    proof = result.certified()
    proof = proof._replace(vertices=task.rows[proof.vertices])
    certificate = proof.certificate(task.name, task.graph)
    claim, arrays = claims.read(io.BytesIO(certificate))
    claims.check(claim, arrays, task.graph.adjacency, "cutwidth")
    return {
        "width": cut_width(task.graph, order),
        "lower_bound": claim["bound"],
        "bound_source": result.bound_source,
        "order": order,
        "certificate": certificate,
    }


def save_results(table: pd.DataFrame) -> None:
    for name, order in zip(table.name, table.order, strict=True):
        orders.save(f"cutwidth/orders/{name}.txt", order)
    for name, certificate in zip(table.name, table.get("certificate", ()), strict=False):
        save(f"cutwidth/certificates/{name}.npz", certificate)
    figures = table.drop(columns=["order", "certificate"], errors="ignore")
    save_table("cutwidth/results.csv", figures)


def measure(folder: Path, names: list[str], seed: int, effort: float, scheduler: str) -> None:
    table = compute(folder, names, seed, effort, scheduler)
    table["tuning"] = table.name.isin(TUNED_ON)
    # A grid of p by q vertices, p <= q, has cutwidth p + 1 (Rolim, Sýkora and Vrťo; second-hand).
    grids = table[table.set == "grid"]
    optima = [min(map(int, re.findall(r"\d+", name))) + 1 for name in grids.name]
    table.loc[grids.index, "published"] = optima
    require(table.lower_bound <= table[["width", "published"]].min(axis=1), table, "bound <= width")
    require(grids.width >= optima, grids, "width >= p + 1")
    save_results(table)


def recheck(stored: Stored, folder: Path) -> Iterator[Finding]:
    table = stored.table()
    graphs = load(folder, list(table.name))
    for row in table.itertuples():
        graph = graphs[row.name]
        path = stored.root / f"cutwidth/orders/{row.name}.txt"
        yield rechecks.ordering(row.name, path, graph.n, partial(cut_width, graph), row.width)
        yield recheck_certificate(stored, row.name, graph, row.lower_bound)
    for row in rechecks.sample(table, count=8, most_seconds=3).itertuples():
        yield rerun(stored, row.name, graphs[row.name], (row.lower_bound, row.width))


def recheck_certificate(stored: Stored, name: str, graph: Graph, bound: int) -> Finding:
    path = stored.root / f"{stored.name}/certificates/{name}.npz"
    return rechecks.certificate(name, partial(verify_certificate, path, graph, "cutwidth"), bound)


def rerun(stored: Stored, name: str, graph: Graph, then: tuple[int, int]) -> Finding:
    """Solve again, verify the new certificate, and compare with the (bound, width) of `then`."""
    task = Task(name, graph, stored.parameters["seed"], {"effort": stored.parameters["effort"]})
    result, _ = task.timed(minimize_cutwidth, **task.settings)
    again = checked(task, result)
    return rechecks.rerun(name, then, (again["lower_bound"], again["width"]))


@cache
def load_kernels() -> None:
    """Numba compiles on first use, which should not count towards an instance's time."""
    minimize_cutwidth(nx.random_regular_graph(5, 60, seed=0), effort=0.2)
