"""Seeded irregular graphs, for the benchmark and the examples."""

import math
import re
from collections.abc import Callable

import networkx as nx
import numpy as np
from scipy import sparse
from scipy.spatial import Delaunay, KDTree

from epa_core import families
from epa_core.arrays import Floats, Ints
from epa_core.graph import Graph, as_graph


def triangulation(n: int, seed: int = 0) -> tuple[Floats, Ints]:
    """Random points in the unit square, and their Delaunay triangles."""
    points = np.random.default_rng(seed).random((n, 2))
    return points, Delaunay(points).simplices


def mesh(n: int, seed: int = 0) -> Graph:
    """The edges of `triangulation`."""
    return Graph.from_pairs(n, triangulation(n, seed)[1][:, [0, 1, 1, 2, 2, 0]])


def stencil(n: int) -> Graph:
    """The 27-point stencil on the first n points of a cube."""
    points = np.array(list(np.ndindex((math.ceil(n ** (1 / 3) - 1e-9),) * 3)))[:n]
    return Graph.from_pairs(n, KDTree(points).query_pairs(1, p=np.inf, output_type="ndarray"))


_IRREGULAR: dict[str, Callable[[int], Graph]] = {
    "mesh": mesh,
    "stencil": stencil,
    "hubs": lambda n: as_graph(nx.barabasi_albert_graph(n, 2, seed=0)),
    "tree": lambda n: as_graph(nx.random_labeled_tree(n, seed=0)),
    "geometric": lambda n: as_graph(nx.random_geometric_graph(n, 0.25, seed=0)),
    "dense": lambda n: as_graph(nx.gnp_random_graph(n, 0.5, seed=0)),
}


def graph_named(name: str) -> Graph:
    """An instance of the paper's families, or one of `_IRREGULAR` with its n, as `mesh_100`."""
    if match := re.fullmatch(rf"({'|'.join(_IRREGULAR)})_(\d+)", name):
        return _IRREGULAR[match[1]](int(match[2]))
    return families.build(name).graph


def finite_element_matrix(n: int, seed: int = 0) -> sparse.csr_array:
    """Stiffness plus mass of linear elements on `triangulation`: the equation u - Δu = f."""
    points, triangles = triangulation(n, seed)
    sides = points[triangles[:, [2, 0, 1]]] - points[triangles[:, [1, 2, 0]]]
    areas = np.abs(np.linalg.det(sides[:, :2]))[:, None, None] / 2
    blocks = sides @ sides.transpose(0, 2, 1) / (4 * areas) + areas * (1 + np.eye(3)) / 12
    places = np.repeat(triangles, 3, axis=1).ravel(), np.tile(triangles, 3).ravel()
    return sparse.csr_array((blocks.ravel(), places), shape=(n, n))
