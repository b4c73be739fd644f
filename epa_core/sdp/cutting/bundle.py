"""A proximal bundle master for Algorithm 2, after section 5.1 of the paper.

The edges and cuts are dualised with multipliers y. The dual function is the least value of
g(Y)'y - smoothing * log det Y over the Y with diagonal n², where g(Y) lists the edge lengths and
the cuts' violations. Each Y of the bundle gives a plane above it, and their aggregate is the primal
answer.

The smoothing and the proximal metric, which is the curvature at the centre, are our choices.
With exact minimisers and a diagonal metric the aggregate stays far from feasible on trees.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import piqp
from scipy import linalg

from epa_core.arrays import Floats
from epa_core.sdp.cutting.constraints import Constraints
from epa_core.sdp.cutting.cuts import Inequality
from epa_core.sdp.cutting.cutting_plane import GAP_OVER_ACCURACY, ROUGHEST, Relaxation
from epa_core.sdp.cutting.elliptope import central_point
from epa_core.sdp.interval import Interval
from epa_core.sdp.lemmas import degree_bound

_EVALUATIONS_PER_ROUND = 20  # the next round goes on from the same centre, with better cuts
_STEP_FLOPS = 10  # times the cube of the number of constraints, for the quadratic program
_SERIOUS = 0.1  # the centre moves if a trial keeps this share of the promised gain, as is customary
_NO_GAIN = 1e-6  # a promise of less, over the smoothing and the step, ends the round
_UNUSED = 1e-4  # a plane with a smaller share of the aggregate leaves the bundle
# The step is a share of Newton's. It starts short, since a new round has new inequalities.
_FIRST_STEP = 0.1
_LONGER = 2  # after a serious step
_SHORTER = 0.3  # after a null step
_RIDGE = 1e-6  # of the curvature's diagonal: dependent cuts would make it singular
_LEAST_SHARE = 1e-300  # so that the shares can be normalised even if the program fails


class _Plane(NamedTuple):
    """The function y -> slope'y + offset, which one Y puts above the dual function."""

    gram: Floats
    slope: Floats
    offset: float

    def at(self, multipliers: Floats) -> float:
        return float(self.slope @ multipliers + self.offset)


class BundleMaster:
    """Carries its centre from round to round. A new inequality starts with a zero multiplier."""

    def __init__(self, interval: Interval) -> None:
        self._interval = interval
        self._centre: dict[Inequality, float] = {}

    def __call__(self, inequalities: Sequence[Inequality], accuracy: float) -> Relaxation | None:
        interval = self._interval
        constraints = Constraints(interval.graph, inequalities)
        # Far from the optimum, little smoothing makes the dual function too sharp for any step.
        accuracy = max(accuracy, min(ROUGHEST, interval.gap / GAP_OVER_ACCURACY))
        b = max(interval.lower, degree_bound(interval.graph))
        smoothing = accuracy * b / interval.graph.n  # it shifts the optimum by n times itself
        flops = _STEP_FLOPS * constraints.size**3
        try:
            interval.seconds_left(flops)
            bundle = _Bundle(constraints, self._first_centre(constraints, b), smoothing)
            for _ in range(_EVALUATIONS_PER_ROUND):
                interval.seconds_left(flops)
                if not bundle.step():
                    break
        except linalg.LinAlgError:
            return None
        self._centre = dict(zip(constraints.inequalities, bundle.centre, strict=True))
        return constraints.relaxation(bundle.aggregate, bundle.dual)

    def _first_centre(self, constraints: Constraints, b: float) -> Floats:
        """The last round's centre, or at first equal multipliers on their natural scales."""
        n, m = constraints.graph.n, constraints.graph.m
        is_edge = constraints.objective[n:]
        if self._centre:
            centre = np.array([self._centre.get(key, 0.0) for key in constraints.inequalities])
        else:
            centre = np.where(is_edge, 1 / m, b / n)
        return centre / (centre @ is_edge)


