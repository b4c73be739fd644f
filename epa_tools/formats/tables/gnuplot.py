"""A pattern written to be plotted, as deal.II does: a column, and a row with its sign changed.

A value may follow.
"""

from collections.abc import Iterator

import numpy as np

from epa_core.arrays import Ints
from epa_tools.formats.entries import Entries, assemble
from epa_tools.formats.source import Source
from epa_tools.formats.tables.reading import Fit, Reading
from epa_tools.formats.tables.split import table_of
from epa_tools.formats.tables.table import Table


def _pairs(table: Table) -> Ints | None:
    points = table.wholes(1, 0) if table.width in (2, 3) else None
    if points is None or not points[:, 0].min() < 0 or points[:, 0].max() > 0:
        return None
    return np.abs(points) if points[:, 1].min() >= 0 else None


def propose(source: Source, table: Table) -> Iterator[Reading]:
    if (pairs := _pairs(table)) is None:
        return
    rows, columns = pairs.T
    if len(pairs) > (rows == columns).sum() == len(np.unique(pairs)):  # a full diagonal
        yield Reading("gnuplot", Fit.CERTAIN)
    elif 0 in pairs or np.array_equal(np.unique(rows), np.unique(columns)):
        yield Reading("gnuplot", Fit.SUSPECTED, doubt="the second column may be negated indices")


def read(source: Source) -> Entries:
    table = table_of(source)
    if (pairs := _pairs(table)) is None:
        raise source.error("expected a column and a negated row on each line")
    base = int(pairs.min() > 0)
    n = int(pairs.max()) + 1 - base
    source.check_shape(n, n)
    values = table.column(2).values(source, table.lines) if table.width == 3 else None
    return assemble(n, pairs - base, values)._replace(index_base=base)
