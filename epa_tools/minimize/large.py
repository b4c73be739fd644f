"""The search on one large component: the five rounds of `docs/large.md`.

A round is a list of jobs. Each job has its own seed and amount of work, whichever core runs it.
Work is counted in looks at an edge. The amounts and shares were tuned on the matrices of that page.
"""

import math
from collections.abc import Callable, Iterable
from functools import partial
from typing import TypeAlias

import numpy as np

from epa_core.arrays import Floats, Ints
from epa_core.graph import Graph
from epa_core.labelling import invert
from epa_tools.bounds.sparse import SparseSDP
from epa_tools.minimize import large_bounds
from epa_tools.minimize.team import Job, run_together
from epa_tools.orderings.multilevel import Hierarchy
from epa_tools.orderings.search import Search
from epa_tools.orderings.spectral import spectral_embedding
from epa_tools.orderings.springs import settle, step_work
from epa_tools.orderings.traversal import level_order
from epa_tools.run import Candidate, Record

# A start is made by the job that uses it, so that sorting and searching run on all cores.
Start: TypeAlias = Callable[[], Ints]

# At effort 1 the work is _WORK times the cost of a step of the springs to the power _GROWTH.
_WORK = 8e7
_GROWTH = 0.3  # so that a matrix ten times the size takes twice as long
_MOST_WORK = 3.3e9  # about 20 s of one core
_PATIENT_FROM = 100_000  # vertices; beyond, the work grows with the root of their number

# Shares of the work. The springs get theirs for the trials, for round 4, and twice for round 5.
_SPRINGS_SHARE = 0.17
_SWAPS_SHARE = 0.17

_QUICK_STEPS = 150  # of the springs, for an answer within a short time limit
_TRIAL_STEPS = 600  # enough to tell a start's promise
_FEWEST_TRIALS = 4  # two from each embedding
_MOST_FURTHER_TRIALS = 32  # at effort 1; beyond, more work makes each trial longer
_TRIALS_PER_SEMIFINALIST = 3
_TRIALS_PER_FINALIST = 8
_FEWEST_IN_A_HEAT = 2

_WIDEST_FOR_SWAPS = 300  # swaps gain a few units whatever the width, so above it their share falls
_SLICE = 5_000_000  # work between two reports
_SLICE_PER_EDGE = 10  # each slice begins with a look at every edge, which must stay a small part

# The share of the work that is done before and after each round, roughly.
_PROGRESS = ((0, 0.05), (0.05, 0.25), (0.25, 0.35), (0.35, 0.5), (0.5, 1))


