"""The measurement of `minimize_weighted_bandwidth` on generated matrices."""

import time
from collections.abc import Iterator
from functools import cache, partial
from pathlib import Path
from typing import Any

import pandas as pd
import psutil

from epa_core.limits import check_whole
from epa_lab.stage.parallel import parallel_map
from epa_lab.study import orders, rechecks
from epa_lab.study.rechecks import Finding
from epa_lab.study.stored import Stored, save_table
from epa_lab.weighted.checked import verified_bound
from epa_lab.weighted.instances import check_names, generate
from epa_lab.weighted.rivals import thresholded_rcm
from epa_tools import minimize_weighted_bandwidth

SAMPLE = {"small": ["atoms20_r6"], "large": [], "copies": 1, "seed": 0, "effort": 0.1}
_MOST_SMALL_ROWS = 1000  # the baseline's time grows with the square


def measure(small: list[str], large: list[str], copies: int, seed: int, effort: float) -> None:
    """Each small name is generated `copies` times, from `seed` on, and gets the baseline too."""
    check_names("small", small, _MOST_SMALL_ROWS)
    if large:
        check_names("large", large)
    check_whole("copies", copies, least=1)
    cases = [(name, seed, False) for name in large]
    cases += [(name, seed + copy, True) for name in small for copy in range(copies)]
    rows = parallel_map(partial(_run, effort=effort), cases)
    for row in rows:
        orders.save(_order_file(row["name"], row["seed"]), row.pop("order"))
    save_table("weighted_benchmark/results.csv", pd.DataFrame(rows))


def _run(case: tuple[str, int, bool], effort: float) -> dict[str, Any]:
    """`megabytes` is the most that the whole process held at any report of progress."""
    name, seed, with_baseline = case
    graph = generate(name, seed)
    _load_kernels()
    process = psutil.Process()
    held = [process.memory_info().rss]
    start = time.process_time()
    result = minimize_weighted_bandwidth(
        graph, seed, effort=effort, callback=lambda _: held.append(process.memory_info().rss)
    )
    seconds = time.process_time() - start
    return {
        "name": name,
        "seed": seed,
        "n": graph.n,
        "m": graph.m,
        "baseline": graph.width(thresholded_rcm(graph, seed)) if with_baseline else None,
        "width": graph.width(result.indices),
        "bound": verified_bound(result),
        "bound_source": result.bound_source,
        "seconds": round(seconds, 2),
        "megabytes": round(max(held) / 1e6),
        "order": result.indices,
    }


@cache
def _load_kernels() -> None:
    """Numba compiles on first use, which should not count towards a matrix's time."""
    minimize_weighted_bandwidth(generate("couplings30", 0), effort=0.01)


def _order_file(name: str, seed: int) -> str:
    return f"weighted_benchmark/orders/{name}_{seed}.txt"


def recheck(stored: Stored, folder: Path | None) -> Iterator[Finding]:
    """The certificates were verified when they were made. Only a rerun makes one again."""
    table = stored.table(dtype={"width": str, "bound": str})  # pandas may lose the last digit
    table = table.assign(width=table.width.map(float), bound=table.bound.map(float))
    for row in table.itertuples():
        graph = generate(row.name, row.seed)
        path = stored.root / _order_file(row.name, row.seed)
        yield rechecks.ordering(path.stem, path, graph.n, graph.width, row.width)
        yield Finding("certificates", path.stem, "not stored")
    for row in rechecks.sample(table, count=3, most_seconds=3).itertuples():
        graph = generate(row.name, row.seed)
        result = minimize_weighted_bandwidth(graph, row.seed, effort=stored.parameters["effort"])
        now = verified_bound(result), graph.width(result.indices)
        yield rechecks.rerun(f"{row.name}_{row.seed}", (row.bound, row.width), now)
