"""A program written against the releases. It passes at d7448f1, so its calls must not be edited."""

import io
import json
import math
import os
from fractions import Fraction
from pathlib import Path

import matplotlib.pyplot as plt
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from imports import ROOT
from scipy.io import mmwrite

import epa_core
import epa_tools
from epa_core import families, limits, oracle, projection, theory
from epa_core.graph import as_graph
from epa_core.labelling import invert

STORED = Path(__file__).parent / "d7448f1"
PATH = families.path(6).graph
IDENTITY = np.arange(6)


@pytest.fixture(autouse=True)
def clone(tmp_path, monkeypatch):
    """A folder that the lab takes for a clone, so that all it writes goes there."""
    for name in ("data", "outputs"):
        (tmp_path / name).symlink_to(ROOT / name)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("LOKY_MAX_CPU_COUNT", "1")
    plt.switch_backend("agg")
    yield tmp_path
    plt.close("all")


def saved(name):
    return Path("scratch", name).read_text()


def test_the_families():
    built = [
        families.path(5),
        families.complete(5),
        families.cycle(5),
        families.grid(3, 4),
        families.torus(4),
        families.tree(2, 4),
        families.multipartite(2, 3),
        families.cube(3),
        families.caterpillar(3, 0, 4),
    ]
    assert [instance.bandwidth for instance in built] == [1, 4, 2, 3, 7, 3, 3, 4, 3]
    assert isinstance(families.build("Q_3"), families.Instance)
    assert families.family_of("C_5") == "cycle"


def test_the_closed_forms():
    assert oracle.alpha(4) == 2.5
    assert theory.complete_graph_value(8) == 6
    assert theory.lemma6_angle(10) == math.pi / 30
    assert theory.conjectured_angle(10) == pytest.approx(0.1005, abs=5e-5)  # the paper's Table 1
    assert theory.arc_value(10, theory.arc_angle(10)) == pytest.approx(1.0091, abs=5e-5)
    assert theory.arc_distances(2, math.pi / 2)[0, 1] == pytest.approx(8)
    assert theory.lemma7_bounds(70, 414.1667) == (20, 21)  # its Table 2
    assert theory.round_up(2.5) == 3


def test_the_steps_of_the_algorithm():
    from epa_core.sdp.certificate import Dual, lower_bound
    from epa_core.sdp.repair import is_feasible, longest_edge

    solution = epa_core.solve_sdp(PATH, "interior", 1e-6)
    optimum = pytest.approx(theory.arc_value(6, theory.arc_angle(6)), rel=1e-5)
    assert isinstance(solution, epa_core.SDPSolution)
    assert isinstance(solution.dual, Dual)
    assert lower_bound(PATH, solution.dual) == optimum
    assert longest_edge(PATH, solution.gram) == optimum
    assert is_feasible(solution.gram)
    assert oracle.separate(oracle.squared_distances(solution.gram))[1].max() <= 0
    vectors = projection.embedding(solution.gram)
    *_, best = projection.improvements(PATH, vectors, 50, 0)
    assert PATH.bandwidth(invert(best)) == 1
    result = epa_core.embed_and_project(nx.cycle_graph(8), 100, 0)
    assert isinstance(result, epa_core.EPAResult)
    assert (result.bandwidth, result.lower_bound) == (2, 2)


def test_algorithm_2_takes_a_master():
    from epa_core.sdp.cutting_plane import cutting_plane

    from epa_core.sdp.cutting.interior import InteriorMaster
    from epa_core.sdp.interval import Interval

    interval = Interval(families.complete(8).graph, 1e-5)
    cutting_plane(InteriorMaster(interval), interval, 5)
    assert interval.upper == pytest.approx(6, rel=1e-4)


def test_the_refusals():
    with pytest.raises(ValueError, match="seed"):
        limits.check_whole("seed", -1, 0)
    with pytest.raises(epa_core.TooLargeError):
        epa_core.solve_sdp(nx.path_graph(10_001))
    with pytest.raises(epa_tools.GraphFileError):
        epa_tools.read_graph("missing.mtx")


