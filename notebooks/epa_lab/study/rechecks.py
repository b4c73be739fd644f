"""The checks from which each measurement builds its `recheck`."""

import lzma
import operator
import os
from collections.abc import Callable, Sequence
from contextlib import redirect_stderr
from pathlib import Path
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from epa_core.arrays import Ints
from epa_core.graph import Graph
from epa_core.labelling import invert
from epa_lab.stage.parallel import parallel_map
from epa_lab.study import orders
from epa_tools import minimize_bandwidth, verify_certificate

# Other code, or another processor, acts like another seed. The stored runs with three seeds differ
# by under 1%, and those with and without an SDP as a start mostly by under 2%.
SLACK = 0.03


class Finding(NamedTuple):
    """`kind` is what was tried, as a plural: "orderings". Only "differs" fails a recheck."""

    kind: str
    subject: str
    verdict: Literal["holds", "moved", "differs", "not stored"] = "holds"
    detail: str = ""


def ordering(
    name: str, path: Path, n: int, width_of: Callable[[Ints], float], width: float
) -> Finding:
    """Whether the file orders all n rows, and `width_of(order)` is the stored width."""
    try:
        order = orders.read(path)
    except (OSError, ValueError, EOFError, OverflowError, lzma.LZMAError) as error:
        return Finding("orderings", name, "differs", f"its ordering cannot be read: {error}")
    if not np.array_equal(np.sort(order), np.arange(n)):
        return Finding("orderings", name, "differs", f"its ordering is no permutation of {n} rows")
    if (found := width_of(order)) != width:
        return Finding("orderings", name, "differs", f"its ordering has width {found}, not {width}")
    return Finding("orderings", name)


def bandwidth_ordering(name: str, path: Path, graph: Graph, width: int) -> Finding:
    return ordering(name, path, graph.n, lambda order: graph.bandwidth(invert(order)), width)


def certificate(name: str, proved: Callable[[], float], bound: float) -> Finding:
    """Whether `proved()`, which runs a verifier for the right objective, gives the stored bound."""
    try:
        found = proved()
    except (OSError, ValueError) as error:
        return Finding("certificates", name, "differs", f"its certificate is rejected: {error}")
    if found != bound:
        return Finding("certificates", name, "differs", f"its proof is of {found}, not {bound}")
    return Finding("certificates", name)


def bandwidth_certificate(name: str, path: Path, graph: Graph, bound: int) -> Finding:
    return certificate(name, lambda: verify_certificate(path, graph), bound)


def sample(table: pd.DataFrame, count: int, most_seconds: float) -> pd.DataFrame:
    """Rows spread evenly by time over those that took at most so long, or else the quickest."""
    by_time = table.sort_values("seconds", kind="stable")
    affordable = max(1, (by_time.seconds <= most_seconds).sum())
    places = np.linspace(affordable - 1, 0, count).round().astype(int)
    return by_time.iloc[np.unique(places)]


def rerun(name: str, then: tuple[float, float], now: tuple[float, float]) -> Finding:
    """Compare two runs, each given as (lower bound, width). A gain is harmless."""
    (old_bound, old_width), (bound, width) = then, now
    change = f"bound {old_bound} and width {old_width} are now {bound} and {width}"
    if max(old_bound, bound) > min(old_width, width):
        return Finding("reruns", name, "differs", f"invalid, a bound exceeds a width: {change}")
    if width > old_width + _allowance(old_width):
        return Finding("reruns", name, "differs", f"wider: {change}")
    if bound < old_bound - _allowance(old_bound):
        return Finding("reruns", name, "differs", f"weaker: {change}")
    if (bound, width) != (old_bound, old_width):
        return Finding("reruns", name, "moved", change)
    return Finding("reruns", name)


def bandwidth_rerun(
    name: str, graph: Graph, seed: int, effort: float, then: tuple[int, int]
) -> Finding:
    result = minimize_bandwidth(graph, seed, effort=effort)
    if result.status == "interrupted":
        raise KeyboardInterrupt
    return rerun(name, then, (result.lower_bound, graph.bandwidth(invert(result.indices))))


def in_parallel(jobs: Sequence[Callable[[], Finding]]) -> list[Finding]:
    """Run them on all cores, without the lines of progress."""
    with Path(os.devnull).open("w") as nowhere, redirect_stderr(nowhere):
        return parallel_map(operator.call, jobs)


def _allowance(value: float) -> float:
    """Whole widths get whole units: none up to 16, and one up to 49."""
    return round(SLACK * value) if float(value).is_integer() else SLACK * value
