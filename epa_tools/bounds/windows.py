"""Where each vertex can still stand, in an ordering of a given width.

`last[0, v]` is the last position open to v. `last[1, v]` is the same in the mirror image, so the
first position open to v is n - 1 - `last[1, v]`. Two rules narrow these windows, from either side:

- If j + 1 neighbours of v stand at or before position h, one of them stands at or before h - j.
  So v stands at or before h - j + width. From a vertex fixed first, this sharpens gamma.
- At most h + 1 vertices stand at or before h. If h + 1 must, all others stand after h.

Each edge may have a limit of its own on its length. The first rule then holds with any limit for
the width, among the neighbours whose limit is no greater.

A vertex is looked at again only when the window of a neighbour has shrunk.
"""

from typing import Any, NamedTuple

import numpy as np

from epa_core.arrays import Ints
from epa_core.graph import Graph
from epa_tools.orderings.kernels import loop, signed, step, unsigned

# The entries of `Rules.counters`.
WORK, _HEAD, _TAIL = range(3)
BOTH_SIDES = 0b11  # for `narrow`
_VISIT = 6  # what a visit costs beyond its looks at edges


class Rules(NamedTuple):
    """A graph and a width, with the scratch arrays of `narrow`.

    `queue` is a ring of the vertices that wait for the first rule, each as 2 * vertex + side.
    `leeway` is, for each neighbour u of v, the least that this rule can leave u behind v.
    If the edges have `limits`, each list of neighbours ascends in them, and `width` is 0.
    """

    starts: Any
    neighbours: Any
    width: int
    limits: Any
    leeway: Any
    queue: Any
    queued: Any
    tally: Any
    taken: Ints
    counters: Ints


def rules_for(graph: Graph, width: int | Ints) -> Rules:
    """For one width, or a limit for each edge. At first every vertex waits, on both sides."""
    starts, neighbours = graph.neighbour_lists
    if isinstance(width, np.ndarray):
        neighbours, limits, leeway = _by_limit(graph, width)
        width = 0
    else:
        limits = np.empty(0, np.int64)
        leeway = width + 1 - graph.degrees[neighbours]
    return Rules(
        starts=unsigned(starts),
        neighbours=unsigned(neighbours),
        width=width,
        limits=limits.astype(np.int32),
        leeway=leeway.astype(np.int32),
        queue=np.arange(1 << (2 * graph.n).bit_length(), dtype=np.uint32),
        queued=np.ones(2 * graph.n, np.uint8),
        tally=np.zeros(graph.n + 1, np.int32),
        taken=np.zeros(2 * graph.n, np.int64),
        counters=np.array([0, 0, 2 * graph.n]),
    )


def _by_limit(graph: Graph, limits: Ints) -> tuple[Ints, Ints, Ints]:
    """The neighbour lists with the tightest edges first, and the limit and leeway of each entry."""
    starts, neighbours = graph.neighbour_lists
    owners = np.repeat(np.arange(graph.n), graph.degrees)
    entries = np.lexsort((limits[graph.edge_at], owners))
    edges = graph.edge_at[entries]
    # An entry's own limit counts, and so does any looser one, less a place for each entry before.
    ranks = np.arange(len(edges)) - starts[owners]
    apart = 2 * graph.n * owners  # keeps the running minimum within one list
    least = np.minimum.accumulate((limits[edges] - ranks + apart)[::-1])[::-1] - apart
    # The leeway of an entry is what holds at the edge's other end.
    leeway = np.bincount(edges, least).astype(np.int64)[edges] - least
    return neighbours[entries], limits[edges], leeway


@step
def restrict(rules: Rules, last: Ints, side: int, v: int, limit: int) -> None:
    """Lower `last[side, v]` to `limit`, and queue the neighbours that this may affect."""
    starts = rules.starts
    queue = rules.queue
    queued = rules.queued
    tail = rules.counters[_TAIL]
    last[side, v] = limit
    for k in range(starts[v], starts[v + 1]):
        u = rules.neighbours[k]
        entry = 2 * u + side
        # Without a branch, which the processor could not predict.
        joins = (queued[entry] == 0) & (limit + rules.leeway[k] < last[side, u])
        queue[tail & (len(queue) - 1)] = entry
        queued[entry] |= joins
        tail += joins
    rules.counters[_TAIL] = tail
    rules.counters[WORK] -= signed(starts[v + 1] - starts[v])


