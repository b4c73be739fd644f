"""Finite elements: each row lists nodes, which are all joined."""

import cmath
import re
from collections.abc import Iterator, Sequence
from itertools import combinations, takewhile

import numpy as np

from epa_core.arrays import Ints
from epa_tools.formats.entries import Entries, cliques, vertex_names, vertex_order
from epa_tools.formats.numerals import cell, counts_up, number, vertex_number
from epa_tools.formats.source import Source
from epa_tools.formats.tables import header
from epa_tools.formats.tables.column import Column
from epa_tools.formats.tables.ends import count_distinct
from epa_tools.formats.tables.reading import Fit, Reading
from epa_tools.formats.tables.split import table_of
from epa_tools.formats.tables.table import ABSENT, Table

_ELEMENT = re.compile(r"(element|elem|triangle|tri|tet|quad|cell|face)s?(id|no|nr)?")
_ELEMENT_NUMBER = re.compile(r"|e?id|no|nr|index|(el|tri|tet|cell|face|quad).*", re.IGNORECASE)
_FEWEST_NODES = 3
_MOST_NODES = 27  # of a quadratic hexahedron
_CORNERS = 8  # of a hexahedron. They are enough to find shared sides.
_MOST_TAGS = 2  # columns before the nodes or after them: a number, a type, a material
_NEARLY_ALL = 0.9  # of the rows share a side, and of the numbers are in use
_GLANCE = 200  # rows that are tested before all are
_DOUBT = "they may be finite elements"


def propose(source: Source, table: Table) -> Iterator[Reading]:
    """Elements are never more than suspected: nothing says that all their nodes are joined."""
    if not _FEWEST_NODES <= table.width <= _MOST_NODES + 2 * _MOST_TAGS:
        return
    names = _names(source, table)
    body = table.part(int(_is_headed(source, table)))
    numbered = [_holds_nodes(body.column(k)) for k in range(table.width)]
    named = header.node_names(names)
    if named and body.height and (body is table or not header.recurs(table, named)):
        if not all(numbered[k] for k in named) and body.column(named[0]).numbers is not None:
            return  # values under the names of vertices
        yield from _readings(source, table, named, Fit.SUSPECTED)
    if header.named_ends(table):
        return
    introduced = bool(names and _ELEMENT.fullmatch(header.plain_name(names[0])))
    for start in range(_MOST_TAGS + 1):
        run = list(takewhile(numbered.__getitem__, range(start, table.width)))
        for stop in range(len(run), max(len(run) - _MOST_TAGS, _FEWEST_NODES) - 1, -1):
            if (introduced and start == 1) or _is_mesh(body, run[:stop]):
                yield from _readings(source, table, run[:stop], Fit.SUSPECTED)
            elif (
                stop == len(run)
                and start < _MOST_TAGS
                and (stop > _FEWEST_NODES or table.is_ragged)
            ):
                yield Reading("elements", Fit.POSSIBLE, run)
    if not any(numbered) and header.recurs(table, [min(2, len(table.row(0)) - 1)]):
        yield Reading("elements", Fit.POSSIBLE, header=False)


def _readings(source: Source, table: Table, columns: list[int], fit: Fit) -> Iterator[Reading]:
    """A zero that only ever ends a row may be a node or a fill, so both are offered."""
    chosen = None if columns == _node_columns(source, table) else columns
    yield Reading("elements", fit, chosen, doubt=_DOUBT)
    if _trailing_zeros(table.part(int(_is_headed(source, table))), columns):
        for fill in ("0", "-1"):
            yield Reading("elements", fit, chosen, fill=fill)


def _holds_nodes(column: Column) -> bool:
    words = [word for word in column.first_words if not _is_missing(word)]
    return bool(words) and None not in map(vertex_number, words)


def _is_missing(word: str) -> bool:
    return not word or cmath.isnan(cell(word) or 0)


