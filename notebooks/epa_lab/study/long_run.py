"""The long search on the Harwell-Boeing matrices that the main study leaves open by one.

Every proof goes through the verifier. One that is too large to commit is stored as its recipe:
the matrix, the width and the effort, on which alone the search depends. To make it again:

    python -m epa_lab.study.long_run NAME FILE.npz
"""

import hashlib
import io
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import click
import numpy as np
import pandas as pd

from epa_core.arrays import Ints
from epa_lab.stage import outputs
from epa_lab.study import collection, orders, rechecks, stored
from epa_lab.study.rechecks import Finding
from epa_lab.study.task import Row, Task, run_all
from epa_tools.bounds.race import long_search
from epa_tools.components import Components, subgraph
from epa_tools.files import write_atomically
from epa_tools.minimize.small_bounds import MOST_CLOSING
from epa_tools.minimize.strategy import bandwidth, bandwidths
from epa_tools.minimize.witness import certificate
from epa_tools.run import Bound
from epa_tools.verifier import claims

SAMPLE = {"folder": "matrices", "effort": 0.01, "scheduler": ""}
TABLE = "harwell_boeing/long_run.csv"
_FILES = "harwell_boeing/long_run"
_LARGEST_STORED = 1_000_000  # bytes; the main study's 113 certificates take 3.4 MB together


def measure(folder: Path, effort: float, scheduler: str) -> None:
    """The search gets the work that `minimize_bandwidth` gives to the last unit at this effort."""
    folder = collection.located(folder)
    tasks = [_task(name, folder, effort) for name in _open_by_one().index]
    rows = run_all(close, tasks, "long_run", lambda task: -task.graph.n, scheduler)
    for task, row in zip(tasks, rows, strict=True):
        order = row.pop("order")
        content = row.pop("certificate")
        if row["outcome"] == "narrowed":
            orders.save(f"{_FILES}/{task.name}.txt", order)
        row["certificate_stored"] = 0 < len(content) <= _LARGEST_STORED
        if row["certificate_stored"]:
            outputs.save(f"{_FILES}/{task.name}.npz", content)
    stored.save_table(TABLE, pd.DataFrame(rows))


def close(task: Task) -> Row:
    """Search the widest component of the task's order for an ordering as narrow as its bound."""
    graph = task.graph
    width = task.settings["lower_bound"]
    work = int(task.settings["effort"] * MOST_CLOSING)
    components = Components(graph)
    components.offer(np.array(task.settings["order"]), partial(_widths, task, components))
    widest = int(components.widths.argmax())
    vertices = np.sort(components.order(widest))
    part = subgraph(graph, vertices, components.edges(widest))
    long_search(part, width, work=1)  # compiling should not count towards the time

    start = time.process_time()
    search = long_search(part, width, work)
    seconds = time.process_time() - start

    outcome = "open"
    proof = {"splits": 0, "certificate_bytes": 0, "verifier_seconds": 0.0, "certificate": b""}
    if (splits := search.proof) is not None:
        outcome = "proved"
        proof = _verified(task, Bound(width + 1, "search", vertices, splits))
    elif (order := search.order) is not None:
        outcome = "narrowed"
        components.store(widest, vertices[order], width)
    return {
        "name": task.name,
        "bandwidth": bandwidth(graph, components.whole_order()),
        "lower_bound": width + (outcome == "proved"),
        "seconds": round(seconds, 1),
        "outcome": outcome,
        "tree_work": search.used,
        "share_left": search.share_left,
        "order": components.whole_order(),
    } | proof


def _widths(task: Task, components: Components, order: Ints) -> Ints:
    return bandwidths(task.graph, order, components.firsts)


def _verified(task: Task, bound: Bound) -> Row:
    """The certificate and its figures. Raises `ValueError` if the verifier rejects it."""
    content = certificate(task.name, task.graph, bound)
    start = time.process_time()
    claims.check(*claims.read(io.BytesIO(content)), task.graph.adjacency)
    return {
        "splits": len(bound.witness),
        "certificate_bytes": len(content),
        "verifier_seconds": round(time.process_time() - start, 1),
        "splits_sha256": hashlib.sha256(bound.witness.astype("<i8").tobytes()).hexdigest(),
        "certificate": content,
    }


def _open_by_one() -> pd.DataFrame:
    table = stored.read("harwell_boeing").table().set_index("name")
    return table[table.bandwidth == table.lower_bound + 1]


def _task(name: str, folder: Path, effort: float) -> Task:
    """The search draws no random numbers, and takes from the order only its widest component."""
    path = outputs.project_root() / "outputs" / "harwell_boeing" / "orders" / f"{name}.txt"
    settings = {
        "effort": float(effort),
        "lower_bound": int(_open_by_one().lower_bound[name]),
        "order": orders.read(path).tolist(),
    }
    return Task(name, collection.load(folder, name), seed=0, settings=settings)


def recheck(results: stored.Stored, folder: Path) -> Iterator[Finding]:
    """A recipe takes minutes, so it is left to `main`."""
    table = results.table(TABLE)
    if set(table.name) != set(_open_by_one().index):
        yield Finding("", TABLE, "differs", "other matrices are open by one: measure again")
    jobs = []
    for row in table.itertuples():
        graph = collection.load(collection.located(folder), row.name)
        own = row.outcome == "narrowed"
        path = results.root / (_FILES if own else "harwell_boeing/orders") / f"{row.name}.txt"
        yield rechecks.bandwidth_ordering(row.name, path, graph, row.bandwidth)
        if row.certificate_stored:
            path = results.root / _FILES / f"{row.name}.npz"
            arguments = row.name, path, graph, row.lower_bound
            jobs.append(partial(rechecks.bandwidth_certificate, *arguments))
        elif row.outcome == "proved":
            yield Finding("certificates", row.name, "not stored")
    yield from rechecks.in_parallel(jobs)


@click.command()
@click.argument("name")
@click.argument("file", type=click.Path(dir_okay=False, path_type=Path))
@click.option("--folder", default="matrices", type=click.Path(path_type=Path), show_default=True)
def main(name: str, file: Path, folder: Path) -> None:
    """Make the long run's proof for the matrix NAME again, verify it, and write it to FILE."""
    try:
        results = stored.read("long_run")
        proved = results.table(TABLE).set_index("name").query("outcome == 'proved'")
        if name not in proved.index:
            raise ValueError(f"the long run proved only {', '.join(proved.index)}")
        row = close(_task(name, collection.located(folder), results.parameters["effort"]))
        if row["outcome"] != "proved":
            raise ValueError(f"today's search does not end; {results.provenance()}")
        write_atomically(file, row["certificate"])
    except (OSError, ValueError) as error:
        raise click.ClickException(str(error)) from None
    same = row["splits_sha256"] == proved.splits_sha256[name]
    kind = "the same proof as" if same else "another proof than"
    click.echo(f"{name}: bandwidth >= {row['lower_bound']}, verified, by {kind} in the long run.")


if __name__ == "__main__":
    main()
