"""The measurement of the solvers of the paper's SDP, side by side."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pandas as pd

from epa_core.sdp.solve import check_method, solve_sdp
from epa_lab.examples.samples import graph_named
from epa_lab.paper.printed import printed_table
from epa_lab.stage.parameters import ParameterError
from epa_lab.study import rechecks, timing
from epa_lab.study.rechecks import Finding
from epa_lab.study.stored import Stored, save_table

SAMPLE = {
    "methods": ["auto", "interior", "admm", "sdpa"],
    "tol": 1e-4,
    "cap": 2,
    "sparse_instances": ["T_2_5"],
    "sdpa_cap": 5,
    "other_instances": ["K_5_10_15_20"],
    "mesh_sizes": [20, 40],
    "paper_tables": [1],
    "large": [{"instance": "mesh_100", "tol": 1e-3, "cap": 10}],
}
_COLUMNS = "part instance n m method tol status seconds gap last_solver megabytes".split()  # noqa: SIM905
# A rerun takes solves of at most a second, so this leaves room for any busy or slow machine.
_RERUN_CAP_SECONDS = 120


def measure(
    methods: list[str],
    tol: float,
    cap: float,
    sparse_instances: list[str],
    sdpa_cap: float,
    other_instances: list[str],
    mesh_sizes: list[int],
    paper_tables: list[int],
    large: list[dict[str, Any]],
) -> None:
    """The column `part` says which of the chapter's four experiments a run belongs to."""
    if not {"auto", "sdpa"} <= set(methods):
        raise ParameterError(f"methods must include auto and sdpa, but they are {methods}")
    for method in methods:
        check_method(method)
    printed = [name for number in paper_tables for name in printed_table(number).instance]
    parts: dict[str, list[dict[str, Any]]] = {"solvers": [], "growth": [], "paper": [], "large": []}

    for name in [*sparse_instances, *other_instances]:
        for method in methods:
            limit = sdpa_cap if method == "sdpa" and name in sparse_instances else cap
            parts["solvers"] += timing.measure([name], method, tol, limit)
    for method in methods:
        for n in mesh_sizes:
            parts["growth"] += timing.measure([f"mesh_{n}"], method, tol, cap)
            if parts["growth"][-1]["status"] != "converged":
                break
    parts["paper"] += timing.measure(printed, "auto", tol, 10 * cap)
    for case in large:
        parts["large"] += timing.measure([case["instance"]], "auto", case["tol"], case["cap"])

    rows = [row | {"part": part} for part in parts for row in parts[part]]
    save_table("benchmark/results.csv", pd.DataFrame(rows, columns=_COLUMNS))
    steps = [
        (row["instance"], row["method"], round(seconds, 5), float(f"{gap:.4g}"))
        for row in parts["solvers"]
        for seconds, gap in row["trace"]
    ]
    columns = ["instance", "method", "seconds", "gap"]
    save_table("benchmark/traces.csv", pd.DataFrame(steps, columns=columns))


def recheck(stored: Stored, folder: Path | None) -> Iterator[Finding]:
    """What converged must still converge. Times belong to their machine, and are not compared."""
    table = stored.table().query("status == 'converged' and seconds <= 1")
    for method, runs in table.groupby("method", sort=False):
        for row in rechecks.sample(runs, count=2, most_seconds=1).itertuples():
            solution = solve_sdp(graph_named(row.instance), method, row.tol, _RERUN_CAP_SECONDS)
            if solution.status == "interrupted":
                raise KeyboardInterrupt
            subject = f"{row.instance} by {method}"
            if solution.converged:
                yield Finding("reruns", subject)
            else:
                detail = f"weaker: it converged, and now stops at a gap of {solution.gap:.1e}"
                yield Finding("reruns", subject, "differs", detail)
