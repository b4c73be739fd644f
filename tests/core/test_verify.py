import json
import shutil
import subprocess
import sys
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from imports import ROOT

from epa_core import families, solve_sdp, verify
from epa_lab.checks.witness import certificate

STORED = sorted((ROOT / "outputs" / "certificates").glob("*.npz"))


def test_the_verifier_alone_accepts_a_certificate_for_each_disagreement(tmp_path):
    script = shutil.copy(ROOT / "epa_core" / "verify.py", tmp_path)
    assert "import epa_core" not in (source := (tmp_path / "verify.py").read_text())
    assert "from epa_core" not in source
    lines = subprocess.check_output([sys.executable, "-I", script, *STORED], text=True).splitlines()
    excluded = {line.split(":")[0]: float(line.split()[-1]) for line in lines}
    tables = pd.concat(pd.read_csv(ROOT / f"outputs/tables/table{k}.csv") for k in (1, 2, 3, 4))
    differs = tables[tables.sdp_verdict == "differs"]
    assert len(differs)
    assert [excluded[name] for name in differs.instance] == differs.paper_sdp.tolist()
    assert sum(file.stat().st_size for file in STORED) <= 15e6


@pytest.fixture(scope="module")
def good(tmp_path_factory):
    graph, file = families.build("T_2_4").graph, tmp_path_factory.mktemp("good") / "good.npz"
    file.write_bytes(certificate("T_2_4", graph, solve_sdp(graph, tol=1e-6), "100"))
    return file


def damaged(good, folder, **changes):
    members = dict(np.load(good))
    claim = json.loads(str(members.pop("claim")))
    for name, change in changes.items():
        owner = claim if name in claim else members
        owner[name] = change(owner[name])
    np.savez(folder / "bad.npz", claim=json.dumps(claim), **members)
    return folder / "bad.npz"


def test_an_unchanged_copy_passes(good, tmp_path):
    assert verify.verify(damaged(good, tmp_path))["instance"] == "T_2_4"


@pytest.mark.parametrize(
    ("name", "change", "reason"),
    [
        ("version", lambda _: 2, "version"),
        ("instance", lambda _: "P_15", "edges are not those"),
        ("instance", lambda _: "P_99999999999", "vertices"),
        ("instance", lambda _: "T_15_15", "vertices"),
        ("instance", lambda _: "cat_0x99999999999", "vertices"),
        ("instance", lambda _: "T_2_4\n", "unknown graph"),
        ("lower", float, "decimal string"),
        ("upper", lambda _: "nan", "decimal string"),
        ("upper", lambda _: "1e999999999", "decimal string"),
        ("vector_scale", lambda _: 0, "positive integer"),
        ("factor_scale", lambda p: p + 0.5, "positive integer"),
        ("weights", lambda w: 0 * w, "all zero"),
        ("weights", lambda w: w.astype(np.uint64), "integers"),
        ("lower", lambda x: str(float(x) * 1.0001), "lower bound"),
        ("upper", lambda x: str(float(x) * 0.9999), "upper bound"),
        ("vectors", lambda v: v + v // 10**6, "too long"),
        ("vectors", lambda v: v - v // 10**4, "upper bound"),
        ("vectors", lambda v: v[[0, 0, *range(2, 15)]], r"\(6\)"),
        ("vectors", lambda v: v * np.array([-1] + [1] * 14)[:, None], r"\(3\)"),
        ("vectors", lambda v: v.T, "triangular"),
        ("vectors", lambda v: v * 1.0, "integers"),
        ("weights", lambda w: -w, "weights"),
        ("weights", lambda w: w[:-1], "shape"),
        ("weights", lambda w: w - w // 100, "lower bound"),
        ("pairs", lambda p: p + p // 100, "lower bound"),
        ("diagonal", lambda d: d + 2**44 * np.arange(15), "lower bound"),
        ("factor", lambda f: f - f // 100, "lower bound"),
    ],
)
def test_damage_is_rejected(good, tmp_path, name, change, reason):
    with pytest.raises(ValueError, match=reason):
        verify.verify(damaged(good, tmp_path, **{name: change}))


def test_a_value_inside_the_interval_is_not_excluded(good, tmp_path):
    claim = verify.verify(good)
    middle = (Fraction(claim["lower"]) + Fraction(claim["upper"])) / 2
    with pytest.raises(ValueError, match="inside"):
        verify.verify(damaged(good, tmp_path, excludes=lambda _: str(middle)))


def test_the_command_reports_a_broken_file_and_goes_on(good, tmp_path, capsys):
    (tmp_path / "cut.npz").write_bytes(good.read_bytes()[:500])
    assert verify.main([str(tmp_path / "cut.npz"), str(good)]) == 1
    first, second = capsys.readouterr().out.splitlines()
    assert "REJECTED" in first
    assert second.startswith("T_2_4: ")


@pytest.mark.parametrize("seed", range(30))
def test_extreme_integers_prove_nothing_false(good, tmp_path, seed):
    """Each of these entries overflows 64 bits when it is doubled, negated or squared."""
    rng = np.random.default_rng(seed)

    def spoil(array):
        extreme = rng.choice([2**63 - 1, -(2**63), 2**62, 2**32])
        return np.where((rng.random(array.shape) < 0.2) & (array != 0), extreme, array)

    names = rng.choice(["weights", "pairs", "diagonal", "factor"], 2)
    changes = dict.fromkeys(names, spoil) | {"lower": lambda x: str(float(x) * 1.001)}
    with pytest.raises(ValueError, match=r"lower bound|weights"):
        verify.verify(damaged(good, tmp_path, **changes))


@pytest.mark.parametrize("name", ["P_7", "C_5", "T_3_3", "cat_2_0_3", "cat_1x3_2"])
def test_the_verifier_builds_the_same_graphs_as_the_families(name):
    graph = families.build(name).graph
    assert verify.named_edges(name, graph.n) == graph.edges.tolist()
