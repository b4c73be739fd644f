"""True proofs of the three layout objectives verify, and nothing proves more than an optimum."""

import io
import json
from functools import cache
from itertools import count, product

import networkx as nx
import numpy as np
import pytest
from click.testing import CliRunner
from layout_reference import exact_cutwidth, exact_edge_bandwidth, exact_topological_bandwidth
from scipy.io import mmwrite
from threadpoolctl import threadpool_limits

import epa_tools
from epa_core.graph import as_graph
from epa_core.theory import round_up
from epa_tools import cli, save_certificate, verify_certificate
from epa_tools.bounds.proof import Proof
from epa_tools.layouts.bisection import middle_cut_sdp
from epa_tools.layouts.bounds import band_for_cut
from epa_tools.layouts.obstructions import Shrinker
from epa_tools.layouts.routing import Router
from epa_tools.verifier import claims

CUT, EDGE, TOPOLOGICAL = "cutwidth", "edge-bandwidth", "topological-bandwidth"
EXACT = {CUT: exact_cutwidth, EDGE: exact_edge_bandwidth, TOPOLOGICAL: exact_topological_bandwidth}
NO_LIFTS = np.empty((0, 3), int)
EXTREMES = [0, -1, 1, 2**25 - 1, 2**30 - 1, -(2**30) + 1, 2**32, 2**49, 2**62, 2**63 - 1, -(2**63)]


def minimize(objective, graph, **options):
    return getattr(epa_tools, f"minimize_{objective.replace('-', '_')}")(graph, **options)


def proves(graph, objective, bound, argument, arrays):
    graph = as_graph(graph)
    claim = {"objective": objective, "bound": bound, "argument": argument}
    claim |= {"n": graph.n, "m": graph.m}
    members = {name: np.asarray(array, np.int64) for name, array in arrays.items()}
    try:
        claims.check(claim, {"vertices": np.arange(graph.n)} | members, graph.adjacency, objective)
    except ValueError:
        return False
    return True


def most_proved(graph, objective, argument, arrays):
    graph = as_graph(graph)
    return next(k for k in count() if not proves(graph, objective, k + 1, argument, arrays))


@cache
def connected_graphs():
    graphs = [nx.gnm_random_graph(7, 7 + seed % 9, seed=seed) for seed in range(12)]
    return [nx.path_graph(4), nx.complete_graph(5), *filter(nx.is_connected, graphs)]


@cache
def optimum(objective, graph):
    return EXACT[objective](graph)


def routed(graph, objective, rng):
    router = Router(as_graph(graph), 4, objective == TOPOLOGICAL, rng, lambda: None)
    bound, witness = router.record(router.climb(rng.random(len(graph)), 5), 20)
    return round_up(bound), witness.arrays


def halved(graph, objective, rng):
    graph = as_graph(graph)
    with threadpool_limits(1):
        solved = middle_cut_sdp(graph, rng.integers(1, 3, graph.n), rng, lambda: None)
    cut = max(0, round_up(solved.bound))
    return cut if objective == CUT else band_for_cut(graph, cut), solved.witness.arrays


def spoiled(arrays, rng):
    """One member with an extreme entry, scaled until it may wrap, or of another shape."""
    for name, array in arrays.items():
        array = np.array(array, np.int64)
        variants = [array[None], array.ravel()[1:], array.ravel()[:0], array.T, np.flip(array)]
        for extreme in EXTREMES:
            entry = array.copy()
            entry.flat[rng.integers(array.size)] = extreme
            variants += [entry, np.full_like(array, extreme), np.multiply(array, extreme)]
        yield from (arrays | {name: variant} for variant in variants)
        yield {other: kept for other, kept in arrays.items() if other != name}


