"""Subdivide the edges of an order until none is longer than its modified cutwidth plus one.

An edge is *open* from its left end until its right end is placed. Open edges wait in a queue,
oldest first. Before a vertex takes the next place, those that could not afford the delay each get
a new vertex, and so go to the back of the queue.
"""

from typing import NamedTuple

import numpy as np

from epa_core.arrays import Ints
from epa_core.graph import Graph
from epa_core.labelling import invert
from epa_tools.layouts.cuts import cuts
from epa_tools.orderings.kernels import loop, step


class _Queue(NamedTuple):
    """A row for each open edge."""

    since: Ints  # the place of its latest vertex
    end: Ints  # the vertex that it ends at


class _Layout(NamedTuple):
    placed: Ints  # the vertex, old or new, at each place
    links: Ints  # the two places of each edge of the subdivision


def subdivide(graph: Graph, order: Ints, width: int) -> tuple[Graph, Ints]:
    """The subdivided graph and its order. Fewer than `width` edges may pass over any vertex."""
    most_new = int(cuts(graph, order, modified=True).sum())  # each edge over each vertex
    layout = _Layout(
        placed=np.empty(graph.n + most_new, np.int64),
        links=np.empty((graph.m + most_new, 2), np.int64),
    )
    # While edges go to the back of the queue, they stand in it twice.
    queue = _Queue(*np.empty((2, 2 * graph.m), np.int64))
    size = _lay_out(*graph.neighbour_lists, order, invert(order), width, queue, layout)
    links = layout.links[: graph.m + size - graph.n]
    return Graph.from_pairs(size, layout.placed[links]), layout.placed[:size].copy()


@loop
def _lay_out(
    starts: Ints, neighbours: Ints, order: Ints, position: Ints, width: int,
    queue: _Queue, layout: _Layout,
) -> int:  # fmt: skip
    """Returns the number of places."""
    fresh = len(order)  # the number of the next new vertex
    place = 0
    waiting = 0
    linked = 0
    for v in order:
        due = _count_due(queue, waiting, v, place, width)
        own_place = place + due
        staying = 0
        row = 0
        while row < waiting:
            since, end = queue.since[row], queue.end[row]
            row += 1
            if end == v:  # it closes
                linked = _link(layout, linked, since, own_place)
            elif place < own_place:  # it gets a new vertex
                linked = _link(layout, linked, since, place)
                layout.placed[place] = fresh
                waiting = _enqueue(queue, waiting, place, end)
                fresh += 1
                place += 1
            else:  # it moves up
                staying = _enqueue(queue, staying, since, end)
        waiting = staying
        layout.placed[place] = v
        for u in neighbours[starts[v] : starts[v + 1]]:
            if position[u] > position[v]:
                waiting = _enqueue(queue, waiting, place, u)
        place += 1
    return place


@step
def _count_due(queue: _Queue, waiting: int, v: int, place: int, width: int) -> int:
    """How many of the edges that pass over v, from the oldest on, need a new vertex before it."""
    due = 0
    ahead = 0
    for row in range(waiting):
        if queue.end[row] != v:
            # It can be served no sooner than at `place + ahead`, and v would make that one later.
            if queue.since[row] + width <= place + ahead:
                due = ahead + 1
            ahead += 1
    return due


@step
def _enqueue(queue: _Queue, row: int, since: int, end: int) -> int:
    queue.since[row] = since
    queue.end[row] = end
    return row + 1


@step
def _link(layout: _Layout, row: int, left: int, right: int) -> int:
    layout.links[row, 0] = left
    layout.links[row, 1] = right
    return row + 1
