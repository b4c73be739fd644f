"""The inequalities of a master problem, and the rules of section 5.1 for choosing them."""

from collections.abc import Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import minimum_spanning_tree

from epa_core.arrays import Floats, Ints
from epa_core.graph import Graph
from epa_core.oracle import sorted_rows
from epa_core.sdp.problem import SPHERE, Problem

# A graph with more edges than this, and more than four to a vertex, brings them in lazily.
_FEW_EDGES = 1500


class Cut(NamedTuple):
    """A bound on the sum of D_ij over j in S, for one row i.

    With sign 1 it is an inequality of (6): at least |S| alpha(|S|). With sign -1 it is a sum of
    inequalities of (3): at most 2n²|S|. `members` holds one byte for each vertex, 1 if in S.
    """

    row: int
    members: bytes
    sign: int = 1


# A cut, or the number of an edge for its constraint (5).
Inequality: TypeAlias = Cut | int


class Pool:
    """The inequalities in the master problem, and what is remembered of those that left."""

    def __init__(self, graph: Graph, known: Sequence[Inequality] = ()) -> None:
        """Step 1 of Algorithm 2, unless another solver has found which inequalities bind."""
        few = not known and graph.m <= max(4 * graph.n, _FEW_EDGES) and graph.scales.min() == 1
        skeleton, others = (list(range(graph.m)), []) if few else first_edges(graph)
        start = known or [*others, *whole_rows(graph.n)]
        # Each inequality maps to the number of rounds since it was last important.
        self._idle = dict.fromkeys([*skeleton, *start], 0)
        self._permanent: set[Inequality] = set(skeleton)

    @property
    def inequalities(self) -> list[Inequality]:
        return list(self._idle)

    def update(self, important: set[Inequality], violated: Sequence[Inequality]) -> int:
        """Step 3.1. Returns how many inequalities are new.

        One stays if it was important in either of the last two rounds. One that was dropped and
        is violated again stays for good, so the rounds cannot cycle.
        """
        fresh = dict.fromkeys((key for key in violated if key not in self._idle), 0)
        for key in self.inequalities:
            self._idle[key] = 0 if key in important else self._idle[key] + 1
            if self._idle[key] >= 2 and key not in self._permanent:
                del self._idle[key]
                self._permanent.add(key)
        self._idle |= fresh
        return len(fresh)


def whole_rows(n: int) -> list[Cut]:
    """For each row, the one set with |S| = n - 1."""
    return [Cut(i, others.tobytes()) for i, others in enumerate(~np.eye(n, dtype=bool))]


def unpack(cuts: Sequence[Cut], n: int, problem: Problem = SPHERE) -> tuple[Ints, Any, Floats]:
    """Rows, members and limits. Cut c reads members[c] @ D[rows[c]] / limits[c] >= its sign."""
    members = np.frombuffer(b"".join(cut.members for cut in cuts), dtype=bool).reshape(-1, n)
    sizes, required = np.count_nonzero(members, axis=1), problem.increments(n).cumsum()
    limits = np.where([cut.sign > 0 for cut in cuts], required[sizes - 1], -2.0 * n**2 * sizes)
    return np.array([cut.row for cut in cuts], dtype=np.int64), members, limits


def most_violated(
    distances: Floats, threshold: float, problem: Problem = SPHERE, b: float = 0
) -> tuple[list[Cut], float]:
    """For each row, the worst cuts of (6) in relative and in absolute terms, and one for (3).

    Also returns the worst relative violation; those up to `threshold` are passed over. One among
    distances shorter than b counts for less, since adding a constant to D mends it cheaply.
    """
    n, cuts = len(distances), []
    required = problem.increments(n).cumsum()
    shortfall = required - sorted_rows(distances).cumsum(axis=1)
    relative = shortfall / np.maximum(required, b * np.arange(1, n))
    for i in np.flatnonzero(relative.max(axis=1) > threshold):
        nearest = np.argsort(np.where(np.arange(n) == i, np.inf, distances[i]))
        worst = relative[i].argmax(), (shortfall[i] * (relative[i] > threshold)).argmax()
        for last in sorted(set(worst[: 1 if b else 2])):
            members = np.zeros(n, dtype=bool)
            members[nearest[: last + 1]] = True
            cuts.append(Cut(int(i), members.tobytes()))
    cap = 2 * n**2 if problem.on_sphere else np.inf
    too_far = distances > cap * (1 + threshold)
    cuts += [Cut(int(i), too_far[i].tobytes(), -1) for i in np.flatnonzero(too_far.any(axis=1))]
    return cuts, float(max(relative.max(), distances.max() / cap - 1, 0))


def overlong_edges(graph: Graph, distances: Floats, b: float, count: int) -> list[int]:
    """The `count` longest edges at each vertex, as far as they exceed b."""
    lengths = graph.scales**2 * distances[tuple(graph.edges.T)]
    longest = _top_edges(graph, lengths, count)
    return longest[lengths[longest] > b].tolist()


def first_edges(graph: Graph) -> tuple[list[int], list[int]]:
    """Edges to keep throughout, and more to start with.

    In a dense graph most edges end up short. The long ones tend to join vertices that have few
    neighbours in common.
    """
    i, j = graph.edges.T
    adjacency = graph.adjacency.toarray()
    shared = (1 + (adjacency @ adjacency)[i, j]) / np.sqrt(graph.degrees[i] * graph.degrees[j])
    shared /= graph.scales**2
    ends = i.astype(np.int32), j.astype(np.int32)  # SciPy 1.17.0 refuses 64 bits
    forest = minimum_spanning_tree(sparse.coo_array((shared, ends), shape=adjacency.shape))
    can_bind = graph.scales**2 * 2 * graph.n**2 >= 0.5
    spanning = np.flatnonzero((forest + forest.T).toarray()[i, j] * can_bind)
    top = _top_edges(graph, -shared, 4)
    return spanning.tolist(), top[can_bind[top]].tolist()


def _top_edges(graph: Graph, scores: Floats, count: int) -> Ints:
    """The edges that are among the `count` highest scoring at one of their ends."""
    by_vertex = np.lexsort((-np.repeat(scores, 2), graph.edges.ravel()))
    rank = np.arange(2 * graph.m) - np.repeat(graph.degrees.cumsum() - graph.degrees, graph.degrees)
    return np.unique(by_vertex[rank < count] // 2)
