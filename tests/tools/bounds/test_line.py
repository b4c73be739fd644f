from itertools import combinations

import cvxpy as cp
import networkx as nx
import numpy as np
import pytest
import reference

from epa_core import solve_sdp
from epa_core.graph import as_graph
from epa_core.oracle import required_spread, squared_distances
from epa_core.sdp.certificate import Dual, lower_bound
from epa_core.sdp.cutting.cuts import Pool
from epa_tools.bounds.line import LINE, LineConstraints
from epa_tools.bounds.pool import crowded_sets


def line_sum(k):
    return sum(((j + 1) // 2) ** 2 for j in range(1, k + 1))


def by_enumeration(graph):
    """The sharpened SDP with every constraint written out, and no limit on the trace."""
    n = graph.n
    rest, b = cp.Variable((n - 1, n - 1), PSD=True), cp.Variable()
    y = np.eye(n, n - 1) @ rest @ np.eye(n - 1, n)  # the last point is the origin
    norms = cp.outer(cp.diag(y), np.ones(n))
    d = norms + norms.T - 2 * y
    constraints = [d[tuple(graph.edges.T)] <= b, cp.sum(d) / 2 >= n**2 * (n**2 - 1) / 12]
    for i in range(n):
        others = [j for j in range(n) if j != i]
        constraints += [cp.sum_smallest(d[i, others], k) >= line_sum(k) for k in range(1, n)]
    return cp.Problem(cp.Minimize(b), constraints).solve("CLARABEL")


def assert_feasible(graph, solution):
    n, d = graph.n, squared_distances(solution.gram)
    assert np.linalg.eigvalsh(solution.gram)[0] >= 0
    assert np.trace(solution.gram) == pytest.approx(n**3)
    assert d.sum() / 2 >= n**2 * (n**2 - 1) / 12
    assert (np.sort(d)[:, 1:].cumsum(axis=1) >= [line_sum(k) for k in range(1, n)]).all()
    assert d[tuple(graph.edges.T)].max() == pytest.approx(solution.upper)


@pytest.mark.parametrize(
    ("seed", "method"), [*((seed, "auto") for seed in range(8)), (0, "sdpa"), (1, "clarabel")]
)
def test_against_a_second_formulation(seed, method):
    graph = as_graph(reference.random_graph(seed, (5, 10)))
    solution, value = solve_sdp(graph, method, sharpened=True), by_enumeration(graph)
    assert solution.converged
    assert solution.lower * (1 - 1e-6) <= value <= solution.upper * (1 + 1e-6)
    assert_feasible(graph, solution)


@pytest.mark.parametrize(("graph", "value"), [(nx.path_graph(20), 1), (nx.complete_graph(8), 12)])
def test_closed_forms(graph, value):
    solution = solve_sdp(graph, sharpened=True)
    assert solution.converged
    assert solution.lower <= value <= solution.upper


@pytest.mark.parametrize("limit", [{"time_limit": 0}, {"rounds": 1}])
def test_a_run_cut_short_is_still_valid(limit):
    graph = as_graph(nx.balanced_tree(2, 4))
    short, full = solve_sdp(graph, sharpened=True, **limit), solve_sdp(graph, sharpened=True)
    assert not short.converged
    assert short.lower <= full.lower <= short.upper
    assert_feasible(graph, short)


def test_it_beats_the_papers_bound():
    graph = nx.hypercube_graph(5)
    assert solve_sdp(graph).bandwidth_bound < solve_sdp(graph, sharpened=True).bandwidth_bound <= 13


def test_each_sdp_ignores_the_multipliers_of_the_other():
    graph = as_graph(nx.complete_graph(8))
    assert lower_bound(graph, solve_sdp(graph, sharpened=True).dual) <= 8 * 9 / 12
    star, mu = as_graph(nx.star_graph(4)), np.random.default_rng(0).normal(size=5)
    assert lower_bound(star, Dual(np.ones(4), -np.ones((5, 5)), mu), LINE) <= 4


@pytest.mark.parametrize("method", ["bundle", "admm", "low_rank"])
def test_solvers_that_need_the_sphere_say_so(method):
    with pytest.raises(ValueError, match="cannot solve the sharpened SDP"):
        solve_sdp(nx.path_graph(4), method, sharpened=True)


def test_the_schur_matrix_against_its_definition():
    graph = as_graph(nx.lollipop_graph(4, 3))
    problem = LineConstraints(graph, Pool(graph).inequalities)
    x, z = (a @ a.T for a in np.random.default_rng(0).normal(size=(2, 7, 7)))
    matrices = problem.as_sparse().toarray().reshape(-1, 7, 7)
    expected = np.einsum("pij,jk,qkl,li->pq", matrices, x, matrices, z, optimize=True)
    assert np.triu(problem.schur(x, z)) == pytest.approx(np.triu(expected))


def test_crowded_sets_are_crowded_and_a_line_has_none():
    points = np.arange(12.0)[:, None]
    assert not list(crowded_sets(points * 1.000001))
    points[3:9] = 5.5 + (points[3:9] - 5.5) / 2
    found = list(crowded_sets(points))
    assert found
    for members in found:
        spread = sum((a - b) ** 2 for a, b in combinations(points[members, 0], 2))
        assert spread < required_spread(members.sum())
