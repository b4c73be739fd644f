"""The separation SDP: a bound from the two ends of an ordering, which lie far apart in the graph.

At width B, the first a and the last a vertices are more than h edges apart if 2a <= n - hB. Let z
be 1 on both sets, and s be 1 on the first and -1 on the last. If a symmetric matrix M has entries
only for pairs at most h edges apart, then z'Mz = s'Ms. If M is also semidefinite on the vectors
that sum to zero, such as s, then

    (2a)² <= z'(J + M)z <= 2a * (the largest eigenvalue of J + M),

where J is all ones. The SDP finds the M that makes this eigenvalue least. It is strong where a few
steps reach most vertices, and the branching search is weak.
"""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import linalg

from epa_core.arrays import Floats, Ints
from epa_core.graph import Graph
from epa_core.sdp.first_order.anderson import Anderson
from epa_core.sdp.first_order.simplex import simplex_level
from epa_tools.orderings.traversal import distances_from

_PENALTY_PER_VERTEX = 0.007  # the splitting's penalty grows with n, as the eigenvalue does
_VERTICES_OVER_DIAGONAL = 10  # of the first M; `certify` raises its diagonal if that is too low
_RELAXATION = 1.5  # times the plain move; longer moves go faster, and from 2 need not converge
_MEMORY = 6  # steps that the extrapolation mixes; each takes four matrices of order n
_SCALES = (8, 16, 32, 64, 256)  # M is stored in whole multiples of one over these
_ROOM = 0.5  # of one such multiple, left at both ends of the spectrum for the verifier's rounding
# If the first share of all pairs is close, the SDP proves about the second share of what the true
# largest sets would.
_CLOSENESS = (0.1, 0.2, 0.4, 0.7)
_YIELD = (0.5, 0.8, 0.93, 0.96)
_MOST_REACH = 16  # beyond it the graph is long and thin, and the branching search does better


class SeparationBound(NamedTuple):
    """A bound on the bandwidth, and its proof: `weights / scale` is M, and `reach` is h."""

    width: int
    reach: int
    scale: int
    weights: Ints
    close: NDArray[np.bool_]

    def arrays(self) -> dict[str, Any]:
        """The certificate, at the coarsest scale that proves as much, since that is shortest."""
        exact = self.weights / self.scale
        rounded = (_rounded(exact, self.close, self.reach, scale) for scale in _SCALES[:-1])
        proof = next((proof for proof in rounded if proof.width >= self.width), self)
        pairs = proof.weights[np.triu(self.close, 1)]
        smallest_signed_type = np.min_scalar_type(-1 - np.abs(pairs).max())
        return {
            "reach": np.array(self.reach),
            "scale": np.array(proof.scale),
            "diagonal": proof.weights.diagonal(),
            "pairs": pairs.astype(smallest_signed_type),
        }


def all_distances(graph: Graph) -> Ints:
    return np.array([distances_from(*graph.neighbour_lists, v) for v in range(graph.n)])


def prospects(distances: Ints) -> list[tuple[float, int]]:
    """For each reach h, a guess at the bound that the SDP will prove, and h. The best is first."""
    n = len(distances)
    guesses = []
    for reach in range(1, min(int(distances.max()), _MOST_REACH + 1)):
        far = distances > reach
        ceiling = (n - 2 * _far_apart(far)) / reach
        share = float(np.interp(1 - far.mean(), _CLOSENESS, _YIELD))
        guesses.append((ceiling * share, reach))
    return sorted(guesses, reverse=True)


def _far_apart(far: NDArray[np.bool_]) -> int:
    """The size of two sets that are far apart. One grows greedily from the most remote vertex."""
    size = 0
    others = np.ones(len(far), bool)  # those that are far from the whole set
    kept = far.sum(axis=1)  # how many of the others would stay, if a vertex joined the set
    while True:
        v = kept.argmax()
        if kept[v] <= size:
            return size
        kept -= far[others & ~far[v]].sum(axis=0)
        others &= far[v]
        kept[v] = -1
        size += 1


class SeparationSDP:
    """Douglas-Rachford splitting on stand-ins for zz' and ss', which agree on the close pairs.

    The state, of shape (2, n, n), is the two stand-ins with M over the penalty added to the first
    and taken from the second.
    """

    def __init__(self, distances: Ints, reach: int) -> None:
        n = len(distances)
        self._reach = reach
        self._close = distances <= reach
        self._penalty = _PENALTY_PER_VERTEX * n
        # M starts like a normalised Laplacian of the close pairs, which saves some ten steps.
        roots = np.sqrt(self._close.mean(axis=1))
        first = np.eye(n) * n / _VERTICES_OVER_DIAGONAL - self._close / np.outer(roots, roots)
        dual = first / self._penalty
        self._state: Any = np.array([np.eye(n) + dual, np.eye(n) - dual], np.float32)

    def steps(self) -> Iterator[None]:
        """Each step costs two eigendecompositions, in single precision."""
        accelerator = Anderson(self._state.size, _MEMORY, self._state.dtype)
        while True:
            move = _RELAXATION * self._move()
            self._state = accelerator.next(self._state.ravel(), move.ravel()).reshape(move.shape)
            yield

    def certify(self) -> SeparationBound:
        """What the present M proves. It need not be feasible: its diagonal is raised as needed."""
        weights = self._penalty * self._dual().astype(float)
        return _rounded((weights + weights.T) / 2, self._close, self._reach, _SCALES[-1])

    def _dual(self) -> Floats:
        return (self._state[0] - self._state[1]) * self._close / 2

    def _move(self) -> Floats:
        """Project each stand-in onto its cone, and then make the two agree on the close pairs."""
        both, signed = self._state
        both = _semidefinite_part(both + np.float32(1 / self._penalty), trace=len(both))
        signed = _semidefinite_part(_centred(signed))
        correction = self._dual() - (both - signed) * self._close
        return np.array([both + correction, signed - correction]) - self._state


def _semidefinite_part(matrix: Floats, trace: int | None = None) -> Floats:
    """The nearest semidefinite matrix, with this trace if one is given."""
    values, vectors = linalg.eigh(matrix, driver="evd", check_finite=False)
    if trace is not None:
        values -= np.float64(simplex_level(values, trace))  # so the level is not rounded first
    factor = vectors[:, values > 0] * np.sqrt(values[values > 0])
    return factor @ factor.T


def _centred(matrix: Floats) -> Floats:
    """The same quadratic form on the vectors that sum to zero, and zero on the constant ones."""
    matrix = matrix - matrix.mean(axis=0)
    return matrix - matrix.mean(axis=1, keepdims=True)


def _rounded(weights: Floats, close: NDArray[np.bool_], reach: int, scale: int) -> SeparationBound:
    """Round M to whole numbers, make it safely definite, and see which width it rules out."""
    n = len(weights)
    whole = np.rint(weights * scale)
    # The constant added lifts the eigenvalue of the constant vector, which does not count.
    least = linalg.eigvalsh(_centred(whole) + np.abs(whole).max())[0]
    whole[np.diag_indices(n)] += math.ceil(_ROOM - least)
    largest = (linalg.eigvalsh(whole + scale)[-1] + _ROOM) / scale  # of J + M
    too_many = 2 * (math.floor(largest / 2) + 1)  # the two ends cannot hold this many together
    width = max((n - too_many) // reach + 1, 0)
    return SeparationBound(width, reach, scale, whole.astype(np.int64), close)
