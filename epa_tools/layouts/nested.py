"""Nested cuts: straighten the fronts of an order with minimum cuts, in about linear time.

The order is a row of *segments*, at first one. In each round every segment is *split* by a minimum
cut between its front and its back. After each round the segments are *filled* greedily.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from epa_core.arrays import Floats, Ints
from epa_core.graph import Graph
from epa_core.labelling import invert
from epa_tools.layouts.cuts import cut_width, cut_widths
from epa_tools.layouts.heap import Heap, lower, pop
from epa_tools.orderings.kernels import loop

# The share of a segment that is held at each end. With less, the least cut tends to go round one
# end, and with more it has no room. It is drawn anew each time, so that repeats find new cuts.
_HELD = (0.2, 0.45)
_PATIENCE = 3  # rounds without gain; short segments only keep the faults of the first order
_WORK_PER_ITEM = 250  # an item is a vertex or an edge
_WORK_PER_CALL = 500_000  # NumPy's overhead
_SMOOTHINGS = 4  # after a split, to tell which vertices of a segment lie towards which end
_SHORTEST = 16  # the mean length of a segment, at which the greedy filling does as well as a cut


class _Flow(NamedTuple):
    """A flow of at most one unit an edge, along the open arcs of the neighbour lists."""

    starts: Ints
    neighbours: Ints
    opposite: Ints  # by arc: the arc of the same edge that points the other way
    room: NDArray[np.int8]  # by arc: how much more it can take
    excess: Ints  # by vertex: what it has to pass on, or if negative can still take up


def straightening_work(graph: Graph) -> int:
    """What one call of `straighten` costs, in the units of `anneal`."""
    return _WORK_PER_ITEM * (graph.n + graph.m) + _WORK_PER_CALL


def straighten(
    graph: Graph, order: Ints, modified: bool, rng: np.random.Generator, tick: Callable[[], object]
) -> Ints:
    """The narrowest of `order` and the orders after each round. The graph must be connected."""
    graph = graph.renumbered(invert(order))  # so that neighbours share cache lines
    opposite = np.argsort(graph.neighbour_lists[1], kind="stable")
    segment = np.zeros(graph.n, np.int64)  # of each vertex
    position = np.arange(graph.n)
    found = [np.arange(graph.n)]
    widths: list[int] = []
    while _SHORTEST * (segment.max() + 1) <= graph.n and not _has_stalled(widths):
        is_behind = _split(graph, opposite, segment, position, rng.uniform(*_HELD), tick)
        segment = np.unique(2 * segment + is_behind, return_inverse=True)[1]
        position = _smoothed(graph, segment, position)
        tick()
        found.append(_filled(graph, segment, position))
        widths.append(cut_width(graph, found[-1], modified))
    return order[min(reversed(found), key=lambda o: cut_width(graph, o, modified))]


def _has_stalled(widths: list[int]) -> bool:
    return len(widths) > _PATIENCE and min(widths[-_PATIENCE:]) >= min(widths[:-_PATIENCE])


def _split(
    graph: Graph, opposite: Ints, segment: Ints, position: Ints, held: float,
    tick: Callable[[], object],
) -> NDArray[np.bool_]:  # fmt: skip
    """Whether each vertex is behind the minimum cut of its segment. One flow serves them all."""
    sizes = np.bincount(segment)
    along = (position - (sizes.cumsum() - sizes)[segment] + 0.5) / sizes[segment]
    part = np.digitize(along, [held, 1 - held])  # 0 for the front, 1 the middle, 2 the back
    block = 3 * segment + part
    is_free = part == 1

    starts, neighbours = graph.neighbour_lists
    # By arc of a free vertex: 1 if it leads to an earlier block, and -1 if to a later one.
    side = np.sign(np.repeat(block, graph.degrees) - block[neighbours])
    is_open = (side == 0) & is_free[neighbours]
    excess = np.add.reduceat(side, starts[:-1]) * is_free
    flow = _Flow(starts, neighbours, opposite, is_open.astype(np.int8), excess)
    distance, queue = np.empty((2, graph.n), np.int64)
    while _push_wave(flow, distance, queue):
        tick()
    return (part == 2) | (distance >= 0)


@loop
def _push_wave(flow: _Flow, distance: Ints, queue: Ints) -> bool:
    """Push all excess towards the nearest vertex that can take some up. False if none can move.

    `distance` is that to such a vertex along arcs with room, or -1. In the end the vertices that
    have one are the far side of a minimum cut.
    """
    count = 0
    for v in range(len(distance)):
        distance[v] = -1
        if flow.excess[v] < 0:
            distance[v] = 0
            queue[count] = v
            count += 1
    head = 0
    while head < count:
        v = queue[head]
        head += 1
        for arc in range(flow.starts[v], flow.starts[v + 1]):
            u = flow.neighbours[arc]
            if distance[u] < 0 and flow.room[flow.opposite[arc]] > 0:
                distance[u] = distance[v] + 1
                queue[count] = u
                count += 1

    moved = False
    for k in range(count - 1, -1, -1):
        v = queue[k]
        arc = flow.starts[v]
        while flow.excess[v] > 0 and arc < flow.starts[v + 1]:
            u = flow.neighbours[arc]
            if flow.room[arc] > 0 and 0 <= distance[u] < distance[v]:
                flow.room[arc] -= 1
                flow.room[flow.opposite[arc]] += 1
                flow.excess[v] -= 1
                flow.excess[u] += 1
                moved = True
            else:
                arc += 1
    return moved


def _smoothed(graph: Graph, segment: Ints, position: Ints) -> Ints:
    """New positions, by segment and then by the mean position of the vertices around."""
    line = invert(np.argsort(segment * graph.n + position)).astype(float)
    for _ in range(_SMOOTHINGS):
        line = (line + graph.adjacency @ line / graph.degrees) / 2
    return invert(np.argsort(segment * graph.n + line, kind="stable"))


def _filled(graph: Graph, segment: Ints, position: Ints) -> Ints:
    """Each segment in its greedy order from the left or from the right, whichever is narrower."""
    from_left = _greedy(graph, segment, position / graph.n)
    from_right = _greedy(graph, -segment, -position / graph.n)[::-1]
    sizes = np.bincount(segment)
    firsts = sizes.cumsum() - sizes
    left, right = (cut_widths(graph, order, firsts) for order in (from_left, from_right))
    return np.where(np.repeat(left <= right, sizes), from_left, from_right)


def _greedy(graph: Graph, segment: Ints, tie_break: Floats) -> Ints:
    """By segment, always the vertex that adds least to the cut. `tie_break` spans under 1."""
    beyond_any_gain = 2 * graph.degrees.max() + 2
    keys = segment * beyond_any_gain + graph.degrees + tie_break
    order = np.empty(graph.n, np.int64)
    _place_by_key(*graph.neighbour_lists, keys, Heap.empty(graph.n), order)
    return order


@loop
def _place_by_key(starts: Ints, neighbours: Ints, keys: Floats, heap: Heap, order: Ints) -> None:
    """Take the vertices by least key. Each lowers the keys of its neighbours by 2."""
    for v in range(len(keys)):
        lower(heap, v, keys[v])
    for place in range(len(keys)):
        v = order[place] = pop(heap)
        for u in neighbours[starts[v] : starts[v + 1]]:
            if heap.slots[u]:
                keys[u] -= 2
                lower(heap, u, keys[u])