@loop
def narrow(rules: Rules, last: Ints, sides: int) -> bool:
    """Apply the rules in place until nothing changes. Returns False on a contradiction.

    Bit s of `sides` says that `last[s]` has changed since they were last applied.
    """
    n = last.shape[1]
    counters = rules.counters
    possible = True
    while possible and (sides or counters[_HEAD] < counters[_TAIL]):
        for _ in range(n):  # then the second rule gets a turn, and may end it sooner
            if not possible or counters[_HEAD] == counters[_TAIL]:
                break
            v, side = _next_in_queue(rules)
            if len(rules.limits):
                limit = _latest_within_limits(rules, last[side], v)
            else:
                limit = _latest_first_neighbour(rules, last[side], v) + rules.width
            if limit < last[side, v]:
                restrict(rules, last, side, v, limit)
                possible = limit + last[1 - side, v] >= n - 1
                sides |= 1 << side
        for side in range(2):
            if possible and sides & 1 << side:
                possible, moved = _count_places(rules, last, side)
                sides &= ~(1 << side)
                sides |= moved << (1 - side)
    while counters[_HEAD] < counters[_TAIL]:  # what a contradiction left waiting
        _next_in_queue(rules)
    return possible


@step
def _next_in_queue(rules: Rules) -> tuple[int, int]:
    entry = signed(rules.queue[rules.counters[_HEAD] & (len(rules.queue) - 1)])
    rules.counters[_HEAD] += 1
    rules.queued[entry] = 0
    return entry >> 1, entry & 1


@step
def _latest_first_neighbour(rules: Rules, last: Ints, v: int) -> int:
    """The first rule: the last position at which the first neighbour of v can stand."""
    around = rules.neighbours[rules.starts[v] : rules.starts[v + 1]]
    degree = len(around)
    tally = rules.tally  # how many neighbours are due so long after the earliest
    earliest = len(last)
    for k in range(degree):
        earliest = last[around[k]] if last[around[k]] < earliest else earliest
    for k in range(degree):
        delay = last[around[k]] - earliest
        tally[np.uint32(delay if delay < degree else degree)] += 1
    surplus = 0  # of the neighbours due by a position, over the places from `earliest`
    overflow = 0
    for delay in range(degree):
        surplus += tally[delay] - 1
        overflow = surplus if surplus > overflow else overflow
        tally[delay] = 0
    tally[degree] = 0
    rules.counters[WORK] -= _VISIT + 2 * degree
    return earliest - overflow


@step
def _latest_within_limits(rules: Rules, last: Ints, v: int) -> int:
    """The first rule with limits: the neighbours, tightest first, take their last free places."""
    n = len(last)
    visit = rules.counters[_HEAD]  # marks the places taken, so that none has to be cleared
    latest = signed(last[v])
    for k in range(rules.starts[v], rules.starts[v + 1]):
        place = signed(last[rules.neighbours[k]])
        while rules.taken[np.uint32(n + place)] == visit:
            place -= 1
        rules.taken[np.uint32(n + place)] = visit
        latest = min(latest, place + rules.limits[k])
        rules.counters[WORK] -= 2 + last[rules.neighbours[k]] - place
    rules.counters[WORK] -= _VISIT
    return latest


@step
def _count_places(rules: Rules, last: Ints, side: int) -> tuple[bool, bool]:
    """The second rule. Returns whether it can be met, and whether it changed the other side."""
    n = last.shape[1]
    tally = rules.tally
    for v in range(n):
        tally[np.uint32(last[side, v])] += 1
    due = 0
    filled = 0
    possible = True
    moved = False
    for h in range(n - 1):
        due += tally[h]
        tally[h] = filled  # the places before h that vertices due earlier are sure to fill
        if due > h:
            filled = due
            possible = possible and due == h + 1
    tally[n - 1] = filled
    if possible and filled:
        for v in range(n):
            limit = n - 1 - tally[np.uint32(last[side, v])]
            if limit < last[1 - side, v]:
                restrict(rules, last, 1 - side, v, limit)
                moved = True
    for h in range(n):
        tally[h] = 0
    rules.counters[WORK] -= n
    return possible, moved
