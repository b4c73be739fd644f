"""Whatever its arrays hold, no argument proves a bound above a known bandwidth."""

import os
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
import reference
from click.testing import CliRunner
from scipy import io, sparse
from scipy.sparse.csgraph import dijkstra

from epa_core.graph import as_graph
from epa_tools import minimize_bandwidth, save_certificate
from epa_tools.bounds.branching import Branching
from epa_tools.cli import main
from epa_tools.verifier import claims, definite
from epa_tools.verifier.bandwidth import ARGUMENTS

HERE = Path(__file__).parent
TRIALS = int(os.environ.get("EPA_TRIALS", "10"))  # for each graph and argument
EXTREMES = [0, 1, -1, 2**26, 2**31, 2**32 - 1, 2**50, 2**53 + 1, 2**62, 2**63 - 1, -(2**63)]
# On paths and complete graphs the arguments are tight, so the least slip would pass a false proof.
GRAPHS = [
    nx.path_graph(7),
    nx.complete_graph(5),
    nx.star_graph(6),
    nx.cycle_graph(8),
    nx.barbell_graph(3, 1),
    *(reference.random_graph(seed, sizes=(5, 8)) for seed in range(5)),
]


def nearly_sound(argument, graph, width, rng):
    """Arrays of the right shapes, such as prove the bandwidth or come close to it."""
    n = graph.n
    unit = 2 ** int(rng.integers(4, 45))
    ends = np.full(2 * graph.m, unit)
    laplacian = np.diag(graph.degrees) - graph.adjacency.toarray()
    # The arguments by weights hold up to this much on the sets or masses, and fail beyond it.
    room = 2 * unit * np.linalg.eigvalsh(laplacian)[1] * rng.choice([0.99, 1.001, 1.5, 30])
    match argument:
        case "alpha":
            return {"centre": rng.integers(n)}
        case "cover":
            return {"centres": rng.permutation(n)}
        case "weights":
            return {"ends": ends, "sets": np.ones((1, n)), "set_weights": [room / n + 1]}
        case "inertia":
            return {"ends": ends, "masses": np.full(n, room), "blocks": rng.integers(3, size=n)}
        case "separation":
            reach = int(rng.integers(1, 3))
            close = np.triu(dijkstra(graph.adjacency, unweighted=True) <= reach, 1)
            pull = rng.integers(100)
            pairs = np.full(close.sum(), -pull)
            diagonal = np.full(n, pull * rng.choice([-1, 0.5, 2]) + rng.integers(3))
            return {"reach": reach, "scale": 50, "diagonal": diagonal, "pairs": pairs}
        case "splits":
            search = Branching(graph, max(width - 1, 1), np.ones(n))
            search.run(10**6, int)
            proof = search.proof
            return {"splits": rng.integers(n, size=(6, 2)) if proof is None else proof}
    return {}


def spoiled(array, rng):
    """The array with extreme entries, with sums that wrap, or in another shape."""
    extreme = rng.choice(EXTREMES)
    match rng.integers(8):
        case 0:
            return np.where(rng.random(array.shape) < 0.3, extreme, array)
        case 1:
            return np.full(array.shape, extreme)
        case 2:
            return np.left_shift(array, rng.integers(64))
        case 3:
            return np.right_shift(array, rng.integers(64, size=array.shape))
        case 4:
            return np.negative(array)
        case 5:
            return array.ravel()[: rng.integers(3)]
        case 6:
            return array[None]
    return array.T


def accepted(graph, bound, argument, arrays):
    claim = {"objective": "bandwidth", "n": graph.n, "m": graph.m}
    try:
        claims.check(claim | {"bound": bound, "argument": argument}, arrays, graph.adjacency)
    except ValueError:
        return False
    return True


@pytest.mark.parametrize("argument", ARGUMENTS)
def test_no_arrays_prove_more_than_the_bandwidth(argument):
    rng = np.random.default_rng(0)
    true_proofs = 0
    for network in GRAPHS:
        graph = as_graph(network)
        width = reference.bandwidth(network)
        for _ in range(TRIALS):
            arrays = nearly_sound(argument, graph, width, rng) | {"vertices": np.arange(graph.n)}
            arrays = {name: np.array(array).astype(np.int64) for name, array in arrays.items()}
            true_proofs += accepted(graph, width, argument, arrays)
            assert not accepted(graph, width + 1, argument, arrays)
            for name in rng.choice(list(arrays), 3):
                arrays[name] = np.array(spoiled(arrays[name], rng))
                assert not accepted(graph, width + int(rng.choice([1, 1, 3])), argument, arrays)
    assert true_proofs, "arrays that could never prove anything test nothing"


def test_a_factor_that_overflows_into_nan_proves_nothing():
    """The comb has bandwidth 2, and its certificate claims 25."""
    with pytest.raises(ValueError, match="not semidefinite"):
        claims.verify(HERE / "comb.npz", HERE)
    with pytest.raises(ValueError, match="indefinite"):
        definite.cholesky(np.array([[1e-300, 0, 1e200], [0, 1, 0], [0, 0, 1]]), "indefinite")


@pytest.mark.parametrize("seed", range(10))
def test_a_singular_matrix_is_not_definite_however_it_rounds(seed):
    factor = np.random.default_rng(seed).integers(-(2**22), 2**22, (12, 11))
    singular = factor @ factor.T
    with pytest.raises(ValueError, match="singular"):
        definite.require_definite(singular, "singular")
    definite.require_definite(singular + 2**12 * np.eye(12, dtype=int), "singular")


def test_a_damaged_file_is_refused_or_says_what_it_said(tmp_path):
    rng = np.random.default_rng(0)
    path = tmp_path / "bound.npz"
    for network in (nx.hypercube_graph(4), nx.balanced_tree(2, 4)):  # LZMA and deflate
        save_certificate(minimize_bandwidth(network, sdp=False), path)
        content = np.frombuffer(path.read_bytes(), np.uint8)
        claim, arrays = claims.read(path)
        for _ in range(20 * TRIALS):
            damaged = content.copy()
            damaged[rng.integers(len(content), size=rng.integers(1, 4))] = rng.integers(256)
            start = rng.integers(len(content))
            path.write_bytes(np.delete(damaged, slice(start, start + rng.choice([0, 0, 0, 9]))))
            try:
                same_claim, some_arrays = claims.read(path)
            except ValueError:
                continue
            assert same_claim == claim
            # No checksum covers the names, and an argument that lacks a member proves nothing.
            for name in arrays.keys() & some_arrays.keys():
                assert np.array_equal(some_arrays[name], arrays[name])


@pytest.mark.parametrize("made_with", [[], ["--keep-zeros"]])
def test_both_verifiers_name_stored_zeros_as_the_cause(made_with, tmp_path, capsys):
    matrix, proof = str(tmp_path / "a.mtx"), str(tmp_path / "a.npz")
    io.mmwrite(matrix, sparse.coo_array(([1.0, 1, 0], ([0, 1, 2], [1, 2, 0]))))
    run = CliRunner().invoke
    assert run(main, ["solve", matrix, "--certificate", proof, *made_with]).exit_code == 0
    assert run(main, ["verify", matrix, proof, *made_with]).exit_code == 0
    other = run(main, ["verify", matrix, proof, *([] if made_with else ["--keep-zeros"])])
    assert other.exit_code == 1
    assert "stored zeros" in other.stdout
    assert claims.main([str(tmp_path), proof]) == (0 if made_with else 1)
    assert ("stored zeros" in capsys.readouterr().out) == (not made_with)
