"""What the functions of `epa_tools` accept as a graph, and the values that come with it."""

import os
from numbers import Number
from typing import Any, NamedTuple, TypeAlias

import networkx as nx
import numpy as np
from scipy import sparse

from epa_core.graph import Graph, GraphLike, as_graph, square_matrix
from epa_tools.threshold import INFINITIES_LEFT_OUT, check_threshold, is_small

GraphSource: TypeAlias = "GraphLike | str | os.PathLike[str]"


class Values(NamedTuple):
    """A graph, and the values of its entries with the rows and columns in its vertex order.

    `matrix` is None for a bare pattern. It may hold the diagonal, and an edge in one direction or
    both. Each of several parallel edges of a graph object has an entry of its own.
    `had_infinities` tells that a dense matrix held inf, which was taken as no edge.
    """

    graph: Graph
    matrix: sparse.coo_array | None
    had_infinities: bool = False


def load(source: GraphSource, drop_below: float = 0.0) -> Graph:
    """The graph in a file, an igraph or rustworkx graph, or anything that `as_graph` takes.

    Entries of a matrix, and weights of edges, whose magnitude is less than `drop_below` are not
    edges. No vertex is dropped.
    """
    if drop_below:
        return load_values(source, drop_below).graph
    return as_graph(_opened(source, drop_below))


def load_values(source: GraphSource, drop_below: float = 0.0) -> Values:
    """The graph that `load` gives, with its values.

    Raises a ValueError if the source has weights that cannot all be read.
    """
    check_threshold(drop_below)
    opened = _opened(source, drop_below)
    graph = as_graph(opened)
    matrix = _values_of(opened)
    had_infinities = _had_infinities(opened, matrix)
    if not drop_below or _is_path(source):
        return Values(graph, matrix, had_infinities)
    if matrix is None:
        raise ValueError("drop_below needs values or weights, and this graph has only a pattern")
    kept = ~is_small(matrix.data, drop_below)
    pairs = np.column_stack(matrix.coords)[kept]
    large = sparse.coo_array((matrix.data[kept], tuple(pairs.T)), matrix.shape)
    return Values(Graph.from_pairs(graph.n, pairs, graph.labels), large, had_infinities)


def _is_path(source: object) -> bool:
    return isinstance(source, str | os.PathLike)


def _opened(source: Any, drop_below: float) -> Any:
    """The source as something that `as_graph` takes."""
    if _is_path(source):
        from epa_tools.formats.read import read_graph  # the readers are needed for a path alone

        return read_graph(source, drop_below=drop_below)
    libraries = {kind.__module__.partition(".")[0] for kind in type(source).__mro__}
    if "igraph" in libraries and hasattr(source, "get_edgelist"):
        return _from_igraph(source)
    if "rustworkx" in libraries and hasattr(source, "weighted_edge_list"):
        return _from_rustworkx(source)
    return source


def _from_igraph(source: Any) -> nx.MultiGraph:
    """The vertices are igraph's indices, so that an order can index its `vs`."""
    graph = nx.empty_graph(source.vcount(), nx.MultiGraph)
    graph.add_edges_from(
        (*edge.tuple, {"weight": edge.attributes().get("weight")}) for edge in source.es
    )
    return graph


def _from_rustworkx(source: Any) -> nx.MultiGraph:
    """The vertices are rustworkx's indices. An edge's payload is its weight, or may name one."""
    graph = nx.empty_graph(list(source.node_indices()), nx.MultiGraph)
    for u, v, payload in source.weighted_edge_list():
        graph.add_edge(u, v, weight=payload.get("weight") if isinstance(payload, dict) else payload)
    return graph


def _values_of(source: Any) -> sparse.coo_array | None:
    if isinstance(source, nx.Graph):
        return _weights_of(source)
    if not isinstance(source, Graph):
        return _sparse(square_matrix(source))
    if getattr(source, "valued", False):  # from `read_graph`
        return source.matrix  # type: ignore[attr-defined]
    if losses := getattr(source, "losses", ()):
        raise ValueError(f"the values of this file are not available: {'; '.join(losses)}")
    return None


def _had_infinities(source: Any, matrix: Any) -> bool:
    if isinstance(source, Graph | nx.Graph) or sparse.issparse(source):
        return INFINITIES_LEFT_OUT in getattr(source, "losses", ())
    given = np.asarray(np.ma.filled(source, 0))
    given = given.astype(float) if given.dtype.hasobject else given
    return bool(np.isinf(given).sum() > np.isinf(matrix.data).sum())


def _sparse(matrix: Any) -> sparse.coo_array:
    """Sparse arrays do not take half precision."""
    return sparse.coo_array(matrix.astype(np.float32) if matrix.dtype == np.float16 else matrix)


def _weights_of(graph: nx.Graph) -> sparse.coo_array | None:
    edges = list(graph.edges(data="weight"))
    weights = [weight for _, _, weight in edges]
    if all(weight is None for weight in weights) and edges:
        return None
    for u, v, weight in edges:
        if not isinstance(weight, Number | np.bool_):
            raise ValueError(f"the 'weight' of the edge {u!r}, {v!r} is {weight!r}, not a number")
    values = np.array(weights)
    if values.dtype.hasobject:  # fractions, decimals, or integers of over 64 bits
        values = values.astype(float)
    index = {label: k for k, label in enumerate(graph)}
    pairs = np.array([(index[u], index[v]) for u, v, _ in edges], dtype=np.int64).reshape(-1, 2)
    return sparse.coo_array((values, tuple(pairs.T)), (len(index), len(index)))
