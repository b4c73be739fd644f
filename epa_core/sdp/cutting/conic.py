"""Masters for Algorithm 2 through CVXPY: SDPA, Clarabel and SCS.

They run in a child process. Their native code writes to the terminal, ignores Ctrl-C and may
abort, and SDPA has no time limit.
"""

from collections.abc import Sequence
from functools import partial
from importlib.util import find_spec
from typing import Any

import numpy as np
from scipy.sparse.linalg import norm
from threadpoolctl import threadpool_limits

from epa_core.sdp.cutting.child import call_in_child
from epa_core.sdp.cutting.constraints import Constraints, constraints_for
from epa_core.sdp.cutting.cuts import Inequality
from epa_core.sdp.cutting.cutting_plane import Relaxation
from epa_core.sdp.interval import Interval
from epa_core.sdp.threads import allowance

# A solver is asked for more than the accuracy, since short distances are a small part of X.
_MARGIN = 100
_FEASIBILITY = 1e-10  # of Clarabel, for the same reason
_SCS_SHARE = 1e-3  # of the accuracy; SCS applies it to its residuals as well as its gap
_SCS_ITERATIONS = 20_000  # it may never get there, and a round must end


class ConicMaster:
    """Hands each round's relaxation to one of CVXPY's solvers, named in capitals."""

    def __init__(self, interval: Interval, solver: str) -> None:
        if solver == "SDPA" and not find_spec("sdpap"):
            raise ValueError("method 'sdpa' needs the package sdpa-python, which is not installed")
        self._interval = interval
        self._solver = solver

    def __call__(self, inequalities: Sequence[Inequality], accuracy: float) -> Relaxation | None:
        constraints = constraints_for(self._interval, inequalities)
        task = partial(_solve, constraints, self._solver, accuracy, allowance.get())
        return call_in_child(task, self._interval.seconds_left)


def _solve(
    constraints: Constraints, solver: str, accuracy: float, threads: int
) -> Relaxation | None:
    """Solve the relaxation's dual: it has one variable for each constraint, which suits SDPA."""
    import cvxpy as cp

    n = constraints.graph.n
    # Constraints of norm one on X = Y/n², since SDPA fails on a diagonal of n². The weights sum
    # to n², so that the objective is b itself and the solvers' tolerances are relative to it.
    matrix = constraints.as_sparse()
    normalised = cp.Variable(constraints.size)
    y = cp.multiply(1 / norm(matrix, axis=1), normalised)
    cone = cp.reshape(-matrix.T @ y, (n, n), "C") >> 0  # its multiplier is X
    budget = constraints.objective @ y <= n**2
    signs = normalised[constraints.equalities :] >= 0
    dual = cp.Problem(cp.Maximize(constraints.rhs / n**2 @ y), [cone, budget, signs])
    try:
        with threadpool_limits(threads):
            dual.solve(solver=solver, **_options(accuracy, threads)[solver])
    except cp.SolverError:
        return None
    if cone.dual_value is None or y.value is None:
        return None
    return constraints.relaxation(n**2 * np.asarray(cone.dual_value), y.value / n**2)


def _options(accuracy: float, threads: int) -> dict[str, dict[str, Any]]:
    """Each solver's settings, under its own names."""
    return {
        "SDPA": {
            "epsilonStar": accuracy / _MARGIN,
            "lambdaStar": 1e3,  # the size of its start, which should exceed that of the optimum
            "lowerBound": -1e12,  # beyond these it calls the problem unbounded
            "upperBound": 1e12,
            "numThreads": threads,
        },
        "CLARABEL": {
            "tol_gap_rel": accuracy / _MARGIN,
            "tol_feas": _FEASIBILITY,
            "max_threads": threads,
        },
        "SCS": {
            "eps_abs": accuracy * _SCS_SHARE,
            "eps_rel": accuracy * _SCS_SHARE,
            "max_iters": _SCS_ITERATIONS,
        },
    }
