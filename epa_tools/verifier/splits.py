"""Replay a branching search."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from numba import njit

from epa_tools.verifier import require


def check_splits(graph: Any, width: int, splits: Any) -> None:
    """No ordering of this width is left when the search has been replayed."""
    lists = graph.indptr.astype(np.uint32), graph.indices.astype(np.uint32)
    replay(graph.shape[0], splits, partial(consistent, *lists, width))


def replay(n: int, splits: Any, holds: Callable[[Any, Any], bool]) -> None:
    """Whatever the splits, the branches cover all orderings. `holds` is like `consistent`."""
    require(splits.shape[1:] == (2,) and ((splits >= 0) & (splits < n)).all(), "bad splits")
    # last[0, v] is the last position open to v, and last[1, v] the same in the mirror image.
    last = np.full((2, n), n - 1)
    branches = [last] if holds(last, np.full((2, n), n)) else []
    for v, p in splits.tolist():
        require(branches, "there are more splits than branches")
        before = branches.pop()
        early, late = before.copy(), before.copy()
        early[0, v], late[1, v] = min(early[0, v], p), min(late[1, v], n - 2 - p)
        # If the windows are symmetric, `early` stands for its mirror image too.
        if before[0, v] == before[1, v] and np.array_equal(*before):
            late[0, v] = late[1, v]
        branches += [last for last in (late, early) if holds(last, before)]
    require(not branches, "a branch is left open")


@njit
def consistent(starts: Any, neighbours: Any, width: int, last: Any, before: Any) -> bool:
    """Narrow the windows in place, until they stop changing or cannot be met.

    The rules hold for `before`, so only the neighbours of what differs from it need a look.
    """
    n, seen = last.shape[1], before.copy()
    tally, changed = np.zeros(n + 1, np.int64), True
    while changed:
        changed = False
        for side in range(2):
            own, mirror = last[side], last[1 - side]
            moved = [v for v in range(n) if own[v] != seen[side, v]]
            if moved:
                if not (
                    follow_edges(starts, neighbours, width, own, mirror, moved, tally)
                    and count_places(own, mirror)
                ):
                    return False
                for v in range(n):
                    seen[side, v], changed = own[v], True
    return True


@njit
def follow_edges(
    starts: Any, neighbours: Any, width: int, own: Any, mirror: Any, moved: Any, tally: Any
) -> bool:
    """If j + 1 neighbours of v stand at or before h, then v stands at or before h - j + width."""
    n = len(own)
    waiting, visits, count = np.zeros(n, np.bool_), np.empty(n, np.uint32), 0
    while moved:
        for u in moved:
            if own[u] + mirror[u] < n - 1:
                return False
            for k in range(starts[u], starts[u + 1]):
                v = neighbours[k]
                if not waiting[v] and own[u] + width - np.int64(starts[v + 1] - starts[v]) < own[v]:
                    waiting[v], visits[count], count = True, v, count + 1
        moved.clear()
        for i in range(count):
            v, soonest = visits[i], n
            waiting[v], degree = False, np.int64(starts[v + 1] - starts[v])
            for k in range(starts[v], starts[v + 1]):
                soonest = min(soonest, own[neighbours[k]])
            for k in range(starts[v], starts[v + 1]):  # from soonest + degree on, h - j is no less
                tally[min(own[neighbours[k]] - soonest, degree)] += 1
            j, limit = -1, own[v]
            for h in range(soonest, soonest + degree + 1):
                j, tally[h - soonest] = j + tally[h - soonest], 0
                limit = min(limit, h - j + width)
            if limit < own[v]:
                own[v] = limit
                moved.append(np.int64(v))
        count = 0
    return True


@njit
def count_places(own: Any, mirror: Any) -> bool:
    """At most h + 1 vertices stand at or before h. If that many must, the others stand after h."""
    n, due = len(own), 0
    ending, taken = np.zeros(n, np.int64), np.zeros(n + 1, np.int64)
    for v in range(n):
        ending[own[v]] += 1
    for h in range(n):
        due += ending[h]
        if due > h + 1:
            return False
        taken[h + 1] = due if due == h + 1 else taken[h]
    for v in range(n):
        mirror[v] = min(mirror[v], n - 1 - taken[own[v]])
    return True
