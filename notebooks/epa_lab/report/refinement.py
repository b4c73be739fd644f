"""Now `paper.refinement`, with its findings in `paper.findings`."""

from functools import partial

import pandas as pd

from epa_core import families
from epa_lab.paper.findings import search_findings as findings  # noqa: F401
from epa_lab.paper.refinement import join, shuffled, width_without_sdp
from epa_lab.stage import experiment
from epa_tools.minimize.driver import minimize_bandwidth

COLUMNS = {"refined": "Our search", "best_bound": "Our bound"}


def refine(table: pd.DataFrame, effort: float, seed: int) -> pd.DataFrame:
    """The search of Tables 3 and 4 in one call."""
    return join(table, experiment.tabulate(partial(_row, effort, seed), table.instance.tolist()))


def _row(effort: float, seed: int, name: str) -> experiment.Row:
    instance = families.build(name)
    graph, original = shuffled(instance.graph, seed)
    best = minimize_bandwidth(graph, seed, effort=effort)
    control = width_without_sdp(graph, seed, effort, instance.bandwidth)
    row: experiment.Row = {"refined": best.bandwidth, "best_bound": best.lower_bound}
    row |= {"bound_source": best.bound_source, "embedding": best.embedding}
    return row | {"refined_without_sdp": control, "refined_order": original[best.indices].tolist()}