def test_the_tools():
    graph = epa_tools.read_graph("data/sample_mesh.mtx")
    assert isinstance(graph, epa_core.Graph)
    assert graph.m == 226
    star = nx.star_graph(6)
    results = {
        epa_tools.MinimizeResult: epa_tools.minimize_bandwidth(star),
        epa_tools.CutwidthResult: epa_tools.minimize_cutwidth(star),
        epa_tools.EdgeBandwidthResult: epa_tools.minimize_edge_bandwidth(star),
        epa_tools.TopologicalResult: epa_tools.minimize_topological_bandwidth(star),
    }
    assert all(isinstance(result, kind) and result.optimal for kind, result in results.items())
    assert [result.lower_bound for result in results.values()] == [3, 3, 5, 3]
    epa_tools.save_certificate(results[epa_tools.MinimizeResult], "star.npz", "star")
    assert epa_tools.verify_certificate("star.npz", star) == 3


def test_the_parts_of_the_layouts():
    from epa_tools.layouts.bisection import bisection_sdp
    from epa_tools.layouts.cuts import cuts
    from epa_tools.layouts.minimize import line_graph
    from epa_tools.layouts.search import band_for_cut, search_from
    from epa_tools.layouts.starts import best_projection
    from epa_tools.orderings.search import Search
    from epa_tools.orderings.spectral import spectral_embedding

    rng = np.random.default_rng(0)
    tangled = np.array([0, 5, 1, 4, 2, 3])
    assert cuts(PATH, IDENTITY).max() == 1
    assert cuts(PATH, search_from(PATH, tangled, 0, 10_000)).max() == 1
    vectors = spectral_embedding(PATH, lambda: None)
    assert cuts(PATH, best_projection(PATH, vectors, 50, 0)).max() == 1
    assert line_graph(PATH).m == 4
    assert band_for_cut(PATH, 1) == 1
    assert theory.round_up(bisection_sdp(families.complete(6).graph, rng, lambda: None)[0]) == 9
    search = Search(PATH, tangled, rng)
    search.advance(100_000, 1)
    assert PATH.bandwidth(invert(search.best)) == 1


def test_the_exact_checks():
    from epa_core.verify import verify
    from epa_lab.checks import conjecture, rational, search, small_graphs, twins, witness

    assert not conjecture.compare(116, 30)["holds"]
    assert not conjecture.refutes(10, "1.0091")
    assert min(rational.lemma1_margins(5)) == 0
    assert rational.violations(rational.simplex(4, Fraction(32)), Fraction(32)) == []
    assert search.exact_bandwidth(PATH) == search.local_density(PATH) == 1
    graphs = small_graphs.atlas(3)
    assert [len(graph.edges) for graph in graphs] == [1, 2, 3]
    assert small_graphs.subgraph_pairs(graphs) == [(1, 2)]
    assert len(list(small_graphs.random_pairs(2, [8], 0))) == 4
    assert small_graphs.facts(graphs[2]).items() <= small_graphs.measure(graphs[2], 1e-6).items()
    tree = families.tree(2, 3).graph
    solution = epa_core.solve_sdp(tree, tol=1e-7)
    Path("tree.npz").write_bytes(witness.certificate("T_2_3", tree, solution, "9"))
    assert verify(Path("tree.npz"))["lower"] == witness.stated_interval(solution)[0]
    folded, _ = twins.fold(tree, solution.gram, lambda k: 2 * np.pi * np.arange(k) / k)
    assert np.diag(folded) == pytest.approx(49)


