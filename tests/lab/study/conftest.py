"""A clone with data and parameters of its own, in which everything runs in this process."""

import json
import shutil
from concurrent.futures import ThreadPoolExecutor

import pytest
from imports import ROOT
from scipy.io import mmwrite

from epa_core import families
from epa_lab.stage import outputs, parallel
from epa_lab.study import ours, scaling

PARAMETERS = {
    "harwell_boeing": {
        "folder": "matrices",
        "names": ["cube", "007"],
        "seed": 0,
        "effort": 0.05,
        "epa": {"projections": 50, "tol": 0.1, "rounds": 3},
        "scheduler": "",
    },
    "large": {
        "folder": "matrices",
        "names": ["cube", "007"],
        "alone": ["cube"],
        "seed": 0,
        "effort": 0.05,
        "scheduler": "",
    },
    "round_limits": {"instances": ["T_2_3"], "rounds": {"interior": 12, "bundle": 1}, "tol": 1e-4},
    "ordering_speed": {"mesh_sizes": [12], "seed": 0},
}


@pytest.fixture
def clone(tmp_path, monkeypatch):
    """It has the 4-cube, of bandwidth 7, and a 3 by 4 grid, of bandwidth 3."""
    shutil.copytree(ROOT / "data", tmp_path / "data")
    with (tmp_path / "data" / "harwell_boeing.csv").open("a") as published:
        published.write("cube,16,32,6,8,8,9\n")
    (tmp_path / "params.yaml").write_text(json.dumps(PARAMETERS))
    (tmp_path / "matrices").mkdir()
    for name, instance in (("cube", "Q_4"), ("007", "P_3_4")):
        mmwrite(tmp_path / "matrices" / f"{name}.mtx", families.build(instance).graph.adjacency)
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv(outputs.STAGING, raising=False)
    monkeypatch.setattr(parallel, "cpu_count", lambda: 1)
    monkeypatch.setattr(scaling, "ProcessPoolExecutor", ThreadPoolExecutor)
    monkeypatch.setattr(scaling, "load_kernels", lambda: None)
    monkeypatch.setattr(ours, "_load_kernels", lambda: None)
    return tmp_path
