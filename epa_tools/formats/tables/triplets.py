"""A matrix as rows of `i j value`, with or without a size line."""

from collections.abc import Iterator

import numpy as np

from epa_core.arrays import Ints
from epa_tools.formats.entries import Entries, assemble
from epa_tools.formats.errors import GraphFileError
from epa_tools.formats.numerals import number
from epa_tools.formats.source import Source
from epa_tools.formats.tables.ends import usual_ends
from epa_tools.formats.tables.nodes import is_mesh
from epa_tools.formats.tables.reading import Fit, Reading
from epa_tools.formats.tables.size import Size, claimed_size, filled, stated_size
from epa_tools.formats.tables.split import table_of
from epa_tools.formats.tables.table import Table

_SUFFIXES = (".mtx", ".mm")
_WIDEST = 4  # two indices, and the two parts of a complex value


def propose(source: Source, table: Table) -> Iterator[Reading]:
    width = len(filled(table, table.height - 1))
    if table.row(0) in ([str(width)], [str(width)] * 2) and table.height - 1 == width > 3:
        return  # a dense matrix under its order
    if source.suffix in _SUFFIXES and width <= _WIDEST:
        yield Reading("triplets", Fit.CERTAIN)
    elif width <= _WIDEST and _claims_a_size(source, table):
        listed = width < 3 or source.suffix in (".edgelist", ".edges", ".el", ".gwt")
        yield Reading("edgelist" if listed else "triplets", Fit.CERTAIN)
        yield Reading("edgelist", Fit.POSSIBLE, (0, 1), header=True)
        if filled(table, 0) == [str(table.height - 1)] and _holds_triangles(table.part(1)):
            yield Reading("elements", Fit.CERTAIN, doubt="the first row may count triangles")
    elif counted := _counts_labelled_edges(table):
        yield Reading(
            "edgelist", counted, (0, 1), header=True, doubt="the first row may count them"
        )
    elif width == 3 and (fit := _fit_without_size(source, table)) is not None:
        doubt = "in a matrix, a zero is no edge and an unused index is a vertex"
        yield Reading("triplets", fit, doubt=doubt if fit else "")


def _holds_triangles(body: Table) -> bool:
    return body.width == 3 and body.wholes(0, 1, 2) is not None and is_mesh(body, [0, 1, 2])


def _claims_a_size(source: Source, table: Table) -> bool:
    try:
        return stated_size(source, table) is not None
    except GraphFileError:
        return True  # and reading it will say what is wrong


def _counts_labelled_edges(table: Table) -> Fit | None:
    """A size line may also stand over names, or over numbers that do not start at 0 or 1."""
    claim = claimed_size(table)
    body = table.part(1)
    if not claim or claim.rows != claim.columns or body.is_ragged or body.height < 2:
        return None
    if claim.entries != body.height and (claim.entries is not None or body.width > 3):
        return None
    labels = body.vertices(0, 1).labels
    if len(labels) > claim.rows or (claim.entries and str(claim.rows) in map(str, labels)):
        return None
    may_count_rows = claim.entries is None and claim.rows == body.height
    is_size = len(labels) == claim.rows and table.is_ragged and not may_count_rows
    return Fit.NAMED if is_size else Fit.SUSPECTED


def _fit_without_size(source: Source, table: Table) -> Fit | None:
    ends, fit = usual_ends(source, table)
    pairs = ends.body.wholes(0, 1)
    values = ends.body.column(2).numbers
    if ends.columns != (0, 1) or pairs is None or values is None or not len(pairs):
        return None
    if fit == Fit.NAMED and ends.names[:1] not in ((), ("row",), ("i",)):
        return Fit.POSSIBLE
    # MATLAB's spconvert takes the size from a last row `n n 0`.
    ends_with_size = (pairs[-1] == pairs.max()).all() and not values[-1] and pairs.min() > 0
    if (
        ends_with_size
        and (values[:-1].all() or 2 * ends.n > pairs.max())
        and not ends.starts_with_key
    ):
        return Fit.CERTAIN
    if pairs.min() >= 0 and (ends.has_diagonal or ends.names[:1] == ("row",)):
        return fit
    return Fit.POSSIBLE if 2 * ends.n > pairs.max() else None


def read(source: Source) -> Entries:
    return triplets(source, stated_size(source, table_of(source), expected=True))


def triplets(source: Source, size: Size | None) -> Entries:
    """Indices count from 0 if one is 0. Without a `size`, the largest index gives it."""
    table = table_of(source)
    worded = all(number(word) is None for word in table.row(0))
    headed = worded if source.header is None else source.header
    body = table.part(size.rows_taken if size else int(headed))
    width = len(filled(body, body.height - 1)) if body.height else 2
    if not 2 <= width <= _WIDEST or any(
        body.column(k).data.strip(b"\0") for k in range(width, body.width)
    ):
        raise source.error("expected a row, a column and a value on each line", body.lines[-1])
    pairs = _indices(source, body)
    base = size.base if size and size.base is not None else int(pairs.min(initial=1) > 0)
    n = size.rows if size else int(pairs.max(initial=0)) + 1 - base
    source.check_shape(n, n)
    for index in pairs[(pairs < base) | (pairs >= n + base)]:
        raise source.error(f"index {index} is outside {base}..{n - 1 + base}")
    parts = [body.column(k).values(source, body.lines) for k in range(2, width)]
    if len(parts) == 2:
        parts = [np.column_stack(parts).astype(float).view(complex).ravel()]
    sized = "their stated size" if size else "the largest index as their size"
    how = f"{'triplets' if parts else 'index pairs'} counted from {base}, with {sized}"
    values = parts[0] if parts else None
    return assemble(n, pairs - base, values)._replace(index_base=base, how=how)


def _indices(source: Source, body: Table) -> Ints:
    if (pairs := body.wholes(0, 1)) is not None:
        return pairs
    rows = zip(body.lines.tolist(), body.column(0).words, body.column(1).words, strict=True)
    indices = [source.whole(word, line, "an index") for line, *words in rows for word in words]
    source.check_shape(max(indices), max(indices))
    return np.reshape(indices, (-1, 2))
