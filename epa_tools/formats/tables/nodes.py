"""Whether some columns hold the nodes of a mesh: its elements draw on one set, and share sides."""

import cmath
from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np

from epa_core.arrays import Ints
from epa_tools.formats.numerals import cell, number, vertex_number
from epa_tools.formats.tables.column import Column
from epa_tools.formats.tables.ends import count_distinct
from epa_tools.formats.tables.table import ABSENT, Table

FEWEST_NODES = 3
_CORNERS = 8  # of a hexahedron. They are enough to find shared sides.
_NEARLY_ALL = 0.9  # of the elements share a side
_GLANCE = 200  # rows that are tested before all are
_FAR_BEYOND = 2  # times the largest node: a fill such as 9999
_LESS_VARIED = 4  # a column with this many times fewer values than a node's is a tag


class Padding(NamedTuple):
    """A number that only ever ends a row, and how many rows it ends."""

    value: int
    rows: int


def is_missing(word: str) -> bool:
    return not word or cmath.isnan(cell(word) or 0)


def kind_of(column: Column) -> type | None:
    """`int` for numbers of nodes and `str` for names. None if it holds neither."""
    words = [word for word in column.first_words if not is_missing(word)]
    if words and None not in map(vertex_number, words):
        return int
    return str if words and all(number(word) is None for word in words) else None


def padding_of(body: Table, columns: Sequence[int]) -> Padding | None:
    """0 or a very large number, if it stands nowhere else and nothing else fills the rows."""
    nodes = _numbers(body, columns)
    if not nodes.size or nodes.min() < 0 or kind_of(body.column(columns[0])) is not int:
        return None
    largest = int(nodes.max())
    stands_out = largest > _FAR_BEYOND * nodes[nodes < largest].max(initial=0)
    value = largest if stands_out else 0
    found = nodes == value
    if not found.any() or found[:, :FEWEST_NODES].any() or (found[:, :-1] > found[:, 1:]).any():
        return None
    return Padding(value, int(found[:, -1].sum()))


def is_mesh(body: Table, columns: list[int]) -> bool:
    if body.height < 2 or _nodes(body.part(0, _GLANCE), columns) is None:
        return False
    nodes = _nodes(body, columns[:_CORNERS])
    return nodes is not None and _draw_on_one_set(nodes) and _share_sides(nodes)


def _numbers(body: Table, columns: Sequence[int]) -> Ints:
    """A number for each field, and ABSENT for one that is missing."""
    if kind_of(body.column(columns[0])) is str:
        return body.vertices(*columns).indices.copy()

    def numbers(column: Column) -> Ints:
        if column.wholes is not None:
            return column.wholes
        return np.array([ABSENT if (k := vertex_number(w)) is None else k for w in column.words])

    return np.column_stack([numbers(body.column(k)) for k in columns])


def _nodes(body: Table, columns: list[int]) -> Ints | None:
    """The numbers, with ABSENT for what fills a row. None if a row has a node twice."""
    nodes = _numbers(body, columns)
    later = nodes[:, FEWEST_NODES:]
    # A short element repeats its last node, or else its first.
    repeats = later == nodes[:, FEWEST_NODES - 1 : -1]
    if not repeats.any():
        repeats = later == nodes[:, :1]
    later[repeats | (later < 0)] = ABSENT
    if (padding := padding_of(body, columns)) and padding.rows > 1:
        later[later == padding.value] = ABSENT
    ordered = np.sort(nodes, axis=1)
    twice = (np.diff(ordered, axis=1) == 0) & (ordered[:, 1:] != ABSENT)
    return None if twice.any() or nodes[:, :FEWEST_NODES].min() < 0 else nodes


def _draw_on_one_set(nodes: Ints) -> bool:
    varieties = [count_distinct(column) for column in nodes.T[:FEWEST_NODES]]
    if _LESS_VARIED * min(varieties) < max(varieties):
        return False
    return all(
        np.isin(nodes[:, k], np.append(np.delete(nodes, k, axis=1), ABSENT)).any()
        for k in range(FEWEST_NODES - 1, nodes.shape[1])
    )


def _share_sides(nodes: Ints) -> bool:
    """Triangles must show more, since weighted edges look alike: they have to form a surface."""
    ordered = np.sort(nodes, axis=1)
    numbers, indices = np.unique(ordered, return_inverse=True)
    indices = indices.reshape(nodes.shape)
    u, v = np.array(list(combinations(range(nodes.shape[1]), 2))).T
    present = ordered[:, u] != ABSENT
    sides = (indices[:, u] * len(numbers) + indices[:, v])[present]
    _, which, uses = np.unique(sides, return_inverse=True, return_counts=True)
    shared = np.zeros(present.shape, dtype=bool)
    shared[present] = uses[which] > 1
    if shared.any(axis=1).mean() <= _NEARLY_ALL:
        return False
    if nodes.shape[1] > FEWEST_NODES:
        return True
    return bool(uses.max() == 2) and len(np.unique(ordered, axis=0)) == len(ordered)
