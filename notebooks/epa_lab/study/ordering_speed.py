"""The measurement of `minimize_bandwidth` on ever larger meshes."""

from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from epa_lab.examples.samples import mesh
from epa_lab.study import rechecks, scaling
from epa_lab.study.rechecks import Finding
from epa_lab.study.stored import Stored, save_table

SAMPLE = {"mesh_sizes": [20, 100], "seed": 0}


def measure(mesh_sizes: list[int], seed: int) -> None:
    rows = [scaling.measure(mesh(n, seed), seed) for n in mesh_sizes]
    save_table("ordering_speed/results.csv", pd.DataFrame(rows))


def recheck(stored: Stored, folder: Path | None) -> Iterator[Finding]:
    seed = stored.parameters["seed"]
    for row in rechecks.sample(stored.table(), count=3, most_seconds=7).itertuples():
        graph = mesh(row.n, seed)
        yield rechecks.bandwidth_rerun(f"mesh_{row.n}", graph, seed, 1.0, (row.bound, row.ours))
