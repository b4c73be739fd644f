"""`read_graph`: find a file's format, and turn its entries into a graph."""

import os
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy import sparse

from epa_core.graph import Graph
from epa_tools.formats import containers
from epa_tools.formats.catalogue import FORMATS, detect
from epa_tools.formats.entries import Entries
from epa_tools.formats.source import GraphFileError, NoMatrixError, Source, printable
from epa_tools.threshold import check_threshold, is_small

READERS: dict[str, Callable[[Source], Entries]] = {name: f.read for name, f in FORMATS.items()}


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class GraphFile(Graph):
    """A graph, and what else its file held.

    Attributes
    ----------
    matrix
        The values, in the graph's vertex order; ones if the file has none, and then `valued` is
        False.
    index_base
        The number that the file gives to vertex 0. It does not apply if there are `labels`.
    notices
        What the reader dropped or assumed.
    read_as
        How the file was read, in a few words.
    losses
        Which values of the file are not in `matrix`, or not exactly.
    """

    matrix: sparse.coo_array
    valued: bool
    index_base: int
    notices: tuple[str, ...]
    read_as: str = ""
    losses: tuple[str, ...] = ()


def read_graph(
    path: str | os.PathLike[str],
    format: str | None = None,
    *,
    keep_zeros: bool = False,
    encoding: str | None = None,
    header: bool | None = None,
    drop_below: float = 0.0,
    member: str | None = None,
    columns: Sequence[str | int] | None = None,
) -> GraphFile:
    """Read a graph, or the off-diagonal pattern of a square matrix and its transpose.

    Numbered vertices are counted from 0, whatever the file's base, so that an `order` can index
    a matrix. Named vertices, and those of an edge list, keep their labels.

    Parameters
    ----------
    format
        A key of `READERS`. By default it is found from the content, and then the suffix.
    keep_zeros
        Whether stored zeros count as edges.
    encoding
        Of a text file. By default it is detected.
    header
        Whether the first row of a table is a header or a size line. By default it is detected.
    drop_below
        Entries and weights of a smaller magnitude are not edges.
    member
        Which file of an archive, sheet, variable or graph to read, if there are several.
    columns
        The columns of an edge list that hold the two ends and perhaps the weight, by name or by
        number from 1.

    Raises
    ------
    GraphFileError
        If the file is missing, damaged, ambiguous or past a limit.

    Warns
    -----
    UserWarning
        For each of the result's `notices`.
    """
    check_threshold(drop_below)
    columns = columns.split(",") if isinstance(columns, str) else columns
    source = Source(Path(path), encoding, header, member, columns)
    if format is not None and format.lower() not in READERS:
        raise source.error(f"unknown format {format!r}; choose from {', '.join(READERS)}")
    source, entries = _read(source, format and format.lower())
    matrix = _matrix(source, entries, keep_zeros, drop_below)
    graph = Graph.from_pairs(matrix.shape[0], np.column_stack(matrix.coords), entries.labels)
    for notice in source.notices:
        warnings.warn(notice, stacklevel=2)
    return GraphFile(
        graph.n,
        graph.edges,
        graph.labels,
        matrix=matrix,
        valued=entries.valued,
        index_base=entries.index_base,
        notices=tuple(source.notices),
        read_as=printable(entries.how + "".join(f", in {name}" for name in source.within[::-1])),
        losses=tuple(source.losses),
    )


def _read(source: Source, format: str | None) -> tuple[Source, Entries]:
    """The entries of a file, and the part of it that they came from."""
    if (parts := containers.parts_of(source)) is not None:
        return _read_part(source, parts, format)
    kind = FORMATS[format] if format else detect(source)
    if source.cells is not None and not kind.tabular:
        raise source.error(f"a sheet cannot be read as {kind.title}")
    entries = kind.read(source)
    if source.member is not None:
        raise source.error(f"there is no {source.member!r} to choose: it holds one matrix")
    if source.columns and not ("column" in entries.how and kind.tabular):
        raise source.error(f"--columns is for tables of edges, and this is {kind.title}")
    return source, entries._replace(how=entries.how or kind.title)


def _read_part(
    source: Source, parts: containers.Parts, format: str | None
) -> tuple[Source, Entries]:
    """The part that the caller chose, or the only one that may be a square matrix."""
    if source.member is not None:
        # Neither a sheet nor a variable has a colon in its name, so one may follow an archive's.
        inner = ""
        if source.member not in parts:
            source.member, _, inner = source.member.partition(":")
        part = parts[containers.choose(source, list(parts))]()
        part.member = inner or None
        return _read(part, format)

    names = containers.likeliest(list(parts))
    found: dict[str, tuple[Source, Entries] | GraphFileError] = {}
    passed: dict[str, NoMatrixError] = {}
    for name in names:
        try:
            found[name] = _read(parts[name](), format)
        except NoMatrixError as error:
            passed[name] = error
        except GraphFileError as error:
            found[name] = error
        if len(found) > 1:
            break
    if len(passed) == len(names) == 1:
        raise passed[names[0]]
    if not found:
        raise source.error(f"no square matrix is among its parts: {', '.join(parts)[:200]}")
    name = containers.choose(source, [name for name in names if name not in passed])
    if isinstance(result := found[name], GraphFileError):
        raise result
    if others := [other for other in containers.data_files(list(parts)) if other != name]:
        result[0].notice(f"passed over {', '.join(others)[:200]}; --member chooses another")
    return result


def _matrix(
    source: Source, entries: Entries, keep_zeros: bool, drop_below: float
) -> sparse.coo_array:
    """The matrix with repeated entries summed, and without those that are not edges."""
    matrix = _summed(source, entries.matrix)
    if not entries.valued:
        if drop_below:
            raise source.error("--drop-below needs values, and only a pattern was read")
        matrix.data[:] = 1
        return matrix
    off_diagonal = matrix.row != matrix.col
    if drop_below:
        dropped = is_small(matrix.data, drop_below) & off_diagonal
        if dropped.any():
            source.notice(f"{dropped.sum()} entries below {drop_below:g} are not edges")
            source.lose(f"the entries below {drop_below:g} are left out, except on the diagonal")
    else:
        dropped = (matrix.data == 0) & (not (keep_zeros or entries.listed))
        places = np.column_stack(matrix.coords)[dropped & off_diagonal]
        if count := Graph.from_pairs(matrix.shape[0], places).m:
            source.notice(
                f"stored zeros at {count} pairs of vertices are not edges; --keep-zeros keeps them"
            )
    if np.isnan(matrix.data[off_diagonal]).any():
        source.notice("stored entries that are NaN count as edges")
    kept = ~dropped
    return sparse.coo_array((matrix.data[kept], (matrix.row[kept], matrix.col[kept])), matrix.shape)


def _summed(source: Source, matrix: sparse.coo_array) -> sparse.coo_array:
    """Repeated entries as one. Sums of integers must not wrap around."""
    summed = matrix.tocsr()
    if summed.nnz < matrix.nnz and matrix.dtype.kind in "iu":
        rough = sparse.coo_array((matrix.data.astype(float), matrix.coords), matrix.shape).tocsr()
        if (abs(rough.data - summed.data) > np.iinfo(matrix.dtype).max / 2).any():
            summed = rough
            source.lose("sums of repeated entries overflow their type, so all values are doubles")
    return summed.tocoo()
