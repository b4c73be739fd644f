"""A bounded search that proves a width impossible, or finds an ordering of that width.

A split (v, p) parts the orderings into those with v at or before position p, and the rest. A
branch ends where `windows.narrow` finds a contradiction. The splits, in the order in which they
are made, are a proof that can be replayed.
"""

from typing import Any, NamedTuple

import numpy as np

from epa_core.arrays import Floats, Ints
from epa_core.graph import Graph
from epa_core.labelling import invert
from epa_tools.bounds.windows import WORK, Rules, narrow, restrict, rules_for
from epa_tools.orderings.kernels import loop, signed, step

_MOST_OPEN = 500  # a search with this many open branches gives up
_SPLIT_COST = 4  # looks for each vertex, to choose a split and to copy and measure its branches
_OFF_CENTRE = 0.3  # a split may move this share of its window from the middle, to be aligned
# A split's promise is the product of the shares of freedom that its branches lose, each plus
# _LEAST_LOSS. A vertex's impact follows the promise, tempered by a power, at a slow rate.
_LEAST_LOSS, _TEMPER, _RATE = 0.01, 0.75, 0.1
_OFF_GRID = 0.001  # the factor on a promise that defers a split, if the grid comes first
_LOG_UNITS = 1024  # logarithms are kept as whole numbers, which add up faster


class _Tree(NamedTuple):
    """The open branches' windows and freedoms, the newest last, and a table of logarithms."""

    windows: Any
    freedoms: Ints
    logarithms: Any
    origin: int  # the position with which splits are aligned
    grid_first: bool