def test_a_table_in_one_call():
    from epa_core.report import experiment, paper, refinement

    names = ["T_2_5", "P_10"]
    assert list(experiment.check_instances(names)) == names
    table = paper.compare(experiment.run_epa(names, projections=100, tol=1e-5), 3)
    assert table.sdp_verdict.tolist() == ["differs", "not in the paper"]
    table = refinement.refine(table, 1.0, 0)
    assert table[list(refinement.COLUMNS)].to_numpy().tolist() == [[4, 4], [1, 1]]
    assert "2 of 2" in refinement.findings(table)
    experiment.save_results(table, "mine")
    assert list(json.loads(saved("labellings/mine.json"))["orders"]) == names


def test_the_steps_of_a_chapter():
    from epa_lab.report.parallel import parallel_map

    from epa_lab.report import experiment, records, refinement, solutions, studies

    assert parallel_map(abs, [-1, -2]) == [1, 2]
    assert experiment.run_each(len, ["P_5", "K_10"]) == [3, 4]
    solution = solutions.solved("K_8", 1e-6)
    solutions.keep("K_8", solution, "auto", 1e-6)
    assert experiment.interval_columns(solution)["sdp_upper"] == pytest.approx(6)
    table = experiment.tabulate(lambda _: {"sdp": solution, "opt_gbp": 7}, ["K_8"])
    assert "none" in experiment.convergence(table)
    with pytest.raises(AssertionError, match="the claim"):
        experiment.require(table.n < 8, table, "the claim")
    with pytest.raises(AssertionError, match="K_8"):
        experiment.require_sandwich(table, "n", "m")
    searched = pd.DataFrame({"refined": [7], "best_bound": [2], "bound_source": ["degree"]})
    assert refinement.join(table.assign(bound_beta=3), searched).best_bound[0] == 3
    shuffled, original = refinement.shuffled(PATH, 0)
    assert shuffled.bandwidth(original) == refinement.width_without_sdp(shuffled, 0, 0.1, 1) == 1
    arc = records.thin_embedding(epa_core.solve_sdp(PATH, tol=1e-8).gram)
    assert records.best_after(PATH, arc, [50], 0) == [1]
    assert studies.interval("K_8")["sdp_lower"] == pytest.approx(6, rel=1e-4)
    assert studies.best_so_far("P_6", 1, [50], 1e-5)[0]["bandwidth"] == 1
    with np.load(io.BytesIO(studies.disproof("P_6", {"P_6": "2"}, 1e-7))) as archive:
        assert json.loads(str(archive["claim"]))["excludes"] == "2"


def test_the_parameters():
    from epa_lab.report import parameters

    with pytest.raises(parameters.ParameterError, match="tol"):
        parameters.check(tol=-1)
    with pytest.raises(parameters.ParameterError, match="K_5"):
        parameters.check_family(["K_5"], "path")


def test_the_outputs(clone):
    from epa_lab.report import outputs, tables

    assert outputs.project_root() == clone
    assert outputs.save("note.txt", "text") == clone / "scratch" / "note.txt"
    outputs.make_folder("empty")
    assert Path("scratch/empty").is_dir()
    outputs.save_metrics("mine", rows=2)
    assert json.loads(saved("metrics/mine.json")) == {"rows": 2}
    assert outputs.load_metrics("conjecture1")["first_failure"] == 116
    assert outputs.source("errata.md") == clone / "outputs" / "errata.md"

    table, headings = pd.DataFrame({"n": [1], "x": [0.5]}), {"x": "Half"}
    tables.save_csv("first", table)
    tables.publish_table("second", table, headings)
    tables.publish_view("third", table, headings)
    tables.publish_text("fourth.md", "text")
    assert saved("tables/first.csv") == saved("tables/second.csv") == "n,x\n1,0.5\n"
    assert saved("tables/third.md") == tables.render(table, headings, "pipe") + "\n"
    assert saved("fourth.md") == "text\n"
    assert tables.bullets("one", "", "two") == "- one\n- two"
    assert tables.listing(["a", "b"]) == "`a`, `b`"
    assert "not tested" in tables.if_tested(0, "It", "holds")