@pytest.mark.parametrize(
    ("objective", "graph", "argument"),
    [
        (CUT, nx.star_graph(5), "degree"),
        (CUT, nx.lollipop_graph(6, 3), "core"),
        (CUT, nx.petersen_graph(), "prefixes"),
        (CUT, nx.complete_bipartite_graph(16, 16), "middle cut"),
        (CUT, nx.grid_2d_graph(14, 14), "routing"),
        (TOPOLOGICAL, nx.star_graph(5), "degree"),
        (TOPOLOGICAL, nx.lollipop_graph(6, 3), "core"),
        (TOPOLOGICAL, nx.petersen_graph(), "prefixes"),
        (TOPOLOGICAL, nx.gnm_random_graph(40, 400, seed=0), "middle cut"),
        (TOPOLOGICAL, nx.grid_2d_graph(8, 9), "routing"),
        (EDGE, nx.star_graph(5), "degree"),
        (EDGE, nx.cycle_graph(9), "density"),
        (EDGE, nx.balanced_tree(2, 3), "alpha"),
        (EDGE, nx.complete_graph(4), "gamma"),
        (EDGE, nx.grid_2d_graph(4, 5), "splits"),
        (EDGE, nx.hypercube_graph(5), "separation"),
        (EDGE, nx.random_regular_graph(3, 900, seed=0), "inertia"),
        (EDGE, nx.balanced_tree(2, 10), "cover"),
    ],
)
def test_each_argument_verifies_for_its_own_objective_only(objective, graph, argument, tmp_path):
    graph = nx.disjoint_union(nx.path_graph(3), graph)  # so that a proof has to renumber
    matrix, proof = tmp_path / "a.mtx", tmp_path / "a.npz"
    mmwrite(matrix, nx.to_scipy_sparse_array(graph))

    def epa(*arguments):
        return CliRunner().invoke(cli.main, [*map(str, arguments), "--json"])

    flags = "--objective", objective, "--effort", 0.1, "--certificate", proof
    bound = json.loads(epa("solve", matrix, *flags).stdout)["lower_bound"]
    assert claims.read(proof)[0]["argument"] == argument
    verdict = json.loads(epa("verify", matrix, proof).stdout)
    assert (verdict["objective"], verdict["lower_bound"]) == (objective, bound)
    assert verify_certificate(proof, graph, objective) == bound
    assert claims.verify(proof, tmp_path, objective)["bound"] == bound
    for other in set(claims.OBJECTIVES) - {objective}:
        assert epa("verify", matrix, proof, "--objective", other).exit_code == 1
        with pytest.raises(ValueError, match=f"is for the objective '{objective}'"):
            verify_certificate(proof, graph, other)


@pytest.mark.parametrize("objective", EXACT)
def test_every_reported_bound_is_certified_and_true(objective, tmp_path):
    for seed in range(16):
        graph = nx.gnm_random_graph(7, seed % 8 + (1 if objective == EDGE else 5), seed=seed)
        result = minimize(objective, graph, effort=0.02, time_limit=None if seed % 4 else 0)
        assert result.lower_bound <= EXACT[objective](graph) <= result.width
        assert save_certificate(result, tmp_path / "proof") == result.lower_bound
        assert verify_certificate(tmp_path / "proof", graph, objective) == result.lower_bound
    assert save_certificate(minimize(objective, nx.empty_graph(3)), tmp_path / "proof") == 0
    assert verify_certificate(tmp_path / "proof", nx.empty_graph(3), objective) == 0


def test_a_proof_under_the_name_of_a_smaller_objective_is_rejected():
    """K_6 has cutwidth 9 and bandwidth 5. The star has edge bandwidth 5, and otherwise 3."""
    for objective, graph in ((CUT, nx.complete_graph(6)), (EDGE, nx.star_graph(6))):
        result = minimize(objective, graph)
        for other in {"bandwidth", CUT, TOPOLOGICAL} - {objective}:
            forged = result.certified()._replace(objective=other).certificate("a", result.graph)
            with pytest.raises(ValueError, match=r"unknown argument|too low|every vertex fits"):
                verify_certificate(io.BytesIO(forged), graph, other)


@pytest.mark.parametrize("objective", [CUT, TOPOLOGICAL])
@pytest.mark.parametrize(("argument", "solve"), [("routing", routed), ("middle cut", halved)])
def test_the_verifier_accepts_what_the_solver_claims_and_no_more(objective, argument, solve):
    rng, tight = np.random.default_rng(0), 0
    for graph in connected_graphs():
        bound, arrays = solve(graph, objective, rng)
        assert most_proved(graph, objective, argument, arrays) == bound <= optimum(objective, graph)
        tight += bound == optimum(objective, graph)
    assert tight  # so that an error of one would show


@pytest.mark.parametrize("objective", [CUT, TOPOLOGICAL])
@pytest.mark.parametrize(("argument", "solve"), [("routing", routed), ("middle cut", halved)])
def test_spoiled_arrays_prove_nothing_false(objective, argument, solve):
    rng = np.random.default_rng(0)
    for graph in connected_graphs()[:3]:
        for arrays in spoiled(solve(graph, objective, rng)[1], rng):
            assert not proves(graph, objective, optimum(objective, graph) + 1, argument, arrays)


