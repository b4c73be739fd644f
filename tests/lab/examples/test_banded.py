import numpy as np
import pytest
from scipy import sparse

from epa_lab.examples import banded, samples
from epa_lab.stage.parameters import ParameterError
from epa_lab.study import timing


def test_the_cost_of_a_tridiagonal_system():
    matrix = sparse.diags_array([-1.0, 3.0, -1.0], offsets=[-1, 0, 1], shape=(5, 5), format="csr")
    solution, cost = banded.solve_in_band(matrix, np.arange(5)[::-1], matrix @ np.arange(5))
    assert solution == pytest.approx(range(5))
    assert cost == {"bandwidth": 1, "stored": 10, "operations": 3 + 4 * 10}


def test_systems_from_networks_and_files(tmp_path):
    (tmp_path / "a.txt").write_text("1 2\n2 3\n")
    found = banded.systems(["petersen"], [str(tmp_path / "a.txt")])
    assert found["petersen"].shape == (10, 10)
    assert found["a.txt"].toarray().tolist() == [[2, -1, 0], [-1, 3, -1], [0, -1, 2]]


@pytest.mark.parametrize(
    ("networks", "files"), [("karate_club", []), (["path"], []), (["null"], []), ([], ["none.mtx"])]
)
def test_a_wrong_parameter_is_named(networks, files):
    with pytest.raises(ParameterError, match="^networks" if networks else "^files"):
        banded.systems(networks, files)


def test_the_finite_elements_integrate_a_linear_function_exactly():
    matrix, x = samples.finite_element_matrix(2000), samples.triangulation(2000)[0][:, 0]
    # Over the unit square, which the mesh nearly fills, x² + |grad x|² integrates to 4/3.
    assert x @ matrix @ x == pytest.approx(4 / 3, rel=0.03)


def test_a_timed_run_reports_how_it_ended():
    solved, refused = timing.measure(["mesh_20", "mesh_10001"], "interior", 1e-4, 600)
    assert (solved["status"], refused["status"]) == ("converged", "too large")
    assert solved["trace"][-1][1] == pytest.approx(solved["gap"])