class _Bundle:
    """The ascent on one round's dual function.

    Attributes
    ----------
    centre, dual
        The best multipliers of the inequalities so far, and the same with those of (4) in front.
    aggregate
        The mean of the planes' Y, with the shares that they had in the latest step.
    """

    def __init__(self, constraints: Constraints, centre: Floats, smoothing: float) -> None:
        self._constraints = constraints
        self._smoothing = smoothing
        self._step = _FIRST_STEP
        plane, dual = self._evaluate(centre)
        self._planes = [plane]
        self._value = plane.at(centre)
        self._move_centre(centre, plane, dual)
        self.aggregate = plane.gram

    def step(self) -> bool:
        """Evaluate where the planes promise most. Returns False if they promise nothing."""
        trial, shares = self._proximal_step()
        self.aggregate = np.tensordot(shares, [plane.gram for plane in self._planes], 1)
        promised = shares @ [plane.at(trial) for plane in self._planes] - self._value
        if promised < _NO_GAIN * self._smoothing * self._step:
            return False
        plane, dual = self._evaluate(trial)
        used = [old for old, share in zip(self._planes, shares, strict=True) if share > _UNUSED]
        self._planes = [*used, plane]
        gained = plane.at(trial) - self._value
        if gained > _SERIOUS * promised:
            self._value += gained
            self._move_centre(trial, plane, dual)
            self._step = min(1.0, _LONGER * self._step)
        else:  # a null step, which only adds its plane
            self._step *= _SHORTER
        return True

    def _move_centre(self, centre: Floats, plane: _Plane, dual: Floats) -> None:
        self.centre = centre
        self.dual = dual
        self._metric = _curvature(self._constraints, plane.gram) / self._smoothing

    def _evaluate(self, multipliers: Floats) -> tuple[_Plane, Floats]:
        """The plane that touches the dual function here, and the multipliers of all constraints."""
        constraints = self._constraints
        n = constraints.graph.n
        y = np.pad(multipliers, (n, 0))
        x, y[:n] = central_point(-constraints.adjoint(y), self._smoothing / n**2)
        gram = n**2 * x
        slope = (constraints.rhs - constraints.apply(gram))[n:]
        return _Plane(gram, slope, -self._smoothing * np.linalg.slogdet(x)[1]), y

    def _proximal_step(self) -> tuple[Floats, Floats]:
        """Maximise the lowest plane less the proximal term, over y >= 0 with edge weights of sum 1.

        Returns y, and the share of each plane in the aggregate: its multiplier in this program.
        """
        centre = self.centre
        is_edge = self._constraints.objective[self._constraints.graph.n :]
        metric = self._metric / self._step
        slopes = np.array([plane.slope for plane in self._planes])
        heights = slopes @ centre + [plane.offset for plane in self._planes]
        # The variables are (y - centre)/unit, which gives the metric a unit diagonal, and the gain.
        unit = 1 / np.sqrt(np.diag(metric))
        program = piqp.DenseSolver()
        program.setup(
            # Minimise the proximal term less the gain,
            P=np.asfortranarray(np.pad(metric * np.outer(unit, unit), (0, 1))),
            c=np.append(np.zeros(len(centre)), -1),
            # with the edge weights' sum unchanged,
            A=np.append(is_edge * unit, 0)[None],
            b=np.zeros(1),
            # the gain under every plane,
            G=np.asfortranarray(np.column_stack([-slopes * unit, np.ones(len(slopes))])),
            h_u=heights - heights.min(),
            # and y >= 0.
            x_l=np.append(-centre / unit, -np.inf),
        )
        program.solve()
        trial = np.maximum(centre + unit * program.result.x[:-1], 0)
        shares = np.maximum(program.result.z_u, _LEAST_SHARE)
        return trial, shares / shares.sum()


def _curvature(constraints: Constraints, gram: Floats) -> Floats:
    """The upper triangle of the dual function's Hessian, times minus the smoothing.

    It is the Schur matrix at (Y, Y), with the multipliers of (4), whose block is Y∘Y, eliminated.
    """
    n = constraints.graph.n
    schur = constraints.schur(gram, gram)
    coupling = linalg.solve_triangular(np.linalg.cholesky(gram * gram), schur[:n, n:], lower=True)
    curvature = np.triu(schur[n:, n:] - coupling.T @ coupling)
    if not (np.diag(curvature) > 0).all():
        raise linalg.LinAlgError("the curvature is lost in rounding")
    return curvature + np.diag(np.diag(curvature)) * _RIDGE
