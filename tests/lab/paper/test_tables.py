import pandas as pd
import pytest

from epa_lab.paper import printed
from epa_lab.show import tables
from epa_lab.stage import experiment


def test_rounding_for_print_only_widens_an_interval():
    assert experiment.outward(2 / 3, 4 / 3, digits=3) == (0.666, 1.34)


def test_an_interval_is_one_number_only_if_both_ends_round_to_it():
    table = pd.DataFrame(
        {
            "sdp_lower": [1.00011, 1.00008, 1.0],
            "sdp_upper": [1.00012, 1.00022, 1.99999],
            "converged": [True, True, False],
        }
    )
    lines = tables.render(table, {"interval": "OPT"}, "plain").splitlines()[1:]
    assert lines[:2] == ["1.0001", "1.0000 to 1.0003"]
    assert lines[2].endswith("2.0000 unconverged")


def test_latex_is_escaped():
    assert r"P\_5" in tables.render(pd.DataFrame({"a": ["P_5"]}), {"a": "A"}, "latex_booktabs")


@pytest.mark.parametrize(
    ("instance", "lower", "upper", "verdict"),
    [
        ("cat_5_10_15_20", 74.55, 74.551, "reproduced"),
        ("cat_5_10_15_20", 74.53, 74.531, "differs"),
        ("cat_5_10_15_20", 70.0, 80.0, "undecided"),
        ("cat_3x35", 12.7798, 12.7798, "not identifiable"),
        ("cat_1", 0.5, 0.5, "not in the paper"),
    ],
)
def test_verdicts(instance, lower, upper, verdict):
    row = {"instance": instance, "sdp_lower": lower, "sdp_upper": upper, "converged": True}
    table = pd.DataFrame([row | {"gap": 1 - lower / upper}])
    assert printed.compare(table, 4).sdp_verdict.tolist() == [verdict]


def test_a_table_takes_the_papers_shape_and_marks_what_differs():
    shared = {"converged": True, "gap": 0.0, "bound_pi": 9, "bound_beta": 9}
    ours = pd.DataFrame(
        {
            "instance": ["cat_5_10_15_20", "cat_3x35"],
            "n": [54, 140],
            "opt_gbp": [13, 4],
            "opt_epa": [15, 9],
            "sdp_lower": [74.5536, 1.0],
            "sdp_upper": [74.5536, 1.0],
        }
    )
    shaped = printed.in_printed_shape(printed.compare(ours.assign(**shared), 4), 4)
    assert shaped.to_numpy().tolist() == [
        ["cat_5_10_15_20", "54", "13", "**15** (14)", "74.5536", "9", "9"],
        ["cat_3x35 (stand-in)", "140", "4", "9", "1.0000", "9", "9"],
    ]
