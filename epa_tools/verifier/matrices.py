"""The graph of a Matrix Market file, as a symmetric sparse matrix with an empty diagonal."""

from pathlib import Path
from typing import Any

import numpy as np
from scipy import io, sparse

from epa_tools.verifier import require


def pattern(file: Path) -> Any:
    """The stored entries of A + A' off the diagonal, zeros included."""
    matrix = _off_diagonal(file)
    ones = sparse.csr_array((np.ones(matrix.nnz), matrix.coords), matrix.shape)
    return ones + ones.T


def magnitudes(file: Path) -> Any:
    """The larger of |A_ij| and |A_ji| off the diagonal, zeros left out. Repeated entries add up."""
    matrix = _off_diagonal(file)
    sizes = abs(matrix.astype(np.result_type(matrix.dtype, float)).tocsr())
    larger = sizes.maximum(sizes.T)
    larger.eliminate_zeros()
    return larger


def _off_diagonal(file: Path) -> Any:
    matrix = sparse.coo_array(io.mmread(file, spmatrix=False))
    require(matrix.shape[0] == matrix.shape[1], "the matrix is not square")
    apart = matrix.row != matrix.col
    places = matrix.row[apart], matrix.col[apart]
    return sparse.coo_array((matrix.data[apart], places), matrix.shape)
