"""Least eigenvalues: quick estimates for the solvers, and safe floors for the certificates."""

from contextlib import suppress

import numpy as np
from scipy import linalg
from scipy.sparse.linalg import ArpackError, LinearOperator, eigsh

from epa_core.arrays import Floats

EPS = float(np.finfo(np.float64).eps)

# From this order on, Lanczos iterations are faster than a full decomposition.
_LANCZOS_FROM = 160


def allowance(n: int, norm: float) -> float:
    """Room for rounding in an eigenvalue: LAPACK's error is a small multiple of eps * norm."""
    return float((8 + np.sqrt(n)) * EPS * norm)


def is_definite(matrix: Floats) -> bool:
    """Whether a Cholesky factorisation succeeds."""
    return not linalg.lapack.dpotrf(matrix.T, lower=True, clean=False)[1]


def deficit(matrix: Floats) -> float:
    """max(0, -lambda_min), up to `allowance`."""
    return 0.0 if is_definite(matrix) else max(0.0, float(-np.linalg.eigvalsh(matrix)[0]))


def inverse_factor(matrix: Floats) -> Floats:
    """The lower triangular R with R matrix R' = I."""
    factor, failed = linalg.lapack.dpotrf(matrix.T, lower=True)
    if failed or not np.isfinite(factor[-1, -1]):
        raise linalg.LinAlgError("the matrix is not positive definite")
    return linalg.lapack.dtrtri(factor, lower=True, overwrite_c=True)[0]


def least_eigenvalue(matrix: Floats, root: Floats, error: float) -> float:
    """An estimate of lambda_min(R matrix R'), to about `error` times max(1, its size)."""
    n = len(root)
    if n >= _LANCZOS_FROM:
        # ARPACK's tolerance is relative, so shift the eigenvalues that matter away from zero.
        shifted = LinearOperator((n, n), lambda v: root @ (matrix @ (v @ root)) - v, dtype=float)
        with suppress(ArpackError):
            values = eigsh(shifted, 1, which="SA", tol=error, maxiter=max(5, n // 200), rng=0)[0]
            return float(values[0] + 1)
    scaled = (root @ matrix @ root.T).T
    values, *_, failed = linalg.lapack.dsyevr(
        scaled, compute_v=0, range="I", iu=1, lower=1, overwrite_a=1
    )
    if failed:
        raise linalg.LinAlgError("the least eigenvalue did not converge")
    return float(values[0])
