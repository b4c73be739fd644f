"""Linear algebra in the metric of a weighted Laplacian, in which no graph is long."""

from collections import deque
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from scipy import linalg, sparse
from scipy.linalg.blas import daxpy
from scipy.sparse.linalg import splu

from epa_core.arrays import Floats
from epa_core.graph import Graph

Operator = Callable[[Floats], Floats]
Objective = Callable[[Floats], tuple[float, Floats]]  # a value and its gradient

# If M's sparse factor has more entries than this share of n², and so many to a row besides, then
# multiplying by the dense inverse is faster.
_FILL = 1 / 40
_FILL_PER_ROW = 20
_DEPTH = 16  # of the Krylov space; half of it misses modes that involve only a few vertices
_DEPENDENT = 1e-14  # a direction with less than this share of a block's square is rounding error

_MEMORY = 6  # of L-BFGS; a longer one saves fewer steps than it costs
_ARMIJO = 1e-4  # the share of the slope's promise that a move must keep: the customary value
_BACK_OFF = 0.3  # a move that fails is shortened by this factor
_LEAST_GAIN = 1e-15  # the function is near 1, so rounding hides a smaller gain
_LEAST_CURVATURE = 1e-18  # L-BFGS divides by it, and needs it positive


class Metric:
    """M = L(weights) + shift I. `solve` multiplies by its inverse."""

    def __init__(self, graph: Graph, weights: Floats, shift: float, rng: Generator) -> None:
        n = graph.n
        self._rng = rng
        of_edges = graph.incidence.T * np.sqrt(weights)
        of_shift = np.sqrt(shift) * sparse.eye_array(n)
        self._root = sparse.hstack([of_edges, of_shift], "csr")
        self._matrix = (self._root @ self._root.T).tocsc()
        # With these options SuperLU does not pivot, and is as good as a sparse Cholesky.
        factor = splu(
            self._matrix, "MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True}
        )
        self.solve: Operator = factor.solve
        if factor.nnz > _FILL * n**2 + _FILL_PER_ROW * n:
            self.solve = linalg.inv(self._matrix.toarray(), assume_a="pos").__matmul__

    def noise(self, columns: int) -> Floats:
        """Random columns whose covariance is the inverse of M."""
        white = self._rng.standard_normal((self._root.shape[1], columns))
        return self.solve(self._root @ white)

    def lowest_modes(self, matrix: Operator, known: Floats, block: Floats) -> tuple[Floats, Floats]:
        """Estimates of the solutions of matrix x = value M x: ascending values, and each x.

        They are the best in the span of `known` and of the Krylov space that starts at `block`.
        """
        starts = [known, block]
        basis = known[:, :0]
        images: list[Floats] = []  # `matrix` times each block of the basis
        for depth in range(len(starts) + _DEPTH):
            columns = starts[depth] if depth < len(starts) else self.solve(images[-1])
            columns = self._new_directions(columns, basis)
            basis = np.hstack([basis, columns])
            images.append(matrix(columns))
        values, vectors = np.linalg.eigh(basis.T @ np.hstack(images))
        return values, basis @ vectors

    def _new_directions(self, columns: Floats, basis: Floats) -> Floats:
        """What `columns` add to the span of `basis`, orthonormal in the metric."""
        size = np.vdot(columns, self._matrix @ columns)
        for _ in range(2):  # once leaves too much rounding error
            columns = columns - basis @ (basis.T @ (self._matrix @ columns))
        squares, rotation = np.linalg.eigh(columns.T @ (self._matrix @ columns))
        independent = squares > _DEPENDENT * size
        return columns @ (rotation[:, independent] / np.sqrt(squares[independent]))


class _Secant(NamedTuple):
    """What L-BFGS remembers of one move."""

    move: Floats
    changes: Floats  # two rows: the change in the gradient, and in its preconditioned form
    curvature: float  # the move times the change in the gradient


class Descent:
    """Preconditioned L-BFGS. Unlike SciPy's, it keeps its memory when the function shifts.

    `scale` is the length of the first move, in preconditioned gradients. Later moves learn theirs.
    """

    def __init__(self, precondition: Operator, scale: float) -> None:
        self._precondition = precondition
        self._scale = scale
        self._memory: deque[_Secant] = deque(maxlen=_MEMORY)

    def run(self, function: Objective, x: Floats, moves: int) -> Floats:
        """Where that many moves lead from x, or fewer if rounding hides any further gain."""
        value, gradient = function(x)
        scaled = self._precondition(gradient)
        for _ in range(moves):
            move = self._direction(gradient, scaled)
            new_value, new_gradient = function(x + move)
            while not new_value <= value + _ARMIJO * (gradient @ move):  # so NaN backs off too
                move *= _BACK_OFF
                if not -gradient @ move > _LEAST_GAIN:
                    return x
                new_value, new_gradient = function(x + move)
            new_scaled = self._precondition(new_gradient)
            self._remember(move, new_gradient - gradient, new_scaled - scaled)
            x = x + move
            value, gradient, scaled = new_value, new_gradient, new_scaled
        return x

    def _remember(self, move: Floats, change: Floats, scaled_change: Floats) -> None:
        curvature = float(move @ change)
        if curvature > _LEAST_CURVATURE:
            self._memory.append(_Secant(move, np.stack([change, scaled_change]), curvature))
            self._scale = curvature / float(change @ scaled_change)

    def _direction(self, gradient: Floats, scaled: Floats) -> Floats:
        """The two-loop recursion, on the gradient and its preconditioned form side by side.

        That saves a call of the preconditioner. `daxpy(x, y, a=a)` adds ax to y in place.
        """
        both = -np.stack([gradient, scaled])
        shares = []
        for move, changes, curvature in reversed(self._memory):
            shares.append(move @ both[0] / curvature)
            daxpy(changes.ravel(), both.ravel(), a=-shares[-1])
        direction: Floats = self._scale * both[1]
        for move, changes, curvature in self._memory:
            daxpy(move, direction, a=shares.pop() - changes[0] @ direction / curvature)
        return direction
