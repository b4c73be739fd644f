"""A matrix as Abaqus exports it: a node and its degree of freedom, twice, and then the value."""

from collections.abc import Iterator

import numpy as np

from epa_core.arrays import Ints
from epa_tools.formats.entries import Entries, assemble
from epa_tools.formats.numerals import number
from epa_tools.formats.source import Source
from epa_tools.formats.tables.reading import Fit, Reading
from epa_tools.formats.tables.split import table_of
from epa_tools.formats.tables.table import Table

_WIDTH = 5


def _body(table: Table) -> Table:
    return table.part(int(number(table.row(0)[0]) is None))


def _places(body: Table) -> Ints | None:
    """Shape (rows, 4)."""
    return body.wholes(0, 1, 2, 3) if body.width == _WIDTH else None


def propose(source: Source, table: Table) -> Iterator[Reading]:
    body = _body(table) if table.width == _WIDTH else table
    if (places := _places(body)) is None or body.column(4).numbers is None:
        return
    diagonal = places[(places[:, :2] == places[:, 2:]).all(axis=1)]
    on_diagonal = len(np.unique(diagonal, axis=0)) * (places[:, 1].min() > 0)  # they count from 1
    if on_diagonal > 1 and on_diagonal == len(np.unique(places.reshape(-1, 2), axis=0)):
        yield Reading("freedoms", Fit.CERTAIN)
    elif source.suffix == ".mtx":
        yield Reading("freedoms", Fit.NAMED)
    elif on_diagonal > 1:
        yield Reading("freedoms", Fit.SUSPECTED, doubt="two columns together may name a vertex")


def read(source: Source) -> Entries:
    """Each degree of freedom is a vertex, named as in 7:2."""
    body = _body(table_of(source))
    if (places := _places(body)) is None:
        raise source.error("expected a node, a freedom, a node, a freedom and a value on each line")
    freedoms, indices = np.unique(places.reshape(-1, 2), axis=0, return_inverse=True)
    labels = tuple(f"{node}:{freedom}" for node, freedom in freedoms.tolist())
    source.check_shape(len(labels), len(labels))
    values = body.column(4).values(source, body.lines)
    return assemble(len(labels), indices, values)._replace(labels=labels)
