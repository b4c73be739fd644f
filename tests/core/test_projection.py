import signal
import subprocess
import sys
from itertools import count
from types import SimpleNamespace

import networkx as nx
import numpy as np
import pytest
import reference
from scipy import linalg, sparse

from epa_core import TooLargeError, embed_and_project, projection, solve_sdp
from epa_core.sdp.interval import Interval


@pytest.mark.parametrize("entries", [50, 2**19])
def test_batches_do_what_the_printed_loop_does(monkeypatch, entries):
    monkeypatch.setattr(projection, "_BATCH_ENTRIES", entries)
    graph = nx.petersen_graph()
    result = embed_and_project(graph, projections=203, seed=5)
    vectors = linalg.sqrtm(result.solutions[0].gram)
    rng, best, least = np.random.default_rng(5), list(graph), len(graph) - 1
    for _ in range(203):
        line = rng.standard_normal(len(graph))
        order = np.argsort(vectors.T @ (line / np.linalg.norm(line))).tolist()
        if reference.width(graph, order) <= least:
            best, least = order, reference.width(graph, order)
    assert (result.order, result.bandwidth) == (best, least)


@pytest.mark.parametrize("seed", range(30))
def test_bounds_and_labelling_enclose_the_optimum(seed):
    graph = reference.random_graph(seed)
    result = embed_and_project(graph, projections=200, seed=seed)
    assert result.converged
    assert result.bandwidth == reference.width(graph, result.order)
    optimum = reference.bandwidth(graph)
    assert 1 <= result.lower_bound_pi <= result.lower_bound <= optimum <= result.bandwidth


@pytest.mark.parametrize("convert", [np.asarray, sparse.csr_array])
def test_the_order_bands_a_matrix(convert):
    shuffle = np.random.default_rng(0).permutation(20)
    matrix = convert(nx.to_numpy_array(nx.path_graph(20))[shuffle][:, shuffle])
    result = embed_and_project(matrix, projections=50)
    rows, columns = matrix[result.order][:, result.order].nonzero()
    assert np.abs(rows - columns).max() == result.bandwidth == 1
    assert result.position[result.order].tolist() == list(range(20))


def test_any_labels_with_loops_and_isolated_vertices():
    graph = nx.Graph([("a", (1, 2)), ((1, 2), 3.5), (7, frozenset()), ("loop", "loop")])
    graph.add_node(b"alone")
    result = embed_and_project(graph)
    assert reference.width(graph, result.order) == result.bandwidth == result.lower_bound == 1
    assert [result.position[v] for v in result.order] == list(range(7))


@pytest.mark.parametrize("n", [1, 50_000])
def test_a_graph_without_edges(n):
    result = embed_and_project(sparse.eye_array(n))
    assert result.order.tolist() == list(range(n))
    assert (result.bandwidth, result.lower_bound, result.converged) == (0, 0, True)


def test_the_seed_decides_the_answer():
    graph = nx.hypercube_graph(4)
    first, again, other = (embed_and_project(graph, 20, seed).order for seed in (1, 1, 2))
    assert first == again != other


def test_a_large_component_is_refused_before_any_solve(monkeypatch):
    monkeypatch.setattr(projection, "solve_sdp", lambda *_: pytest.fail("solved something"))
    with pytest.raises(TooLargeError, match="50,000 vertices"):
        embed_and_project(nx.disjoint_union(nx.path_graph(3), nx.path_graph(50_000)))


@pytest.mark.parametrize(
    "setting",
    [
        {"projections": 0},
        {"projections": 1.5},
        {"seed": -1},
        {"seed": None},
        {"tol": 0},
        {"method": "sdap"},
        {"time_limit": -1},
    ],
)
def test_bad_settings_are_named_even_if_there_is_nothing_to_solve(setting):
    with pytest.raises(ValueError, match=next(iter(setting))):
        embed_and_project(nx.empty_graph(2), **setting)


