"""How the work on one small component is shared among starts, searches and bounds."""

import math
from collections.abc import Iterator
from itertools import islice

import numpy as np

from epa_core.arrays import Floats, Ints
from epa_core.labelling import invert
from epa_core.projection import improvements
from epa_core.theory import round_up
from epa_tools.bounds.branching import first_impact
from epa_tools.bounds.counting import ball_bounds
from epa_tools.bounds.subsets import SubsetSDP
from epa_tools.minimize.proofs import SLICE, branch, separate
from epa_tools.orderings.annealing import anneal
from epa_tools.orderings.search import Search
from epa_tools.orderings.spectral import centre_repeatedly, spectral_embedding
from epa_tools.orderings.traversal import level_order
from epa_tools.run import Record

# Work is counted in looks at an edge. These are the amounts at effort 1.
_WORK_PER_VERTEX, _MOST_WORK, _MOST_CLOSING = 2_500_000, 1_200_000_000, 1_500_000_000
_SDP_ROUNDS = 16
_SOFTNESSES, _HUB_POWERS = (0.1, 0.6), (0, 0.25, 0.5)  # the range and the choices for `anneal`
# Breeding: its most work, in units of the tournament's; a child's, for each edge; and the noise
# in a position, as a share of the width.
_BREEDING, _WORK_PER_CHILD, _NOISE = 1.5, 20_000, 0.3
_CATCHES_UP = 1.1  # a long search gains up to about this factor on a short one
_SHALLOW = 4  # filling the line from its ends pays only if it is under this many widths long
# A search grows about this much with each width, so only the next few are within its reach.
_GROWTH, _WITHIN_REACH = 8, 2
_LEAST_ANNEALING = 500  # for each edge; with less, annealing only disturbs a start