class Branching:
    """The search for one width, which can be advanced a little at a time.

    With `impact`, it halves the window of the vertex whose splits have achieved most, and keeps
    that record up to date. Without, it fills the first and the last positions one by one.
    Splits are aligned with a position that lies `offset` widths from the middle of the line.
    With an offset, the search makes every split on that grid before any finer one.
    `width` may be an array with a limit for each edge. Splits are then not aligned.
    """

    def __init__(
        self, graph: Graph, width: int | Ints, impact: Floats | None = None, offset: float = 0.0
    ) -> None:
        n, self._rules = graph.n, rules_for(graph, width)
        origin = n // 2 - 1 + int(offset * self._rules.width)
        self._impact = np.empty(0) if impact is None else impact
        logarithms = (_LOG_UNITS * np.log1p(np.arange(n))).astype(np.int32)
        windows = np.empty((_MOST_OPEN + 1, 2, n), np.int32)
        self._tree = _Tree(
            windows, np.zeros(_MOST_OPEN + 1, np.int64), logarithms, origin, offset != 0
        )
        windows[0] = n - 1
        self._open = int(narrow(self._rules, windows[0], 3))
        if self._open:
            self._tree.freedoms[0] = logarithms[windows[0].sum(axis=0) + 1 - n].sum()
        self._splits, self.used = [np.empty((0, 2), np.int32)], -int(self._rules.counters[WORK])

    def advance(self, work: int) -> None:
        """Search for about this many looks at an edge, and add them to `used`."""
        splits = np.empty((work // (_SPLIT_COST * len(self._tree.logarithms)) + 1, 2), np.int32)
        self._rules.counters[WORK] = work
        self._open, count = _search(self._rules, self._tree, self._open, self._impact, splits)
        self._splits.append(splits[:count].copy())
        self.used += work - int(self._rules.counters[WORK])

    @property
    def ended(self) -> bool:
        return not (0 < self._open < _MOST_OPEN and self._tree.freedoms[self._open - 1])

    @property
    def proof(self) -> Ints | None:
        """Shape (k, 2): the splits, if they show that no ordering has this width."""
        return None if self._open else np.concatenate(self._splits, dtype=np.int64)

    @property
    def order(self) -> Ints | None:
        """An ordering of this width, if one was found."""
        if not self._open or self._tree.freedoms[self._open - 1]:
            return None
        return invert(self._tree.windows[self._open - 1, 0])


def first_impact(graph: Graph) -> Floats:
    """Until splits have been tried, a vertex with more neighbours promises more."""
    return graph.degrees / graph.degrees.max()


@loop
def _search(rules: Rules, tree: _Tree, top: int, impact: Floats, splits: Any) -> tuple[int, int]:
    """Depth first. Returns how many branches are open, and how many splits it has written."""
    n, count = len(tree.logarithms), 0
    while rules.counters[WORK] > 0 and 0 < top < _MOST_OPEN and tree.freedoms[top - 1]:
        top -= 1
        parent, freedom = tree.windows[_MOST_OPEN], tree.freedoms[top]
        _copy(tree.windows[top], parent)
        if len(impact):
            v, p = _most_promising(parent, impact, tree, rules.width)
        else:
            v, p = _outermost(parent, rules.starts)
        splits[count, 0], splits[count, 1], count = v, p, count + 1
        rules.counters[WORK] -= _SPLIT_COST * n

        promise = 1.0
        for side in range(1, -1, -1):
            if _open_branch(rules, parent, tree.windows[top], side, v, p):
                tree.freedoms[top] = _freedom(tree.windows[top], tree.logarithms)
                promise *= _LEAST_LOSS + 1 - tree.freedoms[top] / freedom
                top += 1
        if len(impact):
            impact[v] += _RATE * (promise**_TEMPER * n / _length(parent, v) - impact[v])
    return top, count


@step
def _open_branch(rules: Rules, parent: Ints, branch: Ints, side: int, v: int, p: int) -> bool:
    """Put v at or before p (side 0) or after it (side 1). Returns whether that can be."""
    n = parent.shape[1]
    _copy(parent, branch)
    # While the windows are their own mirror image, side 0 also covers the orderings whose mirror
    # image has v at or before p. So side 1 can keep v away from both ends.
    first, limit = side * (not _symmetric(parent)), n - 2 - p if side else p
    if first < side and 2 * limit < n - 1:
        return False
    for changed in range(first, side + 1):
        restrict(rules, branch, changed, v, limit)
    return narrow(rules, branch, 1 << first | 1 << side)


@step
def _copy(source: Ints, target: Ints) -> None:
    for side in range(2):
        for v in range(source.shape[1]):
            target[side, v] = source[side, v]


@step
def _symmetric(last: Ints) -> bool:
    v = 0
    while v < last.shape[1] and last[0, v] == last[1, v]:
        v += 1
    return v == last.shape[1]


@step
def _length(last: Ints, v: int) -> int:
    """How many positions are open to v, less one."""
    return last[0, v] + last[1, v] + 1 - last.shape[1]


@step
def _freedom(last: Ints, logarithms: Ints) -> int:
    """The logarithm of the product of all windows' sizes. It is zero when every vertex is fixed."""
    total = 0
    for v in range(last.shape[1]):
        total += logarithms[np.uint32(_length(last, v))]
    return total


@step
def _most_promising(last: Ints, impact: Floats, tree: _Tree, width: int) -> tuple[int, int]:
    n, most, split = len(impact), 0.0, (0, 0)
    for v in range(n):
        promise = impact[v] * _length(last, v)
        if promise > most:
            p = _aligned_middle(n - 1 - last[1, v], last[0, v], tree, width)
            if tree.grid_first and (p - tree.origin) % max(width, 1):
                promise *= _OFF_GRID
            if promise > most:
                most, split = promise, (v, p)
    return split


@step
def _aligned_middle(first: int, last: int, tree: _Tree, width: int) -> int:
    """A position near the window's middle, a multiple of the width away from the origin.

    Failing that, a multiple of half the width, and so on. The first rule carries such a limit to
    the next multiple, so that the limits of many vertices coincide and the second rule bites.
    """
    middle, spacing = (first + last - 1) // 2, float(width)
    leeway = (last - first) * (1 if tree.grid_first else _OFF_CENTRE)
    while spacing > 1:
        p = tree.origin + int(np.floor(np.rint((middle - tree.origin) / spacing) * spacing))
        if first <= p < last and abs(p - middle) <= leeway:
            return p
        spacing /= 2
    return middle


@step
def _outermost(last: Ints, starts: Ints) -> tuple[int, int]:
    """At the end with fewer candidates for its next position, the most urgent of them."""
    n = last.shape[1]
    fewest, split = n + 1, (0, 0)
    for side in range(2):
        edge = candidates = chosen = earliest = -1
        for v in range(n):
            if _length(last, v) and last[1 - side, v] >= edge:
                if last[1 - side, v] > edge:
                    edge, candidates, earliest = last[1 - side, v], 0, n * n
                candidates += 1
                due = n * last[side, v] - signed(starts[v + 1] - starts[v])
                if due < earliest:
                    chosen, earliest = v, due
        if candidates < fewest:
            fewest, split = candidates, (chosen, edge - 1 if side else n - 1 - edge)
    return split