def test_what_a_chapter_shows(capfd):
    from epa_lab.explorer.app import Explorer
    from epa_lab.quiet import quietly
    from epa_lab.report import tables

    tables.say("one")
    tables.say_findings("two")
    tables.show_table(pd.DataFrame({"n": [3]}), {"n": "n"})
    with quietly():
        os.write(1, b"unheard")
    printed = capfd.readouterr().out
    assert printed.count("Markdown") == 3
    assert "unheard" not in printed
    explorer = Explorer()
    explorer.wait()
    assert "bandwidth" in explorer.summary.value.lower()


def test_the_comparison_with_the_paper():
    from epa_lab.report import errata, experiment, paper, tables

    rows, table = experiment.load_all_tables(), experiment.load_table("table3")
    assert {*tables.RESULT_COLUMNS, *tables.BOUND_COLUMNS} - {"interval"} <= set(table)
    assert paper.PAPER_TOLERANCE == 1e-4
    assert len(paper.printed_table(3)) == len(table) == 31
    assert len(paper.comparable(rows)) == 51
    assert paper.confirms_decimals(experiment.load_table("table2")).all()
    assert "T_4_5" in paper.other_bounds(table).tolist()
    assert "T_4_5" in paper.bounds_finding(table)
    assert "37" in paper.sdp_finding(rows)
    assert "51" in paper.epa_finding(rows)
    assert "31" in paper.search_finding(table)
    assert "31" in paper.findings(table)
    metrics = {"failures": 1, "largest": 117, "first_failure": 116, "largest_difference": 1e-7}
    assert "116" in paper.conjecture_finding(metrics)
    assert "3" in paper.embeddings_finding({"wider": 5, "wider_studied": 4, "wider_matched": 3})
    paper.publish(table, 3)
    assert "(7.6207)" in saved("tables/table3.md")

    entries = [errata.Entry("Section 1", "a word", "or", "and", "differs", errata.WORDING)]
    entries += errata.table_entries(table, 3, experiment.load_table("projections"))
    parts = errata.arrange(entries)
    page = errata.page("findings", parts)
    assert errata.part_text("Wording", parts["Wording"]) in page
    assert page.startswith(errata.PREFACE[:9])
    assert errata.verdict(True, False) == "not tested"


def test_the_plots():
    from epa_lab.report import experiment, plots

    plots.use_style()
    colours = [plots.OURS, plots.PAPER, plots.BOUND, plots.REFINED, plots.NEUTRAL, plots.WARNING]
    assert len(set(colours)) == 6
    axes = [plots.new_figure()[0] for _ in range(3)]
    plots.plot_bandwidths(experiment.load_table("table4"), axes[0])
    plots.plot_printed_error(experiment.load_table("table4"), axes[1])
    plots.plot_embeddings(experiment.load_table("embeddings"), axes[2])
    plots.legend_above(axes[0])
    assert all(ax.has_data() for ax in axes)
    plots.publish_figure("mine", "A caption.")
    assert Path("scratch/figures/mine.png").read_bytes().startswith(b"\x89PNG")


def test_the_drawings():
    from epa_lab import drawing

    ring = drawing.ring_layout(PATH)
    assert np.linalg.norm(ring, axis=1) == pytest.approx(1)
    assert drawing.natural_layout(PATH).shape == drawing.principal_view(ring).shape == (6, 2)
    _, axes = plt.subplots(1, 4)
    drawing.draw_graph(axes[0], PATH, ring)
    drawing.draw_projection(axes[1], PATH, drawing.view_along(ring, np.ones(2)), IDENTITY)
    drawing.draw_arcs(axes[2], PATH, IDENTITY)
    drawing.draw_matrix(axes[3], PATH, IDENTITY)
    drawing.bare(axes[0], "A path")
    assert all(ax.has_data() for ax in axes)
    assert axes[0].get_title() == "A path"


