"""The one test of definiteness: a Cholesky factorisation, with an allowance for its rounding."""

from typing import Any

import numpy as np

from epa_tools.verifier import require

ROUNDING = 2.0**-53  # the relative error of one operation in double precision
EXACT = 2**53  # whole numbers up to this size are exact in double precision
_MOST_DENSE = 10_000  # rows of a dense matrix, which then takes 800 MB


def require_dense_fits(n: int) -> None:
    """Call this before building the matrix."""
    require(n <= _MOST_DENSE, "the subgraph is too large for a dense matrix")


def within(numbers: Any, size: int) -> bool:
    """Whether all are smaller than `size`, of either sign. `abs` would wrap at -2**63."""
    return bool(((numbers > -size) & (numbers < size)).all())


def require_definite(matrix: Any, failure: str) -> None:
    """Prove a symmetric matrix of integers positive definite, or raise `ValueError(failure)`."""
    require(matrix.dtype.kind == "i", "the matrix is not one of integers")
    require(within(matrix, EXACT), "the weights are too large")
    require(np.array_equal(matrix, matrix.T), "the matrix is not symmetric")
    require((matrix.diagonal() > 0).all(), failure)
    n = len(matrix)
    trace = sum(matrix.diagonal().tolist())  # Python's integers do not wrap
    # The factorisation's backward error takes about a quarter of this, and rounding the shifted
    # diagonal less than another.
    allowance = 4 * (n + 1) * ROUNDING * trace
    shifted = matrix.astype(float)
    shifted[np.diag_indices(n)] -= allowance
    cholesky(shifted, failure)


def cholesky(upper: Any, failure: str) -> Any:
    """The triangular R with R'R = A up to rounding, given the upper triangle of A.

    On an indefinite matrix the entries of R can overflow and turn into NaN, which LAPACK may take
    for a positive pivot. So only a finite factor counts.
    """
    try:
        factor = np.linalg.cholesky(upper, upper=True)
    except np.linalg.LinAlgError:
        raise ValueError(failure) from None
    require(np.isfinite(factor).all() and (factor.diagonal() > 0).all(), failure)
    return factor
