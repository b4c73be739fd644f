import io
import json
import shutil
import subprocess
import sys

import networkx as nx
import numpy as np
import pytest
from imports import ROOT
from scipy.io import mmwrite

from epa_core.graph import as_graph
from epa_tools import minimize_bandwidth
from epa_tools.certificates import save_certificate, verify_certificate
from epa_tools.verifier.claims import check, read, verify

# Each is named after the argument that proves its best bound.
GRAPHS = {
    "search": nx.hypercube_graph(4),
    "sdp": nx.random_regular_graph(6, 150, seed=0),
    "separation": nx.random_regular_graph(6, 100, seed=0),
}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("bounds")
    for name, component in GRAPHS.items():
        # A small component comes first, so that the proofs are about a renumbered subgraph.
        graph = as_graph(nx.disjoint_union(nx.path_graph(3), component))
        result = minimize_bandwidth(graph, effort=0.1 if name == "separation" else 0.02)
        mmwrite(folder / f"{name}.mtx", graph.adjacency)
        save_certificate(result, folder / f"{name}.npz", name)
        argument = {"search": "splits", "sdp": "weights"}.get(name, name)
        assert read(folder / f"{name}.npz")[0]["argument"] == argument
    return folder


def test_the_script_stands_alone_and_names_what_it_rejects(folder, tmp_path):
    copy = shutil.copytree(ROOT / "epa_tools" / "verifier", tmp_path / "epa_tools" / "verifier")
    (copy.parent / "__init__.py").touch()
    assert not any("epa_core" in file.read_text() for file in copy.glob("*.py"))
    (tmp_path / "cut.npz").write_bytes((folder / "sdp.npz").read_bytes()[:-99])
    files = [folder, folder / "separation.npz", folder / "sdp.npz", tmp_path / "cut.npz"]
    done = subprocess.run(
        [sys.executable, "-m", "epa_tools.verifier", *files],
        cwd=tmp_path,
        capture_output=True,
        text=True,
    )
    first, second, third = done.stdout.splitlines()
    assert done.returncode == 1
    assert first.startswith("separation: bandwidth >= ")
    assert second.startswith("sdp: bandwidth >= ")
    assert "cut.npz: REJECTED" in third


@pytest.mark.parametrize(
    ("name", "member", "damage", "message"),
    [
        ("search", "claim", lambda c: c | {"bound": c["bound"] + 1}, "left open"),
        ("search", "claim", lambda c: c | {"version": 4}, "version"),
        ("search", "claim", lambda c: c | {"name": "sdp"}, "another one"),
        ("search", "claim", lambda c: c | {"name": "../sdp"}, "not that of a matrix"),
        ("search", "splits", lambda a: a[:-1], "left open"),
        ("search", "splits", lambda a: a + 100, "bad splits"),
        ("search", "vertices", lambda a: np.append(a, a[0]), "bad vertices"),
        ("sdp", "claim", lambda c: c | {"bound": c["bound"] + 1}, "no contradiction"),
        ("sdp", "set_weights", lambda a: a + a // 1000, "not semidefinite"),
        ("sdp", "ends", lambda a: np.roll(a, 50), "not semidefinite|no contradiction"),
        ("sdp", "ends", lambda a: -a, "negative"),
        ("sdp", "ends", lambda a: a * 1000, "too large"),
        ("sdp", "sets", lambda a: 2 * a, "bad sets"),
        ("separation", "claim", lambda c: c | {"bound": c["bound"] + 1}, "no contradiction"),
        ("separation", "diagonal", lambda a: a // 2, "not definite on balanced"),
        ("separation", "diagonal", lambda a: a * 2, "no contradiction"),
        ("separation", "diagonal", lambda a: a << 40, "too large"),
        ("separation", "pairs", lambda a: a[::-1], "not definite on balanced"),
        ("separation", "reach", lambda a: a - 1, "do not fit"),
        ("separation", "scale", lambda a: -a, "bad reach or scale"),
    ],
)
def test_damage_is_rejected(folder, name, member, damage, message):
    arrays = dict(np.load(folder / f"{name}.npz"))
    if member == "claim":
        arrays["claim"] = json.dumps(damage(json.loads(str(arrays["claim"]))))
    else:
        arrays[member] = damage(arrays[member])
    np.savez(file := io.BytesIO(), **arrays)
    file.seek(0)
    with pytest.raises(ValueError, match=message):
        verify(file, folder)


@pytest.mark.parametrize(
    ("graph", "source"),
    [
        (nx.empty_graph(3), "degree"),
        (nx.star_graph(6), "degree"),
        (nx.complete_graph(5), "density"),
        (nx.balanced_tree(2, 4), "alpha"),
        (nx.petersen_graph(), "gamma"),
        (nx.hypercube_graph(4), "search"),
    ],
)
def test_every_source_has_a_certificate_that_proves_no_more(graph, source, tmp_path):
    graph = nx.disjoint_union(nx.empty_graph(2), graph)
    result, path = minimize_bandwidth(graph), tmp_path / "bound.npz"
    assert (result.bound_source, result.optimal) == (source, True)
    save_certificate(result, path)
    assert verify_certificate(path, graph) == result.bandwidth
    with pytest.raises(ValueError, match="another one"):
        verify_certificate(path, nx.path_graph(9))
    claim, arrays = read(path)
    with pytest.raises(ValueError, match=r"fit|come first|left open|no edges|out of range"):
        check(claim | {"bound": claim["bound"] + 1}, arrays, result.graph.adjacency)


@pytest.mark.parametrize("content", [b"", b"1 2\n", b"PK\x03\x04 cut short"])
def test_other_files_are_named_as_such(content, tmp_path):
    (tmp_path / "bound.npz").write_bytes(content)
    with pytest.raises(ValueError, match="not a certificate"):
        verify_certificate(tmp_path / "bound.npz", nx.path_graph(3))
