import threading
import time

import networkx as nx
import numpy as np
import pytest
from scipy import sparse
from scipy.io import mmwrite
from threadpoolctl import threadpool_limits

from epa_core.graph import as_graph
from epa_core.labelling import invert
from epa_core.sdp.interval import OutOfTime
from epa_core.sdp.threads import allowance
from epa_lab.examples.samples import mesh
from epa_tools import minimize_bandwidth, save_certificate, verify_certificate
from epa_tools.minimize.team import run_together
from epa_tools.orderings.cuthill_mckee import classic_orders
from epa_tools.orderings.multilevel import Hierarchy
from epa_tools.orderings.springs import settle
from epa_tools.run import Objective, Run

EFFORT = 0.02


def width(graph, order):
    return graph.bandwidth(invert(np.asarray(order)))


def shuffled(graph):
    graph = as_graph(graph)
    return graph.renumbered(np.random.default_rng(1).permutation(graph.n))


@pytest.mark.parametrize("seed", range(10))
def test_the_sweeps_are_those_of_cuthill_and_mckee(seed):
    network = nx.connected_watts_strogatz_graph(40, 4, 0.3, seed=seed)
    _, *sweeps = classic_orders(as_graph(network), np.zeros(40, int))
    source, by_degree = 0, lambda v: (network.degree[v], v)
    for order in sweeps:
        tree = nx.bfs_edges(network, source, sort_neighbors=lambda vs: sorted(vs, key=by_degree))
        assert order.tolist() == [source, *(v for _, v in tree)]
        source = min(list(nx.bfs_layers(network, source))[-1], key=by_degree)


def test_with_no_time_each_of_many_components_gets_a_peripheral_start():
    ladders = sparse.block_diag([as_graph(nx.path_graph(k % 9 + 1)).adjacency for k in range(900)])
    assert minimize_bandwidth(shuffled(ladders), time_limit=0).bandwidth == 1


def test_springs_turn_a_grid_that_lies_nearly_across():
    """Sorted along a line at 70 degrees to its length, a 20 by 100 grid is over 50 wide."""
    graph = as_graph(nx.grid_2d_graph(20, 100))
    start = np.argsort(np.array(graph.labels) @ [0.94, 0.34])
    *_, order = settle(graph, start, 1500)
    assert width(graph, start) > 50
    assert width(graph, order) < 30  # the optimum is 20; the last few units need swaps


def test_coarse_copies_find_the_shape_of_a_long_block():
    graph = as_graph(nx.grid_graph([130, 9, 9]))
    hierarchy, start = Hierarchy(graph, int), np.arange(graph.n)
    assert hierarchy.depth == 1
    assert width(graph, hierarchy.reshape(start, 1e7, int)) < width(graph, start) / 3


def test_a_graph_with_hubs_is_not_coarsened():
    assert Hierarchy(as_graph(nx.full_rary_tree(30, 11_000)), int).depth == 0


def test_a_mesh_ends_far_below_the_classic_orderings():
    result = minimize_bandwidth(graph := mesh(3000), effort=0.1)
    classic = min(width(graph, order) for order in classic_orders(graph, np.zeros(3000, int)))
    assert (result.embedding, result.status) == ("sdp", "finished")
    assert result.lower_bound < width(graph, result.order) == result.bandwidth < 0.8 * classic


def test_the_number_of_threads_does_not_change_the_answer():
    results = []
    for threads in (1, 3):
        with threadpool_limits(threads):
            results.append(minimize_bandwidth(mesh(1500), 5, effort=EFFORT))
    assert results[0].order.tolist() == results[1].order.tolist()
    assert results[0].lower_bound == results[1].lower_bound


@pytest.mark.parametrize(
    ("network", "sdp", "source"),
    [
        (nx.random_regular_graph(4, 1400, seed=0), True, "sdp"),
        (nx.random_regular_graph(4, 1400, seed=0), False, "gamma"),
        (nx.compose(nx.balanced_tree(3, 6), nx.path_graph(range(1092, 1300))), True, "alpha"),
        (nx.star_graph(1400), True, "degree"),
    ],
)
def test_each_bound_has_a_certificate_in_the_callers_numbering(network, sdp, source, tmp_path):
    graph = shuffled(nx.disjoint_union_all([nx.cycle_graph(30), network, nx.empty_graph(2)]))
    result = minimize_bandwidth(graph, effort=EFFORT, sdp=sdp)
    assert result.bound_source == source
    assert result.bound_program == ("sparse" if source == "sdp" else None)
    save_certificate(result, tmp_path / "proof.npz")
    assert verify_certificate(tmp_path / "proof.npz", graph) == result.lower_bound


def run_jobs(*jobs, callback=None):
    def search(record):
        token = allowance.set(2)
        try:
            run_together(record, jobs, (0, 1))
        finally:
            allowance.reset(token)

    run = Run(callback=callback)
    run.solve(Objective(width, search, bounds=id), mesh(10))
    return run


def test_a_run_that_is_cut_short_keeps_what_a_job_found_and_leaves_no_thread():
    def endless(fork):
        fork.raise_bound({"found": 2})
        while True:
            time.sleep(0.05)
            fork.report()

    def stop(progress):
        if progress.lower_bound:
            raise OutOfTime

    before = threading.enumerate()
    run = run_jobs(endless, callback=stop)
    assert (run.bounds.best.source, run.status) == ("found", "time limit")
    assert threading.enumerate() == before


def test_ties_go_to_the_earlier_job_even_if_it_ends_later():
    second_ended = threading.Event()

    def first(fork):
        assert second_ended.wait(60)
        fork.raise_bound({"first": 9})

    def second(fork):
        fork.raise_bound({"second": 9})
        second_ended.set()

    assert run_jobs(first, second).bounds.best.source == "first"


def test_the_error_of_a_job_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        run_jobs(lambda _: 1 / 0)


def test_a_path_is_read_and_small_entries_can_be_dropped(tmp_path):
    matrix = np.eye(5, k=1) + 1e-9 * np.eye(5, k=4)
    mmwrite(tmp_path / "ring.mtx", sparse.coo_array(matrix))
    assert minimize_bandwidth(tmp_path / "ring.mtx").bandwidth == 2
    with pytest.warns(UserWarning, match="below"):
        assert minimize_bandwidth(tmp_path / "ring.mtx", drop_below=1e-6).bandwidth == 1
