import math

import networkx as nx
import numpy as np
import pytest
from scipy import linalg, sparse

from epa_core.graph import as_graph
from epa_lab.checks.search import exact_bandwidth
from epa_lab.examples.samples import mesh
from epa_tools.bounds.counting import ball_bounds
from epa_tools.bounds.covering import covering_bound
from epa_tools.bounds.dissection import dissect
from epa_tools.bounds.sparse import SparseSDP
from epa_tools.orderings.spectral import spectral_embedding
from epa_tools.verifier import inertia
from epa_tools.verifier.cover import check_cover
from epa_tools.verifier.inertia import check_inertia, fronts


def proved(graph, known=0, flops=1e12):
    start = spectral_embedding(graph, int).T
    relaxation = SparseSDP(graph, start, 2, np.random.default_rng(0))
    relaxation.solve(40, int)
    return relaxation.prove(known, flops, int)


def connected(seed, n):
    return as_graph(nx.connected_watts_strogatz_graph(n, 4, 0.4, seed=seed))


def test_the_bound_of_a_torus_is_near_its_closed_form():
    """All edges are alike, so equal weights are best, and λ is that of a cycle."""
    side, n = 40, 1600
    best = math.sqrt((2 - 2 * math.cos(2 * math.pi / side)) * n * (n * n - 1) / 12 / (2 * n))
    bound, _ = proved(as_graph(nx.grid_2d_graph(side, side, periodic=True)))
    assert 0.98 * best <= bound <= best + 1.5  # the stars add half a unit, and rounding up to one


@pytest.mark.parametrize("seed", range(12))
def test_no_bound_exceeds_the_true_bandwidth(seed):
    graph = connected(seed, 7 + seed // 2)
    assert 2 <= proved(graph)[0] <= exact_bandwidth(graph)


def test_masses_let_the_bound_ignore_a_tail():
    body = nx.random_regular_graph(6, 400, seed=0)
    tailed = body.copy()
    nx.add_path(tailed, range(399, 500))
    assert proved(as_graph(tailed))[0] >= 0.75 * proved(as_graph(body))[0]


def test_there_is_no_bound_without_a_proof():
    assert proved(mesh(300), flops=10) is None
    assert proved(mesh(300), known=300) is None


@pytest.mark.parametrize("seed", range(6))
def test_the_verifier_agrees_with_a_dense_eigensolver(seed):
    rng = np.random.default_rng(seed)
    graph = mesh(500, seed) if seed % 2 else connected(seed, 500)
    ends, masses = rng.integers(2**38, 2**40, 2 * graph.m), rng.random(graph.n) + 0.1
    half = sparse.csr_array((ends, *graph.neighbour_lists[::-1])).toarray()
    laplacian = np.diag((half + half.T).sum(axis=1)) - half - half.T
    second = linalg.eigvalsh(laplacian, np.diag(masses))[1]
    blocks = dissect(graph, spectral_embedding(graph, int).T, masses, int)
    assert len(set(blocks)) > 2
    check_inertia(graph.adjacency, 1, ends, (0.9999 * second * masses).astype(int), blocks)
    for order in (blocks, rng.integers(7, size=graph.n), np.zeros(graph.n, int)):
        with pytest.raises(ValueError, match="too heavy"):
            check_inertia(graph.adjacency, 1, ends, (1.0001 * second * masses).astype(int), order)


@pytest.fixture(scope="module")
def proof():
    bound, witness = proved(graph := mesh(600))
    check_inertia(graph.adjacency, bound - 1, *witness)
    return graph, bound, witness


@pytest.mark.parametrize(
    ("member", "change", "reason"),
    [
        ("masses", lambda a: 2 * a, "too heavy"),
        ("masses", lambda a: a // 2, "no contradiction"),
        ("masses", lambda a: -a, "negative"),
        ("masses", lambda a: a[1:], "do not fit"),
        ("ends", lambda a: a // 2, "too heavy"),
        ("ends", lambda a: a << 12, "too large"),
        ("ends", lambda a: a[1:], "do not fit"),
        ("blocks", lambda a: a[1:], "do not fit"),
    ],
)
def test_a_changed_proof_is_rejected(proof, member, change, reason):
    graph, bound, witness = proof
    changed = witness._replace(**{member: change(getattr(witness, member))})
    with pytest.raises(ValueError, match=reason):
        check_inertia(graph.adjacency, bound - 1, *changed)


def test_a_proof_proves_no_more_than_its_bound(proof):
    graph, bound, witness = proof
    with pytest.raises(ValueError, match="no contradiction"):
        check_inertia(graph.adjacency, bound, *witness)


def test_two_components_have_two_negative_eigenvalues(proof):
    graph, bound, witness = proof
    twice = sparse.block_diag([graph.adjacency] * 2, format="csr")
    with pytest.raises(ValueError, match="too heavy"):
        check_inertia(twice, bound, *(np.tile(member, 2) for member in witness))


def test_a_block_that_is_too_large_is_refused(proof, monkeypatch):
    graph, bound, witness = proof
    monkeypatch.setattr(inertia, "LARGEST_FRONT", 50)
    with pytest.raises(ValueError, match="block is too large"):
        check_inertia(graph.adjacency, bound - 1, *witness)


def test_dissection_keeps_the_fronts_of_a_mesh_small():
    graph = mesh(5000)
    blocks = dissect(graph, spectral_embedding(graph, int).T, np.ones(graph.n), int)
    assert max(len(front) for _, front in fronts(graph.adjacency, blocks)[2]) < 6 * 5000**0.5


@pytest.mark.parametrize("seed", range(8))
def test_a_cover_reaches_gamma_and_the_verifier_accepts_no_more(seed):
    graph = mesh(200, seed) if seed % 2 else connected(seed, 60)
    bound, cover = covering_bound(graph, graph.n, int)
    assert bound == ball_bounds(graph, graph.n, lambda: True)["gamma"]
    assert len(cover.centres) < graph.n
    check_cover(graph.adjacency, bound - 1, *cover)
    with pytest.raises(ValueError, match="can come first"):
        check_cover(graph.adjacency, bound, np.arange(graph.n))
    with pytest.raises(ValueError, match="can come first"):
        check_cover(graph.adjacency, bound - 1, cover.centres[:1])
