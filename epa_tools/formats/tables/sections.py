"""Two tables in one file, as in TGF and GDF: a row for each vertex, and then one for each edge."""

from collections.abc import Hashable, Iterator
from typing import NamedTuple

import numpy as np

from epa_tools.formats.entries import Entries, labelled, vertex_names, vertex_order
from epa_tools.formats.numerals import vertex_number
from epa_tools.formats.source import Source
from epa_tools.formats.tables.edges import note_unread_weights
from epa_tools.formats.tables.ends import FEW
from epa_tools.formats.tables.header import alike, named_ends
from epa_tools.formats.tables.reading import Fit, Reading
from epa_tools.formats.tables.size import claimed_size
from epa_tools.formats.tables.split import table_of
from epa_tools.formats.tables.table import HEAD, Table, remembered

_ENDS = (0, 1)


class _Sections(NamedTuple):
    """The rows of the vertices, and the first row of the edges. Other rows are headings."""

    vertices: range
    first_edge: int


def propose(source: Source, table: Table) -> Iterator[Reading]:
    if named_ends(table):
        return
    if (found := _sections(table)) and _are_parted(table, found) and not _are_edges(table, found):
        doubt = f"those above line {table.lines[found.first_edge]} may list the vertices"
        yield Reading("sections", Fit.SUSPECTED, doubt=doubt)
    elif _counted(table):
        yield Reading("sections", Fit.SUSPECTED, doubt="the first may count vertices and edges")


def _counted(table: Table) -> tuple[int, Table] | None:
    """n and the edges, if a size line `n m` is followed by n rows of anything and m edges."""
    size = claimed_size(table)
    if not (size and size.entries and size.rows_taken + size.rows + size.entries == table.height):
        return None
    body = table.part(table.height - size.entries)
    pairs = body.wholes(*_ENDS)
    are_edges = pairs is not None and pairs.min() >= 0 and size.holds(pairs)
    return (size.rows, body) if are_edges else None


@remembered
def _sections(table: Table) -> _Sections | None:
    """The edges begin where the first column first repeats itself, and join only listed names."""
    first_edge = _first_repeat(table.part(0, HEAD)) or _first_repeat(table)
    if not first_edge:
        return None
    keys = table.part(0, first_edge).column(0).words
    used = set(table.row(first_edge)[:2])
    if used <= set(keys):  # most tables are spared the full pass
        used = {word for k in _ENDS for word in table.part(first_edge).column(k).words}
    if "" in used or not used <= set(keys):
        return None

    rows = [i for i, key in enumerate(keys) if key in used]
    shortest = table.lengths[rows].min()

    def is_isolated_vertex(i: int) -> bool:
        return alike([keys[i], keys[rows[0]]]) and table.lengths[i] >= shortest

    start, stop = rows[0], rows[-1] + 1
    while start > 0 and is_isolated_vertex(start - 1):
        start -= 1
    while stop < first_edge and is_isolated_vertex(stop):
        stop += 1
    return _Sections(range(start, stop), first_edge)


def _first_repeat(table: Table) -> int:
    """The first row whose first field is that of an earlier row, or 0 if there is none."""
    labels, indices = table.vertices(0)
    if len(labels) == table.height:
        return 0
    _, firsts = np.unique(indices, return_index=True)
    repeats = np.ones(table.height, dtype=bool)
    repeats[firsts] = False
    return int(repeats.argmax())


def _are_parted(table: Table, found: _Sections) -> bool:
    """Whether a heading, comment or blank line lies between the two, or the rows change shape."""
    above, below = found.vertices[-1], found.first_edge
    skips_a_line = table.lines[below] > table.lines[above] + 1
    return bool(skips_a_line or table.lengths[below] != table.lengths[above])


def _are_edges(table: Table, found: _Sections) -> bool:
    """Whether the upper rows join their vertices, as those of a path or a tree do."""
    upper = table.part(found.vertices.start, found.vertices.stop)
    shared = set(upper.column(0).words) & set(upper.column(1).words)
    return len(shared) > FEW * upper.height


def read(source: Source) -> Entries:
    table = table_of(source)
    if counted := _counted(table):
        n, body = counted
        base = int(0 not in body.vertices(*_ENDS).labels)
        labels: list[Hashable] = list(range(base, base + n))
    elif found := _sections(table):
        _notice_headings(source, table, found)
        body = table.part(found.first_edge)
        upper = table.part(found.vertices.start, found.vertices.stop)
        labels = vertex_order(vertex_names(upper.column(0).words))
    else:
        raise source.error("expected a row for each vertex, and then edges between those")
    note_unread_weights(source, body, _ENDS)
    vertex = vertex_number if isinstance(labels[0], int) else str
    first, second = (map(vertex, body.column(k).words) for k in _ENDS)
    return labelled(source, labels, zip(first, second, strict=True))


def _notice_headings(source: Source, table: Table, found: _Sections) -> None:
    headings = [table.row(i)[0] for i in range(found.first_edge) if i not in found.vertices]
    if headings:
        source.notice(f"taken as headings, and not as vertices: {', '.join(headings)[:100]}")
