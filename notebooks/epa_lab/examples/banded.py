"""What an ordering is worth to a banded Cholesky solver, and systems to try it on."""

from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np
from scipy import sparse
from scipy.linalg import solveh_banded

from epa_core import limits
from epa_core.arrays import Floats, Ints
from epa_lab.stage.outputs import project_root
from epa_lab.stage.parameters import ParameterError
from epa_tools.inputs import load

# In the order given, the band may be the whole matrix, and this many rows then take 800 MB.
MAX_VERTICES = 10_000


def check_mesh(vertices: Any) -> None:
    try:
        limits.check_whole("mesh_vertices", vertices, least=3)
    except ValueError as error:
        raise ParameterError(str(error)) from None
    if vertices > MAX_VERTICES:
        raise ParameterError(f"mesh_vertices must be at most {MAX_VERTICES:,}, not {vertices}")


def systems(networks: Any, files: Any) -> dict[str, sparse.csr_array]:
    """The Laplacian plus the identity, of NetworkX's graphs by name and of graphs in files."""
    found = {}
    for parameter, names in (("networks", networks), ("files", files)):
        if not (isinstance(names, list | tuple) and all(isinstance(name, str) for name in names)):
            raise ParameterError(f"{parameter} must be a list of names, not {names!r}")
        for name in names:
            try:
                graph = load(_network(name) if parameter == "networks" else project_root() / name)
            except ValueError as error:
                raise ParameterError(f"{parameter}: {error}") from None
            if graph.n > MAX_VERTICES:
                cause = f"{name} has over {MAX_VERTICES:,} vertices; use `epa solve` for it"
                raise ParameterError(f"{parameter}: {cause}")
            diagonal = sparse.diags_array(graph.degrees + 1.0)
            found[Path(name).name] = sparse.csr_array(diagonal - graph.adjacency)
    return found


def _network(name: str) -> nx.Graph:
    try:
        return getattr(nx, f"{name}_graph")()
    except (AttributeError, TypeError):
        raise ValueError(f"{name!r} is no fixed graph of NetworkX, such as karate_club") from None


def solve_in_band(
    matrix: sparse.csr_array, order: Ints, rhs: Floats
) -> tuple[Floats, dict[str, int]]:
    """Solve a positive definite system in this order. Returns the solution and what it cost."""
    lower = sparse.tril(matrix[order][:, order]).tocoo()
    n, width = len(order), int((lower.row - lower.col).max())
    band = np.zeros((width + 1, n))
    band[lower.row - lower.col, lower.col] = lower.data
    solution = np.empty(n)
    solution[order] = solveh_banded(band, rhs[order], lower=True)
    # A column of h entries takes h² operations to factor, and 4h - 2 in the two substitutions.
    heights = np.minimum(np.arange(1, n + 1), width + 1)
    operations = int((heights**2 + 4 * heights - 2).sum())
    return solution, {"bandwidth": width, "stored": band.size, "operations": operations}
