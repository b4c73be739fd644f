"""Finite elements: each row lists nodes, which are all joined."""

import re
from collections.abc import Iterator

from epa_tools.formats.entries import Entries, cliques, vertex_names, vertex_order
from epa_tools.formats.numerals import counts_up, number, vertex_number
from epa_tools.formats.source import Source
from epa_tools.formats.tables import header
from epa_tools.formats.tables.nodes import FEWEST_NODES, is_mesh, is_missing, kind_of, padding_of
from epa_tools.formats.tables.reading import Fit, Reading
from epa_tools.formats.tables.split import table_of
from epa_tools.formats.tables.table import Table

_ELEMENT = re.compile(r"(element|elem|triangle|tri|tet|quad|cell|face)s?(id|no|nr)?")
_ELEMENT_NUMBER = re.compile(r"|e?id|no|nr|index|(el|tri|tet|cell|face|quad).*", re.IGNORECASE)
_WIDEST = 40  # columns: the 27 nodes of a quadratic hexahedron, and its tags
_MOST_TAGS = 2  # columns that vary, before the nodes or after them: a number, a type, a material
_DOUBT = "they may be finite elements"


def propose(source: Source, table: Table) -> Iterator[Reading]:
    """Elements are never more than suspected: nothing says that all their nodes are joined."""
    if not FEWEST_NODES <= table.width <= _WIDEST:
        return
    yield from _readings(source, table)
    first = table.row(0)
    if source.header is None and first[0] == "0" and counts_up(first):  # as pandas names columns
        for reading in _readings(source.with_options(header=True), table):
            yield reading._replace(header=True)


def _readings(source: Source, table: Table) -> Iterator[Reading]:
    for columns, fit in _candidates(source, table):
        chosen = None if columns == _node_columns(source, table) else columns
        yield Reading("elements", fit, chosen, doubt=_DOUBT if fit else "")
        if fit and (padding := padding_of(_body(source, table), columns)):  # a node, or a fill
            for fill in (padding.value, -1):
                yield Reading("elements", fit, chosen, fill=str(fill))


def _candidates(source: Source, table: Table) -> Iterator[tuple[list[int], Fit]]:
    """The columns that a header names as nodes, and each run of columns that makes a mesh."""
    names = _names(source, table)
    body = _body(source, table)
    named = header.node_names(names)
    if named and body.height:
        numbered = all(kind_of(body.column(k)) is int for k in named)
        if not numbered and body.column(named[0]).numbers is not None:
            return  # values under the names of vertices
        yield named, Fit.SUSPECTED
    if header.named_ends(table):
        return
    introduced = bool(names and _ELEMENT.fullmatch(header.plain_name(names[0])))
    for run in _runs(body):
        for size in range(len(run), max(len(run) - _MOST_TAGS, FEWEST_NODES) - 1, -1):
            if (introduced and run[0] == 1) or is_mesh(body, run[:size]):
                yield run[:size], Fit.SUSPECTED
        if kind_of(body.column(run[0])) is int:
            possible = len(run) > FEWEST_NODES or table.is_ragged
        else:
            possible = header.recurs(table, run[FEWEST_NODES - 1 :])
        if possible and run[0] < _MOST_TAGS:
            yield run, Fit.POSSIBLE


def _runs(body: Table) -> Iterator[list[int]]:
    """Adjacent columns of one kind, from each place where the nodes may start."""
    columns = [body.column(k) for k in range(body.width)]
    kinds = list(map(kind_of, columns))
    constant = [k for k, column in enumerate(columns) if len(set(column.first_words)) == 1]
    after_tags = [k + 1 + varying for k in constant for varying in (0, 1) if k + 1 not in constant]
    for start in sorted({*range(_MOST_TAGS + 1), *after_tags} & set(range(body.width))):
        stop = next((k for k in range(start, body.width) if kinds[k] != kinds[start]), body.width)
        if kinds[start] and stop - start >= FEWEST_NODES:
            yield list(range(start, stop))


def _is_headed(source: Source, table: Table) -> bool:
    """Whether the first row names the columns, or counts the elements."""
    if source.header is not None:
        return source.header
    first = header.first_row(table)
    if not first[0] and counts_up(first[1:]):  # as pandas does
        return True
    shortest = table.lengths[1:].min(initial=table.width)
    if len(first) < shortest and (len(first) < FEWEST_NODES or first[0] == str(table.height - 1)):
        return True
    worded = all(number(word) is None for word in first)
    return worded and not header.recurs(table, range(len(first)))


def _body(source: Source, table: Table) -> Table:
    return table.part(int(_is_headed(source, table)))


def _names(source: Source, table: Table) -> list[str]:
    return header.first_row(table) if _is_headed(source, table) else header.commented_names(table)


def _node_columns(source: Source, table: Table) -> list[int]:
    """Those that are named as nodes, or else all but the element's own number."""
    names = _names(source, table)
    if names and _is_headed(source, table):
        numbered = bool(_ELEMENT_NUMBER.fullmatch(names[0]))
    else:
        numbered = table.width > FEWEST_NODES and counts_up(table.column(0).words)
    return header.node_names(names) or list(range(numbered, table.width))


def read(source: Source) -> Entries:
    table = table_of(source)
    body = _body(source, table)
    columns = header.chosen_columns(source, table) or _node_columns(source, table)
    source.check_entries(body.height * len(columns))
    rows = list(zip(*(body.column(k).words for k in columns), strict=True))
    fills = _fills({word for row in rows for word in row}, _fill(source, body, columns))
    names = vertex_names(word for row in rows for word in row if word not in fills)
    index = {label: k for k, label in enumerate(vertex_order(names))}
    source.check_shape(len(index), len(index))
    elements = [[index[names[word]] for word in row if word in names] for row in rows]
    shown = ", ".join(str(k + 1) for k in columns)
    how = f"finite elements, with nodes in columns {shown}"
    return cliques(source, len(index), elements)._replace(labels=tuple(index), how=how)


def _fill(source: Source, body: Table, columns: list[int]) -> str | None:
    """The caller's, or else a number that pads several rows."""
    if source.fill is None and (padding := padding_of(body, columns)) and padding.rows > 1:
        fill = str(padding.value)
        source.notice(f"{fill} only ever ends a row, so is no node; --fill -1 makes it one")
        return fill
    return source.fill


def _fills(words: set[str], fill: str | None) -> set[str]:
    """The words that are no nodes. Among numbers, those that are missing or negative are none."""
    fills = {word for word in words if is_missing(word) or (vertex_number(word) or 0) < 0}
    if None in map(vertex_number, words - fills):
        fills = {""}  # among names, NA is one more
    if fill is None:
        return fills
    value = number(fill)
    return fills | {fill} | {word for word in words if value is not None and number(word) == value}
