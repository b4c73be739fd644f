"""A primal-dual interior-point master for Algorithm 2: HKM direction, Mehrotra's corrector.

    primal: min b       subject to  A(Y) + b t - slack = r,   Y psd,  slack >= 0
    dual:   max r'y     subject to  S = -A'(y) psd,  t'y = 1,  y >= 0 on the inequalities

Iterates need not be feasible, which lets a round start from a point of the round before.
"""

from collections import deque
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from scipy import linalg

from epa_core.arrays import Floats
from epa_core.sdp.constraints import Constraints
from epa_core.sdp.cuts import Cut
from epa_core.sdp.cutting_plane import Relaxation
from epa_core.sdp.interval import Interval

_MAX_ITERATIONS = 60
_REMEMBERED = 12


class _Point(NamedTuple):
    """An iterate, or a direction. `slack` pairs with `y[n:]`, the inequalities."""

    gram: Floats
    b: float
    slack: Floats
    y: Floats
    s: Floats

    @property
    def complementarity(self) -> float:
        return float(np.vdot(self.gram, self.s) + self.slack @ self.y[len(self.s) :])

    @property
    def mu(self) -> float:
        return self.complementarity / len(self.y)

    def moved(self, d: "_Point", primal: float, dual: float) -> "_Point":
        return _Point(
            self.gram + primal * d.gram,
            self.b + primal * d.b,
            self.slack + primal * d.slack,
            self.y + dual * d.y,
            self.s + dual * d.s,
        )


class InteriorMaster:
    """Solves each round's relaxation, and remembers its path to start the next one from."""

    def __init__(self, interval: Interval) -> None:
        self._interval = interval
        self._cuts: Sequence[Cut] = ()
        self._path: deque[_Point] = deque(maxlen=_REMEMBERED)

    def __call__(self, cuts: Sequence[Cut], accuracy: float) -> Relaxation:
        problem = Constraints(self._interval.graph, cuts)
        point = self._warm_start(problem, cuts) if self._path else _cold_start(problem)
        self._cuts, self._path = cuts, deque([point], maxlen=_REMEMBERED)
        infeasibility = 1.0  # as a share of that at the start
        for _ in range(_MAX_ITERATIONS):
            self._interval.seconds_left()
            try:
                point, step = _iterate(problem, point)
            except linalg.LinAlgError:
                break  # out of digits: the certificate will say what the point is worth
            self._path.append(point)
            infeasibility *= 1 - step
            gap = max(point.complementarity, abs(point.b - problem.rhs @ point.y)) / point.b
            if gap <= accuracy and infeasibility <= 0.01:
                break
        return problem.relaxation(point.gram, point.y)

    def _warm_start(self, problem: Constraints, cuts: Sequence[Cut]) -> _Point:
        """The latest point whose gap covers the new cuts' violation, with those cuts centred."""
        n, first = problem.graph.n, problem.size - len(cuts)
        known = {cut: first + c for c, cut in enumerate(self._cuts)}
        source = np.array([*range(first), *(known.get(cut, -1) for cut in cuts)])
        new = source < 0
        for point in reversed(self._path):
            gap = point.complementarity / point.b
            margins = (problem.apply(point.gram) - problem.rhs)[new]
            if -margins.min(initial=0) <= gap:
                break
        y, slack = point.y[source], point.slack[np.maximum(source[n:] - n, 0)]
        slack[new[n:]] = np.maximum(np.abs(margins), gap)
        y[new] = point.mu / slack[new[n:]]
        return point._replace(y=y, slack=slack)


def _cold_start(problem: Constraints) -> _Point:
    """A strictly feasible point: all vertices far apart, and all edges weighted equally."""
    n, m = problem.graph.n, problem.graph.m
    gram = n**2 * (0.75 + 0.25 * np.eye(n))
    b = float(n**2)
    slack = (problem.apply(gram) + b * problem.objective - problem.rhs)[n:]
    y = np.concatenate([np.zeros(n), slack[0] / m / slack])
    y[:n] = linalg.eigvalsh(-problem.adjoint(y))[0] - 2 / m
    return _Point(gram, b, slack, y, -problem.adjoint(y))


