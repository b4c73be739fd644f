"""`minimize_weighted_bandwidth`, against brute force and against itself."""

import pickle
import signal
from functools import cache
from itertools import permutations

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import io, sparse

from epa_core import TooLargeError, embed_and_project
from epa_tools import (
    minimize_bandwidth,
    minimize_weighted_bandwidth,
    save_certificate,
    verify_certificate,
)
from epa_tools.bounds.branching import Branching
from epa_tools.verifier import claims
from epa_tools.verifier.weighted_bandwidth import ARGUMENTS, limits_below
from epa_tools.weighted.weights import MAX_ROWS, load_weighted, magnitudes

OBJECTIVE = "weighted-bandwidth"
QUICK = {"effort": 0.002, "sdp": False}


def couplings(n, seed, density=0.6):
    """By the seed, the weights are log-normal, spread over many decades, or full of ties."""
    rng = np.random.default_rng(seed)
    weights = [
        rng.lognormal(0, 0.5, (n, n)),
        rng.lognormal(0, 4, (n, n)),
        rng.integers(1, 5, (n, n)),
    ]
    upper = np.triu(weights[seed % 3] * (rng.random((n, n)) < density), 1)
    upper[0, 1] = 1
    return upper + upper.T


def width(matrix, order):
    assert sorted(order) == list(range(len(matrix)))
    places = np.arange(len(matrix))
    return (np.abs(matrix[np.ix_(order, order)]) * np.abs(places[:, None] - places)).max()


@cache
def all_positions(n):
    return np.array(list(permutations(range(n))))


def optimum(matrix):
    i, j = np.nonzero(np.triu(matrix))
    positions = all_positions(len(matrix))
    return (matrix[i, j] * np.abs(positions[:, i] - positions[:, j])).max(axis=1).min()


def verified(result, matrix, folder):
    save_certificate(result, folder / "bound.npz")
    return verify_certificate(folder / "bound.npz", matrix, OBJECTIVE)


@pytest.mark.parametrize("seed", range(24))
def test_width_and_bound_meet_at_the_optimum(seed, tmp_path):
    matrix = couplings(3 + seed % 5, seed, density=(0.3, 0.9)[seed % 2])
    result = minimize_weighted_bandwidth(matrix, seed, effort=0.02, sdp=seed < 6)
    assert result.width == width(matrix, result.order) == optimum(matrix)
    assert result.optimal
    assert verified(result, matrix, tmp_path) == result.width


@pytest.mark.parametrize("seed", range(6))
def test_plain_brackets_the_optimum(seed, tmp_path):
    matrix = couplings(7, seed, density=0.9)
    result = minimize_weighted_bandwidth(matrix, plain=True)
    assert verified(result, matrix, tmp_path) <= result.lower_bound <= optimum(matrix)
    assert optimum(matrix) <= result.width == width(matrix, result.order)


@pytest.mark.parametrize("seed", range(9))
def test_the_verifier_follows_longer_searches(seed, tmp_path):
    """It must narrow the windows exactly as far as the search did."""
    matrix = couplings(20 + 3 * seed, seed, density=0.2)
    result = minimize_weighted_bandwidth(matrix, **QUICK)
    assert verified(result, matrix, tmp_path) == result.lower_bound <= result.width


def test_the_separation_sdp_bounds_a_full_random_matrix(tmp_path):
    matrix = np.random.default_rng(0).random((40, 40))
    result = minimize_weighted_bandwidth(matrix, effort=0.01, sdp=False)
    assert (result.bound_source, result.bound_program) == ("sdp", "separation")
    assert verified(result, matrix, tmp_path) == result.lower_bound > result.width / 1.5


@pytest.mark.parametrize("factor", [1e-300, 0.1, 3.7, -1j, 1e300])
@pytest.mark.parametrize(("seed", "options"), [(0, {"effort": 0.002}), (2, QUICK)])
def test_scaling_the_weights_scales_the_answer(factor, seed, options, tmp_path):
    matrix = couplings(30, seed, density=0.2)
    given = minimize_weighted_bandwidth(matrix, **options)
    scaled = minimize_weighted_bandwidth(factor * matrix, **options)
    assert scaled.width / abs(factor) == pytest.approx(given.width, rel=1e-12)
    assert verified(scaled, factor * matrix, tmp_path) / abs(factor) == pytest.approx(
        given.lower_bound, rel=1e-12
    )