class LargeStrategy:
    """Puts what it finds into `record`, and stops after the round that satisfies it."""

    def __init__(self, record: Record, sdp: bool) -> None:
        self._record = record
        self._sdp = sdp
        self._rng = record.run.rng
        self._work = _whole_work(record)
        self._steps = _SPRINGS_SHARE * self._work / step_work(record.graph)
        most_trials = _FEWEST_TRIALS + _MOST_FURTHER_TRIALS * record.run.effort**0.5
        self._trial_count = int(np.clip(self._steps / _TRIAL_STEPS, _FEWEST_TRIALS, most_trials))

        # By the best order, so that neighbours share cache lines. A job, since it takes a while.
        (graph,) = run_together(record, [_renumbered], (0, 0))
        record.renumber(graph)
        self._graph: Graph = graph

        # What one round leaves to the next.
        self._field: list[Candidate] = []
        self._hierarchy: Hierarchy
        self._points: Floats  # shape (n, d): the best embedding so far
        self._relaxation: SparseSDP | None = None

    def run(self) -> None:
        """The cheap means come first."""
        rounds = (
            self._first_look,
            self._try_spectral_starts,
            self._try_sdp_starts,
            self._semifinal,
            self._final,
        )
        for play, progress in zip(rounds, _PROGRESS, strict=True):
            self._record.report(progress[0])
            play(progress)
            if self._record.satisfied:
                return

    # The rounds.

    def _first_look(self, progress: tuple[float, float]) -> None:
        """A quick answer, the spectral embedding, and the bounds that count vertices in balls."""
        balls = partial(large_bounds.count_balls, self._work)
        jobs: list[Job] = [self._quick_answer, _spectral_points, balls]
        quick, self._points, _ = run_together(self._record, jobs, progress)
        self._hierarchy, self._field = quick
        if self._record.run.embedding == "none":
            self._record.run.embedding = "spectral"

    def _try_spectral_starts(self, progress: tuple[float, float]) -> None:
        """Half of the trials, while the sparse SDP is solved."""
        classic: Start = partial(np.argsort, self._points[:, 0])  # the usual spectral ordering
        starts = [classic, *self._projections(self._trial_count // 2 - 1)]
        sources = self._rng.integers(self._graph.n, size=len(starts))
        for k in range(2, len(starts), 3):  # every third is a level order instead
            starts[k] = partial(level_order, *self._graph.neighbour_lists, sources[k])
        (rng,) = self._rng.spawn(1)
        jobs = self._trials(starts)
        if self._sdp:
            embed = partial(large_bounds.solve_sdp, self._work, self._points, rng)
            relaxation, *found = run_together(self._record, [embed, *jobs], progress)
            self._relaxation = relaxation
            self._points = relaxation.points
            self._record.run.embedding = "sdp"
        else:
            found = run_together(self._record, jobs, progress)
        self._field += found

    def _try_sdp_starts(self, progress: tuple[float, float]) -> None:
        """The other half. Without an SDP these are spectral too."""
        starts = self._projections(self._trial_count - self._trial_count // 2)
        self._field += run_together(self._record, self._trials(starts), progress)

    def _semifinal(self, progress: tuple[float, float]) -> None:
        """Longer springs. These can lose ground, so their starts stay in the field."""
        self._keep_narrowest(self._trial_count // _TRIALS_PER_SEMIFINALIST)
        steps = self._steps / len(self._field)
        jobs = [partial(_settle, entrant.order.copy, steps) for entrant in self._field]
        self._field += run_together(self._record, jobs, progress)

    def _final(self, progress: tuple[float, float]) -> None:
        """The longest springs and then swaps, while the costly bounds are proved."""
        self._keep_narrowest(self._trial_count // _TRIALS_PER_FINALIST)
        share = 1 / len(self._field)
        jobs: list[Job] = [partial(large_bounds.prove, self._work, self._relaxation)]
        for entrant, rng in zip(self._field, self._rng.spawn(len(self._field)), strict=True):
            jobs.append(partial(self._finish, entrant, share, rng))
        run_together(self._record, jobs, progress)

    def _projections(self, count: int) -> list[Start]:
        """The orders of the embedding along so many random lines."""
        directions = self._rng.normal(size=(self._points.shape[1], count))
        return [partial(np.argsort, line) for line in (self._points @ directions).T]

    def _trials(self, starts: Iterable[Start]) -> list[Job]:
        """Most go by the coarse graphs. Those can mislead, so every third start does not."""
        steps = self._steps / self._trial_count
        return [
            partial(_settle_from_coarse, self._hierarchy, start, steps)
            if self._hierarchy.depth and k % 3 != 1
            else partial(_settle, start, steps)
            for k, start in enumerate(starts)
        ]

    def _keep_narrowest(self, count: int) -> None:
        self._field.sort(key=_width)
        del self._field[max(_FEWEST_IN_A_HEAT, count) :]

    # The jobs, here and below. Each gets its own fork of the record as its last argument.

    def _quick_answer(self, record: Record) -> tuple[Hierarchy, list[Candidate]]:
        """For a short time limit. On a regular mesh a level order is often the best there is."""
        for source in (0, self._graph.n - 1):
            record.keep(level_order(*self._graph.neighbour_lists, source))
            record.report()
        start = record.order.copy
        steps = min(_QUICK_STEPS, int(self._steps))
        found = [_settle(start, steps, record)]
        hierarchy = Hierarchy(self._graph, record.report)
        if hierarchy.depth:
            found.append(_settle_from_coarse(hierarchy, start, 2 * steps, record))
        return hierarchy, found

    def _finish(
        self, entrant: Candidate, share: float, rng: np.random.Generator, record: Record
    ) -> None:
        """`share` is this finalist's part of the round."""
        settled = _settle(entrant.order.copy, 2 * share * self._steps, record)
        start = min(settled, entrant, key=_width)
        worth = min(1, _WIDEST_FOR_SWAPS / start.width) ** 0.5
        _swap(start.order, share * _SWAPS_SHARE * self._work * worth, rng, record)


def _whole_work(record: Record) -> float:
    """Components share the work that the whole graph would get."""
    graph = record.graph
    of_whole_graph = min(_WORK * (step_work(graph) / record.share) ** _GROWTH, _MOST_WORK)
    patience = max(1, graph.n / _PATIENT_FROM) ** 0.5
    return record.run.effort * of_whole_graph * record.share * patience


def _renumbered(record: Record) -> Graph:
    return record.graph.renumbered(invert(record.order))


def _spectral_points(record: Record) -> Floats:
    return spectral_embedding(record.graph, record.report).T


def _settle(start: Start, steps: float, record: Record) -> Candidate:
    """The narrowest order that the springs pass through."""
    found = []
    for order in settle(record.graph, start(), int(steps)):
        if order is not None:
            found.append(Candidate(record.measure(order), order))
        record.report()
    return min(found, key=_width)


def _settle_from_coarse(
    hierarchy: Hierarchy, start: Start, steps: float, record: Record
) -> Candidate:
    """Half of the work goes to the coarse copies, and half to the graph itself."""
    order = hierarchy.reshape(start(), steps / 2 * step_work(record.graph), record.report)
    return _settle(order.copy, steps / 2, record)


def _swap(order: Ints, work: float, rng: np.random.Generator, record: Record) -> None:
    """The local search mends the few edges that the springs leave longest."""
    search = Search(record.graph, order, rng)
    size = max(_SLICE, _SLICE_PER_EDGE * record.graph.m)
    for _ in range(math.ceil(work / size)):
        record.report()
        search.advance(size, record.goal)
        record.keep(search.best)
        if record.satisfied:
            return


def _width(candidate: Candidate) -> int:
    return candidate.width
