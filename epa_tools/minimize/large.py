"""How the work on one large component is shared among starts, springs, searches and bounds."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from epa_core.arrays import Floats, Ints
from epa_core.graph import Graph
from epa_core.labelling import invert
from epa_tools.bounds.branching import first_impact
from epa_tools.bounds.counting import ball_bounds
from epa_tools.bounds.covering import covering_bound
from epa_tools.bounds.sparse import SparseSDP
from epa_tools.minimize.proofs import branch
from epa_tools.minimize.team import Job, run_together
from epa_tools.orderings.multilevel import Hierarchy
from epa_tools.orderings.search import Search
from epa_tools.orderings.spectral import spectral_embedding
from epa_tools.orderings.springs import settle, step_work
from epa_tools.orderings.traversal import distances_from, level_order
from epa_tools.run import Record

# Work is counted in looks at an edge. At effort 1 it is _WORK times the cost of a step of the
# springs to the power _GROWTH, so that a matrix ten times the size takes twice as long.
_WORK, _GROWTH = 8e7, 0.3
_MOST_WORK = 3.3e9  # about 20 s of one core, for up to so many vertices:
_PATIENT_FROM = 100_000  # beyond, it grows with the root of their number
_SLICE = 5_000_000  # between two reports
# Shares of the work. That of the springs is for each of two heats; the last gets twice as much.
_SPRINGS, _SEARCH, _SDP, _BALLS = 0.17, 0.17, 0.1, 0.05
_QUICK_STEPS, _TRIAL_STEPS = 150, 600  # for the first answer, and to tell a start's promise
_FLOPS_PER_LOOK = 100  # allowed to the SDP's proof, for each look of the whole work
# Branching adds a few units to a bound, whatever its size, so a high bound is not worth the work.
_BRANCHING_WORK, _WIDEST_BRANCHING = 1.4e9, 280
_WIDEST_SEARCH = 300  # the same goes for swaps, whose share falls above this width


class Candidate(NamedTuple):
    width: int
    order: Ints


class LargeStrategy:
    """Rounds of jobs. Each job has its own seed and amount of work, whichever core runs it."""

    def __init__(self, record: Record, sdp: bool) -> None:
        record.report()
        graph, effort = record.graph, record.run.effort
        self._record, self._rng, self._effort, self._sdp = record, record.run.rng, effort, sdp
        self._graph: Graph = run_together(record, [partial(_renumbered, graph)], (0, 0))[0]
        record.renumber(self._graph)
        # Components share the work that the whole graph would get.
        whole = min(_WORK * (step_work(graph) / record.share) ** _GROWTH, _MOST_WORK)
        self._work = effort * whole * record.share * max(1, graph.n / _PATIENT_FROM) ** 0.5
        self._steps = _SPRINGS * self._work / step_work(graph)

    def run(self) -> None:
        record = self._record
        for done in self._rounds(self._sdp):
            record.report(done)
            if record.satisfied:
                return

    def _rounds(self, sdp: bool) -> Iterator[float]:
        """The cheap means come first. Yields the share that is done, after each round."""
        record, rng = self._record, self._rng
        count = int(np.clip(self._steps / _TRIAL_STEPS, 4, 32 * self._effort**0.5 + 4))
        jobs: list[Job] = [self._quick, self._spectral, self._balls]
        (hierarchy, quick), points, _ = run_together(record, jobs, (0, 0.05))
        trials = partial(self._trials, hierarchy, self._steps / count)
        if not sdp or record.run.embedding == "none":
            record.run.embedding = "spectral"
        yield 0.05

        # The first eigenvector alone gives the classic spectral ordering.
        lines = [points[:, 0], *(points @ rng.normal(size=(points.shape[1], count // 2 - 1))).T]
        starts = [partial(np.argsort, line) for line in lines]
        for k, source in list(enumerate(rng.integers(self._graph.n, size=len(starts))))[2::3]:
            starts[k] = partial(level_order, *self._graph.neighbour_lists, source)
        (seed,) = rng.spawn(1)
        embed = partial(self._embed, points, seed) if sdp else lambda _: None
        jobs = [embed, *trials(starts)]
        relaxation, *field = run_together(record, jobs, (0.05, 0.25))
        if relaxation:
            points, record.run.embedding = relaxation.points, "sdp"
        yield 0.25

        lines = list((points @ rng.normal(size=(points.shape[1], count - len(field)))).T)
        starts = [partial(np.argsort, line) for line in lines]
        field += run_together(record, trials(starts), (0.25, 0.35))
        yield 0.35

        field = _narrowest([*quick, *field], max(2, count // 3))
        jobs = self._heat([best.order.copy for best in field], self._steps / len(field))
        field += run_together(record, jobs, (0.35, 0.5))
        yield 0.5

        field = _narrowest(field, max(2, count // 8))
        finalists = zip(field, rng.spawn(len(field)), strict=True)
        jobs = [partial(self._finish, best, 1 / len(field), seed) for best, seed in finalists]
        run_together(record, [partial(self._bound, relaxation), *jobs], (0.5, 1))

    def _trials(
        self, hierarchy: Hierarchy, steps: float, starts: Sequence[Callable[[], Ints]]
    ) -> list[Job]:
        """Most go by the coarse graphs. Those can mislead, so every third start does not."""
        jobs = self._heat(starts, steps)
        for k, start in enumerate(starts):
            if hierarchy.depth and k % 3 != 1:
                jobs[k] = partial(self._settle_from_coarse, hierarchy, start, steps)
        return jobs

    def _settle_from_coarse(
        self, hierarchy: Hierarchy, start: Callable[[], Ints], steps: float, record: Record
    ) -> Candidate:
        order = hierarchy.reshape(start(), steps / 2 * step_work(self._graph), record.report)
        return self._settle(order.copy, int(steps / 2), record)

    def _heat(self, starts: Sequence[Callable[[], Ints]], steps: float) -> list[Job]:
        return [partial(self._settle, start, int(steps)) for start in starts]

    def _settle(self, start: Callable[[], Ints], steps: int, record: Record) -> Candidate:
        found = []
        for order in settle(self._graph, start(), steps):
            if order is not None:
                found.append(Candidate(record.measure(order), order))
            record.report()
        return _narrowest(found, 1)[0]

    def _quick(self, record: Record) -> tuple[Hierarchy, list[Candidate]]:
        """For a short time limit. On a regular mesh a level order is often the best there is."""
        for source in (0, self._graph.n - 1):
            record.keep(level_order(*self._graph.neighbour_lists, source))
            record.report()
        start, steps = record.order.copy, min(_QUICK_STEPS, int(self._steps))
        found = [self._settle(start, steps, record)]
        if (hierarchy := Hierarchy(self._graph, record.report)).depth:
            found.append(self._settle_from_coarse(hierarchy, start, 2 * steps, record))
        return hierarchy, found

    def _spectral(self, record: Record) -> Floats:
        return spectral_embedding(self._graph, record.report).T

    def _balls(self, record: Record) -> None:
        graph = self._graph
        searches = 2 + int(_BALLS * self._work / (2 * graph.n + graph.m / 2))
        record.raise_bound(ball_bounds(graph, 1 + searches // 5, record.has_time))
        gamma, cover = covering_bound(graph, min(searches, 1000), record.report)
        record.raise_bound({"gamma": gamma}, cover)

    def _embed(self, start: Floats, rng: np.random.Generator, record: Record) -> SparseSDP:
        """A long graph needs many rounds, and one of small diameter a high rank."""
        graph = self._graph
        affordable = _SDP * self._work / (10 * (graph.n + graph.m))
        length = distances_from(*graph.neighbour_lists, 0).max()
        bundles = int(np.clip(affordable / np.clip(2 * length, 40, 100), 1, 4))
        relaxation = SparseSDP(graph, start, bundles, rng)
        relaxation.solve(
            int(np.clip(affordable / bundles, 5, 200 * max(1, self._effort))), record.report
        )
        return relaxation

    def _bound(self, relaxation: SparseSDP | None, record: Record) -> None:
        """Prove the SDP's bound, and let the branching search go on from the best."""
        flops = _FLOPS_PER_LOOK * self._work
        if relaxation and (proved := relaxation.prove(record.bound.value, flops, record.report)):
            record.raise_bound({"sdp": proved[0]}, proved[1], program="sparse")
        if record.bound.value <= _WIDEST_BRANCHING * self._effort**0.5:
            work = int(_BRANCHING_WORK * self._effort * record.share)
            branch(record, self._graph, work, first_impact(self._graph))

    def _finish(
        self, start: Candidate, share: float, rng: np.random.Generator, record: Record
    ) -> None:
        """The last heat. Then swaps mend the few edges that the springs leave longest."""
        settled = self._settle(start.order.copy, int(2 * share * self._steps), record)
        search = Search(self._graph, _narrowest([settled, start], 1)[0].order, rng)
        work = share * _SEARCH * self._work * min(1, _WIDEST_SEARCH / search.width) ** 0.5
        size = max(_SLICE, 10 * self._graph.m)
        for _ in range(math.ceil(work / size)):
            record.report()
            search.advance(size, record.goal)
            record.keep(search.best)
            if record.satisfied:
                return


def _renumbered(graph: Graph, record: Record) -> Graph:
    """By the best order, so that neighbours share cache lines. A job, since it takes a while."""
    return graph.renumbered(invert(record.order))


def _narrowest(field: list[Candidate], count: int) -> list[Candidate]:
    return sorted(field, key=lambda candidate: candidate.width)[:count]