def test_no_routing_of_a_path_proves_two_however_lopsided():
    """All weights and amounts up to 2 on a path, whose cutwidth is 1."""
    path = nx.path_graph(3)
    for weights, amounts in product(product(range(3), repeat=3), repeat=2):
        sent = np.outer(amounts, weights)
        flows = [[sent[0, 1:].sum(), sent[0, 2]], [-sent[1, 0], sent[1, 2]]]
        flows += [[-sent[2, 0], -sent[2, :2].sum()]]
        arrays = {"weights": weights, "sources": range(3), "amounts": amounts, "flows": flows}
        assert not proves(path, CUT, 2, "routing", arrays)
    assert proves(path, CUT, 1, "routing", arrays)


def test_counting_and_prefixes_against_brute_force():
    for graph in (g for g in nx.graph_atlas_g()[3:209:2] if g.size()):
        everyone = {"kept": range(len(graph)), "lifts": NO_LIFTS}
        is_subcubic = max(dict(graph.degree).values()) <= 3
        for objective in (CUT, TOPOLOGICAL):
            best = optimum(objective, graph)
            searched = most_proved(graph, objective, "prefixes", everyone)
            assert searched == (best if objective == CUT or is_subcubic else 0)
            assert not proves(graph, objective, best + 1, "degree", {})
            assert not proves(graph, objective, best + 1, "core", {})


def test_up_to_degree_three_no_subdivision_beats_the_prefixes():
    for seed in range(24):
        graph = nx.random_regular_graph(3, 8, seed=seed)
        graph.remove_edges_from(list(graph.edges)[seed % 4 :: 4][: seed % 3])
        bound = most_proved(graph, TOPOLOGICAL, "prefixes", {"kept": range(8), "lifts": NO_LIFTS})
        assert bound == exact_topological_bandwidth(graph)


def test_no_choice_of_lifts_proves_too_much():
    rng, helped = np.random.default_rng(0), 0
    for graph, _ in product(connected_graphs()[1:], range(12)):
        kept = rng.permutation(len(graph))[2:]
        lifts = []
        for x in set(graph) - set(kept):
            ends = rng.permutation(list(graph[x]))
            lifts += [(u, x, v) for u, v in zip(ends[::2], ends[1::2], strict=False)]
        arrays = {"kept": kept, "lifts": np.reshape(lifts, (-1, 3))}
        bound = most_proved(graph, CUT, "prefixes", arrays)
        assert bound <= optimum(CUT, graph)
        helped += bound > most_proved(graph, CUT, "prefixes", arrays | {"lifts": NO_LIFTS})
    assert helped


@pytest.mark.parametrize(
    ("kept", "lifts", "reason"),
    [
        ([0, 2], [(0, 1, 2), (0, 1, 2)], "lacks its edges"),
        ([0], [(0, 1, 0)], "lacks its edges"),
        ([0, 1, 2], [(0, 1, 2)], "passes through a kept vertex"),
        ([0, 0, 1], [], "kept twice"),
        ([0, -1], [], "bad vertices"),
    ],
)
def test_a_false_obstruction_is_named(kept, lifts, reason):
    arrays = {"kept": np.array(kept), "lifts": np.array(lifts, int).reshape(-1, 3)}
    graph = as_graph(nx.path_graph(3))
    forged = Proof(CUT, 2, "prefixes", np.arange(3), arrays).certificate("a", graph)
    with pytest.raises(ValueError, match=reason):
        verify_certificate(io.BytesIO(forged), graph, CUT)


def test_an_obstruction_proves_the_optimum_of_a_grid_and_cannot_be_spoiled():
    graph, rng = as_graph(nx.grid_2d_graph(12, 5)), np.random.default_rng(0)
    everyone = np.arange(graph.n)
    shrinker = Shrinker(graph, everyone, everyone, graph.degrees * 1.0, 10**8, rng, lambda: None)
    arrays = shrinker.rule_out(5).arrays
    assert len(arrays["kept"]) < graph.n
    assert most_proved(graph, CUT, "prefixes", arrays) == 6
    assert not any(proves(graph, CUT, 7, "prefixes", other) for other in spoiled(arrays, rng))
    assert shrinker.rule_out(6) is None


def test_spoiled_proofs_on_the_line_graph_prove_nothing_false():
    rng, arguments = np.random.default_rng(0), set()
    for seed in range(8):
        graph = nx.gnm_random_graph(6, 7, seed=seed)
        proof = minimize(EDGE, graph, effort=0.02).certified()
        arguments.add(proof.argument)
        arrays = {name: array for name, array in proof.arrays.items() if np.size(array)}
        arrays["vertices"] = proof.vertices
        too_much = exact_edge_bandwidth(graph) + 1
        for other in (arrays, *spoiled(arrays, rng)):
            assert not proves(graph, EDGE, too_much, proof.argument, other)
    assert len(arguments) > 2
