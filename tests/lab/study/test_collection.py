from itertools import combinations, islice

import pytest

from epa_core.graph import Graph
from epa_lab.study.collection import load, published
from epa_tools.formats.errors import GraphFileError


def write(path, n, m):
    """Every other entry is a stored zero, and a comment in Latin-1 makes the reader warn."""
    pairs = islice(combinations(range(1, n + 1), 2), m)
    entries = "".join(f"{i} {j} {k % 2}\n" for k, (i, j) in enumerate(pairs))
    text = f"%%MatrixMarket matrix coordinate real general\n% é\n{n} {n} {m}\n{entries}"
    path.write_text(text, encoding="latin-1")


def test_the_table_has_the_published_totals():
    table = published()
    assert list(table) == ["name", "n", "m", "lower_2015", "drsa", "vns_band", "sa_sigma"]
    assert table["name"].nunique() == len(table) == 113
    assert table.equals(table.sort_values(["n", "name"]))
    assert table.iloc[:, 3:].mean().round(2).tolist() == [58.30, 71.44, 72.00, 73.56]
    assert (table["lower_2015"] == table["drsa"]).sum() == 22
    assert (table["lower_2015"] <= table.iloc[:, 4:].min(axis=1)).all()


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", ["pores_1", "not_in_the_table"])
def test_stored_zeros_are_edges_of_a_plain_graph(tmp_path, name):
    write(tmp_path / f"{name}.mtx", 30, 103)
    graph = load(str(tmp_path), name)
    assert (type(graph), graph.n, graph.m) == (Graph, 30, 103)


@pytest.mark.parametrize(("n", "m"), [(31, 103), (30, 102)])
def test_another_graph_under_a_known_name_is_refused(tmp_path, n, m):
    write(tmp_path / "pores_1.mtx", n, m)
    with pytest.raises(GraphFileError, match=f"n = {n} and m = {m}, but .* n = 30 and m = 103"):
        load(tmp_path, "pores_1")


@pytest.mark.parametrize(("folder", "cause"), [("absent", "no such folder"), ("", "no such file")])
def test_a_missing_matrix_names_the_download_command(tmp_path, folder, cause):
    with pytest.raises(GraphFileError, match=cause) as caught:
        load(tmp_path / folder, "pores_1")
    (line,) = str(caught.value).splitlines()
    assert "python -m epa_lab.study.download" in line
