"""The linear algebra of one interior-point iteration: HKM directions and step lengths."""

from typing import NamedTuple

import numpy as np
from scipy import linalg

from epa_core.arrays import Floats
from epa_core.sdp.cutting.constraints import Constraints
from epa_core.sdp.spectrum import inverse_factor, longest_step
from epa_core.sdp.threads import threads_for

_REFINEMENTS = 3  # each costs two products of n-by-n matrices, and reuses the factorisation
_NEGLIGIBLE = 1e-3  # a residual of this share of the gap needs no refinement
_RIDGES = (0.0, 1e-15, 1e-14, 1e-13, 1e-11)  # shares of the diagonal, from rounding error upwards


class Point(NamedTuple):
    """An iterate (Y, b, slack, y, S), or a direction. `slack` pairs with the end of `y`."""

    gram: Floats
    b: float
    slack: Floats
    y: Floats
    s: Floats

    @property
    def complementarity(self) -> float:
        """<Y, S> + slack'y, which is the duality gap if the point is feasible."""
        return float(np.vdot(self.gram, self.s) + self.slack @ self.y[-len(self.slack) :])

    @property
    def barrier(self) -> float:
        """The mean complementarity, which says how far along the central path the point is."""
        return self.complementarity / (len(self.s) + len(self.slack))

    def moved(self, direction: "Point", primal: float, dual: float) -> "Point":
        """The point after a primal and a dual step of these lengths."""
        return Point(
            self.gram + primal * direction.gram,
            self.b + primal * direction.b,
            self.slack + primal * direction.slack,
            self.y + dual * direction.y,
            self.s + dual * direction.s,
        )


class NewtonSystem:
    """The Newton equations at a point, factored once for the predictor and the corrector.

    `inverse` is that of S.
    """

    def __init__(self, constraints: Constraints, point: Point) -> None:
        self._constraints = constraints
        self._point = point
        self._inequalities = slice(constraints.equalities, None)
        root = inverse_factor(point.s)
        self.inverse: Floats = root.T @ root
        self._slack_over_y = point.slack / point.y[self._inequalities]
        self._factor = self._factorise()
        self._along_b = self._back_substitute(constraints.objective)
        self._dual_residual = -constraints.adjoint(point.y) - point.s
        self._residual_in_gram = point.gram @ self._dual_residual @ self.inverse

    def direction(self, gram: Floats, slack: Floats, *, refine: bool = False) -> Point:
        """The direction whose complementarity targets, times S^-1 and 1/y, are as given."""
        point = self._point
        # Start from the direction for dy = 0, and cancel its residual in the primal equations.
        start = Point(
            gram=_symmetric(gram - self._residual_in_gram) - point.gram,
            b=0.0,
            slack=slack - point.slack,
            y=np.zeros_like(point.y),
            s=self._dual_residual,
        )
        direction = self._corrected(start, self._primal_residual(start))
        return self._refined(direction) if refine else direction

    def step_lengths(self, direction: Point, damping: float, ratio: float) -> tuple[float, float]:
        """Primal and dual steps, at most 1, that go about this share of the way to the boundary."""
        point = self._point
        signed = self._inequalities
        primal = 1 / max(damping, (-direction.slack / point.slack).max())
        dual = 1 / max(damping, (-direction.y[signed] / point.y[signed]).max())
        return (
            damping * longest_step(point.gram, direction.gram, primal, ratio),
            damping * longest_step(point.s, direction.s, dual, ratio),
        )

    def _corrected(self, direction: Point, residual: Floats) -> Point:
        """`direction`, plus the change in y that cancels `residual`, and all that this entails."""
        point = self._point
        missing_weight = 1 - float(self._constraints.objective @ (point.y + direction.y))
        dy, db = self._solve(residual, missing_weight)
        ds = -self._constraints.adjoint(dy)
        dgram = -_symmetric(point.gram @ ds @ self.inverse)
        dslack = -self._slack_over_y * dy[self._inequalities]
        return direction.moved(Point(dgram, db, dslack, dy, ds), 1, 1)

    def _refined(self, direction: Point) -> Point:
        """Near the optimum a solve loses digits, so correct again for as long as that helps."""
        negligible = _NEGLIGIBLE * self._point.complementarity * min(1, 1 / self._point.b)
        residual = self._primal_residual(direction)
        for _ in range(_REFINEMENTS):
            if np.abs(residual).max() < negligible:
                break
            better = self._corrected(direction, residual)
            remaining = self._primal_residual(better)
            if np.abs(remaining).max() > np.abs(residual).max():
                break
            direction, residual = better, remaining
        return direction

    def _primal_residual(self, direction: Point) -> Floats:
        """What a full step would leave of r - A(Y) - b t + slack."""
        constraints = self._constraints
        point = self._point
        residual = constraints.rhs - constraints.apply(point.gram + direction.gram)
        residual -= (point.b + direction.b) * constraints.objective
        residual[self._inequalities] += point.slack + direction.slack
        return residual

    def _solve(self, rhs: Floats, weight: float) -> tuple[Floats, float]:
        """Solve M dy + t db = rhs and t'dy = weight, which eliminates the free variable b."""
        t = self._constraints.objective
        dy = self._back_substitute(rhs)
        db = float((t @ dy - weight) / (t @ self._along_b))
        return dy - db * self._along_b, db

    def _factorise(self) -> Floats:
        """M's Cholesky factor. Near the optimum rounding can spoil it, and a ridge then helps."""
        of_slacks = np.concatenate([np.zeros(self._constraints.equalities), self._slack_over_y])
        for ridge in _RIDGES:
            # The factor overwrites M, which is the largest array of a solve.
            schur = self._constraints.schur(self._point.gram, self.inverse)
            np.fill_diagonal(schur, schur.diagonal() * (1 + ridge) + of_slacks)
            with threads_for(len(schur)):
                factor, failed = linalg.lapack.dpotrf(
                    schur.T, lower=True, overwrite_a=True, clean=False
                )
            if not failed and np.isfinite(factor.diagonal()).all():
                return factor
        raise linalg.LinAlgError("the Schur matrix is not positive definite")

    def _back_substitute(self, rhs: Floats) -> Floats:
        half = linalg.blas.dtrsv(self._factor, rhs, lower=1)
        return linalg.blas.dtrsv(self._factor, half, lower=1, trans=1)


def _symmetric(matrix: Floats) -> Floats:
    return (matrix + matrix.T) / 2
