"""Now `stage.experiment`, with parts in `show.tables` and `paper.printed`."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from epa_core.projection import embed_and_project
from epa_lab.paper.printed import load_all_tables, save_results  # noqa: F401
from epa_lab.show.tables import convergence, load_table  # noqa: F401
from epa_lab.stage.experiment import *  # noqa: F403
from epa_lab.stage.experiment import Row, check_instances, require_sandwich, tabulate


def run_epa(instances: Sequence[str], **settings: Any) -> pd.DataFrame:
    """The experiment of Tables 1 to 4 in one call, with the settings of `embed_and_project`."""

    def measure(name: str) -> Row:
        result = embed_and_project(built[name].graph, **settings)
        widths = {"opt_gbp": built[name].bandwidth, "opt_epa": result.bandwidth}
        bounds = {"bound_pi": result.lower_bound_pi, "bound_beta": result.lower_bound}
        return {**widths, "sdp": result.solutions[0], **bounds, "order": result.indices.tolist()}

    built = check_instances(instances)
    table = tabulate(measure, instances)
    require_sandwich(table, "bound_beta", "opt_epa")
    return table
