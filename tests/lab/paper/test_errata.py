import pandas as pd
import pytest

from epa_lab.paper import errata, printed

SPREAD = pd.DataFrame({"instance": ["T_2_5"], "least": [6], "most": [7]})


def embeddings(least, converged=True, instance="T_2_5"):
    facts = {"instance": instance, "converged": converged, "most": 7}
    ranges = {"embedding": ["default", "poles"], "least": [6, least], "median": [6, least]}
    return pd.DataFrame(facts | ranges)


@pytest.fixture
def table():
    """The paper prints a width of 5 for this tree."""
    ours = {"instance": "T_2_5", "n": 31, "opt_gbp": 4, "opt_epa": 6, "converged": True, "gap": 0}
    ours |= {"sdp_lower": 7.53, "sdp_upper": 7.53, "bound_pi": 3, "bound_beta": 3}
    return printed.compare(pd.DataFrame([ours]), 3)


@pytest.mark.parametrize(
    ("tried", "note", "studied", "matched"),
    [
        (embeddings(5), "gives a band as narrow", 1, 1),
        (embeddings(6), "that we tried do not reach it", 1, 0),
        (embeddings(5, converged=False), "not tested", 0, 0),
        (embeddings(5, instance="Q_5"), "not tested", 0, 0),
    ],
)
def test_the_embedding_is_a_cause_only_where_it_was_tested(table, tried, note, studied, matched):
    entries = {entry.item: entry for entry in errata.table_entries(table, 3, SPREAD, tried)}
    assert note in entries["T_2_5: OPT_EPA"].note
    assert list(printed.wider_rows(table, tried).values()) == [1, studied, matched]
