"""Matrices of couplings, generated from a name and a seed.

`atoms100_r6` is 100 atoms in a plane, coupled by their distance to the power -6.
`atoms5000_r6_cut3` has no couplings beyond a distance of 3, and so is sparse.
`couplings100` is a random graph of mean degree 8, with log-normal weights.
"""

import math
import re
from typing import Any

import networkx as nx
import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

from epa_core.arrays import Floats
from epa_lab.stage.parameters import ParameterError
from epa_tools.weighted.weights import WeightedGraph, load_weighted

_NAME = re.compile(r"atoms(\d+)_r([1-9])(?:_cut([2-9]))?|couplings(\d+)")
_SIZES = range(10, 10_001)
_DENSITY = 0.6  # atoms in a unit of area. Random placement jams at about 0.7.
_DRAWS = 1000  # for each atom; by then a small square has jammed, and the atoms are placed anew
_MEAN_DEGREE = 8
_DECIMALS = 10  # of a weight, so that another library's last digit changes nothing


def check_names(parameter: str, names: Any, most_rows: int = _SIZES[-1]) -> None:
    if not (isinstance(names, list | tuple) and names):
        raise ParameterError(f"{parameter} must be a list such as [atoms50_r6], not {names!r}")
    for name in names:
        if names.count(name) > 1:
            raise ParameterError(f"{parameter} has {name} twice")
        match = _NAME.fullmatch(str(name))
        if not (match and _SIZES[0] <= int(match[1] or match[4]) <= most_rows):
            raise ParameterError(
                f"{parameter}: {name!r} is not a name such as atoms50_r6, atoms50_r6_cut3 or "
                f"couplings50, with {_SIZES[0]} to {most_rows:,} rows"
            )


def generate(name: str, seed: int) -> WeightedGraph:
    """The rows come in random order."""
    check_names("name", [name])
    atoms, power, cut, spins = _NAME.findall(name)[0]
    n = int(atoms or spins)
    rng = np.random.default_rng([seed, *name.encode()])
    if atoms:
        points = scatter(n, rng)
        pairs = KDTree(points).query_pairs(float(cut or math.inf), output_type="ndarray")
        weights = np.linalg.norm(points[pairs[:, 0]] - points[pairs[:, 1]], axis=1) ** -int(power)
    else:
        pairs = np.array(nx.gnm_random_graph(n, _MEAN_DEGREE * n // 2, seed=rng).edges)
        weights = rng.lognormal(size=len(pairs))
    return load_weighted(sparse.coo_array((weights.round(_DECIMALS), tuple(pairs.T)), (n, n)))


def scatter(n: int, rng: np.random.Generator) -> Floats:
    """Shape (n, 2): random points of a square, each kept if no earlier one is closer than 1."""
    side = math.sqrt(n / _DENSITY)
    while True:
        points = np.empty(0, complex)
        for _ in range(_DRAWS * n):
            point = complex(*rng.uniform(0, side, 2))
            if (np.abs(points - point) >= 1).all():
                points = np.append(points, point)
            if len(points) == n:
                return np.column_stack([points.real, points.imag])
