import numpy as np
import pytest

from epa_core import families, solve_sdp
from epa_core.oracle import squared_distances
from epa_lab.paper.records import best_after, thin_embedding


@pytest.mark.parametrize("name", ["P_2", "K_6", "C_9", "T_2_4", "K_3_5_8", "Q_4"])
@pytest.mark.parametrize("tied", [False, True])
def test_the_screen_gives_the_widths_of_sorting_every_line(name, tied):
    graph = families.build(name).graph
    vectors = np.random.default_rng(1).standard_normal((3, graph.n))
    if tied:
        vectors[:, ::2] = 0
    lines = np.random.default_rng(7).standard_normal((700, 3))
    widths = [graph.bandwidth(row.argsort(kind="stable").argsort()) for row in lines @ vectors]
    counts = [700, 1, 2, 30, 300]
    assert best_after(graph, vectors, counts, 7) == [min(widths[:count]) for count in counts]


@pytest.mark.parametrize(("name", "rank"), [("Q_4", 4), ("K_7", 6), ("P_2", 1)])
def test_a_thin_embedding_keeps_the_distances(name, rank):
    gram = solve_sdp(families.build(name).graph, tol=1e-7).gram
    vectors = thin_embedding(gram)
    assert len(vectors) == rank
    assert squared_distances(vectors.T @ vectors) == pytest.approx(
        squared_distances(gram), rel=1e-3
    )


def test_a_thin_embedding_does_not_depend_on_how_equal_eigenvalues_split():
    gram, noise = 25 - 2 * (1 - np.eye(5)), np.random.default_rng(0).random((5, 5))
    assert thin_embedding(gram + 1e-9 * (noise + noise.T)) == pytest.approx(
        thin_embedding(gram), abs=1e-6
    )
