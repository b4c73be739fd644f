"""The SDP that is left when all inequalities are dualised: min <C, X>, X psd, diag X = 1."""

import numpy as np
from scipy import linalg

from epa_core.arrays import Floats
from epa_core.sdp.spectrum import inverse_factor, longest_step

_MAX_ITERATIONS = 60  # a safeguard: a healthy solve needs far fewer
_DOMINANCE = 1.1  # the first slack matrix is diagonally dominant by this factor, so it is definite
_DAMPING = 0.9  # a step goes this share of the way to the boundary
_SEARCH = 0.9  # the ratio by which the search for the boundary backs off
_CENTRED = 0.02  # Newton's method converges quadratically, so a step this short is the last
_CAUTIOUS = 0.5  # of the present barrier: what to aim at first, and after short steps
# After longer steps, aim lower: the least sum of the two lengths, and the share that it earns.
_BOLDER = ((1.8, 0.05), (1.2, 0.2))


def central_point(cost: Floats, barrier: float) -> tuple[Floats, Floats]:
    """The X that minimises <C, X> - barrier log det X, and z with (C - Diag z) X = barrier I."""
    n = len(cost)
    x = np.eye(n)
    z = np.diag(cost) - _DOMINANCE * np.abs(cost).sum(axis=1).max() - barrier
    shrink = _CAUTIOUS
    for _ in range(_MAX_ITERATIONS):
        slack = cost - np.diag(z)
        target = max(shrink * np.vdot(x, slack) / n, barrier)
        try:
            x_root = inverse_factor(x)
            dx, dz = _newton_direction(x, slack, target)
        except linalg.LinAlgError:
            break
        primal = _step_length(x, dx)
        dual = _step_length(slack, np.diag(-dz))
        x = x + primal * dx
        z = z + dual * dz
        if target == barrier and np.linalg.norm(x_root @ dx @ x_root.T) < _CENTRED:
            break
        shrink = next((share for length, share in _BOLDER if primal + dual > length), _CAUTIOUS)
    return x, z


def _newton_direction(x: Floats, slack: Floats, target: float) -> tuple[Floats, Floats]:
    """The HKM direction towards (C - Diag z) X = target I. Its Schur matrix is X∘S^-1."""
    root = inverse_factor(slack)
    inverse = root.T @ root
    dz = linalg.cho_solve(linalg.cho_factor(x * inverse), 1 - target * np.diag(inverse))
    dx = target * inverse - x + (x * dz) @ inverse
    return (dx + dx.T) / 2, dz


def _step_length(matrix: Floats, direction: Floats) -> float:
    """At most 1, and short of the boundary of the cone."""
    return _DAMPING * longest_step(matrix, direction, 1 / _DAMPING, _SEARCH)
