"""A cut-free solver for dense graphs: ADMM over three copies of the squared distances D.

One copy lies in the semidefinite cone, one satisfies all of (6), and one carries the objective.
Each has an exact projection, and an iteration costs the same however many edges there are.
"""

from itertools import count
from typing import NamedTuple

import numpy as np

from epa_core.arrays import Floats
from epa_core.graph import Graph
from epa_core.oracle import alpha, projection_step
from epa_core.sdp.certificate import Dual
from epa_core.sdp.first_order.anderson import Anderson
from epa_core.sdp.first_order.simplex import simplex_level
from epa_core.sdp.interval import Interval, OutOfTime
from epa_core.sdp.threads import threads_for

_ITERATIONS_PER_ROUND = 20  # a round ends with a certificate, which costs several iterations
_PENALTY = 10  # times a typical multiplier of (6) over a typical squared distance
_ITERATION_FLOPS = 20  # times n³, mostly for the eigendecomposition


def admm(interval: Interval, patience: int) -> None:
    """Iterate until `interval` is closed, or `patience` rounds have not halved its gap."""
    splitting = _Splitting(interval.graph)
    state = splitting.start()
    accelerator = Anderson(len(state))
    latest = None
    try:
        for iteration in count(1):
            interval.seconds_left(flops=_ITERATION_FLOPS * interval.graph.n**3)
            move, latest = splitting.move(state)
            if iteration % _ITERATIONS_PER_ROUND == 0:
                interval.offer(*splitting.solution(latest))
                if interval.closed or interval.stalled(patience):
                    return
            state = accelerator.next(state, move)
    except (OutOfTime, KeyboardInterrupt):
        if latest:  # a round can be long, and its unfinished iterate is worth a certificate
            interval.certify(*splitting.solution(latest))
        raise


class _Projections(NamedTuple):
    """What a move found. Each step that a constraint forced is its multiplier over the penalty."""

    in_cone: Floats  # the first copy, projected
    to_rows: Floats  # the step that (6) forced on the second
    overlength: Floats  # what (5) cut off the edges
    mean: Floats  # the consensus of the three, before (3) capped it
    distances: Floats  # and after


class _Splitting:
    """ADMM in Douglas-Rachford form. The state is each copy plus its scaled multiplier."""

    def __init__(self, graph: Graph) -> None:
        n = graph.n
        self._graph = graph
        self._ends = tuple(graph.edges.T)
        self._penalty = _PENALTY / (n**2 * float(alpha(n - 1)))
        # The m edges together weigh as much as the n² entries of either other copy.
        self._edge_scale = n / np.sqrt(graph.m)
        self._edge_weight = self._edge_scale**2
        self._pair_weights = 2 + self._edge_weight / 2 * graph.adjacency.toarray()

    def start(self) -> Floats:
        """Lemma 4's simplex, with no multipliers."""
        n = self._graph.n
        distances = alpha(n - 1) * (1 - np.eye(n))
        return self._pack(distances, distances, distances[self._ends])

    def move(self, state: Floats) -> tuple[Floats, _Projections]:
        """Project each copy. The move leads from these projections to their consensus."""
        n = self._graph.n
        cone, rows, edges = self._unpack(state)
        to_cone = _step_to_cone(cone)
        to_rows = projection_step(rows)
        # Minimising over b is a projection onto a simplex, which cuts the edges off at one level.
        b = simplex_level(edges, total=1 / (self._edge_weight * self._penalty))
        overlength = np.maximum(edges - b, 0)

        # The consensus is the weighted mean of the three reflections, capped by constraint (3).
        total = (cone + rows) / 2 + to_cone + to_rows
        total[self._ends] += self._edge_weight / 2 * (edges - 2 * overlength)
        mean = (total + total.T) / self._pair_weights
        distances = np.minimum(mean, 2 * n**2)
        np.fill_diagonal(distances, 0)

        move = self._pack(
            distances - cone - to_cone,
            distances - rows - to_rows,
            distances[self._ends] - edges + overlength,
        )
        return move, _Projections(cone + to_cone, to_rows, overlength, mean, distances)

    def solution(self, latest: _Projections) -> tuple[Floats, Dual]:
        """The Y and the dual point of the latest move."""
        n = self._graph.n
        weights = self._penalty * self._edge_weight * latest.overlength
        over_cap = np.maximum(latest.mean - 2 * n**2, 0)
        pairs = self._penalty * (latest.to_rows - self._pair_weights * over_cap)
        # The mu for which SY has a zero diagonal, as it does at an optimum.
        pull = abs(self._graph.incidence).T @ (weights * latest.distances[self._ends])
        push = ((pairs + pairs.T) * latest.distances).sum(axis=1)
        mu = (pull - push) / (2 * n**2)
        return n**2 - latest.in_cone / 2, Dual(weights, pairs, mu)

    def _pack(self, cone: Floats, rows: Floats, edges: Floats) -> Floats:
        return np.concatenate([cone.ravel(), rows.ravel(), edges * self._edge_scale])

    def _unpack(self, state: Floats) -> tuple[Floats, Floats, Floats]:
        n = self._graph.n
        cone, rows = state[: 2 * n**2].reshape(2, n, n)
        return cone, rows, state[2 * n**2 :] / self._edge_scale


def _step_to_cone(distances: Floats) -> Floats:
    """The shortest step after which 2n² - D, which is 2Y, is semidefinite."""
    n = len(distances)
    with threads_for(n):
        values, vectors = np.linalg.eigh(2 * n**2 - distances)
    negative = vectors[:, values < 0] * np.sqrt(-values[values < 0])
    return -(negative @ negative.T)
