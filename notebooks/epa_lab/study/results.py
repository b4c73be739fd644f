"""The study as one table: our runs, the baselines and the published figures, a row a matrix."""

import io
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from epa_core import limits
from epa_lab.stage.outputs import save
from epa_lab.stage.parallel import parallel_map
from epa_lab.study import baselines, collection, guides, orders, ours
from epa_lab.study.stored import save_table
from epa_lab.study.task import Task, run_all
from epa_tools.verifier import claims as verifier

_RESUME = "study"  # the folder in scratch/


def compute(
    folder: Path,
    names: list[str],
    seed: int,
    effort: float,
    epa: dict[str, Any],
    scheduler: str,
    ablation_effort: float | None = None,
) -> pd.DataFrame:
    """Run what is not saved yet. No names means all 113; others lack the published columns.

    The pair of runs with and without the SDP has `ablation_effort`, or else `effort`.
    """
    if set(epa) != {"projections", "tol", "rounds"}:
        raise ValueError(f"epa needs exactly projections, tol and rounds, not {', '.join(epa)}")
    limits.check_whole("epa.projections", epa["projections"], least=1)
    published = collection.published()
    published["tuning"] = guides.guided(published)
    graphs = {name: collection.load(folder, name) for name in names or published.name}
    for graph in graphs.values():
        limits.check_vertices(graph.n)
    table = pd.DataFrame([{"name": name, "n": g.n, "m": g.m} for name, g in graphs.items()])
    ablation = {"effort": float(ablation_effort or effort)}
    for run, settings in (
        (ours.run, {"effort": float(effort)}),
        (ours.ablate, ablation),
        (baselines.run, epa),
    ):
        tasks = [Task(name, graph, seed, settings) for name, graph in graphs.items()]
        rows = run_all(run, tasks, _RESUME, scheduler=scheduler)
        table = table.join(pd.DataFrame(rows))
    figures = published.drop(columns=["n", "m"]).convert_dtypes()
    return table.merge(figures, on="name", how="left").fillna({"tuning": False})


def over_seeds(
    folder: Path, names: list[str], seeds: range, effort: float, scheduler: str
) -> pd.DataFrame:
    """The main run for each matrix and seed, a row each. What `compute` has run is not repeated."""
    graphs = {name: collection.load(folder, name) for name in names}
    settings = {"effort": float(effort)}
    tasks = [Task(name, graph, seed, settings) for name, graph in graphs.items() for seed in seeds]
    rows = run_all(ours.run, tasks, _RESUME, scheduler=scheduler)
    return pd.DataFrame(
        [
            row | {"name": task.name, "seed": task.seed}
            for task, row in zip(tasks, rows, strict=True)
        ],
        columns=["name", "seed", "bandwidth", "lower_bound", "seconds"],
    )


def certify(table: pd.DataFrame, folder: Path) -> pd.Series:
    """Have the verifier check each bound, and save its certificate. Returns which rows have one."""
    wanted = table.certificate.notna()
    if missing := table.name[~wanted].tolist():
        raise AssertionError(f"some bounds have no certificate: {missing}")
    checks = [_Check(row.name, row.certificate, folder) for row in table.itertuples()]
    claims = parallel_map(_Check.run, checks, lambda check: len(check.certificate))
    for check, claim, bound in zip(checks, claims, table.lower_bound, strict=True):
        if (claim["name"], claim["bound"]) != (check.name, bound):
            raise AssertionError(f"the certificate of {check.name} proves something else: {claim}")
        save(f"harwell_boeing/certificates/{check.name}.npz", check.certificate)
    return wanted


def save_results(table: pd.DataFrame) -> None:
    for name, order in zip(table.name, table.order, strict=True):
        orders.save(f"harwell_boeing/orders/{name}.txt", order)
    save_table("harwell_boeing/results.csv", table.drop(columns=["order", "certificate"]))


@dataclass(frozen=True)
class _Check:
    name: str
    certificate: bytes
    folder: Path

    def __str__(self) -> str:
        return f"{self.name} (verifier)"

    def run(self) -> dict[str, Any]:
        return verifier.verify(io.BytesIO(self.certificate), self.folder)
