"""Replay a branching search, in integers.

A branch is a window of positions for each vertex. `last[0, v]` is the last position open to v, and
`last[1, v]` the same in the mirror image. Each rule is written for one of the two, `own`.
"""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
from numba import njit

from epa_tools.verifier import all_below, require

_MOST_OPEN = 1000  # branches, which bounds the memory; our own search gives up at half as many
_SPLITS_AT_ONCE = 2**16  # as Python's integers, millions of splits would take gigabytes


def check_splits(graph: Any, width: int, splits: Any) -> None:
    """No ordering of this width is left when the search has been replayed."""
    starts = graph.indptr.astype(np.uint32)  # unsigned, since Numba tests other indices for a sign
    neighbours = graph.indices.astype(np.uint32)
    replay(graph.shape[0], splits, partial(consistent, starts, neighbours, width))


def replay(n: int, splits: Any, holds: Callable[[Any, Any], bool]) -> None:
    """Whatever the splits, the branches cover all orderings. `holds` is like `consistent`."""
    require(splits.shape[1:] == (2,) and all_below(splits, n), "bad splits")
    root = np.full((2, n), n - 1, np.int64)
    branches = [root] if holds(root, root + 1) else []
    for v, p in _pairs(splits):
        require(branches, "there are more splits than branches")
        require(len(branches) <= _MOST_OPEN, "too many branches are open")
        before = branches.pop()
        early = before.copy()
        early[0, v] = min(before.item(0, v), p)
        late = before.copy()
        late[1, v] = min(before.item(1, v), n - 2 - p)
        # If the windows are symmetric, `early` stands for its mirror image too.
        if before.item(0, v) == before.item(1, v) and np.array_equal(*before):
            late[0, v] = late[1, v]
        for last in (late, early):
            if holds(last, before):
                branches.append(last)
    require(not branches, "a branch is left open")


def _pairs(splits: Any) -> Iterator[list[int]]:
    for first in range(0, len(splits), _SPLITS_AT_ONCE):
        yield from splits[first : first + _SPLITS_AT_ONCE].tolist()


@njit
def consistent(starts: Any, neighbours: Any, width: int, last: Any, before: Any) -> bool:
    """Narrow the windows in place, until they stop changing or cannot be met.

    The rules hold for `before`, so only the neighbours of what differs from it need a look.
    """
    n = last.shape[1]
    seen = before.copy()
    moved = np.empty(n, np.uint32)
    changed = True
    while changed:
        changed = False
        for side in range(2):
            own = last[side]
            mirror = last[1 - side]
            count = 0
            for v in range(n):
                if own[v] != seen[side, v]:
                    moved[count] = v
                    count += 1
            if count == 0:
                continue
            if not follow_edges(starts, neighbours, width, own, mirror, moved, count):
                return False
            if not count_places(own, mirror):
                return False
            for v in range(n):
                seen[side, v] = own[v]
            changed = True
    return True


@njit
def follow_edges(
    starts: Any, neighbours: Any, width: int, own: Any, mirror: Any, moved: Any, count: int
) -> bool:
    """Apply the first rule about the first `count` of `moved`, and on from there, wave by wave.

    Returns False if a window is empty. Otherwise all of `own` are positions.
    """
    n = len(own)
    waiting = np.zeros(n, np.bool_)
    wave = np.empty(n, np.uint32)
    tally = np.zeros(n + 1, np.int64)
    while count:
        size = 0
        for i in range(count):
            u = moved[i]
            if own[u] + mirror[u] < n - 1:
                return False
            for k in range(starts[u], starts[u + 1]):
                v = neighbours[k]
                degree = np.int64(starts[v + 1] - starts[v])
                if not waiting[v] and own[u] + width - degree + 1 < own[v]:
                    waiting[v] = True
                    wave[size] = v
                    size += 1
        count = 0
        for i in range(size):
            v = wave[i]
            waiting[v] = False
            limit = _first_due(neighbours, starts[v], starts[v + 1], own, tally) + width
            if limit < own[v]:
                own[v] = limit
                moved[count] = v
                count += 1
    return True


@njit(inline="always")
def _first_due(neighbours: Any, start: int, stop: int, own: Any, tally: Any) -> int:
    """If j + 1 of these neighbours stand at or before h, one of them does at or before h - j.

    This is the least such h - j. `tally` is scratch, and all zeros before and after.
    """
    degree = np.int64(stop - start)
    soonest = len(own)
    for k in range(start, stop):
        soonest = min(soonest, own[neighbours[k]])
    for k in range(start, stop):  # from soonest + degree on, h - j is no less than soonest
        tally[np.uint64(min(own[neighbours[k]] - soonest, degree))] += 1
    least = soonest
    due = 0
    for delay in range(degree):
        due += tally[delay]
        tally[delay] = 0
        least = min(least, soonest + delay - (due - 1))
    tally[degree] = 0
    return least


@njit
def count_places(own: Any, mirror: Any) -> bool:
    """At most h + 1 vertices stand at or before h. If that many must, the others stand after h.

    All of `own` must be positions, from 0 to n - 1.
    """
    n = len(own)
    ending = np.zeros(n, np.int64)
    for v in range(n):
        ending[np.uint64(own[v])] += 1
    due = 0
    filled = 0
    taken = np.empty(n, np.int64)  # the places before h that vertices due earlier are sure to fill
    for h in range(n):
        taken[h] = filled
        due += ending[h]
        if due > h + 1:
            return False
        if due == h + 1:
            filled = due
    for v in range(n):
        mirror[v] = min(mirror[v], n - 1 - taken[np.uint64(own[v])])
    return True
