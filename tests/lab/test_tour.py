"""The published tour, and the helpers that draw it."""

import os

import nbformat
import numpy as np
from imports import ROOT
from scipy.spatial.distance import pdist

from epa_lab.quiet import quietly
from epa_lab.show import drawing


def test_the_tour_agrees_with_cvxpy_and_ends_in_a_proof():
    cells = nbformat.read(ROOT / "outputs" / "notebooks" / "tour.ipynb", 4).cells
    shown = [output.get("data", {}) for cell in cells for output in cell.get("outputs", [])]
    text = " ".join(" ".join(data.get("text/markdown", "") for data in shown).split())
    for verdict in ("That is a new cut", "The two agree", "our ordering is optimal"):
        assert verdict in text


def test_a_view_of_flat_points_keeps_their_distances_and_their_order_on_the_line():
    rng = np.random.default_rng(0)
    plane = np.linalg.qr(rng.standard_normal((9, 2)))[0].T
    points, line = rng.standard_normal((12, 2)) @ plane + 5, rng.standard_normal(9)
    view = drawing.view_along(points, line)
    assert np.allclose(pdist(view), pdist(points))
    assert np.array_equal(np.argsort(view[:, 0]), np.argsort(points @ line))


def test_native_output_is_dropped_only_inside_the_block(capfd):
    with quietly():
        os.write(1, b"chatter")
    os.write(1, b"result")
    assert capfd.readouterr().out == "result"
