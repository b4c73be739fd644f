import numpy as np
import pytest

from epa_core import families, solve_sdp
from epa_core.sdp.repair import is_feasible, longest_edge
from epa_lab.checks import twins
from epa_lab.paper.records import thin_embedding


def folded(name, angles):
    graph = families.build(name).graph
    solution = solve_sdp(graph, tol=1e-6)
    gram, share = twins.fold(graph, solution.gram, angles)
    assert is_feasible(gram)
    assert longest_edge(graph, gram) == pytest.approx(solution.lower, rel=2e-6)
    return gram, share


def test_polygons_are_optimal_with_two_dimensions_for_each_part():
    gram, share = folded("K_4_6_8", lambda size: 2 * np.pi * np.arange(size) / size)
    assert (share, len(thin_embedding(gram))) == (1, 6)


@pytest.mark.parametrize("name", ["K_4_6_8", "cat_6_0_8"])
def test_twins_stop_short_of_coinciding(name):
    _, share = folded(name, lambda size: np.pi * np.arange(size))
    assert 0 < share < 1
