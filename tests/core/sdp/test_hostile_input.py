"""No array, however extreme or inconsistent, makes a certificate prove what is false."""

from dataclasses import replace
from functools import cache

import networkx as nx
import numpy as np
import pytest
import reference

from epa_core.graph import Graph, as_graph
from epa_core.sdp import spectrum
from epa_core.sdp.certificate import Dual, lower_bound, polish
from epa_core.sdp.interval import Interval
from epa_core.sdp.problem import SPHERE
from epa_core.sdp.repair import is_feasible
from epa_core.sdp.solve import solve_problem
from epa_tools.bounds.line import LINE

EXTREMES = [np.nan, np.inf, 1.7e308, 1e200, 1e154, 1e80, 1e17, 1, 1e-80, 1e-162, 1e-308, 5e-324, 0]
PROBLEMS = {"sphere": SPHERE, "line": LINE}
CASES = [(name, seed) for name in PROBLEMS for seed in range(3)]


@cache
def solved(name, seed):
    graph = as_graph(reference.random_graph(seed))
    return graph, PROBLEMS[name], solve_problem(graph, PROBLEMS[name], tol=1e-6)


def arrays_of(dual):
    return {name: array for name, array in vars(dual).items() if array is not None}


def spoiled(array, rng):
    """The array as it is, or times an extreme number, or with some entries replaced by one."""
    extreme = rng.choice(EXTREMES) * rng.choice([1, -1])
    with np.errstate(all="ignore"):
        replaced = np.where(rng.random(array.shape) < rng.random(), extreme, array)
        return [array, array, array * extreme, replaced][rng.integers(4)]


@pytest.mark.parametrize(("name", "seed"), CASES)
def test_extreme_multipliers(name, seed):
    graph, problem, solution = solved(name, seed)
    rng = np.random.default_rng(seed)
    bounds = []
    for _ in range(100):
        dual = Dual(**{key: spoiled(a, rng) for key, a in arrays_of(solution.dual).items()})
        bounds.append(lower_bound(graph, dual, problem))
        bounds.append(lower_bound(graph, polish(graph, dual, solution.upper, 1e-3), problem))
    assert all(0 <= bound <= solution.upper for bound in bounds)
    assert max(bounds) > 0.99 * solution.upper  # so it does not just refuse everything


@pytest.mark.parametrize(("name", "seed"), CASES)
def test_a_dual_point_proves_the_same_at_any_scale_or_nothing(name, seed):
    graph, problem, solution = solved(name, seed)
    multipliers = {key: a for key, a in arrays_of(solution.dual).items() if key != "sets"}
    for power in [*range(-1074, -1050), -1000, -200, 200, 1000, 1015]:
        scaled = {key: np.ldexp(array, power) for key, array in multipliers.items()}
        bound = lower_bound(graph, replace(solution.dual, **scaled), problem)
        assert bound == (pytest.approx(solution.lower) if abs(power) <= 200 else 0)


@pytest.mark.parametrize("kind", [np.int8, np.uint8, np.int64, np.float16, np.float32, bool])
def test_the_type_of_the_multipliers_does_not_matter(kind):
    graph = as_graph(nx.complete_graph(4))
    size = (
        np.iinfo(kind).max // 2 + 1 if np.issubdtype(kind, np.integer) else 1
    )  # doubled, it wraps
    arrays = [(size * a).astype(kind) for a in (np.ones(6), 1 - np.eye(4), np.zeros(4))]
    expected = lower_bound(graph, Dual(*(array.astype(float) for array in arrays)))
    assert lower_bound(graph, Dual(*arrays)) == expected <= 4 * 5 / 12


@pytest.mark.parametrize("key", ["edges", "pairs", "diagonal", "set_weights"])
def test_an_array_that_would_broadcast_is_refused(key):
    graph, problem, solution = solved("line", 0)
    dual = replace(solution.dual, sets=np.ones((2, graph.n)), set_weights=np.zeros(2))
    with pytest.raises(ValueError, match=f"{key} must have shape"):
        lower_bound(graph, replace(dual, **{key: getattr(dual, key)[:1]}), problem)


@pytest.mark.parametrize("entry", [2, 0.5, -1])
def test_a_set_must_be_of_zeros_and_ones(entry):
    graph, problem, solution = solved("line", 0)
    sets, set_weights = entry * solution.dual.sets, solution.dual.set_weights / entry**2
    dual = replace(solution.dual, sets=sets, set_weights=set_weights)
    assert lower_bound(graph, dual, problem) == 0


@pytest.mark.parametrize(("name", "seed"), CASES)
def test_extreme_matrices(name, seed):
    graph, problem, solution = solved(name, seed)
    rng = np.random.default_rng(seed)
    uppers = []
    for _ in range(40):
        interval = Interval(graph, 1e-4, problem=problem)
        interval.certify_upper(spoiled(solution.gram, rng))
        result = interval.finish("stalled")
        uppers.append(result.upper)
        if problem.on_sphere:
            reference.assert_attains(reference.to_networkx(graph), result.gram, result.upper)
    assert all(upper >= solution.lower for upper in uppers)
    assert min(uppers) < 1.01 * solution.upper


@pytest.mark.parametrize("entry", [np.nan, np.inf, -np.inf, 1.7e308])
@pytest.mark.parametrize("n", [3, 70])  # LAPACK takes a larger matrix in blocks
def test_what_is_not_finite_is_not_definite(entry, n):
    matrix = n**2 * np.eye(n)
    matrix[0, n - 1] = matrix[n - 1, 0] = entry
    assert not spectrum.is_definite(matrix)
    assert spectrum.deficit(matrix) > 1e308
    assert not is_feasible(matrix)
    with pytest.raises(np.linalg.LinAlgError):
        spectrum.inverse_factor(matrix)


def test_a_factor_that_overflows_into_nan_is_no_success():
    matrix = np.array([[1e-300, 0, 1e200], [0, 1, 0], [1e200, 0, 1]])
    assert not spectrum.is_definite(matrix)
    assert spectrum.deficit(matrix) == pytest.approx(1e200)


def test_a_polish_without_a_least_error_ends():
    graph = as_graph(nx.path_graph(3))
    dual = polish(graph, Dual(np.ones(2), np.zeros((3, 3)), np.ones(3)), value=1.0, error=0.0)
    assert (dual.edges > 1).all()


def test_a_small_integer_type_for_n_does_not_wrap():
    edges = np.array([[0, 1]])
    dual = Dual(np.ones(1), np.zeros((40, 40)), np.ones(40))
    assert lower_bound(Graph(np.int16(40), edges), dual) == 0  # 40³ is negative in 16 bits
