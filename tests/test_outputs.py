"""The committed outputs keep the compendium's promises."""

import json
import re

import numpy as np
import pandas as pd
import pytest
import reference
from imports import ROOT

from epa_core import families
from epa_lab.quotes import stale_pages

OUTPUTS = ROOT / "outputs"


@pytest.fixture(params=[1, 2, 3, 4])
def number(request):
    return request.param


@pytest.fixture
def table(number):
    return pd.read_csv(OUTPUTS / "tables" / f"table{number}.csv")


def test_every_printed_row_is_certified(table, number):
    printed = pd.read_csv(ROOT / "data" / f"paper_table{number}.csv")
    assert table.instance.tolist() == printed.instance.tolist()
    assert table.converged.all()
    assert ((table.sdp_upper - table.sdp_lower) / table.sdp_upper).between(0, 1e-4).all()
    if number <= 2:
        for end in (table.sdp_lower, table.sdp_upper):
            assert end.round(4).tolist() == printed.sdp.tolist()


def test_the_labellings_have_the_published_bandwidths(table, number):
    stored = json.loads((OUTPUTS / "labellings" / f"table{number}.json").read_text())
    assert stored["version"] == 1
    for row in table.itertuples():
        graph = reference.to_networkx(families.build(row.instance).graph)
        assert reference.width(graph, stored["orders"][row.instance]) == row.opt_epa
        if number >= 3:
            assert reference.width(graph, stored["refined_orders"][row.instance]) == row.refined


def test_the_study_has_an_order_for_each_matrix_and_a_certificate_for_each_bound():
    folder = OUTPUTS / "harwell_boeing"
    table = pd.read_csv(folder / "results.csv")
    assert table.name.tolist() == pd.read_csv(ROOT / "data" / "harwell_boeing.csv").name.tolist()
    for row in table.itertuples():
        order = np.loadtxt(folder / "orders" / f"{row.name}.txt", dtype=int)
        assert sorted(order) == list(range(1, row.n + 1))
        assert row.lower_bound <= min(row.bandwidth, row.drsa)
        claim = json.loads(str(np.load(folder / "certificates" / f"{row.name}.npz")["claim"]))
        assert (claim["name"], claim["bound"]) == (row.name, row.lower_bound)


def test_the_docs_quote_the_computed_figures():
    assert not stale_pages(ROOT)


def test_links_lead_somewhere():
    pages = [*ROOT.glob("*.md"), *ROOT.glob("d*/*.md"), *OUTPUTS.glob("*.md")]
    for page in [*pages, *OUTPUTS.glob("notebooks/*.ipynb")]:
        for target in re.findall(r"\]\((?!https?:|#)([\w./-]+)", page.read_text()):
            assert (page.parent / target).exists(), (page.name, target)


def test_executed_notebooks_hold_no_local_path():
    for notebook in OUTPUTS.glob("notebooks/*.ipynb"):
        assert not re.search(r"site-packages|ipykernel_|\s/(tmp|home|root)/", notebook.read_text())


def test_each_figure_has_a_vector_copy():
    assert all(png.with_suffix(".svg").exists() for png in OUTPUTS.glob("figures/**/*.png"))
