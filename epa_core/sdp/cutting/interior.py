"""A primal-dual interior-point master for Algorithm 2: HKM direction, Mehrotra's corrector.

    primal: min b       subject to  A(Y) + b t - slack = r,   Y psd,  slack >= 0
    dual:   max r'y     subject to  S = -A'(y) psd,  t'y = 1,  y >= 0 on the inequalities

Iterates need not be feasible, which lets a round start from a point of the round before.
"""

from collections import deque
from collections.abc import Sequence

import numpy as np
from scipy import linalg

from epa_core.limits import memory_size
from epa_core.sdp.cutting.constraints import Constraints
from epa_core.sdp.cutting.cuts import Inequality
from epa_core.sdp.cutting.cutting_plane import Relaxation
from epa_core.sdp.cutting.newton import NewtonSystem, Point
from epa_core.sdp.interval import Interval, OutOfTime

_MAX_ITERATIONS = 60
_REMEMBERED = 12


class InteriorMaster:
    """Solves each round's relaxation, and remembers its path to start the next one from."""

    def __init__(self, interval: Interval) -> None:
        self._interval = interval
        self._previous: Constraints | None = None
        self._path: deque[Point] = deque(maxlen=_REMEMBERED)

    def __call__(self, inequalities: Sequence[Inequality], accuracy: float) -> Relaxation | None:
        kind = self._interval.problem.constraints or Constraints
        problem = kind(self._interval.graph, inequalities)
        if 10 * problem.size**2 > memory_size():
            return None  # more inequalities bind than the estimate allowed for
        previous, self._previous = self._previous, problem
        start = _warm_start(problem, previous, self._path) if previous else None
        try:
            if not (start and self._follow(problem, start, accuracy)):
                self._follow(problem, _cold_start(problem), accuracy)
        except (OutOfTime, KeyboardInterrupt):
            # A round can be long, and its unfinished iterate is worth a certificate.
            if len(self._path) > 1 and len(self._path[-1].y) == problem.size:
                partial = problem.relaxation(self._path[-1].gram, self._path[-1].y)
                self._interval.certify(partial.gram, partial.dual)
            raise
        return problem.relaxation(self._path[-1].gram, self._path[-1].y)

    def _follow(self, problem: Constraints, point: Point, accuracy: float) -> bool:
        """Follow the central path from `point`. Returns whether it reached the accuracy."""
        self._path = deque([point], maxlen=_REMEMBERED)
        infeasibility, stumbles = 1.0, 0  # the first as a share of that at the start
        for _ in range(_MAX_ITERATIONS):
            self._interval.seconds_left(flops=(problem.size + 1000) * problem.size**2)
            try:
                point, step = _iterate(problem, point, accuracy)
            except linalg.LinAlgError:
                break
            self._path.append(point)
            infeasibility *= 1 - step
            gap = max(point.complementarity, abs(point.b - problem.rhs @ point.y)) / point.b
            if gap <= accuracy and infeasibility <= 0.01:
                return True
            if (stumbles := stumbles + 1 if step < 0.05 else 0) == 3:
                break
        return False


def _warm_start(problem: Constraints, previous: Constraints, path: Sequence[Point]) -> Point:
    """The latest point whose gap covers the violation of the new inequalities."""
    first, fixed = problem.equalities, problem.fixed
    known = {key: k for k, key in enumerate(previous.inequalities, fixed)}
    source = np.array([*range(fixed), *(known.get(key, -1) for key in problem.inequalities)])
    new = source < 0
    is_edge = problem.objective[new]
    for point in reversed(path):
        gap = point.complementarity / point.b
        margins = (problem.apply(point.gram) + point.b * problem.objective - problem.rhs)[new]
        gaps = gap * np.where(
            is_edge, point.b * is_edge, 1
        )  # only the slack of a cut is a relative one
        if (-margins <= gaps).all():
            break
    y, slack = point.y[source], point.slack[np.maximum(source[first:] - first, 0)]
    slack[new[first:]] = np.maximum(np.abs(margins), gaps)
    y[new] = point.mu / slack[new[first:]]
    # Keep mu of the certificate as it was. The change in S is then a Laplacian, which leaves
    # alone the all-ones direction, where S is nearly singular.
    y[:first] += previous.diagonal_offset(point.y) - problem.diagonal_offset(y)
    return point._replace(y=y, slack=slack)


def _cold_start(problem: Constraints) -> Point:
    """A strictly feasible point: all vertices far apart, and all edges weighted equally."""
    n, m, first = problem.graph.n, problem.graph.m, problem.equalities
    gram = n**2 * (0.75 + 0.25 * np.eye(n))
    b = float(n**2)
    slack = (problem.apply(gram) + b * problem.objective - problem.rhs)[first:]
    y = np.concatenate(
        [
            np.zeros(first),
            slack[problem.fixed - first] / problem.objective[problem.fixed] / m / slack,
        ]
    )
    y[:first] = linalg.eigvalsh(-problem.adjoint(y))[0] - 2 / m
    return Point(gram, b, slack, y, -problem.adjoint(y))


def _iterate(problem: Constraints, point: Point, accuracy: float) -> tuple[Point, float]:
    """One predictor-corrector step. Returns the new point and the shorter step length."""
    n, first = problem.graph.n, problem.equalities
    system = NewtonSystem(problem, point)
    affine = system.direction(np.zeros((n, n)), np.zeros_like(point.slack))
    steps = system.step_lengths(affine, 1.0, ratio=0.8)
    target = point.mu * min(1.0, point.moved(affine, *steps).mu / point.mu) ** 2
    # Going far below the accuracy asked for would only spend digits that later rounds need.
    target = max(target, accuracy * point.b / problem.size / 4)
    corrected = system.direction(
        (target * np.eye(n) - affine.gram @ affine.s) @ system.inverse,
        (target - affine.slack * affine.y[first:]) / point.y[first:],
        refine=True,
    )
    steps = system.step_lengths(corrected, 0.95 + 0.04 * min(steps), ratio=0.9)
    return point.moved(corrected, *steps), min(steps)
