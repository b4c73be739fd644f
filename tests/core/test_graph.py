import networkx as nx
import numpy as np
import pytest
from reference import random_graph
from scipy import sparse

from epa_core.graph import Graph, as_graph


@pytest.mark.parametrize(
    "convert",
    [np.array, list, sparse.csr_array, sparse.coo_matrix, sparse.lil_array, sparse.dia_array],
)
def test_a_matrix_gives_the_pattern_of_both_triangles(convert):
    # A loop, opposite signs that would cancel in A + A', and an entry in one triangle only.
    matrix = np.array([[5, 1, 0], [-1, 0, 0], [0, 2j, 0]])
    assert as_graph(convert(matrix)).edges.tolist() == [[0, 1], [1, 2]]


def test_stored_zeros_are_not_edges_and_the_input_is_untouched():
    matrix = sparse.coo_array(([0.0, 1.0, -1.0, 3.0], ([0, 1, 1, 0], [1, 2, 2, 2])), shape=(3, 3))
    assert as_graph(matrix).edges.tolist() == [[0, 2]]
    assert matrix.nnz == 4


def test_directions_repeats_and_loops_are_dropped():
    graph = as_graph(nx.MultiDiGraph([("b", "a"), ("a", "b"), ("a", "b"), ("a", "a")]))
    assert graph.labels == ("b", "a")
    assert graph.edges.tolist() == [[0, 1]]


@pytest.mark.parametrize(
    ("source", "error", "cause"),
    [
        (nx.Graph(), ValueError, "no vertices"),
        (np.zeros((0, 0)), ValueError, "no vertices"),
        (np.ones((2, 3)), ValueError, "square"),
        (sparse.eye_array(2, 3), ValueError, "square"),
        (np.ones(4), ValueError, "square"),
        ([[0, 1], [1]], ValueError, "rows differ"),
        ([[0, np.nan], [0, 0]], ValueError, "NaN"),
        ("matrix.mtx", TypeError, "not str"),
        (None, TypeError, "not NoneType"),
    ],
)
def test_bad_input_names_its_cause(source, error, cause):
    with pytest.raises(error, match=cause):
        as_graph(source)


def test_an_edge_must_join_vertices():
    with pytest.raises(ValueError, match="outside"):
        Graph.from_pairs(2, [(0, 2)])


@pytest.mark.parametrize("seed", range(20))
def test_components_partition_the_edges(seed):
    graph = random_graph(seed, (5, 30))
    parts = as_graph(graph).components()
    expected = sorted(sorted(c) for c in nx.connected_components(graph) if len(c) > 1)
    assert [vertices.tolist() for vertices, _ in parts] == expected
    edges = [tuple(edge) for vertices, part in parts for edge in vertices[part.edges].tolist()]
    assert sorted(edges) == sorted(graph.edges)


def test_bandwidth_needs_a_permutation():
    graph = as_graph(nx.path_graph(3))
    assert graph.bandwidth(np.array([0, 2, 1])) == 2
    with pytest.raises(ValueError, match="not a permutation"):
        graph.bandwidth(np.array([0, 0, 1]))


def test_unsigned_positions_do_not_wrap():
    assert as_graph(nx.path_graph(3)).bandwidth(np.arange(3, dtype=np.uint8)) == 1


@pytest.mark.parametrize(
    ("n", "pair", "cause"),
    [(3, (0.5, 2), "whole"), (3, (0, np.nan), "outside"), (2**32, (2**31, 2**31 + 1), "too large")],
)
def test_a_pair_is_neither_rounded_nor_wrapped(n, pair, cause):
    with pytest.raises(ValueError, match=cause):
        Graph.from_pairs(n, [pair])
