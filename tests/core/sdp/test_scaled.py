from functools import cache

import networkx as nx
import numpy as np
import pytest
import reference

from epa_core import solve_sdp
from epa_core.graph import ScaledGraph, as_graph
from epa_core.projection import improvements, project
from epa_core.sdp.certificate import lower_bound
from epa_core.sdp.cutting.edges import first_edges


def scaled(graph, weights):
    return ScaledGraph.of(as_graph(graph), weights / weights.max())


@cache
def small_case(seed):
    graph = nx.gnp_random_graph(7, 0.8, seed=seed)
    ours = scaled(graph, np.random.default_rng(seed).lognormal(0, 1 + 3 * seed, len(graph.edges)))
    return ours, reference.sdp_value(graph, ours.scales)


@pytest.mark.parametrize("method", ["auto", "low_rank", "clarabel"])
@pytest.mark.parametrize("seed", range(3))
def test_against_the_full_sdp(method, seed):
    graph, value = small_case(seed)
    solution = solve_sdp(graph, method, tol=1e-3)
    assert solution.converged
    assert solution.lower - 1e-5 <= value <= solution.upper + 1e-5
    assert lower_bound(graph, solution.dual) == solution.lower


def test_a_dense_graph_with_weights_of_many_sizes_needs_few_of_its_edges():
    points = np.argwhere(np.ones((6, 6))) + np.random.default_rng(0).normal(0, 0.05, (36, 2))
    i, j = np.triu_indices(36, 1)
    graph = scaled(nx.complete_graph(36), np.linalg.norm(points[i] - points[j], axis=1) ** -3)
    solutions = [solve_sdp(graph, method, tol=1e-2) for method in ("low_rank", "interior")]
    assert max(s.lower for s in solutions) <= min(s.upper for s in solutions)
    for solution in solutions:
        assert solution.converged
        assert np.count_nonzero(solution.dual.edges / graph.scales**2 > 1e-3) < graph.m / 3
        lengths = graph.scales**2 * 2 * (36**2 - solution.gram[i, j])
        assert lengths.max() == pytest.approx(solution.upper)


@pytest.mark.parametrize("method", ["low_rank", "interior"])
def test_an_edge_that_was_left_out_comes_in(method):
    # Two cliques, held together by many light edges, of which only one is there at first.
    i, j = np.triu_indices(12, 1)
    graph = scaled(nx.complete_graph(12), np.where(i // 6 == j // 6, 1, 0.9))
    assert len(np.union1d(*first_edges(graph))) < graph.m / 2
    assert solve_sdp(graph, method, tol=1e-2).converged


@pytest.mark.parametrize("method", ["low_rank", "interior"])
def test_edges_of_the_least_scale_change_nothing(method):
    solution = solve_sdp(scaled(nx.path_graph(6), np.array([1, 1e-100, 1, 1e-50, 1])), method, 1e-2)
    matching = solve_sdp(nx.Graph([(0, 1), (2, 3), (4, 5)]))
    assert solution.converged
    assert max(solution.lower, matching.lower) <= min(solution.upper, matching.upper)


def test_without_time_only_the_heaviest_edges_prove_a_bound():
    graph = scaled(nx.star_graph(5), np.array([1, 0.1, 1, 0.1, 0.1]))
    solution = solve_sdp(graph, time_limit=0)
    assert solution.lower == pytest.approx(reference.alpha(2))
    assert lower_bound(graph, solution.dual) == pytest.approx(solution.lower)


def test_a_line_is_scored_by_scale_times_length():
    graph, _ = small_case(0)
    vectors = np.random.default_rng(0).standard_normal((3, graph.n))
    ((orders, widths),) = project(graph, vectors, 50, seed=0)

    def width(order):
        at = order.tolist().index
        return max(
            s * abs(at(u) - at(v)) for s, (u, v) in zip(graph.scales, graph.edges, strict=True)
        )

    assert widths.tolist() == [width(order) for order in orders]
    assert width([*improvements(graph, vectors, 50, seed=0)][-1]) == widths.min()


@pytest.mark.parametrize("scales", [[1], [1, 2], [0.5, 0.5], [1, 0], [1, -1], [1, np.nan]])
def test_bad_scales_are_refused(scales):
    with pytest.raises(ValueError, match="scales"):
        ScaledGraph.of(as_graph(nx.path_graph(3)), scales)


@pytest.mark.parametrize("method", ["admm", "bundle"])
def test_a_method_that_cannot_scale_says_so(method):
    with pytest.raises(ValueError, match="scaled edges"):
        solve_sdp(small_case(0)[0], method)
