import csv
import gzip
import io
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from epa_tools import GraphFileError, minimize_bandwidth, read_graph
from epa_tools.formats import source

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

INPUTS = Path(__file__).parent / "inputs"
CASES = [
    case | {"file": folder + case["file"]}
    for folder in ("", "saved/", "tables/")
    for case in csv.DictReader((INPUTS / folder / "expected.csv").read_text().splitlines())
]
GOOD = [case["file"] for case in CASES if case["outcome"] == "ok"]
TEXT = [
    name for name in GOOD if not name.endswith((".gz", ".npz", ".npy", ".mat", ".zip", ".xlsx"))
]
BANNER = "%%MatrixMarket matrix coordinate"


def edges(graph):
    labels = graph.labels or range(graph.n)
    return {frozenset((labels[i], labels[j])) for i, j in graph.edges}


def pairs(*items):
    return set(map(frozenset, items))


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["file"])
def test_the_sample_files(case):
    if case["outcome"] == "error":
        with pytest.raises(GraphFileError) as refusal:
            read_graph(INPUTS / case["file"])
        assert Path(case["file"]).name in str(refusal.value)
        assert ("elements" if "element" in case["file"] else case["why"]) in str(refusal.value)
        return
    try:
        graph = read_graph(INPUTS / case["file"])
    except GraphFileError as refusal:
        if "formulas" in case["file"]:
            assert "recalculate" in str(refusal)  # noqa: PT017
            return
        assert case["outcome"] == "either"
        graph = read_graph(INPUTS / case["file"], **refusal.offers[0].flags._asdict())
    found = graph.n, graph.m, minimize_bandwidth(graph, effort=0.02).bandwidth
    assert found == tuple(int(case[key]) for key in ("n", "m", "bandwidth"))


SAVES = {
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf16": lambda text: text.encode("utf-16"),
    "utf16 without a mark": lambda text: text.encode("utf-16-be"),
    "code page": lambda text: text.encode("cp1252"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "blank lines": lambda text: f"\n{text}\n\n".encode(),
    "gzip": lambda text: gzip.compress(text.encode()),
}


@pytest.mark.parametrize("name", TEXT)
def test_other_ways_of_saving_give_the_same_graph(read, name):
    clean = read_graph(INPUTS / name)
    for way, save in SAVES.items():
        graph = read(save((INPUTS / name).read_text("utf-8-sig")), Path(name).name.upper())
        assert (graph.n, edges(graph)) == (clean.n, edges(clean)), way


@pytest.mark.parametrize(
    "text",
    [
        "1;2;0,5\n2;3;1,5\n3;4;2\n4;10;1\n",
        "1 2 0,5\n2 3 1,5\n3 4 2,5\n4 10 1,0\n",
        "sep=;\nFrom;To\n1;2\n2;3\n3;4\n4;10\n",
        'My network,,\n,,\nid,SOURCE,Target\na,"1","2"\nb,2,3\n\nc,3,4\nd,4,10\n',
        "Pipes of the north wing\n1 2\n2 3\n3\t4\n4 10\n",
        "Anfang\tEnde\n1\t2\n2\t3\n3\t4\n4\t10\n",
        "# a comment, with a comma\n1.0,2.0\n2.0,3.0\n3.0,4.0\n4.0,1.0e+01\n",
        ",1,2,\n,2,3,\n,3,4,\n,4,10,\n",
        "Pipes of the north wing\n1 2 0,5\n2 3 1,5\n3 4 2,5\n4 10 1,0\n",
        "1, 2\n2, 3\n3, 4\n4, 10\n",
    ],
)
def test_edge_lists_as_people_save_them(read, text):
    graph = read(text)
    assert (graph.labels, edges(graph)) == (
        (1, 2, 3, 4, 10),
        pairs((1, 2), (2, 3), (3, 4), (4, 10)),
    )


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ('"New York, NY",Boston\nBoston,NA\n', [("New York, NY", "Boston"), ("Boston", "NA")]),
        (
            "San Jose,Los Angeles\nSan Jose,Las Vegas\n",
            [("San Jose", "Los Angeles"), ("San Jose", "Las Vegas")],
        ),
        ("u v\nv w\n", ["uv", "vw"]),
        ("#a #b\n#b c\nc #a\n", [("#a", "#b"), ("#b", "c"), ("c", "#a")]),
        ("007 7\n7 8\n8 9\n", [("007", "7"), ("7", "8"), ("8", "9")]),
    ],
)
def test_labels_stay_as_written(read, text, expected):
    assert edges(read(text, "graph.txt")) == pairs(*expected)


