import networkx as nx
import numpy as np
import pytest
from scipy.optimize import approx_fprime

from epa_core.graph import as_graph
from epa_core.oracle import squared_distances
from epa_core.sdp.certificate import Dual, slack_matrix
from epa_core.sdp.cutting.constraints import Constraints
from epa_core.sdp.cutting.cuts import Cut, Pool, most_violated, unpack, whole_rows
from epa_core.sdp.cutting.edges import overlong_edges
from epa_core.sdp.first_order.descent import Metric
from epa_core.sdp.first_order.lagrangian import Lagrangian
from epa_core.sdp.first_order.sums import Sums


def cut(row, members, n=4, sign=1):
    return Cut(row, np.isin(range(n), members).tobytes(), sign)


def test_an_idle_cut_leaves_after_two_rounds_and_stays_once_it_returns():
    pool, extra = Pool(as_graph(nx.path_graph(4))), cut(0, [1])

    def finish_round(*violated):
        return pool.update(
            {key for key in pool.inequalities if isinstance(key, Cut)} - {extra}, violated
        )

    assert pool.inequalities == [0, 1, 2, *(cut(i, np.delete(range(4), i)) for i in range(4))]
    assert finish_round(extra) == 1
    assert finish_round(extra) == 0
    assert extra in pool.inequalities
    finish_round()
    assert extra not in pool.inequalities
    finish_round(extra)
    for _ in range(5):
        finish_round()
    assert len(pool.inequalities) == 3 + 5


def test_the_worst_relative_and_absolute_cuts_and_constraint_3():
    distances = np.full((4, 4), 10.0)
    distances[0] = 0, 0.1, 1.0, 2.0  # misses by 80% at k = 1, and by 1.9 at k = 3
    distances[2, 3] = 33
    expected = [cut(0, [1]), cut(0, [1, 2, 3]), cut(2, [3], sign=-1)]
    assert most_violated(distances, 1e-6) == (expected, pytest.approx(0.8))


def test_the_structured_operators_equal_their_definitions():
    n, rng = 70, np.random.default_rng(0)  # more than one block of each kind
    graph = as_graph(nx.gnm_random_graph(n, 80, seed=0))
    cuts = [cut(i, rng.choice(np.delete(range(n), i), 5), n, (-1) ** i) for i in range(n)]
    problem = Constraints(graph, [*cuts, *range(5, graph.m)])
    matrices = problem.as_sparse().toarray().reshape(-1, n, n)
    x, z = (a @ a.T for a in rng.standard_normal((2, n, n)))
    y = rng.random(problem.size)
    assert problem.apply(x) == pytest.approx(np.tensordot(matrices, x))
    assert problem.adjoint(y) == pytest.approx(np.tensordot(y, matrices, 1))
    assert slack_matrix(graph, problem.relaxation(x, y).dual) == pytest.approx(-problem.adjoint(y))
    schur = np.tensordot(matrices, x @ matrices @ z, axes=([1, 2], [1, 2]))
    np.testing.assert_allclose(np.triu(problem.schur(x, z)), np.triu(schur), atol=1e-8)


def test_a_dense_graph_starts_with_few_edges_and_gains_the_longest():
    graph = as_graph(nx.random_geometric_graph(120, 0.4, seed=0))
    first = [key for key in Pool(graph).inequalities if isinstance(key, int)]
    assert len(first) < graph.m / 3
    assert nx.is_connected(nx.Graph(graph.edges[first].tolist()))

    star, distances = as_graph(nx.star_graph(3)), np.add.outer(np.arange(4.0), np.arange(4.0))
    assert overlong_edges(star, distances, b=1.5, count=1).tolist() == [1, 2]


def test_the_sums_over_points_equal_those_over_distances():
    n, rng = 12, np.random.default_rng(0)
    graph, points = as_graph(nx.gnm_random_graph(n, 20, seed=0)), rng.standard_normal((n, 3)) + 5
    others = [rng.permutation(np.delete(range(n), i)) for i in range(n)]
    cuts = [cut(i, others[i][: max(i, 1)], n, (-1) ** i) for i in range(n)]
    sums, y = Sums(graph, 2.0, cuts), rng.random(graph.m + n)
    rows, members, limits = unpack(cuts, n)
    distances = squared_distances(points @ points.T)
    expected = distances[tuple(graph.edges.T)] / 2, -(members * distances[rows]).sum(1) / limits
    assert sums(points) == pytest.approx(np.concatenate(expected))
    dual = Dual(y[: graph.m] / 2, sums.pair_weights(y[graph.m :]), np.zeros(n))
    assert sums.pull(y, points) == pytest.approx(slack_matrix(graph, dual) @ points)


def test_a_pool_starts_from_what_another_solver_found():
    graph, known = as_graph(nx.complete_graph(4)), [5, cut(0, [1])]
    start = Pool(graph, known).inequalities
    assert [key for key in start if isinstance(key, Cut)] == known[1:]
    assert nx.is_connected(nx.Graph(graph.edges[start[:3]].tolist()))
    assert 5 in start


def test_the_lagrangians_gradient_equals_its_differences():
    n, rng = 6, np.random.default_rng(0)
    graph = as_graph(nx.cycle_graph(n))
    sums = Sums(graph, 2.0, [*whole_rows(n), cut(0, [1, 2], n)])
    metric = Metric(graph, np.ones(n), 0.1, rng)
    lagrangian = Lagrangian(sums, metric, 5.0, np.ones(2 * n + 1), check_clock=lambda: None)
    lagrangian.minimise(rng.standard_normal((n, 2)), rng.random(2 * n + 1))
    function, x = lagrangian._value_and_gradient, rng.standard_normal(2 * n + 1)
    differences = approx_fprime(x, lambda x: function(x)[0])
    assert function(x)[1] == pytest.approx(differences, rel=1e-4, abs=1e-3)
