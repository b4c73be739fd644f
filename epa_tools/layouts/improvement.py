"""Improve one order by attempts, each of nested cuts, annealing and the beam."""

from collections.abc import Callable

import numpy as np

from epa_core.arrays import Ints
from epa_core.graph import Graph
from epa_core.labelling import invert
from epa_tools.layouts.annealing import anneal
from epa_tools.layouts.cuts import cut_width, cuts
from epa_tools.layouts.nested import straighten, straightening_work
from epa_tools.layouts.prefixes import Network, extend, widest_beam

# Work is in the units of `anneal`. An item is a vertex or an edge.
_ATTEMPT_WORK = 100_000_000  # the most; more work buys more attempts, each with new settings
_LEAST_ANNEALING = 300  # for each item; with less, annealing only disturbs a start
_BEAM_SHARE = 0.4
_BEAM_FAILURES = 2  # one from each end; they share the beam's work
# On a large graph single moves cannot shift a whole front, and the beam is too narrow to.
_LARGE = 1000  # vertices
_NESTED_SHARE_IF_LARGE = 0.5
_NESTED_SHARE = 0.05

# No one setting suits all graphs, so each attempt draws its own from these ranges.
_SOFTNESS = (0.03, 0.15)  # as a share of the width
_HEAT = (0.1, 4.0)  # likewise
_GUIDANCE = (0.03, 3.0)  # the guide's pull from the first place to the last, in widths
_FOLDING = 0.5  # the chance that annealing starts with a stretch reversed
_OVERHANG = 0.3  # an end of that stretch may fall so far outside, so that it is often an outer one
_NEARLY_WIDEST = 0.97  # of the width


class Improver:
    """It hands each order that it makes to `keep`, and stops early once `satisfied()`.

    `tick` gives the clock its turn.
    """

    def __init__(
        self,
        graph: Graph,
        modified: bool,
        rng: np.random.Generator,
        keep: Callable[[Ints], Ints] = lambda order: order,
        satisfied: Callable[[], bool] = lambda: False,
        tick: Callable[[], object] = lambda: None,
    ) -> None:
        self._graph = graph
        self._modified = modified
        self._rng = rng
        self._keep = keep
        self._satisfied = satisfied
        self._tick = tick

    def improve(self, order: Ints, work: int) -> Ints:
        """An order that is no wider."""
        order, work = self._straightened(order, work)
        attempts = 1 + work // _ATTEMPT_WORK
        share = work // attempts
        beam = widest_beam(self._graph.n, _BEAM_SHARE * share / _BEAM_FAILURES)
        for _ in range(attempts):
            order = self._annealed(order, int(share * (1 - _BEAM_SHARE)) if beam else share)
            order = self._beamed(order, beam)
        return order

    def rank(self, order: Ints) -> tuple[int, int]:
        """Of two orders of one width, that with fewer places near it is the easier to improve."""
        profile = cuts(self._graph, order, self._modified)
        return int(profile.max()), int((profile >= _NEARLY_WIDEST * profile.max() - 1).sum())

    def _straightened(self, order: Ints, work: int) -> tuple[Ints, int]:
        """The order after the nested cuts, and the work that is left."""
        graph = self._graph
        cost = straightening_work(graph)
        if graph.n > _LARGE:
            passes = max(1, int(_NESTED_SHARE_IF_LARGE * work / cost))
        else:
            passes = int(_NESTED_SHARE * work / cost)
        for _ in range(passes):
            if not self._satisfied():
                order = self._keep(straighten(graph, order, self._modified, self._rng, self._tick))
        return order, max(0, work - passes * cost)

    def _annealed(self, order: Ints, work: int) -> Ints:
        graph = self._graph
        if self._satisfied() or work <= _LEAST_ANNEALING * (graph.n + graph.m):
            return order
        softness = self._draw(_SOFTNESS)
        heat = self._draw(_HEAT) * cut_width(graph, order, self._modified)
        stages = anneal(graph, self._folded(order), self._rng, work, softness, heat)
        return min(order, *map(self._keep, stages), key=self.rank)

    def _beamed(self, order: Ints, beam: int) -> Ints:
        """Let the order guide a beam to a narrower one, from each end in turn."""
        graph = self._graph
        network = Network.of(graph, self._modified)
        failures = 0
        while beam and failures < _BEAM_FAILURES and not self._satisfied():
            order = order[::-1].copy()
            width = cut_width(graph, order, self._modified)
            places = (invert(order) + self._rng.random(graph.n)) / graph.n
            guide = self._draw(_GUIDANCE) * width * places
            found = extend(network, width - 1, beam, guide, self._tick).order
            if found is None:
                failures += 1
            else:
                order = self._keep(found)
        return order

    def _folded(self, order: Ints) -> Ints:
        """At times, reverse a stretch: single moves seldom get one cluster past another."""
        order = order.copy()
        if self._rng.random() < _FOLDING:
            ends = self._rng.uniform(-_OVERHANG, 1 + _OVERHANG, 2).clip(0, 1)
            start, stop = np.sort(ends * len(order)).astype(int)
            order[start:stop] = order[start:stop][::-1]
        return order

    def _draw(self, limits: tuple[float, float]) -> float:
        """Uniform in the logarithm."""
        return float(np.exp(self._rng.uniform(*np.log(limits))))
