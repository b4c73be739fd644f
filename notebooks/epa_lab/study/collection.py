"""The 113 Harwell-Boeing matrices of the bandwidth benchmark, and their published figures."""

import os
import shlex
import warnings
from pathlib import Path

import pandas as pd

from epa_core.graph import Graph
from epa_lab.stage.outputs import project_root
from epa_tools.formats.errors import GraphFileError, printable
from epa_tools.formats.read import read_graph


def published() -> pd.DataFrame:
    """One row a matrix, by n and then name. `data/README.md` explains and credits the columns."""
    return pd.read_csv(project_root() / "data" / "harwell_boeing.csv")


def located(folder: Path) -> Path:
    """The folder, or its `harwell_boeing` if each collection has a folder of its own there."""
    return inner if (inner := folder / "harwell_boeing").is_dir() else folder


def load(folder: str | os.PathLike[str], name: str) -> Graph:
    """The graph of `folder/name.mtx`, in which stored zeros are edges, as in the benchmark.

    Raises
    ------
    GraphFileError
        If the file is missing or damaged, or if `name` is in `published()` with another n or m.
    """
    path = Path(folder) / f"{name}.mtx"
    command = f"python -m epa_lab.study.download {shlex.quote(str(folder))}"
    if not path.parent.is_dir():
        raise _error(path.parent, f"no such folder; fetch the matrices with `{command}`")
    if not path.exists():
        raise _error(path, f"no such file; fetch it with `{command} {shlex.quote(name)}`")
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        graph = read_graph(path, "mtx", keep_zeros=True)
    for row in published().query("name == @name").itertuples():
        if (graph.n, graph.m) != (row.n, row.m):
            raise _error(
                path,
                f"n = {graph.n} and m = {graph.m}, but the benchmark's {name} has n = {row.n} and "
                f"m = {row.m}, with stored zeros as edges",
            )
    return Graph(graph.n, graph.edges)


def _error(path: Path, cause: str) -> GraphFileError:
    return GraphFileError(printable(f"{path}: {cause}"))
