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
from epa_core.sdp.cutting.constraints import Constraints, constraints_for
from epa_core.sdp.cutting.cuts import Inequality
from epa_core.sdp.cutting.cutting_plane import Relaxation
from epa_core.sdp.cutting.newton import NewtonSystem, Point
from epa_core.sdp.interval import Interval, OutOfTime

_MAX_ITERATIONS = 60  # a safeguard: a healthy round needs far fewer
_REMEMBERED = 12  # iterates for the next warm start; each holds two n-by-n matrices
_BYTES_PER_ENTRY = 10  # of the Schur matrix: 8, and room for the rest
_ASSEMBLY_FLOPS = 1000  # for each of its entries: the arithmetic that would take as long
_FEASIBLE = 0.01  # of the start's infeasibility; repair and polish can mend that much
# So many short steps in a row show a start too near the boundary, or that the digits are spent.
_SHORT_STEP = 0.05
_MOST_SHORT_STEPS = 3

# A step goes this share of the way to the boundary, and up to so much more after a long predictor.
_DAMPING = 0.95
_BOLDNESS = 0.04
# The search for the boundary backs off by these ratios. The predictor's only sets a target.
_ROUGH_SEARCH = 0.8
_FINE_SEARCH = 0.9
_ACCURACY_OVER_TARGET = 4  # aiming lower would only spend digits that later rounds need
_COLD_COSINE = 0.75  # between any two vectors: D is n²/2, well inside both (3) and (6)


class InteriorMaster:
    """Solves each round's relaxation, and remembers its path to start the next one from."""

    def __init__(self, interval: Interval) -> None:
        self._interval = interval
        self._previous: Constraints | None = None
        self._path: deque[Point] = deque(maxlen=_REMEMBERED)

    def __call__(self, inequalities: Sequence[Inequality], accuracy: float) -> Relaxation | None:
        constraints = constraints_for(self._interval, inequalities)
        if _BYTES_PER_ENTRY * constraints.size**2 > memory_size():
            return None  # more inequalities bind than the estimate allowed for
        warm = _warm_start(constraints, self._previous, self._path) if self._previous else None
        self._previous = constraints
        try:
            if warm is None or not self._follow(constraints, warm, accuracy):
                self._follow(constraints, _cold_start(constraints), accuracy)
        except (OutOfTime, KeyboardInterrupt):
            # A round can be long, and its unfinished iterate is worth a certificate.
            if len(self._path) > 1 and len(self._path[-1].y) == constraints.size:
                latest = self._path[-1]
                self._interval.certify(latest.gram, constraints.dual(latest.y))
            raise
        return constraints.relaxation(self._path[-1].gram, self._path[-1].y)

    def _follow(self, constraints: Constraints, point: Point, accuracy: float) -> bool:
        """Follow the central path from `point`. Returns whether it reached the accuracy."""
        self._path = deque([point], maxlen=_REMEMBERED)
        infeasibility = 1.0  # as a share of that at the start
        short_steps = 0
        for _ in range(_MAX_ITERATIONS):
            self._interval.seconds_left((constraints.size + _ASSEMBLY_FLOPS) * constraints.size**2)
            try:
                point, step = _iterate(constraints, point, accuracy)
            except linalg.LinAlgError:
                return False
            self._path.append(point)
            infeasibility *= 1 - step
            gap = max(point.complementarity, abs(point.b - constraints.rhs @ point.y)) / point.b
            if gap <= accuracy and infeasibility <= _FEASIBLE:
                return True
            short_steps = short_steps + 1 if step < _SHORT_STEP else 0
            if short_steps == _MOST_SHORT_STEPS:
                return False
        return False


def _cold_start(constraints: Constraints) -> Point:
    """A strictly feasible point: all vertices far apart, and all edges weighted equally."""
    n, m = constraints.graph.n, constraints.graph.m
    equalities = constraints.equalities
    gram = n**2 * (_COLD_COSINE + (1 - _COLD_COSINE) * np.eye(n))
    b = float(n**2)
    slacks = constraints.slacks(gram, b)
    # Each slack times its multiplier is the same, and such that t'y is about 1.
    first_edge = constraints.fixed
    product = slacks[first_edge] / constraints.objective[first_edge] / m
    y = np.concatenate([np.zeros(equalities), product / slacks[equalities:]])
    # Lower mu until the least eigenvalue of S is twice an edge's weight.
    y[:equalities] = linalg.eigvalsh(-constraints.adjoint(y))[0] - 2 / m
    return Point(gram, b, slacks[equalities:], y, -constraints.adjoint(y))


def _warm_start(constraints: Constraints, previous: Constraints, path: Sequence[Point]) -> Point:
    """The latest point of the round before whose gap covers the new inequalities' violation."""
    equalities = constraints.equalities
    old_places = {key: place for place, key in enumerate(previous.inequalities, previous.fixed)}
    sources = [old_places.get(key, -1) for key in constraints.inequalities]
    source = np.array([*range(constraints.fixed), *sources])  # each one's place in `previous`
    is_new = source < 0
    t = constraints.objective[is_new]
    for point in reversed(path):
        margins = constraints.slacks(point.gram, point.b)[is_new]
        units = np.where(t, point.b * t, 1)  # only the slack of a cut is a relative one
        gaps = point.complementarity / point.b * units
        if (-margins <= gaps).all():
            break

    # The old inequalities keep their slacks and multipliers. The new ones start on the path.
    y = point.y[source]
    slack = point.slack[np.maximum(source[equalities:] - equalities, 0)]
    new_slacks = np.maximum(np.abs(margins), gaps)
    slack[is_new[equalities:]] = new_slacks
    y[is_new] = point.barrier / new_slacks
    # Keep mu of the certificate as it was. The change in S is then a Laplacian, which leaves
    # alone the all-ones direction, where S is nearly singular.
    y[:equalities] += previous.diagonal_offset(point.y) - constraints.diagonal_offset(y)
    return point._replace(y=y, slack=slack)


def _iterate(constraints: Constraints, point: Point, accuracy: float) -> tuple[Point, float]:
    """One predictor-corrector step. Returns the new point and the shorter step length."""
    n = constraints.graph.n
    inequalities = slice(constraints.equalities, None)
    system = NewtonSystem(constraints, point)

    # The predictor aims at the optimum. How far it gets sets the barrier to aim at instead.
    predictor = system.direction(np.zeros((n, n)), np.zeros_like(point.slack))
    steps = system.step_lengths(predictor, damping=1.0, ratio=_ROUGH_SEARCH)
    progress = min(1.0, point.moved(predictor, *steps).barrier / point.barrier)
    lowest = accuracy * point.b / constraints.size / _ACCURACY_OVER_TARGET
    target = max(point.barrier * progress**2, lowest)

    # The corrector also cancels the second-order terms that the predictor revealed.
    corrector = system.direction(
        (target * np.eye(n) - predictor.gram @ predictor.s) @ system.inverse,
        (target - predictor.slack * predictor.y[inequalities]) / point.y[inequalities],
        refine=True,
    )
    steps = system.step_lengths(corrector, _DAMPING + _BOLDNESS * min(steps), _FINE_SEARCH)
    return point.moved(corrector, *steps), min(steps)
