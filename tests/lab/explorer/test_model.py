from dataclasses import replace

import numpy as np
import pytest

from epa_core import embed_and_project
from epa_lab.explorer.inputs import Member, Upload
from epa_lab.explorer.model import Model, Problem, Settings
from epa_lab.show.drawing import view_along

TREE = Problem(Member("tree", "2, 4"))
TWO_PARTS = Problem(Upload("a.edges", b"a b\nb c\nc a\nd e\ne f\nf g\ne h\n"))


@pytest.mark.parametrize(("problem", "largest"), [(TREE, 15), (TWO_PARTS, 5)])
def test_the_order_is_that_of_the_library(problem, largest):
    outcome = Model().run(Settings(problem, projections=300, seed=3))
    expected = embed_and_project(outcome.subject.graph, 300, seed=3)
    assert outcome.result.indices.tolist() == expected.indices.tolist()
    assert (outcome.largest.graph.n, len(outcome.widths)) == (largest, 300)
    assert outcome.result.converged


def test_the_drawn_line_gives_the_order():
    outcome = Model().run(Settings(Problem(Member("grid", "3, 9")), projections=30_000, seed=2))
    view = view_along(outcome.largest.vectors.T, outcome.line)
    assert np.argsort(view[:, 0]).tolist() == outcome.result.indices.tolist()


@pytest.mark.parametrize(("problem", "optimum"), [(TREE, 3), (TWO_PARTS, 2)])
def test_the_search_leaves_the_result_of_algorithm_1_apart(problem, optimum):
    model = Model()
    plain, searched = (model.run(Settings(problem, 1, 1, search)) for search in (False, True))
    assert searched.result.bandwidth == plain.best.bandwidth
    assert searched.best.bandwidth == searched.lower_bound == optimum


def test_only_a_new_problem_is_solved():
    model, phases = Model(), []

    def solves(settings):
        phases.clear()
        model.run(settings, lambda phase, share, text: phases.append(phase))
        return "solve" in phases

    assert solves(Settings(TREE, 10))
    assert not solves(Settings(TREE, 20, seed=1))
    assert solves(Settings(replace(TREE, tol=1e-2), 10))
    assert not solves(Settings(TREE, 10))
    model.forget(TREE)
    assert solves(Settings(TREE, 10))


def test_a_stopped_run_keeps_valid_bounds():
    def stop(*_):
        raise KeyboardInterrupt

    outcome = Model().run(Settings(TREE, 1_000_000), stop)
    assert outcome.largest.solution.status == "interrupted"
    assert len(outcome.widths) < 1_000_000
    assert outcome.result.lower_bound <= outcome.subject.optimum <= outcome.result.bandwidth


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        (Settings(TREE, projections=0), "^Projections must"),
        (Settings(TREE, projections=10**9), "^Projections must"),
        (Settings(TREE, seed=-1), "^Seed must"),
        (Settings(replace(TREE, tol=0)), "^Tolerance must"),
        (Settings(replace(TREE, time_limit=0)), "^Time limit must"),
        (Settings(Problem(Member("cycle", "2"))), r"^Size \(vertices\): the first number must"),
        (Settings(Problem(Member("path", "1"))), "no edges"),
    ],
)
def test_bad_settings_are_refused(settings, message):
    with pytest.raises(ValueError, match=message):
        Model().run(settings)