def test_a_banded_solve():
    from epa_lab.report import banded, parameters, samples

    assert samples.graph_named("mesh_30").m == samples.mesh(30).m
    matrix = samples.finite_element_matrix(30)
    solution, _ = banded.solve_in_band(matrix, np.arange(30), matrix @ np.ones(30))
    assert solution == pytest.approx(1)
    assert banded.systems(["karate_club"], [])["karate_club"].shape == (34, 34)
    with pytest.raises(parameters.ParameterError):
        banded.check_mesh(2)


@pytest.fixture
def matrices(clone):
    """A folder with one matrix, of bandwidth 3 and cutwidth 4."""
    mmwrite(clone / "mine.mtx", as_graph(nx.grid_2d_graph(3, 5)).adjacency)
    return clone


def test_the_harwell_boeing_study(matrices):
    from epa_lab.study import comparison, guides, results

    epa = {"projections": 100, "tol": 0.01, "rounds": 12}
    table = results.compute(matrices, ["mine"], 0, 0.05, epa, "")
    assert table[["bandwidth", "lower_bound"]].to_numpy().tolist() == [[3, 3]]
    assert results.certify(table, matrices).all()
    results.save_results(table)
    assert len(saved("harwell_boeing/orders/mine.txt").split()) == 15
    runs = results.over_seeds(matrices, ["mine"], range(2), 0.05, "")
    assert comparison.spread(runs, table).bandwidth[0] == "3, 3"

    stored = pd.read_csv(STORED / "harwell_boeing.csv")
    assert {*guides.BEHIND, *guides.EXAMINED, *guides.TRIED_EARLIER} <= set(stored.name)
    assert {*comparison.OWN, *comparison.PUBLISHED} <= set(stored)
    assert stored.bandwidth.mean() in comparison.by_method(stored)["all"].tolist()
    assert "71.05" in comparison.headlines(stored)
    assert "88" in comparison.held_out_caveat(stored)
    assert "113.8" in comparison.plain_epa(stored, 0.01)
    assert "SDP" in comparison.effect_of_the_sdp(stored)
    assert "none" in comparison.losses(stored)
    _, axes = plt.subplots(1, 4)
    comparison.plot_profile(stored, *axes[:2])
    comparison.plot_differences(stored, *axes[2:])
    assert all(ax.has_data() for ax in axes)


def test_the_study_of_large_matrices(matrices):
    from epa_lab.study import large, large_findings

    assert large.load(matrices, "mine").n == 15
    table = large.compute(matrices, ["mine"], 0, 0.05, "")
    assert table[["bandwidth", "lower_bound"]].to_numpy().tolist() == [[3, 3]]
    assert large_findings.summary(table, {"gap": ("bandwidth", "lower_bound")})["all"][0] == 1
    assert "1.00" in large_findings.headlines(table)
    assert "SDP" in large_findings.effect_of_the_sdp(table)
    _, axes = plt.subplots(1, 3)
    large_findings.plot_matrices(table, axes[0])
    large_findings.plot_width_against_time(table, *axes[1:])
    assert all(ax.has_data() for ax in axes)


def test_the_cutwidth_study(matrices):
    from epa_lab.study import cutwidth

    folder = matrices / "graphs"
    folder.mkdir()
    (matrices / "mine.mtx").rename(folder / "mine.mtx")
    table = cutwidth.compute(folder, ["mine"], 0, 0.05, "")
    assert cutwidth.by_set(table)[["title", "width"]].to_numpy().tolist() == [
        [cutwidth.SETS["other"], 4]
    ]
    cutwidth.save_results(table)
    assert len(saved("cutwidth/orders/mine.txt").split()) == 15


def test_the_timings():
    from epa_lab.study import scaling, timing

    assert "cores" in timing.hardware()
    assert timing.measure(["K_8"], "auto", 1e-4, 60)[0]["status"] == "converged"
    assert scaling.measure(PATH, 0)["ours"] == 1