def _iterate(problem: Constraints, point: _Point) -> tuple[_Point, float]:
    """One predictor-corrector step. Returns the new point and the shorter step length."""
    n = problem.graph.n
    gram_root, s_root = _inverse_factor(point.gram), _inverse_factor(point.s)
    inverse = s_root.T @ s_root
    direction = _newton_system(problem, point, inverse)

    def step_lengths(d: _Point, damping: float) -> tuple[float, float]:
        primal = max(-_least_eigenvalue(gram_root, d.gram), (-d.slack / point.slack).max())
        dual = max(-_least_eigenvalue(s_root, d.s), (-d.y[n:] / point.y[n:]).max())
        return damping / max(primal, damping), damping / max(dual, damping)

    affine = direction(np.zeros((n, n)), np.zeros_like(point.slack))
    steps = step_lengths(affine, 1.0)
    target = point.mu * min(1.0, point.moved(affine, *steps).mu / point.mu) ** 2
    corrected = direction(
        target * inverse - affine.gram @ affine.s @ inverse,
        (target - affine.slack * affine.y[n:]) / point.y[n:],
    )
    steps = step_lengths(corrected, 0.9 + 0.08 * min(steps))
    return point.moved(corrected, *steps), min(steps)


def _newton_system(
    problem: Constraints, point: _Point, inverse: Floats
) -> Callable[[Floats, Floats], _Point]:
    """Factor the Schur matrix, and return the map from targets for Y and slack to a direction."""
    n, t = problem.graph.n, problem.objective
    ratio = point.slack / point.y[n:]
    solve = _factor(problem, point.gram, inverse, np.pad(ratio, (n, 0)))
    along_b = solve(t)
    residual = -problem.adjoint(point.y) - point.s
    carried = point.gram @ residual @ inverse

    def direction(gram: Floats, slack: Floats) -> _Point:
        rhs = problem.rhs - point.b * t - problem.apply(_symmetric(gram - carried))
        dy = solve(rhs + np.pad(slack, (n, 0)))
        # b is free, so it is eliminated by the one equation t'(y + dy) = 1.
        db = float((t @ (point.y + dy) - 1) / (t @ along_b))
        dy -= db * along_b
        ds = residual - problem.adjoint(dy)
        dgram = _symmetric(gram - point.gram @ ds @ inverse) - point.gram
        return _Point(dgram, db, slack - point.slack - ratio * dy[n:], dy, ds)

    return direction


def _factor(
    problem: Constraints, gram: Floats, inverse: Floats, diagonal: Floats
) -> Callable[[Floats], Floats]:
    """Cholesky in place. Near the optimum rounding can spoil it, and a ridge then helps."""
    for ridge in (0.0, 1e-13, 1e-11, 1e-9):
        schur = problem.schur(gram, inverse)
        np.fill_diagonal(schur, np.diag(schur) * (1 + ridge) + diagonal)
        factor, failed = linalg.lapack.dpotrf(schur.T, overwrite_a=True, clean=False)
        if not failed:
            return lambda rhs: linalg.lapack.dpotrs(factor, rhs)[0]
    raise linalg.LinAlgError("the Schur matrix is not positive definite")


def _inverse_factor(matrix: Floats) -> Floats:
    """R with R matrix R' = I."""
    return linalg.lapack.dtrtri(np.linalg.cholesky(matrix), lower=True)[0]


def _least_eigenvalue(root: Floats, direction: Floats) -> float:
    return float(np.linalg.eigvalsh(root @ direction @ root.T)[0])


def _symmetric(matrix: Floats) -> Floats:
    return (matrix + matrix.T) / 2
