import io

import networkx as nx
import numpy as np
import pytest

from epa_core.graph import as_graph
from epa_core.labelling import invert
from epa_lab.study.long_run import close
from epa_lab.study.task import Task
from epa_tools.verifier import claims


def closed(component, lower_bound, effort=0.1):
    """A path comes first, so that the search is on a renumbered part of the graph."""
    graph = as_graph(nx.disjoint_union(nx.path_graph(3), component))
    settings = {"effort": effort, "lower_bound": lower_bound, "order": list(range(graph.n))}
    return graph, close(Task("test", graph, 0, settings))


def test_a_width_that_is_ruled_out_gets_a_certificate():
    graph, row = closed(nx.hypercube_graph(4), 6)  # Harper's optimum is 7
    assert (row["outcome"], row["lower_bound"]) == ("proved", 7)
    claim, arrays = claims.read(io.BytesIO(row["certificate"]))
    claims.check(claim, arrays, graph.adjacency)
    assert (claim["bound"], len(arrays["splits"])) == (7, row["splits"])


def test_a_width_that_can_be_met_gets_an_order():
    graph, row = closed(nx.hypercube_graph(4), 7)
    assert (row["outcome"], row["lower_bound"], row["bandwidth"]) == ("narrowed", 7, 7)
    assert np.array_equal(np.sort(row["order"]), np.arange(graph.n))
    assert graph.bandwidth(invert(row["order"])) == 7


@pytest.mark.parametrize("effort", [1e-9, 1e-3])
def test_too_little_work_proves_nothing(effort):
    _, row = closed(nx.hypercube_graph(6), 22, effort)  # the optimum is 23
    assert row["outcome"] == "open"
    assert (row["lower_bound"], row["certificate"]) == (22, b"")
