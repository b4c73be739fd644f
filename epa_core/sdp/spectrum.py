"""Definiteness: step lengths for the solvers, and safe floors for the certificates.

Each function reads one triangle of its matrix, which must be symmetric. LAPACK may report success
with a factor of NaN, so none takes its word alone.
"""

import math

import numpy as np
from scipy import linalg

from epa_core.arrays import Floats

EPS = float(np.finfo(np.float64).eps)
# The certificates take only numbers up to this size, and only a scale of at least its inverse.
# Their sums and products then cannot overflow, and what underflows is far below the allowance.
LARGEST = 1e80

_IMPATIENCE = 1.3  # the power to which each failure raises the ratio, so a short step is found soon


def in_range(array: Floats) -> bool:
    """Whether no entry is NaN, or larger in size than `LARGEST`."""
    return bool(array.min(initial=0) >= -LARGEST and array.max(initial=0) <= LARGEST)


def allowance(n: int, norm: float) -> float:
    """Room for rounding in an eigenvalue: LAPACK's error is a small multiple of eps * norm."""
    return float((8 + np.sqrt(n)) * EPS * norm)


def cholesky(matrix: Floats, *, clean: bool = True) -> Floats | None:
    """The lower factor, with zeros above it if `clean`. None if there is no finite one."""
    factor, failed = linalg.lapack.dpotrf(matrix.T, lower=True, clean=clean)
    # A diagonal entry is computed from all others in its row, so it shows their NaN or overflow.
    # The built-in sum, since on a small matrix `trace` costs nearly as much as the factor.
    return None if failed or not math.isfinite(sum(factor.diagonal().tolist())) else factor


def is_definite(matrix: Floats) -> bool:
    """Whether a Cholesky factorisation succeeds."""
    return cholesky(matrix, clean=False) is not None


def deficit(matrix: Floats) -> float:
    """max(0, -lambda_min), up to `allowance`. It is infinite if that cannot be computed."""
    if is_definite(matrix):
        return 0.0
    if not np.isfinite(matrix).all():
        return math.inf
    least = float(np.linalg.eigvalsh(matrix)[0])
    return math.inf if math.isnan(least) else max(0.0, -least)


def inverse_factor(matrix: Floats) -> Floats:
    """The lower triangular R with R matrix R' = I."""
    factor = cholesky(matrix)
    if factor is None:
        raise linalg.LinAlgError("the matrix is not positive definite")
    return linalg.lapack.dtrtri(factor, lower=True, overwrite_c=True)[0]


def longest_step(matrix: Floats, direction: Floats, most: float, ratio: float) -> float:
    """The first of most, most * ratio, ... that leaves matrix + step * direction definite.

    A few trial factorisations cost less than an eigenvalue. The ratio falls as they fail.
    """
    step = most
    while step > EPS and not is_definite(matrix + step * direction):
        step *= ratio
        ratio **= _IMPATIENCE
    return step
