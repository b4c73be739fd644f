"""The best certified interval of a running solve, and the result that it becomes."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from timeit import repeat
from typing import Any, Literal

import numpy as np

from epa_core.arrays import Floats
from epa_core.graph import Graph
from epa_core.oracle import alpha
from epa_core.sdp.certificate import Dual, lower_bound, polish
from epa_core.sdp.problem import SPHERE, Problem
from epa_core.sdp.repair import longest_edge
from epa_core.sdp.threads import threads_for
from epa_core.theory import lemma7_bounds, round_up

Status = Literal["converged", "stalled", "time limit", "round limit", "interrupted"]

_GRACE = 0.5  # seconds by which work that has begun may be expected to overrun a time limit


@dataclass(frozen=True)
class Step:
    """The best certified bounds after a round of a solver, and the seconds since the start."""

    method: str
    lower: float
    upper: float
    seconds: float


@dataclass(frozen=True, eq=False, repr=False)
class SDPSolution:
    """A certified interval, `lower <= OPT_SDP <= upper`, valid however the solve ended.

    Attributes
    ----------
    lower, dual
        The lower bound, and the dual point that proves it.
    upper, gram
        The upper bound, and the feasible Y that attains it: shape (n, n), with diagonal n², in
        the graph's vertex order.
    status
        Why the solve ended. "stalled" means that the solver could not reach the tolerance.
    method
        The solver that ran last.
    history
        One `Step` for each round.
    sharpened
        Whether all this is about the sharpened SDP, whose Y has trace n³ and any diagonal.
    """

    lower: float
    upper: float
    gram: Floats
    dual: Dual
    status: Status
    method: str
    history: tuple[Step, ...]
    sharpened: bool = False

    @property
    def bandwidth_bound(self) -> int:
        """The lower bound on the bandwidth: by Lemma 7, or sqrt(lower) if sharpened."""
        n, lower = len(self.gram), self.lower
        return round_up(math.sqrt(lower)) if self.sharpened else lemma7_bounds(n, lower)[1]

    @property
    def gap(self) -> float:
        """(upper - lower)/upper."""
        return _gap(self.lower, self.upper)

    @property
    def converged(self) -> bool:
        """Whether the gap is within the tolerance that was asked for."""
        return self.status == "converged"

    def __repr__(self) -> str:
        return (
            f"SDPSolution(lower={self.lower:.8g}, upper={self.upper:.8g}, gap={self.gap:.1e}, "
            f"status={self.status!r}, method={self.method!r})"
        )


class OutOfTime(Exception):  # noqa: N818 (a signal to `solve_sdp`, which callers never see)
    """The time limit has passed."""


class OutOfRounds(Exception):  # noqa: N818
    """The last round allowed has been certified."""


class Interval:
    """Certifies what solvers offer, and keeps the best bound on each side with its witness."""

    def __init__(
        self,
        graph: Graph,
        tol: float,
        time_limit: float | None = None,
        rounds: int | None = None,
        callback: Callable[[Step], object] | None = None,
        problem: Problem = SPHERE,
    ) -> None:
        self.problem = problem
        self.graph, self.tol, self.rounds, self.method = graph, tol, rounds, "none"
        self._callback, self._start = callback, time.monotonic()
        self._deadline = self._start + (math.inf if time_limit is None else time_limit)
        self._history: list[Step] = []
        self.binding: list[Any] = []  # the inequalities that one solver hands to the next
        # A bound and its witness change in one assignment, so Ctrl-C cannot part them.
        n = graph.n
        self._dual = 0.0, Dual(np.ones(graph.m), np.zeros((n, n)), np.zeros(n))
        self._primal = 2.0 * n**2 * bool(graph.m), np.diag(np.full(n, float(n**2)))  # Lemma 2

    @property
    def lower(self) -> float:
        return self._dual[0]

    @property
    def upper(self) -> float:
        return self._primal[0]

    @property
    def gap(self) -> float:
        return _gap(self.lower, self.upper)

    @property
    def closed(self) -> bool:
        return self.gap <= self.tol

    def stalled(self, rounds: int) -> bool:
        """Whether the running solver's last `rounds` rounds have failed to halve the gap."""
        own = [step for step in self._history[-rounds - 1 :] if step.method == self.method]
        return len(own) > rounds and self.gap > _gap(own[0].lower, own[0].upper) / 2

    def seconds_left(self, flops: float = 0) -> float:
        """Raises `OutOfTime` if there are none, or too few for this work and a certificate."""
        n, left = self.graph.n, self._deadline - time.monotonic()
        certifying = 5 * n**3 + 20_000 * n**2  # factorisations, and sorts and sweeps of D
        if left <= 0 or (left < math.inf and flops + certifying > (left + _GRACE) * _speed()):
            raise OutOfTime
        return left

    def offer(self, gram: Floats, dual: Dual) -> None:
        """Certify the result of one round. Raises `OutOfRounds` after the last one allowed."""
        with threads_for(self.graph.n):
            self.certify(gram, dual)
        step = Step(self.method, self.lower, self.upper, time.monotonic() - self._start)
        self._history.append(step)
        if self._callback:
            self._callback(step)
        if len(self._history) == self.rounds:
            raise OutOfRounds

    def certify(self, gram: Floats, dual: Dual) -> None:
        """Narrow the interval, as far as these prove that it can be."""
        if np.isfinite(gram).all() and (np.diag(gram) > 0).all():
            repaired = self.problem.repair(self.graph, gram)
            if repaired is not None and (upper := longest_edge(self.graph, repaired)) < self.upper:
                self._primal = upper, repaired
        dual = polish(self.graph, dual, self.upper, error=self.tol / 100)
        if (lower := lower_bound(self.graph, dual, self.problem)) > self.lower:
            self._dual = lower, dual

    def finish(self, reason: Status) -> SDPSolution:
        """The result. `reason` says why the solve ended, in case the interval is still open."""
        self.fall_back_on_lemmas()
        (lower, dual), (upper, gram) = self._dual, self._primal
        status = "converged" if self.closed else reason
        history, sharpened = tuple(self._history), not self.problem.on_sphere
        return SDPSolution(lower, upper, gram, dual, status, self.method, history, sharpened)

    def fall_back_on_lemmas(self) -> None:
        """Use the witnesses of Lemmas 3 and 4 if a solver has stopped short, and did no better.

        Both are exact, so they need no eigenvalue and cost no time at any size. They come last
        so that a solver's agreement with these lemmas is evidence, not its starting point.
        """
        if self.closed:
            return
        graph, n = self.graph, self.graph.n
        hub, star = largest_star(graph)
        if (lower := float(np.nextafter(alpha(star.sum()), 0))) > self.lower:
            pairs = np.zeros((n, n))
            pairs[hub, graph.edges[star]] = 1
            pairs[hub, hub] = 0
            self._dual = lower, Dual(star * 1.0, pairs, np.zeros(n))
        simplex = alpha(n - 1) * (1 if self.problem.on_sphere else 2)
        if (upper := math.ceil(16 * simplex) / 16) < self.upper:  # sixteenths are exact
            np.fill_diagonal(gram := np.full((n, n), n**2 - upper / 2), n**2)
            self._primal = upper, gram


def largest_star(graph: Graph) -> tuple[int, Any]:
    """The vertex with most edges of scale 1, and a mask of those edges, for Lemma 3."""
    full = graph.scales == 1
    hub = int(np.bincount(graph.edges[full].ravel()).argmax())
    return hub, full & (graph.edges == hub).any(axis=1)


@cache
def _speed() -> float:
    """Floating-point operations a second, on this machine."""
    square = np.ones((200, 200))
    return 2 * 200**3 / min(repeat(lambda: square @ square, number=1))


def _gap(lower: float, upper: float) -> float:
    return (upper - lower) / upper if upper else 0.0
