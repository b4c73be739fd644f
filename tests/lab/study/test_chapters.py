"""A chapter that is given parameters measures, and shows what it measured."""

import json

import matplotlib.pyplot as plt
import pandas as pd
import pytest
from imports import ROOT
from scipy.stats import binomtest

from epa_lab.show import answer, plots
from epa_lab.stage.parameters import ParameterError
from epa_lab.study import comparison, recheck, round_findings, stored


@pytest.fixture
def chapter(clone, monkeypatch):
    """Runs a notebook's cells here, builds its figures without saving, and returns its answer."""
    answers = []
    monkeypatch.setattr(answer, "give", answers.append)
    monkeypatch.setattr(plots, "publish_figure", lambda *_: plt.close())

    def run(number, **parameters):
        (notebook,) = ROOT.glob(f"notebooks/{number}_*.ipynb")
        names = {}
        for cell in json.loads(notebook.read_text())["cells"]:
            if cell["cell_type"] == "code":
                exec("".join(cell["source"]), names)
            if "parameters" in cell["metadata"].get("tags", []):
                names |= parameters
        assert not (clone / "outputs").exists()
        return " ".join(answers.pop().split())

    return run


def text(clone, path):
    return " ".join((clone / "scratch" / path).read_text().split())


def test_the_benchmark_keeps_its_traces_and_rechecks(chapter, clone):
    few = {"other_instances": [], "mesh_sizes": [], "paper_tables": [], "large": []}
    said = chapter(
        13, methods=["auto", "sdpa"], sparse_instances=["P_4"], cap=99, sdpa_cap=99, **few
    )
    assert said.startswith("On 1 sparse graphs")
    results = stored.read("benchmark", clone / "scratch")
    assert results.table().status.tolist() == ["converged"] * 2
    assert (results.table("benchmark/traces.csv").groupby("method").gap.min() <= 1e-4).all()
    findings = recheck.measure.module_of("benchmark").recheck(results, None)
    assert {finding.verdict for finding in findings} == {"holds"}


def test_only_the_papers_method_for_a_row_counts(chapter, clone):
    said = chapter(14, instances=["T_2_5"], rounds={"interior": 12, "bundle": 1})
    assert "on 1 of the 1 rows" in said
    assert "**The bundle method** was not run on any row" in said
    published = pd.read_csv(clone / "scratch" / "tables" / "round_limits.csv")
    assert published.master.tolist() == ["interior, 12 rounds"]
    sizes = [(199, 19_000), (364, 363), (300, 40_000), (512, 2304)]
    methods = [round_findings.papers_method(*size) for size in sizes]
    assert methods == ["interior", "interior", "bundle", "bundle"]


def test_the_speed_is_measured(chapter):
    assert chapter(15, mesh_sizes=[9, 12]).startswith("A mesh of 12 vertices")


def test_harwell_boeing_compares_only_the_published_matrices(chapter, clone):
    said = chapter(16, folder="matrices", names=["cube", "007"])
    assert "Our search has 5.00;" in said
    assert "mean width 7.00, against 8.00" in text(clone, "harwell_boeing/headlines.md")
    assert "on 1, equal on 0 and wider on 0." in text(clone, "harwell_boeing/details.md")


def test_large_matrices_keep_their_traces(chapter, clone):
    assert "1.00 times a proven" in chapter(18, folder="matrices", names=["cube"], alone=["cube"])
    assert "with the same answer" in text(clone, "large/speed.md")
    assert pd.read_csv(clone / "scratch" / "large" / "traces.csv").bandwidth.iloc[-1] == 7


@pytest.mark.parametrize("number", [16, 18])
def test_a_missing_folder_is_a_wrong_parameter(chapter, number):
    with pytest.raises(ParameterError, match=r"^folder: .*nowhere"):
        chapter(number, folder="nowhere")


def test_the_long_run_counts_only_new_proofs():
    table = pd.DataFrame({"name": [*"abcd"], "bandwidth": 5, "lower_bound": [5, 4, 4, 4]})
    longer = table[1:].assign(lower_bound=[5, 4, 4], bandwidth=[5, 4, 5], seconds=[1, 61, 590])
    longer = longer.assign(outcome=["proved", "narrowed", "open"], certificate_stored=False)
    said = comparison.long_run(table, longer)
    assert said.startswith("On 3 matrices")
    assert "10 CPU-minutes each, tuned on them, closes 2 (1 by a narrower order)" in said
    assert "which makes 3 proven" in said
    assert "For 1 the verified proof is too large" in said


@pytest.mark.parametrize(("better", "worse"), [(12, 5), (0, 6), (4, 4)])
def test_the_sign_test_is_scipys(better, worse):
    expected = binomtest(better, better + worse).pvalue
    assert comparison._sign_test(better, worse) == pytest.approx(expected)


@pytest.mark.parametrize("path", ["harwell_boeing/headlines.md", "large/headlines.md"])
def test_a_headline_is_short_and_keeps_its_caveats(path):
    words = (ROOT / "outputs" / path).read_text().split()
    assert len(words) <= 60
    assert "one seed" in " ".join(words)