def test_ctrl_c_in_the_projections_keeps_the_best_so_far(monkeypatch):
    graph, project = nx.hypercube_graph(4), projection.project
    expected = embed_and_project(graph, projections=30)

    def interrupted(graph, vectors, projections, seed):
        yield from project(graph, vectors, 30, seed)
        raise KeyboardInterrupt

    monkeypatch.setattr(projection, "project", interrupted)
    result = embed_and_project(graph)
    assert (result.order, result.interrupted, result.converged) == (expected.order, True, False)


def test_ctrl_c_in_the_sdp_still_places_every_vertex(monkeypatch):
    def interrupt(_):
        raise KeyboardInterrupt

    monkeypatch.setattr(Interval, "seconds_left", interrupt)
    graph = nx.disjoint_union(nx.cycle_graph(6), nx.path_graph(5))
    result = embed_and_project(graph)
    assert result.interrupted
    assert [solution.status for solution in result.solutions] == ["interrupted"]
    assert result.lower_bound <= 2 <= result.bandwidth == reference.width(graph, result.order)


def test_importing_the_library_is_light():
    code = "import sys; from epa_core import embed_and_project; "
    code += "print({'cvxpy', 'matplotlib', 'networkx', 'numba', 'pandas'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


@pytest.fixture
def clock(monkeypatch):
    """The time that Algorithm 1 sees, which only a test moves."""
    now = SimpleNamespace(seconds=0.0)
    monkeypatch.setattr(projection, "monotonic", lambda: now.seconds)
    return now


def test_the_projections_stop_at_the_time_limit_and_keep_their_best(monkeypatch, clock):
    graph, project = nx.hypercube_graph(4), projection.project
    monkeypatch.setattr(projection, "_BATCH_ENTRIES", 10 * 32)  # ten lines
    expected = embed_and_project(graph, projections=30)

    def slow(*arguments):
        for batch in project(*arguments):
            clock.seconds += 400
            yield batch

    monkeypatch.setattr(projection, "project", slow)
    result = embed_and_project(graph, time_limit=1000)
    assert (result.order, result.timed_out, result.converged) == (expected.order, True, False)
    assert embed_and_project(graph, projections=30, time_limit=1000).converged  # none is left out


def test_components_share_the_time_and_small_ones_pass_theirs_on(monkeypatch, clock):
    allowed = []

    def solve(graph, time_limit, **_):
        allowed.append(time_limit / projection._SDP_SHARE)
        clock.seconds += 0 if graph.n == 3 else allowed[-1]
        return solve_sdp(graph)

    monkeypatch.setattr(projection, "solve_sdp", solve)
    graph = nx.disjoint_union_all(map(nx.cycle_graph, (8, 8, 3)))
    result = embed_and_project(graph, projections=50, time_limit=60)
    assert allowed == pytest.approx([20, 30, 30])
    assert [len(solution.gram) for solution in result.solutions] == [8, 8, 3]


def test_a_generous_limit_changes_nothing():
    graph = nx.disjoint_union(nx.hypercube_graph(3), nx.path_graph(4))
    assert embed_and_project(graph, 50, time_limit=1e6).order == embed_and_project(graph, 50).order


def test_without_time_the_callers_order_is_kept():
    result = embed_and_project(nx.path_graph(30), time_limit=0)
    assert (result.order, result.converged) == (list(range(30)), False)


@pytest.mark.parametrize(("method", "looks"), [("interior", 6), ("low_rank", 5), ("admm", 19)])
def test_a_real_ctrl_c_in_the_first_round_still_gives_an_embedding(monkeypatch, method, looks):
    counter = count()

    def seconds_left(_, flops=0):
        if next(counter) == looks:
            signal.raise_signal(signal.SIGINT)

    monkeypatch.setattr(Interval, "seconds_left", seconds_left)
    shuffle = np.random.default_rng(0).permutation(40)
    matrix = nx.to_numpy_array(nx.path_graph(40))[shuffle][:, shuffle]
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)  # a shell may ignore it
    try:
        result = embed_and_project(matrix, method=method)
    finally:
        signal.signal(signal.SIGINT, previous)
    assert (result.interrupted, result.solutions[0].history) == (True, ())
    assert result.bandwidth <= 15  # the best of 100 random orders has over 25
