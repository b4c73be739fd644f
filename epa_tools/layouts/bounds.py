"""The lower bounds on one component: which are tried, where, and with how much work.

If `modified`, they are bounds on the topological bandwidth, and otherwise on the cutwidth.
"""

import math
from collections.abc import Callable, Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np

from epa_core.arrays import Floats, Ints
from epa_core.graph import Graph
from epa_core.labelling import invert
from epa_core.theory import round_up
from epa_tools.layouts import bisection, obstructions, regions
from epa_tools.layouts.cuts import cut_width
from epa_tools.layouts.prefixes import Network, extend, widest_beam
from epa_tools.layouts.routing import Router, tree_work
from epa_tools.layouts.witness import Witness
from epa_tools.run import Record

# Work is in the units of `anneal`, at effort 1. An item is a vertex or an edge.
_ROUTING_WORK_PER_ITEM = 100_000
_MOST_ROUTING_WORK = 1_000_000_000  # about 10 s
_OBSTRUCTION_WORK = 300_000_000
_MOST_EXHAUSTIVE_WORK = 100_000_000  # at any effort, so that the verifier can repeat the search

# Sweeps of routing, as `routing.py` counts them.
_START_SWEEPS = 55  # for each of the first weights
_CLIMBING_SHARE = 0.75  # of those; the rest is a short recording, to compare the weights
_PROOF_SWEEPS = 150  # for the best weights; the bound gains little from more
_MOST_RECORDING_GAIN = 1.2  # of that long recording over the short one
_LEAST_SWEEPS = 12  # if a graph cannot have so many, a part of it is routed instead
_REGION_SHRINKING = 0.7  # from one size of that part to the next
_LEAST_REGION = 1000  # vertices; a graph that is still too costly is dense, and suits the SDP

_SDP_REGION = 1000  # vertices, for the weighted program
_SDP_WEIGHT_UNITS = 64  # of the heaviest vertex
_SDP_POWERS = (1, 0.5)  # of the routing's weights; the program often prefers them flatter
_FOCUS = 4  # steps by which the routing's weights are spread, to tell a vertex's importance
# The exact beam meets every set of vertices whose degrees add up to the target or less. Those are
# too many if the target is over six times the degree that an obstruction's vertices can all have.
_MOST_LOOSE_VERTICES = 6
_OBSTRUCTION_VERTICES = 16


class _Region(NamedTuple):
    """The part that is routed, numbered in the best order, and that order's width on it."""

    vertices: Ints
    graph: Graph
    width: int

    @property
    def sweep_work(self) -> int:
        return 2 * self.width * tree_work(self.graph)


class _Trial(NamedTuple):
    bound: float
    router: Router
    weights: Floats


