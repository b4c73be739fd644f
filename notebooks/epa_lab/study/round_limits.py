"""The measurement of Algorithm 2 under the paper's limits on its rounds."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from epa_core import families
from epa_core.sdp.solve import solve_sdp
from epa_lab.stage.experiment import interval_columns
from epa_lab.stage.parallel import parallel_map
from epa_lab.stage.parameters import check
from epa_lab.study.rechecks import Finding
from epa_lab.study.stored import Stored, save_table

SAMPLE = {
    "instances": ["T_2_5", "cat_5_10_15_20"],
    "rounds": {"interior": 12, "bundle": 7},
    "tol": 1e-4,
}
_RERUNS = 4  # the smallest graphs


def measure(instances: list[str], rounds: dict[str, int], tol: float) -> None:
    check(instances=instances)
    graphs = {name: families.build(name).graph for name in instances}
    rows: list[dict[str, Any]] = []
    for method, limit in rounds.items():
        solve = partial(_interval, method=method, tol=tol, rounds=limit)
        rows += parallel_map(solve, instances, cost=lambda name: graphs[name].n)
    save_table("round_limits/results.csv", pd.DataFrame(rows))


def _interval(name: str, method: str, tol: float, rounds: int) -> dict[str, Any]:
    graph = families.build(name).graph
    solution = solve_sdp(graph, method, tol, rounds=rounds)
    if solution.status == "interrupted":
        raise KeyboardInterrupt
    columns = interval_columns(solution)
    interval = {key: columns[key] for key in ("sdp_lower", "sdp_upper", "converged")}
    run = {"m": graph.m, "method": method, "rounds": rounds}
    return {"instance": name, "n": graph.n} | interval | run


def recheck(stored: Stored, folder: Path | None) -> Iterator[Finding]:
    """Two certified intervals must overlap, and what converged must still converge."""
    tol = stored.parameters["tol"]
    for row in stored.table().nsmallest(_RERUNS, "n").itertuples():
        now = _interval(row.instance, method=row.method, tol=tol, rounds=row.rounds)
        subject = f"{row.instance} by {row.method}"
        change = (
            f"{row.sdp_lower} to {row.sdp_upper} is now {now['sdp_lower']} to {now['sdp_upper']}"
        )
        if max(row.sdp_lower, now["sdp_lower"]) > min(row.sdp_upper, now["sdp_upper"]):
            yield Finding("reruns", subject, "differs", f"invalid, with no overlap: {change}")
        elif row.converged and not now["converged"]:
            yield Finding("reruns", subject, "differs", f"weaker, and unconverged: {change}")
        else:
            yield Finding("reruns", subject)
