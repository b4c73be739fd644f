"""Other optimal embeddings of a graph with twins: vertices that have the same neighbours.

Averaging an optimal Y over the permutations of twins keeps it optimal, since the SDP is convex.
Each class of twins is then a regular simplex, in directions that no other vertex uses. Any other
figure with the same centre and radius leaves every edge as long as it was.
"""

from collections.abc import Callable

import numpy as np

from epa_core.arrays import Floats
from epa_core.graph import Graph
from epa_core.oracle import required_sums, separate, squared_distances
from epa_core.sdp.repair import repair

# Halvings in the search for the largest feasible share, which give it to three decimals.
_HALVINGS = 10
# A shortfall in (6) of this relative size is rounding error, and is left to `repair`.
_ROUNDING = 1e-9


def fold(graph: Graph, gram: Floats, angles: Callable[[int], Floats]) -> tuple[Floats, float]:
    """Move each class of twins from its simplex towards points on a circle, as far as is feasible.

    Parameters
    ----------
    gram
        A feasible Y.
    angles
        For a class of two or more twins, their angles on the circle. The points must sum to zero.

    Returns
    -------
    gram, share
        The new Y, and how far it has moved: 0 is the simplex and 1 the circle.
    """
    _, classes = np.unique(graph.adjacency.toarray(), axis=0, return_inverse=True)
    classes = classes.ravel()  # NumPy 2.0.0 gives a column
    mean = (classes[:, None] == classes) / np.bincount(classes)[classes]
    centres = mean @ gram @ mean
    simplex, circle = centres.copy(), centres.copy()
    for label in np.flatnonzero(np.bincount(classes) > 1):
        members = np.flatnonzero(classes == label)
        size, block = len(members), np.ix_(members, members)
        squared_radius, turn = graph.n**2 - centres[members[0], members[0]], angles(size)
        simplex[block] += squared_radius * (size * np.eye(size) - 1) / (size - 1)
        circle[block] += squared_radius * np.cos(turn[:, None] - turn)
    share = _largest_share(lambda share: _is_spread(simplex + share * (circle - simplex)))
    return repair(graph, simplex + share * (circle - simplex)), share


def _is_spread(gram: Floats) -> bool:
    """Constraints (3) and (6), the only ones that folding can break."""
    _, shortfall = separate(squared_distances(gram))
    return bool(gram.min() >= 0 and (shortfall <= _ROUNDING * required_sums(len(gram))).all())


def _largest_share(feasible: Callable[[float], bool]) -> float:
    if feasible(1.0):
        return 1.0
    share = 0.0
    for step in 0.5 ** np.arange(1, _HALVINGS + 1):
        if feasible(share + step):
            share += step
    return share
