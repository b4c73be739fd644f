"""The arguments that bound the edge bandwidth: those of the bandwidth, on the line graph."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from scipy import sparse

from epa_tools.verifier import all_below, bandwidth, require
from epa_tools.verifier.routing import edge_list

_MOST_LINE_GRAPH_EDGES = 10_000_000


def check_degree(graph: Any, width: int) -> None:
    """The edges at some vertex do not fit into `width` + 1 places in a row."""
    require(int(np.diff(graph.indptr).max()) > width + 1, "the edges of every vertex fit")


def check_on_line_graph(
    check: Callable[..., None], graph: Any, width: int, /, edges: Any, **arrays: Any
) -> None:
    """Vertex k of the line graph is edge number `edges[k]`, as `edge_list` counts them."""
    tails, heads = edge_list(graph)
    require(edges.ndim == 1 and all_below(edges, len(tails)), "bad edges")
    require(len(np.unique(edges)) == len(edges), "an edge is named twice")
    ends = np.concatenate([tails[edges], heads[edges]])
    size = sum(degree * (degree - 1) // 2 for degree in np.bincount(ends).tolist())
    require(size > 0, "no two of the edges share a vertex")
    require(size <= _MOST_LINE_GRAPH_EDGES, "the line graph is too large")
    numbers = np.tile(np.arange(len(edges)), 2)
    incidence = sparse.csr_array((np.ones(len(ends), np.int64), (numbers, ends)))
    upper = sparse.triu(incidence @ incidence.T, 1)
    check(sparse.csr_array(upper + upper.T).sorted_indices(), width, **arrays)


ARGUMENTS: dict[str, Callable[..., None]] = {
    name: partial(check_on_line_graph, check) for name, check in bandwidth.ARGUMENTS.items()
} | {"degree": check_degree}