def test_equal_weights_give_the_bandwidth(tmp_path):
    graph = nx.petersen_graph()
    matrix = 0.3 * nx.to_numpy_array(graph)
    seen = []
    result = minimize_weighted_bandwidth(matrix, callback=seen.append, **QUICK)
    unweighted = minimize_bandwidth(graph, **QUICK)
    assert result.order.tolist() == unweighted.order
    assert result.width == 0.3 * unweighted.bandwidth >= seen[-1].lower_bound
    assert verified(result, matrix, tmp_path) == 0.3 * unweighted.lower_bound
    assert minimize_weighted_bandwidth(graph, **QUICK).width == unweighted.bandwidth


def test_plain_with_equal_weights_is_algorithm_1():
    tree = nx.balanced_tree(2, 3)
    result = minimize_weighted_bandwidth(2 * nx.to_numpy_array(tree), plain=True)
    paper = embed_and_project(tree)
    assert (result.width, result.lower_bound) == (2 * paper.bandwidth, 2 * paper.lower_bound)


def test_blocks_with_negligible_couplings_are_ordered_apart(tmp_path):
    blocks = [couplings(7, 0), 2 * couplings(7, 3), couplings(6, 2), np.zeros((1, 1))]
    matrix = sparse.block_diag(blocks).toarray() + 1e-9
    shuffle = np.random.default_rng(0).permutation(len(matrix))
    matrix = matrix[np.ix_(shuffle, shuffle)]
    result = minimize_weighted_bandwidth(matrix, effort=0.02, sdp=False)
    assert result.width == pytest.approx(max(map(optimum, blocks[:3])))
    assert verified(result, matrix, tmp_path) == result.width


@pytest.mark.parametrize("matrix", [np.eye(3), [[5]]])
def test_no_coupling_has_width_zero(matrix, tmp_path):
    result = minimize_weighted_bandwidth(matrix)
    assert result.width == result.lower_bound == verified(result, matrix, tmp_path) == 0


def test_every_kind_of_source_gives_the_larger_magnitude(tmp_path):
    matrix = np.array([[9, -128, 0], [2, 9, 0], [3, 1, np.iinfo(np.int8).max]], np.int8)
    expected = [[0, 128, 3], [128, 0, 1], [3, 1, 0]]
    io.mmwrite(tmp_path / "a.mtx", sparse.coo_array(matrix.astype(int)))
    frame = pd.DataFrame(matrix, list("abc"), list("abc"))[list("cab")]
    network = nx.MultiDiGraph(nx.from_numpy_array(matrix.astype(int), create_using=nx.DiGraph))
    network.add_edge(2, 0, weight=-2)
    for source in (
        matrix,
        sparse.csc_matrix(matrix),
        1j * matrix,
        frame,
        network,
        tmp_path / "a.mtx",
    ):
        assert magnitudes(source).toarray().tolist() == expected
    assert load_weighted(matrix, drop_below=3).weights.tolist() == [128, 3]


def test_the_order_bears_the_callers_labels():
    graph = nx.Graph(
        [("a", "b", {"weight": 1}), ("a", "c", {"weight": 4}), ("b", "c", {"weight": 3})]
    )
    result = pickle.loads(pickle.dumps(minimize_weighted_bandwidth(graph)))
    assert (result.order[1], result.position["c"], result.input_width) == ("c", 1, 8)


@pytest.mark.parametrize(
    ("value", "cause"), [(np.inf, "inf"), (np.nan, "NaN"), (1e308, "overflow")]
)
@pytest.mark.parametrize("kind", [np.array, sparse.coo_array, nx.from_numpy_array])
def test_a_weight_that_is_no_number_is_refused(value, cause, kind):
    with pytest.raises(ValueError, match=cause):
        minimize_weighted_bandwidth(kind(np.array([[0, value, 1], [value, 0, 2], [1, 2, 0]])))


def test_a_matrix_past_the_limits_is_refused(monkeypatch):
    with pytest.raises(TooLargeError, match="50,000"):  # converting it would take 20 GB
        minimize_weighted_bandwidth(np.broadcast_to(1.0, (MAX_ROWS + 1, MAX_ROWS + 1)))
    monkeypatch.setattr("epa_tools.weighted.weights.MAX_PAIRS", 9)
    with pytest.raises(TooLargeError, match="drop_below"):
        minimize_weighted_bandwidth(np.ones((5, 5)))


