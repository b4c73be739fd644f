"""An order of elimination with little fill, by nested dissection along an embedding."""

import math
from collections.abc import Callable
from itertools import count

import numpy as np

from epa_core.arrays import Floats, Ints
from epa_core.graph import Graph

_LEAF = 128  # vertices; below this a dense block costs less than splitting it
_EXPANDER = 0.05  # a first separator with this share of the vertices marks one
_EXTRA_MASS = 0.1  # of the mean, on each vertex: a part without mass is then halved by its size
_SEPARATOR = 2  # beside the sides 0 and 1


def dissect(graph: Graph, points: Floats, masses: Floats, tick: Callable[[], object]) -> Ints:
    """Each vertex's block. A separator has a higher number than all that it separates.

    Only the last block may meet the proof's negative eigenvalue, so with its vertices held still
    no slow mode may be left. It halves the mass, or in an expander quarters it, and it also gets
    vertices from all over the graph.
    """
    blocks = np.empty(graph.n, np.int64)
    depths = np.empty(graph.n, np.int64)
    numbers = count()
    masses = masses + _EXTRA_MASS * masses.mean()

    def split(vertices: Ints, edges: Ints, depth: int) -> None:
        tick()
        if len(vertices) > _LEAF:
            side = _halves(points[vertices], masses[vertices], edges)
            side[_cover_of_cut(side, edges)] = _SEPARATOR
            for half in (side == 0, side == 1):
                inside = edges[half[edges[:, 0]] & half[edges[:, 1]]]
                number_in_half = np.cumsum(half) - 1
                split(vertices[half], number_in_half[inside], depth + 1)
            vertices = vertices[side == _SEPARATOR]
        blocks[vertices] = next(numbers)
        depths[vertices] = depth

    split(np.arange(graph.n), graph.edges, 0)
    is_expander = np.mean(depths == 0) > _EXPANDER
    last = depths <= (1 if is_expander else 0)
    last[:: math.isqrt(graph.n)] = True
    return np.where(last, next(numbers), blocks)


def _halves(points: Floats, masses: Floats, edges: Ints) -> Ints:
    """Side 0 or 1, with half of the mass each, along the principal axis that cuts fewest edges."""
    centred = points - masses @ points / masses.sum()
    _, axes = np.linalg.eigh((centred.T * masses) @ centred)
    orders = np.argsort(axes.T @ centred.T)
    beyond = masses[orders].cumsum(axis=1) > masses.sum() / 2
    beyond[:, 0] = False  # so that neither side is empty
    sides = np.empty(orders.shape, np.int8)
    np.put_along_axis(sides, orders, beyond, axis=1)
    tails, heads = edges.T
    return min(sides, key=lambda side: np.count_nonzero(side[tails] != side[heads]))


def _cover_of_cut(side: Ints, edges: Ints) -> Ints:
    """Few vertices that meet every edge between the sides: the smallest of three choices.

    Each edge gives the end that has more such edges, or all give their end on the same side.
    """
    tails, heads = edges.T
    cut = edges[side[tails] != side[heads]]
    merit = 2 * np.bincount(cut.ravel(), minlength=len(side)) + side  # a tie goes to side 1
    each = np.arange(len(cut))
    covers = [np.unique(cut[each, key[cut].argmax(axis=1)]) for key in (merit, side, -side)]
    return min(covers, key=len)
