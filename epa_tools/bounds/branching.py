"""A bounded search that proves a width impossible, or finds an ordering of that width.

A split (v, p) parts the orderings into those with v at or before position p, and the rest. A
branch ends where `windows.narrow` finds a contradiction. The splits, in the order in which they
are made, are a proof that can be replayed. `splitting.py` chooses them.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from epa_core.arrays import Floats, Ints
from epa_core.graph import Graph
from epa_core.labelling import invert
from epa_tools.bounds.splitting import (
    SHORT_SEARCH,
    Guide,
    Tuning,
    freedom_of,
    guide_for,
    learn,
    most_promising,
    outermost,
)
from epa_tools.bounds.windows import BOTH_SIDES, WORK, Rules, narrow, restrict, rules_for
from epa_tools.orderings.kernels import loop, step

SLICE = 10_000_000  # work between two turns of the clock and of Ctrl-C
_MOST_OPEN = 500  # a search with this many open branches gives up
_PARENT = _MOST_OPEN  # the spare place in the stack, for the branch that is being split
_SPLIT_COST = 4  # looks for each vertex, to choose a split and to copy and measure its branches


class _Stack(NamedTuple):
    """The open branches, the newest last.

    A branch's share of the tree is halved by each split above it that left two branches open.
    """

    windows: Any  # (branch, side, vertex)
    freedoms: Ints
    shares: Floats


class Branching:
    """The search for one width, which can be advanced a little at a time.

    Parameters
    ----------
    width
        Or an array with a limit for each edge. Splits are then not aligned.
    impact
        With it, the search halves the window of the vertex whose splits have achieved most, and
        keeps that record up to date. Without, it fills the first and last positions one by one.
    offset
        Splits are aligned with a position that lies so many widths from the middle of the line.
        With an offset, the search makes every split on that grid before any finer one.

    Attributes
    ----------
    used
        The work so far, in looks at an edge.
    """

    def __init__(
        self,
        graph: Graph,
        width: int | Ints,
        impact: Floats | None = None,
        offset: float = 0.0,
        tuning: Tuning = SHORT_SEARCH,
    ) -> None:
        self._n = n = graph.n
        self._rules = rules_for(graph, width)
        self._guide = guide_for(n, self._rules.width, impact, offset, tuning)
        self._stack = _Stack(
            windows=np.empty((_MOST_OPEN + 1, 2, n), np.int32),
            freedoms=np.zeros(_MOST_OPEN + 1, np.int64),
            shares=np.ones(_MOST_OPEN + 1),
        )
        root = self._stack.windows[0]
        root[:] = n - 1
        self._open = int(narrow(self._rules, root, BOTH_SIDES))
        if self._open:
            self._stack.freedoms[0] = self._guide.logarithms[root.sum(axis=0) + 1 - n].sum()
        self._splits = [np.empty((0, 2), np.min_scalar_type(n))]
        self.used = -int(self._rules.counters[WORK])

    def advance(self, work: int) -> None:
        """Search for about this many looks at an edge, and add them to `used`."""
        splits = np.empty((work // (_SPLIT_COST * self._n) + 1, 2), np.int32)
        self._rules.counters[WORK] = work
        self._open, count = _search(self._rules, self._guide, self._stack, self._open, splits)
        self._splits.append(splits[:count].astype(self._splits[0].dtype))
        self.used += work - int(self._rules.counters[WORK])

    def run(self, work: int, tick: Callable[[], object]) -> None:
        """Advance until `used` has grown by `work`, in slices, before each of which `tick` runs."""
        end = self.used + work
        while self.used < end and not self.ended:
            tick()
            self.advance(min(SLICE, end - self.used))

    @property
    def decided(self) -> bool:
        """Whether there is a `proof` or an `order`."""
        return self._open == 0 or self._newest_is_fixed()

    @property
    def ended(self) -> bool:
        """Decided, or given up with too many open branches."""
        return self.decided or self._open == _MOST_OPEN

    @property
    def share_left(self) -> float:
        """A rough measure of how much of the tree is still open, from 1 down to 0."""
        return float(self._stack.shares[: self._open].sum())

    @property
    def proof(self) -> Ints | None:
        """Shape (k, 2): the splits, if they show that no ordering has this width."""
        return None if self._open else np.concatenate(self._splits, dtype=np.int64)

    @property
    def order(self) -> Ints | None:
        """An ordering of this width, if one was found."""
        if self._open and self._newest_is_fixed():
            return invert(self._stack.windows[self._open - 1, 0])
        return None

    def _newest_is_fixed(self) -> bool:
        return bool(self._stack.freedoms[self._open - 1] == 0)


def first_impact(graph: Graph) -> Floats:
    """Until splits have been tried, a vertex with more neighbours promises more."""
    return graph.degrees / graph.degrees.max()


@loop
def _search(rules: Rules, guide: Guide, stack: _Stack, top: int, splits: Any) -> tuple[int, int]:
    """Depth first, from `top` open branches. Returns their new number, and that of the splits."""
    parent = stack.windows[_PARENT]
    count = 0
    while rules.counters[WORK] > 0 and 0 < top < _MOST_OPEN and stack.freedoms[top - 1]:
        top -= 1
        _copy(stack.windows[top], parent)
        if len(guide.impact):
            v, p = most_promising(guide, parent)
        else:
            v, p = outermost(parent, rules.starts)
        splits[count, 0] = v
        splits[count, 1] = p
        count += 1
        rules.counters[WORK] -= _SPLIT_COST * parent.shape[1]
        top = _split(rules, guide, stack, top, v, p)
    return top, count


@step
def _split(rules: Rules, guide: Guide, stack: _Stack, bottom: int, v: int, p: int) -> int:
    """Put the parent's possible branches in its place, `bottom`. Returns how many are open."""
    parent = stack.windows[_PARENT]
    freedom = stack.freedoms[bottom]
    share = stack.shares[bottom]
    top = bottom
    for side in range(1, -1, -1):
        if _open_branch(rules, parent, stack.windows[top], side, v, p):
            stack.freedoms[top] = freedom_of(guide, stack.windows[top])
            top += 1
    for branch in range(bottom, top):
        stack.shares[branch] = share / (top - bottom)
    if len(guide.impact):
        learn(guide, parent, v, freedom, stack.freedoms[bottom:top])
    return top


@step
def _open_branch(rules: Rules, parent: Ints, branch: Ints, side: int, v: int, p: int) -> bool:
    """Put v at or before p (side 0) or after it (side 1). Returns whether that can be."""
    n = parent.shape[1]
    limit = n - 2 - p if side else p
    # While the windows are their own mirror image, side 0 also covers the orderings whose mirror
    # image has v at or before p. So side 1 can keep v away from both ends.
    both_ends = side == 1 and _symmetric(parent)
    if both_ends and 2 * limit < n - 1:
        return False
    _copy(parent, branch)
    for changed in range(0 if both_ends else side, side + 1):
        restrict(rules, branch, changed, v, limit)
    return narrow(rules, branch, BOTH_SIDES if both_ends else 1 << side)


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
