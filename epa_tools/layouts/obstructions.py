"""Shrink a graph to an *obstruction*: one so small that the exact beam can rule out a width.

To *lift* the edges ux and xv is to replace them by one edge uv. That raises no cut of any order,
and nor does dropping an edge. A vertex is removed by lifting its edges in pairs. It stays removed
if a narrow beam still finds no order within the target.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from epa_core.arrays import Floats, Ints
from epa_core.graph import Graph
from epa_core.labelling import invert
from epa_tools.layouts.prefixes import Network, extend
from epa_tools.layouts.witness import Witness

MOST_VERTICES = 400  # to start from: links are held in a dense matrix, and each test costs n²
_TEST_SETS = 5000  # in all layers of a narrow beam together
_LEAST_TEST_BEAM = 20
_GUIDANCE = 0.7  # the guide's pull from the first place to the last, in widths
_GUIDES = 3  # the best order, and the latest that slipped past the tests
_BATCH = 1 / 6  # the most vertices that are removed under one test, as a share of all
_PASSES = 3  # over the vertices; lifts are random, so one that had to stay may go the next time
_EXACT_VERTICES = 70  # on more, the exact beam all but always overflows
_EXACT_BEAM = 100_000  # sets in a layer, which the verifier can still go through in seconds
_WORK_PER_TEST = 40_000  # NumPy's overhead, in the units of `anneal`


class _Shrunk(NamedTuple):
    """What is left of the graph. Vertices keep their numbers in `kept` and `lifts`."""

    kept: Ints
    links: NDArray[np.int16]  # the number of edges between each two of the kept
    lifts: tuple[tuple[int, int, int], ...]


class Shrinker:
    """Looks for obstructions among the vertices `region`, which are sorted.

    Attributes
    ----------
    work
        What is left of it, in the units of `anneal`.
    """

    def __init__(
        self, graph: Graph, region: Ints, order: Ints, importance: Floats, work: int,
        rng: np.random.Generator, tick: Callable[[], object],
    ) -> None:  # fmt: skip
        self.work = work
        self._graph = graph
        self._importance = importance
        self._rng = rng
        self._tick = tick
        links = graph.adjacency[region][:, region].toarray().astype(np.int16)
        self._whole = _Shrunk(region, links, ())
        self._places = [invert(order) / graph.n]  # of each vertex, in the orders that guide

    def rule_out(self, target: int) -> Witness | None:
        """The proof that no order is within `target`, if one is found."""
        history = [self._whole]
        while history and self.work > 0:
            self._shrink(history, target)
            shrunk = history[-1]
            if len(shrunk.kept) > _EXACT_VERTICES:
                return None
            outcome = extend(self._network(shrunk), target, _EXACT_BEAM, tick=self._tick)
            self.work -= outcome.work
            if outcome.order is not None:
                self._go_back(history, outcome.order, target)
            elif outcome.exhaustive:
                lifts = np.array(shrunk.lifts, np.int64).reshape(-1, 3)
                return Witness.of("prefixes", kept=shrunk.kept, lifts=lifts)
            else:
                return None
        return None

    def _shrink(self, history: list[_Shrunk], target: int) -> None:
        """Append ever smaller graphs that the tests find no order of."""
        for _ in range(_PASSES):
            before = len(history)
            self._pass(history, target)
            if len(history) == before or len(history[-1].kept) > 2 * _EXACT_VERTICES:
                return

    def _pass(self, history: list[_Shrunk], target: int) -> None:
        """Try each vertex, the least important first, in batches that grow while they succeed."""
        needed = np.zeros(self._graph.n, bool)
        batch = len(history[-1].kept)
        while self.work > 0:
            shrunk = history[-1]
            batch = min(batch, 1 + int(_BATCH * len(shrunk.kept)), len(shrunk.kept) - 1)
            # A vertex of degree two or less is nearly always removed without loss.
            ranking = np.lexsort((self._importance[shrunk.kept], shrunk.links.sum(axis=1) > 2))
            removed = ranking[~needed[shrunk.kept[ranking]]][:batch]
            if not len(removed):
                return
            smaller = self._without(shrunk, removed)
            if self._test(smaller, target) is None:
                history.append(smaller)
                batch += 1 + batch // 2
            elif len(removed) > 1:
                batch = len(removed) // 2
            else:
                needed[shrunk.kept[removed]] = True

    def _go_back(self, history: list[_Shrunk], order: Ints | None, target: int) -> None:
        """The tests missed this order. Let it guide them, and undo removals until they fail."""
        best, *missed = self._places
        places = best.copy()
        self._places = [best, *[*missed, places][1 - _GUIDES :]]
        while order is not None:
            shrunk = history.pop()
            if not history:
                return
            places[shrunk.kept[order]] = np.arange(len(order)) / len(order)
            # A vertex that comes back stands at the mean place of its neighbours.
            kept, links, _ = history[-1]
            is_placed = np.isin(kept, shrunk.kept)
            around = links[~is_placed][:, is_placed]
            mean = around @ places[kept[is_placed]] / np.maximum(around.sum(axis=1), 1)
            places[kept[~is_placed]] = mean
            order = self._test(history[-1], target)

    def _without(self, shrunk: _Shrunk, removed: Ints) -> _Shrunk:
        """Pair edges from the left with edges to the right, which keeps the best order's cuts."""
        kept = shrunk.kept
        links = shrunk.links.copy()
        lifts = list(shrunk.lifts)
        by_place = np.argsort(self._places[0][kept])
        for x in removed:
            ends = np.repeat(by_place, links[x, by_place])
            links[x] = links[:, x] = 0
            if len(ends) % 2:
                ends = np.delete(ends, self._rng.integers(len(ends)))
            left, right = np.split(ends, 2)
            for u, v in zip(left, self._rng.permutation(right), strict=True):
                if u != v:
                    links[u, v] += 1
                    links[v, u] += 1
                    lifts.append((kept[u], kept[x], kept[v]))
        stays = np.delete(np.arange(len(kept)), removed)
        return _Shrunk(kept[stays], links[stays][:, stays], tuple(lifts))

    def _test(self, shrunk: _Shrunk, target: int) -> Ints | None:
        """An order within the target, if a narrow beam finds one along a guide or at random."""
        network = self._network(shrunk)
        beam = max(_LEAST_TEST_BEAM, _TEST_SETS // network.n)
        guides = []
        for places in reversed(self._places):
            pull = _GUIDANCE * target * invert(np.argsort(places[shrunk.kept])) / network.n
            guides += [pull, pull.max() - pull]
        for guide in [*guides, self._rng.random(network.n)]:
            outcome = extend(network, target, beam, guide, self._tick)
            self.work -= outcome.work + _WORK_PER_TEST
            if outcome.order is not None or outcome.exhaustive:
                break
        return outcome.order

    def _network(self, shrunk: _Shrunk) -> Network:
        """A vertex's edges to removed vertices still leave it on one side or the other."""
        rows, columns = np.nonzero(shrunk.links)
        neighbours = np.repeat(columns, shrunk.links[rows, columns])
        degrees = shrunk.links.sum(axis=1, dtype=np.int64)
        surplus = self._graph.degrees[shrunk.kept] - degrees
        return Network(np.append(0, degrees.cumsum()), neighbours, surplus, counts_gaps=True)
