"""The library alone, installed as a user would. `make test-install` runs this, with the network."""

import json
import os
import shutil
import subprocess
import sys

import numpy as np
import pytest
from imports import ROOT
from scipy.io import mmread

pytestmark = pytest.mark.install

SAMPLE_BANDWIDTH = 14  # proven: `epa verify` accepts its certificate
ENVIRONMENT = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
SCRIPT = """
import sys
from importlib.resources import files
from importlib.util import find_spec

import networkx as nx

import epa_core
from epa_core import embed_and_project, solve_sdp
from epa_tools import minimize_bandwidth, read_graph

assert epa_core.__file__.startswith(sys.prefix)
assert files(epa_core).joinpath("py.typed").is_file()
assert not [name for name in ("dvc", "IPython", "jupyter_core", "pandas") if find_spec(name)]
assert all(getattr(epa_core, name) for name in epa_core.__all__)
assert embed_and_project(nx.cycle_graph(12)).bandwidth == 2
for method in ("interior", "bundle", "admm", "sdpa"):
    solution = solve_sdp(nx.complete_graph(8), method)
    assert solution.converged and solution.lower <= 6 <= solution.upper, solution
print(minimize_bandwidth(read_graph("mesh.mtx")).bandwidth)
"""


def run(folder, *command):
    done = subprocess.run(command, cwd=folder, env=ENVIRONMENT, text=True, capture_output=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_the_last_commit_installs_and_works_outside_the_clone(source, tmp_path):
    run(tmp_path, sys.executable, "-m", "venv", "env")
    scripts = tmp_path / "env" / "bin"
    requirement = f"git+{ROOT.as_uri()}"
    if source == "wheel":
        run(tmp_path, "git", "clone", ROOT, "clone")
        run(tmp_path, scripts / "pip", "wheel", "--no-deps", "./clone")
        shutil.rmtree(tmp_path / "clone")
        (requirement,) = tmp_path.glob("*.whl")
    run(tmp_path, scripts / "pip", "install", "--no-compile", requirement)

    shutil.copy(ROOT / "data" / "sample_mesh.mtx", tmp_path / "mesh.mtx")
    output = run(tmp_path, scripts / "epa", "solve", "mesh.mtx", "--json", "--picture", "band.png")
    result = json.loads(output)
    rows, columns = mmread(tmp_path / "mesh.mtx").nonzero()
    assert (result["n"], result["m"]) == (rows.max() + 1, (rows < columns).sum())
    assert sorted(result["order"]) == list(range(1, result["n"] + 1))
    place = np.argsort(result["order"])
    assert np.abs(place[rows] - place[columns]).max() == result["bandwidth"]
    assert result["lower_bound"] == result["bandwidth"] == SAMPLE_BANDWIDTH
    assert (tmp_path / "band.png").read_bytes().startswith(b"\x89PNG")
    assert int(run(tmp_path, scripts / "python", "-c", SCRIPT)) == result["bandwidth"]
    shutil.rmtree(tmp_path / "env")