def _is_mesh(body: Table, columns: list[int]) -> bool:
    """Whether the rows hold distinct nodes from one set, and nearly all share a side."""
    if body.height < 2 or _nodes(body.part(0, _GLANCE), columns) is None:
        return False
    if (nodes := _nodes(body, columns[:_CORNERS])) is None:
        return False
    numbers, indices = np.unique(nodes, return_inverse=True)
    numbers = numbers[numbers != ABSENT]
    varieties = [count_distinct(column) for column in nodes.T[:_FEWEST_NODES]]
    gapless = len(numbers) >= _NEARLY_ALL * (np.ptp(numbers) + 1)  # weights seldom fill gaps
    keyed = columns[0] > 0 and len(set(body.column(0).first_words)) == len(
        body.column(0).first_words
    )
    if not (gapless or keyed or len(columns) > _FEWEST_NODES) or 4 * min(varieties) < max(
        varieties
    ):
        return False
    for k in range(_FEWEST_NODES, nodes.shape[1] + 1):
        if not np.isin(nodes[:, k - 1], [ABSENT, *np.delete(nodes, k - 1, axis=1).flat]).any():
            return False
    u, v = np.array(list(combinations(range(nodes.shape[1]), 2))).T
    indices = np.sort(indices.reshape(nodes.shape), axis=1)
    present = np.sort(nodes, axis=1)[:, u] != ABSENT
    sides = (indices[:, u] * (len(numbers) + 1) + indices[:, v])[present]
    _, which, uses = np.unique(sides, return_inverse=True, return_counts=True)
    shared = np.zeros(present.shape, dtype=bool)
    shared[present] = uses[which] > 1
    is_surface = len(columns) > _FEWEST_NODES or uses.max() == 2
    return bool(shared.any(axis=1).mean() > _NEARLY_ALL and is_surface)


def _nodes(body: Table, columns: list[int]) -> Ints | None:
    """The numbers, with ABSENT for a fill or a repeat of the last. None if they are no elements."""
    nodes = np.column_stack([_numbers(body.column(k)) for k in columns])
    later = nodes[:, _FEWEST_NODES:]
    later[(later < 0) | (later == nodes[:, _FEWEST_NODES - 1 : -1])] = ABSENT
    if _trailing_zeros(body, columns) > 1:
        later[later == 0] = ABSENT
    ordered = np.sort(nodes, axis=1)
    repeated = (np.diff(ordered, axis=1) == 0) & (ordered[:, 1:] != ABSENT)
    return None if repeated.any() or nodes[:, :_FEWEST_NODES].min() < 0 else nodes


def _numbers(column: Column) -> Ints:
    if column.wholes is not None:
        return column.wholes
    return np.array([ABSENT if (k := vertex_number(word)) is None else k for word in column.words])


def _trailing_zeros(body: Table, columns: Sequence[int]) -> int:
    """How many rows end in 0 after three nodes, if 0 stands nowhere else and nothing else fills."""
    nodes = np.column_stack([_numbers(body.column(k)) for k in columns])
    zero = nodes == 0
    if zero[:, :_FEWEST_NODES].any() or (zero[:, :-1] > zero[:, 1:]).any() or (nodes < 0).any():
        return 0
    return int(zero[:, -1].sum())


def _is_headed(source: Source, table: Table) -> bool:
    if source.header is not None:
        return source.header
    first = header.first_row(table)
    numbers_the_columns = not first[0] and counts_up(first[1:])  # as pandas does
    counts = len(first) < _FEWEST_NODES <= table.lengths[1:].min(initial=table.width)
    return numbers_the_columns or counts or all(number(word) is None for word in first)


def _names(source: Source, table: Table) -> list[str]:
    return header.first_row(table) if _is_headed(source, table) else header.commented_names(table)


def _node_columns(source: Source, table: Table) -> list[int]:
    """Those that are named as nodes, or else all but the element's own number."""
    names = _names(source, table)
    if names and _is_headed(source, table):
        numbered = bool(_ELEMENT_NUMBER.fullmatch(names[0]))
    else:
        numbered = table.width > _FEWEST_NODES and counts_up(table.column(0).words)
    return header.node_names(names) or list(range(numbered, table.width))


def read(source: Source) -> Entries:
    table = table_of(source)
    body = table.part(int(_is_headed(source, table)))
    columns = header.chosen_columns(source, table) or _node_columns(source, table)
    source.check_entries(body.height * len(columns))
    fill = source.fill
    if fill is None and _trailing_zeros(body, columns) > 1:
        source.notice("0 only ever ends a row, and was taken as no node; --fill -1 makes it one")
        fill = "0"
    rows = list(zip(*(body.column(k).words for k in columns), strict=True))
    words = {word for row in rows for word in row}
    no_nodes = {word for word in words if _is_missing(word) or (vertex_number(word) or 0) < 0}
    if None in map(vertex_number, words - no_nodes):
        no_nodes = {""}  # among names, NA is one more
    if fill is not None:
        no_nodes |= {
            word
            for word in words
            if word == fill or (number(word) is not None and number(word) == number(fill))
        }
    names = vertex_names(word for row in rows for word in row if word not in no_nodes)
    index = {label: k for k, label in enumerate(vertex_order(names))}
    source.check_shape(len(index), len(index))
    elements = [[index[names[word]] for word in row if word in names] for row in rows]
    shown = ", ".join(str(k + 1) for k in columns)
    how = f"finite elements, with nodes in columns {shown}"
    return cliques(source, len(index), elements)._replace(labels=tuple(index), how=how)