@pytest.mark.parametrize(
    ("text", "flag", "options", "m"),
    [
        ("1,2,5\n2,3,6\n3,4,7\n", "--format", {"format": "edgelist"}, 3),
        ("1,2,5\n2,3,6\n3,4,7\n", "--format", {"format": "dense"}, 3),
        ("left,right\na,b\nb,c\n", "--header", {"header": True}, 2),
        ("left,right\na,b\nb,c\n", "--no-header", {"header": False}, 3),
        ("5 4\n0 1\n1 2\n2 3\n3 4\n", "--header", {"header": True}, 4),
        ("1 2 3 4\n2 3\n3 4\n", "--format", {"format": "edgelist"}, 3),
        ("1,2\n2,3\n3,4\nTotal,three\n", "--no-header", {"header": False}, 4),
    ],
)
def test_an_ambiguous_table_names_the_flag_that_settles_it(read, text, flag, options, m):
    with pytest.raises(GraphFileError, match=flag):
        read(text)
    assert read(text, **options).m == m


@pytest.mark.parametrize("field", ["real", "integer"])
@pytest.mark.parametrize("value", ["0,5", "0.5", "+0.5", "5D-1", ".5", "5000.0-004"])
def test_no_spelling_of_a_value_loses_its_edge(read, field, value):
    graph = read(f"{BANNER} {field} general\n2 2 1\n1 2 {value}\n")
    assert (graph.m, graph.matrix.data.tolist()) == (1, [0.5])


def test_stored_zeros_are_dropped_with_a_notice_or_kept():
    with pytest.warns(UserWarning, match="4 pairs.*--keep-zeros"):
        assert read_graph(INPUTS / "mm_explicit_zeros.mtx").m == 8
    assert read_graph(INPUTS / "mm_explicit_zeros.mtx", keep_zeros=True).m == 12


def test_fortran_fields_that_touch_and_finite_elements(read):
    head = "title\n 3 1 1 1\n"
    graph = read(f"{head}rza 3 3 2 0\n(4I1) (2I1) (1P,2D8.1)\n1333\n23\n-1.5D+00-2.5D-01\n", "a.rb")
    assert graph.matrix.toarray().tolist() == [[0, 1.5, 0.25], [-1.5, 0, 0], [-0.25, 0, 0]]
    graph = read(f"{head}PSE 4 2 5 0\n(3I2) (5I2)\n 1 4 6\n 1 2 3 3 4\n", "a.pse")
    assert edges(graph) == pairs((0, 1), (0, 2), (1, 2), (2, 3))


def test_weighted_metis_and_nested_graphml(read):
    assert edges(read("3 2 011\n9 2 7\n9 1 7 3 8\n9 2 8\n", "a.graph")) == pairs((0, 1), (1, 2))
    inner = '<node id="b"/><node id="c"/><edge source="b" target="c"/>'
    inner = f'<node id="a"><graph>{inner}</graph></node>'
    assert edges(read(f"<graphml><graph>{inner}</graph></graphml>")) == pairs("bc")


def archive(**members):
    file = io.BytesIO()
    np.savez(
        file,
        **{"format": "csr", "shape": (2, 2), "data": [1.0], "indices": [1], "indptr": [0, 1, 1]}
        | members,
    )
    return file.getvalue()


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("a.mtx", f"{BANNER} real general\n2 2 1\n1 2 1e-999\n", "line 3: .*too small"),
        ("a.mtx", f"{BANNER} pattern general\n2 2 1\n1 2\n2 1\n", "promises 1 entries"),
        ("a.mtx", f"{BANNER} real general\n9 9 99999999999\n", "too many entries"),
        ("a.mtx", "%%MatrixMarket matrix array real general\n99999 99999\n", "too many entries"),
        ("a.col", "p edge 99999999999 0\n", "too many vertices"),
        ("a.graph", "3 2\n2\n1 3\n", "promises 4 neighbours"),
        ("a.csv", "0,1,0,1\n1,0,1,0\n0,1,0,1\n", "not square"),
        ("a.csv", "0,1,0,1\n1,0,1,0\n0,1,0,n/a\n1,0,1,0\n", "line 3: expected a number"),
        ("a.csv", ",,,\n1,,,\n0,1,,\n1,0,1,\n", "line 2: a cell is empty"),
        ("a.g6", "A_\nA_\n", "several"),
        ("a.graphml", '<!DOCTYPE g [<!ENTITY a "a">]><graphml/>', "entity"),
        ("a.npz", archive(data=np.array([print], dtype=object)), "pickled"),
        ("a.npz", archive(shape=(10**12, 10**12)), "too many vertices"),
        ("a.npz", archive(indices=[7]), "indices"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 25 else "",
)
def test_refusals(read, name, content, cause):
    with pytest.raises(GraphFileError, match=cause):
        read(content, name)


def test_the_limit_on_unpacked_size(read, monkeypatch):
    monkeypatch.setattr(source, "MAX_BYTES", 1000)
    with pytest.raises(GraphFileError, match="unpacked size"):
        read(gzip.compress(b"1 2\n" * 1000))


def test_a_missing_file_and_a_folder(tmp_path):
    for path, cause in ((tmp_path / "none.mtx", "No such file"), (tmp_path, "directory")):
        with pytest.raises(GraphFileError, match=cause):
            read_graph(path)


def test_a_labelled_table_keeps_its_names(read):
    table = pd.DataFrame([[0, 2, 0], [2, 0, 3], [0, 3, 0]], list("abc"), list("abc"))
    assert edges(read(table.to_csv())) == pairs("ab", "bc")
