import re
import shutil

import pandas as pd
import pytest
from imports import ROOT

from epa_lab.article import facts
from epa_lab.article.__main__ import build

SOURCE = ROOT / "notebooks" / "epa_lab" / "article"
# Digits that are no results: formulas, the paper's own numbering, citations, a year, the layout.
NO_RESULT = re.compile(
    r"""\$[^$]*\$ | \(\d\) | \[\d\] | of\ 2015 | picture\("\S+" | \b[\d.]+(em|fr|pt)\b
    | width:\ \d+% | x\ ==\ 0 | level:\ 2
    | (Lemma|Tables?|Theorem|Corollary|Conjecture|Remark)\ \d(\ (to|and)\ \d)?""",
    re.VERBOSE,
)


def typed_numbers(text):
    without_references = re.sub(r"\[References\].*?#heading", "", text, flags=re.DOTALL)
    return re.findall(r"\d[\d.]*", NO_RESULT.sub("", " ".join(without_references.split())))


def test_no_number_is_typed():
    assert typed_numbers("Lemma 7 holds on 37 graphs, with $n^2$ and (6).") == ["37"]
    assert typed_numbers((SOURCE / "text.typ").read_text()) == []


@pytest.fixture
def clone(tmp_path):
    without_bulk = shutil.ignore_patterns("certificates", "orders", "notebooks", "*.png")
    shutil.copytree(ROOT / "outputs", tmp_path / "outputs", ignore=without_bulk)
    shutil.copytree(SOURCE, tmp_path / SOURCE.relative_to(ROOT))
    return tmp_path


def edit_table(clone, name, change):
    file = clone / "outputs" / "tables" / f"{name}.csv"
    change(pd.read_csv(file, dtype=str)).to_csv(file, index=False)


def test_the_same_results_give_the_same_bytes(clone):
    before = build(clone)
    assert build(clone) == before
    edit_table(clone, "table3", lambda table: table[table.instance != "T_4_5"])
    assert build(clone) != before


def test_the_facts_follow_the_tables(clone):
    before = facts.gather(clone / "outputs")["sdp"]
    edit_table(clone, "table3", lambda table: table[table.instance != "T_4_5"])
    after = facts.gather(clone / "outputs")["sdp"]
    assert after["differ"] == len(after["disputed"]) == before["differ"] - 1
    assert (before["worst"], after["worst"]) == ("37%", "33%")  # 970.5753/707.15, 635.3134/476.16


def test_a_run_that_reaches_no_counterexample_claims_none(clone):
    edit_table(clone, "conjecture1", lambda table: table[table.n.astype(int) < 100])
    assert facts.gather(clone / "outputs")["path"] == {"largest": 99, "first": None}
    assert build(clone).startswith(b"%PDF")


def test_a_table_stays_text(clone):
    edit_table(clone, "errata", lambda table: table.assign(note="#panic() $ *"))
    assert build(clone).startswith(b"%PDF")
