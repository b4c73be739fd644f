import numpy as np
import pandas as pd
import pytest
from scipy.io import mmwrite

from epa_lab.examples.samples import mesh
from epa_lab.study import large, large_findings
from epa_tools import GraphFileError


def test_a_missing_matrix_and_another_one_under_a_known_name_are_refused(tmp_path):
    with pytest.raises(GraphFileError, match=r"no wing with .*docs/large\.md"):
        large.load(tmp_path, "wing")
    mmwrite(tmp_path / "wing.mtx", mesh(9).adjacency)
    with pytest.raises(GraphFileError, match=r"n = 9 .* has 62032"):
        large.load(tmp_path, "wing")


def test_ratios_are_geometric_means_over_the_rows_that_have_them():
    table = pd.DataFrame({"n": [5, 20_000, 30_000], "a": [1, 8, 3], "b": [2, 1, np.nan]})
    row = large_findings.summary(table, {"a/b": ("a", "b")}).iloc[0]
    assert (row["all"], row.big) == pytest.approx((2, 8))