def bound_by_degrees(record: Record, modified: bool = False) -> None:
    """Half of a vertex's edges leave it on one side. And the component is a core of itself."""
    degrees = record.graph.degrees
    record.raise_bound({"degree": (int(degrees.max()) + 1) // 2}, Witness.of("degree"))
    record.raise_bound({"core": _core_bound(int(degrees.min()), modified)}, Witness.of("core"))


def _core_bound(k: int, modified: bool) -> int:
    """In a subgraph of least degree k, the first j vertices have j(k + 1 - j) edges out.

    The first has k, which in any subdivision go to k different places.
    """
    return k if modified else (k + 1) ** 2 // 4


def band_for_cut(graph: Graph, cut: int) -> int:
    """The least bandwidth at which a subdivision of the graph can have this many edges over a gap.

    The i-th farthest of the B vertices before the gap reaches at most i places past it.
    """
    degree = max(2, int(graph.degrees.max()))
    return int(np.searchsorted(np.minimum(np.arange(cut + 1), degree).cumsum(), cut))


class Prover:
    """Puts bounds into a record. It has random numbers of its own, and so leaves the search's."""

    def __init__(self, record: Record, modified: bool) -> None:
        self._record = record
        self._graph: Graph = record.graph
        self._modified = modified
        (self._rng,) = record.run.rng.spawn(1)
        self._weights = self._graph.degrees.astype(float)  # the best that routing has found

    def by_core(self) -> None:
        k, core = regions.innermost_core(self._graph)
        self._record.raise_bound({"core": _core_bound(k, self._modified)}, Witness.of("core"), core)

    def by_exact_beam(self, width: int, work: int, keep: Callable[[Ints], object]) -> None:
        """Bisect for the greatest width under `width` that is ruled out on the whole component."""
        record = self._record
        graph = self._graph
        # Up to degree three, the modified cutwidth plus one is the topological bandwidth.
        proves = not self._modified or graph.degrees.max() <= 3
        beam = widest_beam(graph.n, min(work, _MOST_EXHAUSTIVE_WORK))
        low, high = record.bound.value, width
        while beam and low < high and not record.satisfied:
            target = (low + high - 1) // 2
            outcome = extend(Network.of(graph, self._modified), target, beam, tick=record.report)
            if outcome.order is not None:
                keep(outcome.order)
            if outcome.order is not None or not outcome.exhaustive:
                high = target
                continue
            low = target + 1
            if proves:
                nothing = np.empty((0, 3), np.int64)
                witness = Witness.of("prefixes", kept=np.arange(graph.n), lifts=nothing)
                record.raise_bound({"search": low}, witness)

    def by_middle_cut(self, vertices: Ints, weights: Ints) -> Floats:
        """Solve the middle-cut SDP on these vertices, and return its embedding."""
        part = regions.induced(self._graph, vertices)
        solved = bisection.middle_cut_sdp(part, weights, self._rng, self._record.report)
        cut = max(0, round_up(solved.bound))
        bound = band_for_cut(part, cut) if self._modified else cut
        self._record.raise_bound({"sdp": bound}, solved.witness, vertices, program="middle cut")
        return solved.points

    def by_routing(self, order: Ints) -> None:
        """Climb from a few weights. Try the best in the middle-cut SDP, and in a long routing."""
        record = self._record
        graph = self._graph
        effort = record.run.effort
        work = effort * min(_ROUTING_WORK_PER_ITEM * (graph.n + graph.m), _MOST_ROUTING_WORK)
        region = self._affordable_region(order, work)
        sweeps = work / region.sweep_work
        if sweeps < 1:
            return
        starts = list(islice(_first_weights(region.graph), math.ceil(sweeps / (2 * _START_SWEEPS))))
        each = min(_START_SWEEPS, sweeps / (2 * len(starts)))  # the last recording gets half
        trials = []
        for weights in starts:
            trials.append(self._trial(region, weights, each))
            if record.satisfied:
                return
        best = max(trials, key=lambda trial: trial.bound)
        self._weights = np.bincount(region.vertices, best.weights, graph.n)
        if not self._modified:
            self._by_weighted_middle_cut()
        if not record.satisfied and _MOST_RECORDING_GAIN * best.bound > record.bound.value:
            left = min(sweeps - each * len(starts), _PROOF_SWEEPS * max(1, effort))
            self._record_routing(region, best.router, best.weights, left)

    def by_obstruction(self, order: Ints) -> None:
        """Try to prove the order optimal, and failing that bisect for what can be proved."""
        record = self._record
        graph = self._graph
        closeness = regions.spread(graph, self._weights, _FOCUS)
        importance = closeness * graph.degrees  # a vertex of low degree is cheap to lose
        region = regions.greatest(closeness / graph.degrees, obstructions.MOST_VERTICES)
        work = int(record.run.effort * _OBSTRUCTION_WORK * record.share)
        shrinker = obstructions.Shrinker(
            graph, region, order, importance, work, self._rng, record.report
        )
        degree = int(np.sort(graph.degrees[region])[-_OBSTRUCTION_VERTICES:].min())
        high = min(record.width, _MOST_LOOSE_VERTICES * degree)
        target = high - 1
        while record.bound.value <= target and shrinker.work > 0:
            if witness := shrinker.rule_out(target):
                record.raise_bound({"search": target + 1}, witness)
            else:
                high = target
            target = (record.bound.value + high - 1) // 2

    def _affordable_region(self, order: Ints, work: float) -> _Region:
        """The whole component, or else the largest ball at the widest cut that we can route."""
        graph = self._graph
        ball = regions.nearest_first(graph, int(regions.near_widest_cut(graph, order).argmax()))
        while True:
            self._record.report()
            vertices = ball[np.argsort(invert(order)[ball])]
            part = regions.induced(graph, vertices)
            width = min(cut_width(part, np.arange(part.n), self._modified), self._record.width)
            region = _Region(vertices, part, width)
            if _LEAST_SWEEPS * region.sweep_work <= work or part.n <= _LEAST_REGION:
                return region
            ball = ball[: int(_REGION_SHRINKING * len(ball))]

    def _trial(self, region: _Region, weights: Floats, sweeps: float) -> _Trial:
        router = Router(region.graph, region.width, self._modified, self._rng, self._record.report)
        weights = router.climb(weights, _CLIMBING_SHARE * sweeps)
        bound = self._record_routing(region, router, weights, (1 - _CLIMBING_SHARE) * sweeps)
        return _Trial(bound, router, weights)

    def _record_routing(
        self, region: _Region, router: Router, weights: Floats, sweeps: float
    ) -> float:
        bound, witness = router.record(weights, sweeps)
        self._record.raise_bound({"routing": round_up(bound)}, witness, region.vertices)
        return bound

    def _by_weighted_middle_cut(self) -> None:
        vertices = regions.greatest(regions.spread(self._graph, self._weights, _FOCUS), _SDP_REGION)
        shares = self._weights[vertices] / self._weights[vertices].max()
        for power in _SDP_POWERS:
            self.by_middle_cut(
                vertices, np.rint(_SDP_WEIGHT_UNITS * shares**power).astype(np.int64)
            )


def _first_weights(graph: Graph) -> Iterator[Floats]:
    """For routing to climb from. The numbering is the best order.

    A large graph can afford only the first. It leaves no vertex out, since a short climb cannot
    bring one back.
    """
    yield graph.degrees.astype(float)
    yield regions.in_dense_parts(graph)
    yield regions.near_widest_cut(graph, np.arange(graph.n))
