"""Python objects give the graph that they mean, or an error that says what to do."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import sparse

from epa_tools.inputs import load, load_values

PATH = [[0, 1], [1, 2], [2, 3]]
WEIGHTS = np.diag([2, 3, 4], k=1) + np.diag([2, 3, 4], k=-1)
NAMES = list("abcd")
FRAME = pd.DataFrame(WEIGHTS, NAMES, NAMES)


def labelled_array():
    xarray = pytest.importorskip("xarray")
    return xarray.DataArray(FRAME[list("cadb")])


def igraph_path():
    return pytest.importorskip("igraph").Graph(PATH, edge_attrs={"weight": [2, 3, 4]})


def rustworkx_path():
    graph = pytest.importorskip("rustworkx").PyGraph()
    graph.extend_from_weighted_edge_list([(1, 2, 2), (2, 3, 3), (3, 4, {"weight": 4})])
    graph.remove_node(0)
    return graph


OBJECTS = {
    "masked": lambda: np.ma.array(np.where(WEIGHTS, WEIGHTS, 9), mask=WEIGHTS == 0),
    "masked NaN": lambda: np.ma.masked_invalid(np.where(WEIGHTS, WEIGHTS, np.nan)),
    "distances": lambda: np.where(WEIGHTS + np.eye(4), WEIGHTS, np.inf),
    "half precision": lambda: WEIGHTS.astype(np.float16),
    "nullable": lambda: FRAME.astype("Int64"),
    "nullable and reordered": lambda: FRAME.astype("Float64")[list("cadb")],
    "networkx": lambda: nx.from_numpy_array(WEIGHTS),
    "xarray": labelled_array,
    "igraph": igraph_path,
    "rustworkx": rustworkx_path,
}


@pytest.mark.parametrize("kind", OBJECTS)
def test_a_weighted_path_in_each_kind_of_object(kind):
    source = OBJECTS[kind]()
    assert load(source).edges.tolist() == PATH
    assert load(source, drop_below=2.5).edges.tolist() == PATH[1:]
    assert np.triu(load_values(source).matrix.toarray()).tolist() == np.triu(WEIGHTS).tolist()


def test_what_has_two_meanings_is_refused():
    with pytest.raises(ValueError, match="both 0 and inf"):
        load(np.where(WEIGHTS == 2, np.inf, WEIGHTS))
    with pytest.raises(ValueError, match="NaN"):
        load(FRAME.astype("Int64").mask(FRAME == 2))


def test_a_sparse_matrix_of_stored_zeros_warns():
    matrix = sparse.csr_array(WEIGHTS)
    matrix.data[:] = 0
    with pytest.warns(UserWarning, match="stored entries"):
        assert load(matrix).m == 0


def test_a_pattern_has_no_values_and_weights_in_part_are_refused():
    graph = nx.path_graph(3)
    assert load_values(graph).matrix is None
    graph.edges[0, 1]["weight"] = 2
    with pytest.raises(ValueError, match="edge 1, 2 is None"):
        load_values(graph)