@pytest.mark.parametrize("plain", [False, True])
def test_a_run_without_time_still_answers(plain, tmp_path):
    matrix = couplings(40, 0, density=0.1)
    result = minimize_weighted_bandwidth(matrix, time_limit=0, plain=plain)
    assert result.status == "time limit"
    assert 0 < verified(result, matrix, tmp_path) < result.width == width(matrix, result.order)
    assert plain or result.width < result.input_width


@pytest.mark.parametrize(("plain", "reports"), [(True, 2), (False, 2), (False, 20), (False, 150)])
def test_ctrl_c_keeps_the_best_so_far(plain, reports, tmp_path):
    """The second report comes from inside the SDP."""
    matrix, seen = couplings(40, 0, density=0.3), []

    def press(progress):
        seen.append(progress)
        if len(seen) == reports:
            signal.raise_signal(signal.SIGINT)

    result = minimize_weighted_bandwidth(matrix, plain=plain, effort=0.01, callback=press)
    assert result.status == "interrupted"
    assert len(seen) <= reports + 1
    assert result.width == width(matrix, result.order) <= seen[-1].width
    assert result.lower_bound >= seen[-1].lower_bound


def test_both_sides_find_the_same_limits_at_the_ends_of_the_floats():
    rng = np.random.default_rng(0)
    for unit in (5e-324, 1e-310, 0.1, 1, 1e305):
        graph = load_weighted(unit * rng.integers(1, 30, (12, 12)))
        for product in graph.weights[:20] * rng.integers(1, 12, 20):
            for bound in (np.nextafter(product, 0), product, np.nextafter(product, np.inf)):
                if bound > 0:
                    expected = (graph.weights[:, None] * np.arange(1, 12) < bound).sum(axis=1)
                    assert graph.limits(bound).tolist() == expected.tolist()
                    upper = sparse.triu(graph.matrix(graph.weights), format="csr")
                    assert limits_below(upper, bound).tolist() == expected.tolist()


def false_proofs(graph, bound, rng):
    """Sound proofs for other bounds, and arrays at random, for each kind of argument."""
    n = graph.n
    for centre in (*range(-1, n + 1), [0]):
        yield "ball", {"centre": centre}
        yield "uniform alpha", {"centre": centre}
    yield "uniform density", {}
    yield "uniform gamma", {}
    for share in (0.5, 0.8, 0.99):
        search = Branching(graph, np.maximum(graph.limits(share * bound), 1), np.ones(n))
        search.advance(10**6)
        if search.proof is not None:
            yield "splits", {"splits": search.proof}
            yield "uniform splits", {"splits": search.proof}
    for count in range(12):
        yield "splits", {"splits": rng.integers(n, size=(count, 2))}
    for span in range(-1, n + 1):
        for pairs in range(0, n * n // 2, 2):
            size = int(rng.choice([1, 30, 2**62]))
            arrays = {"diagonal": np.full(n, size), "pairs": rng.integers(-size, 1, pairs)}
            yield "separation", {"span": span, "reach": 1, "scale": 8, **arrays}


@pytest.mark.parametrize("seed", range(9))
def test_no_argument_proves_more_than_the_optimum(seed):
    unit = (1, 1e-320, 1e290)[seed // 3]
    graph = load_weighted(unit * couplings(6, seed, density=0.8))
    whole = graph.matrix(graph.weights)
    bound = float(np.nextafter(optimum(whole.toarray()), np.inf))
    for argument, arrays in false_proofs(graph, bound, np.random.default_rng(seed)):
        arrays = {name: np.array(array, np.int64) for name, array in arrays.items()}
        claim = {"objective": OBJECTIVE, "n": graph.n, "m": graph.m, "bound": bound}
        assert argument in ARGUMENTS
        with pytest.raises(ValueError, match=r"\w"):
            claims.check(
                claim | {"argument": argument},
                arrays | {"vertices": np.arange(6)},
                whole,
                OBJECTIVE,
            )


def test_a_certificate_is_bound_to_the_weights_and_the_objective(tmp_path):
    matrix = couplings(7, 0)
    result = minimize_weighted_bandwidth(matrix, effort=0.02, sdp=False)
    assert verified(result, matrix, tmp_path) == result.width
    for lighter in (0.999 * matrix, np.minimum(matrix, 0.1)):
        with pytest.raises(ValueError, match=r"open|fits|more splits"):
            verify_certificate(tmp_path / "bound.npz", lighter, OBJECTIVE)
    with pytest.raises(ValueError, match="objective"):
        verify_certificate(tmp_path / "bound.npz", matrix)