class SmallStrategy:
    """Puts what it finds into `record`, and stops when that is satisfied."""

    def __init__(self, record: Record, sdp: bool) -> None:
        graph, effort = record.graph, record.run.effort
        self._record, self._graph, self._rng, self._effort = record, graph, record.run.rng, effort
        self._sdp = sdp
        self._work = int(effort * min(_WORK_PER_VERTEX * graph.n, _MOST_WORK))
        self._impact = first_impact(graph)
        self._searched = 0  # the best bound without an SDP

    def run(self) -> None:
        """The cheap means come first, since they often suffice."""
        record, graph, work, sdp = self._record, self._graph, self._work, self._sdp
        count = int(np.clip(work // (15_000 * graph.m), 2, min(64, 16 * self._effort**0.5 + 2)))
        record.report()
        record.raise_bound(ball_bounds(graph, 1 + work // (20 * graph.m), record.has_time))
        if record.satisfied:
            return
        levels = []
        for source in (record.order[0], *self._rng.integers(graph.n, size=max(8, count // 2))):
            record.report()
            levels.append(record.keep(level_order(*graph.neighbour_lists, source)))
        self._mend(Search(graph, record.order, self._rng), work // 100)
        first = self._annealed(record.order, work // 30)
        branch(record, graph, work // 30, self._impact)
        self._searched = record.bound.value
        if record.satisfied:
            return
        starts = [*self._projections(count, sdp), *levels[: count // 8]]
        self._tournament(first, starts, sdp)
        self._close()

    def _projections(self, count: int, sdp: bool) -> Iterator[Ints]:
        """Orders from an embedding, each the best of some random lines."""
        record, graph = self._record, self._graph
        record.report(0.1)
        vectors = self._embed() if sdp else spectral_embedding(graph, record.report)
        if not sdp or record.run.embedding == "none":
            record.run.embedding = "sdp" if sdp else "spectral"
        lines = int(np.clip(self._work // (500 * count * graph.m), 8, 30))
        for k, seed in enumerate(self._rng.integers(2**62, size=count)):
            record.report()
            *_, order = improvements(graph, vectors, lines, seed)
            if not sdp:
                # The first eigenvector alone is the classic spectral ordering.
                start = order if k else np.argsort(vectors[0])
                order = centre_repeatedly(graph, start, record.report)
            yield record.keep(order)

    def _embed(self) -> Floats:
        """The sharpened SDP's embedding, shape (rank, n). Its bound goes into the record."""
        record = self._record
        # Under a time limit, half of what is left is kept for the searches.
        past_halfway = record.timer(0.5)
        most = min(_SDP_ROUNDS * self._effort**0.5, self._work / (1500 * self._graph.m), 60)
        rounds, relaxation = max(2, int(most)), SubsetSDP(self._graph, record.bound.value)
        for number, estimate in enumerate(islice(relaxation.rounds(record.report), rounds), 1):
            if late := past_halfway():
                record.run.status = "time limit"
            promising = 1.03 * estimate > record.bound.value
            if promising and (late or number % 4 == 0 or number == rounds):
                proved = relaxation.certify()
                # The margin pays for rounding the weights to a certificate's whole numbers.
                record.raise_bound(
                    {"sdp": round_up(proved.width * (1 - 1e-4))}, proved, program="subsets"
                )
            if late or record.satisfied or (number >= 8 and not promising):
                break
        return relaxation.points.T

    def _tournament(self, first: Search, starts: list[Ints], sdp: bool) -> None:
        """All starts are annealed. Then the narrower half goes on to each next heat."""
        record, heats = self._record, math.ceil(math.log2(len(starts) + 1))
        share, searches = self._work // (heats + 2), [first]
        for k, order in enumerate(starts):
            record.report(0.2 + 0.2 * k / len(starts))
            searches.append(self._annealed(order, 2 * share // len(starts)))
        if self._effort <= 1 and record.width == first.width:
            share //= 4  # no start has beaten the first short search, so little is left to gain
        self._bound(sdp)
        for heat in range(heats):
            searches = _narrowest(searches, (len(searches) + 1) // 2)
            for k, search in enumerate(searches):
                record.report(0.6 + 0.3 * (heat + k / len(searches)) / heats)
                self._mend(search, share // len(searches))
            if heat == 0 and record.width > record.goal + _WITHIN_REACH:
                searches = self._breed(searches)

    def _bound(self, sdp: bool) -> None:
        """Each kind of search gets a short turn, and the better one a long turn."""
        record, graph, work = self._record, self._graph, self._work
        self._branch(work // 8, self._impact)
        by_impact = record.bound.value
        if graph.n < _SHALLOW * record.width:
            self._branch(work // 16, None)
        impact = None if record.bound.value > by_impact else self._impact
        record.report(0.45)
        if sdp:
            separate(record, graph, 5 * work // 4)
        self._branch(work // 2, impact)

    def _branch(self, work: int, impact: Floats | None) -> None:
        """A turn of the branching search, unless an SDP has left it hopelessly behind."""
        record = self._record
        if record.bound.value <= _CATCHES_UP * self._searched + 1:
            branch(record, self._graph, work, impact)
            if record.bound.source == "search":
                self._searched = record.bound.value

    def _breed(self, searches: list[Search]) -> list[Search]:
        """Above effort 1, new starts are made from the best: the local search stays in its basin.

        A start is the mean of two orderings, or one with noise. It is annealed only gently.
        """
        rng, n, each = self._rng, self._graph.n, _WORK_PER_CHILD * self._graph.m
        for _ in range(int(_BREEDING * self._work * (1 - 1 / self._effort)) // each):
            if self._record.satisfied:
                break
            one, other = (invert(searches[k].best) for k in rng.integers(len(searches), size=2))
            if rng.random() < 0.5 or np.array_equal(one, other):
                keys = rng.normal(one, _NOISE * self._record.width)
            else:
                keys = one + np.sign(np.dot(one - n / 2, other - n / 2)) * other
            child = self._annealed(np.argsort(keys, kind="stable"), each, _SOFTNESSES[0])
            searches = _narrowest([child, *searches], len(searches))
        return searches

    def _close(self) -> None:
        """A gap this small may yet be closed. Above effort 1, that gets most of the work."""
        record = self._record
        work = min(self._work * max(self._effort, 1) ** 2, _MOST_CLOSING * self._effort)
        record.report(0.9)
        for gap in range(_WITHIN_REACH, 0, -1):
            if record.width - record.goal == gap:
                branch(record, self._graph, int(work / _GROWTH ** (gap - 1)), self._impact)

    def _annealed(self, order: Ints, work: int, softness: float | None = None) -> Search:
        """No one setting suits all graphs, so each start draws its own."""
        graph, rng = self._graph, self._rng
        if not self._record.satisfied and work > _LEAST_ANNEALING * graph.m:
            drawn = math.exp(rng.uniform(*np.log(_SOFTNESSES)))
            settings = softness or drawn, rng.choice(_HUB_POWERS)
            for stage in anneal(graph, order, rng, min(work // 2, 100 * SLICE), *settings):
                order = self._record.keep(stage)
                self._record.report()
            work //= 2
        self._mend(search := Search(graph, order, rng), work)
        return search

    def _mend(self, search: Search, work: int) -> None:
        """Search in slices, between which the clock and Ctrl-C get their turn."""
        size = max(SLICE, 10 * self._graph.m)
        while work > 0 and not self._record.satisfied:
            self._record.report()
            search.advance(min(size, work), self._record.goal)
            self._record.keep(search.best)
            work -= size


def _narrowest(searches: list[Search], count: int) -> list[Search]:
    return sorted(searches, key=lambda search: search.width)[:count]
