import cvxpy as cp
import numpy as np
import pytest
import reference

from epa_core import oracle


def random_rows(seed, n):
    """Whole numbers, so that there are ties, on a scale where some rows violate (6)."""
    rng = np.random.default_rng(seed)
    return rng.integers(-1, n * n // 2 + 1, (n, n)).astype(float) // rng.integers(1, 4, (n, 1))


def test_the_three_forms_of_the_right_hand_side_agree():
    k = np.arange(1, 30)
    assert oracle.alpha(k) == pytest.approx(reference.alpha(k))
    assert oracle.required_sums(30) == pytest.approx(k * reference.alpha(k))
    assert oracle.increments(6).tolist() == [0.5, 1.5, 3, 5, 7.5]


@pytest.mark.parametrize("size", [1, 2, 7, 30])
def test_the_required_spread_is_that_of_consecutive_places(size):
    assert oracle.required_spread(size) == sum((i - j) ** 2 for i in range(size) for j in range(i))


@pytest.mark.parametrize("seed", range(21))
def test_separation_against_all_subsets(seed):
    n = 2 + seed % 7
    distances = random_rows(seed, n)
    nearest, shortfall = oracle.separate(distances)
    for i in range(n):
        for k in range(1, n):
            least = min(distances[i, s].sum() for s in reference.subsets(n, i) if len(s) == k)
            assert shortfall[i, k - 1] == pytest.approx(k * reference.alpha(k) - least)
            assert distances[i, nearest[i, :k]].sum() == least
        assert i not in nearest[i]


@pytest.mark.parametrize("seed", range(12))
def test_projection_against_a_quadratic_program(seed):
    n = 2 + seed % 6
    rows = random_rows(seed, n)
    step = cp.Variable((n, n))
    constraints = []
    for i in range(n):
        members = np.array([np.isin(range(n), s) for s in reference.subsets(n, i)], dtype=float)
        sizes = members.sum(axis=1)
        constraints.append(members @ (rows[i] + step[i]) >= sizes * reference.alpha(sizes))
    least = cp.Problem(cp.Minimize(cp.sum_squares(step)), constraints).solve(solver="CLARABEL")
    ours = oracle.projection_step(rows)
    assert oracle.separate(rows + ours)[1].max() < 1e-9
    assert (ours**2).sum() == pytest.approx(least, abs=1e-5)
