"""What `epa solve` suggests when it is the input, and not the ordering, that makes a band wide."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

import epa_tools
from epa_core.arrays import Ints
from epa_core.graph import Graph
from epa_tools.formats.errors import printable
from epa_tools.formats.read import GraphFile
from epa_tools.formats.write import file_labels

_FEWEST_ROWS = 6  # a smaller matrix is nearly complete, or has a dense row, by accident
_NEARLY_COMPLETE = 0.7  # the share of all pairs of rows that are joined
_WIDE_RANGE = 10  # the largest magnitude over the median; normal noise stays under it
_SMALL_ENTRY = 0.01  # of the largest magnitude: the threshold suggested, or the median if greater

_MOST_DENSE_ROWS = 20  # and at most a tenth of the rows
_DENSE = 3  # a dense row has this many times the neighbours of any ordinary one
_WORTH_SAYING = 2  # the factor by which the band must narrow without them
_EFFORT = 0.05  # of the search without them, as a share of the user's


def hints(graph: GraphFile, report: dict[str, Any], options: dict[str, Any]) -> Iterator[str]:
    """Sentences about a finished `report`. `options` has the `effort` and the `time_limit`."""
    objective = report["objective"]
    if graph.n < _FEWEST_ROWS or objective == "weighted-bandwidth":
        return
    yield from _small_entries(graph)
    if objective == "bandwidth" and report["status"] != "interrupted":
        yield from _dense_rows(graph, report["bandwidth"], options)


def _small_entries(graph: GraphFile) -> Iterator[str]:
    fullness = graph.m / math.comb(graph.n, 2)
    if not graph.valued or fullness < _NEARLY_COMPLETE:
        return
    matrix = graph.matrix
    values = matrix.data[matrix.row != matrix.col]
    sizes = np.abs(values if values.dtype.kind == "c" else values.astype(float))
    largest, median = float(sizes.max()), float(np.median(sizes))
    if not (0 < largest < math.inf and largest >= _WIDE_RANGE * median):
        return
    threshold = f"{max(_SMALL_ENTRY * largest, median):.1g}"
    kept = np.count_nonzero(sizes >= float(threshold))
    yield (
        f"the matrix is {fullness:.0%} full, so no order is narrow, but its magnitudes vary "
        f"widely: the median is {median:.3g} and the largest {largest:.3g}. "
        f"`--drop-below {threshold}` orders only the largest {kept:,} of the {len(sizes):,} "
        "entries off the diagonal. `--objective weighted-bandwidth` weighs them all."
    )


def _dense_rows(graph: GraphFile, width: int, options: dict[str, Any]) -> Iterator[str]:
    rows = _far_denser_than_the_rest(graph)
    if not len(rows):
        return
    most = int(graph.degrees[rows].max())
    forced = math.ceil(most / 2)
    if _WORTH_SAYING**2 * forced < width:
        return  # something else makes the band wide
    # The user's time has been spent, so under a limit only the instant orders are tried.
    without = epa_tools.minimize_bandwidth(
        _without(graph, rows),
        time_limit=None if options["time_limit"] is None else 0,
        effort=_EFFORT * min(options["effort"], 1),
        sdp=False,
    )
    if without.bandwidth >= forced or _WORTH_SAYING * without.bandwidth > width:
        return
    names = ", ".join(printable(str(label)) for label in file_labels(graph, rows))
    if len(rows) == 1:
        cause = f"row {names} is dense: its {most:,} neighbours force"
        remedy = "it and its column"
    else:
        cause = f"rows {names} are dense: up to {most:,} neighbours force"
        remedy = "them and their columns"
    verdict = "is" if without.optimal else "is at most"
    yield (
        f"{cause} a bandwidth of at least {forced}. "
        f"Without {remedy}, the bandwidth {verdict} {without.bandwidth}."
    )


def _far_denser_than_the_rest(graph: Graph) -> Ints:
    """The rows above the last wide gap among the greatest degrees, ascending."""
    most = min(_MOST_DENSE_ROWS, math.ceil(graph.n / 10))
    densest = np.argsort(-graph.degrees, kind="stable")[: most + 1]
    degrees = graph.degrees[densest]
    gaps = np.flatnonzero(degrees[:-1] >= np.maximum(_DENSE * degrees[1:], _FEWEST_ROWS))
    return np.sort(densest[: gaps.max(initial=-1) + 1])


def _without(graph: Graph, rows: Ints) -> Graph:
    """The rows are left as isolated vertices, which widen no band."""
    return Graph(graph.n, graph.edges[~np.isin(graph.edges, rows).any(axis=1)])
