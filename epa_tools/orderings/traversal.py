"""Breadth-first search, compiled. A graph here is its `neighbour_lists`."""

from typing import NamedTuple

import numpy as np

from epa_core.arrays import Ints
from epa_tools.orderings.kernels import loop


class _Partition(NamedTuple):
    """An order in which the vertices not yet placed stand in groups, each of which is a tie.

    `group` is by vertex. The rest is by group: its first place, the new group that was last split
    off its front, and the vertex whose neighbours that one holds.
    """

    order: Ints
    position: Ints
    group: Ints
    front: Ints
    split: Ints
    split_by: Ints


def distances_from(starts: Ints, neighbours: Ints, source: int) -> Ints:
    """The number of edges from `source` to each vertex of a connected graph."""
    distance = np.full(len(starts) - 1, -1)
    _fill_distances(starts, neighbours, source, distance, np.empty_like(distance))
    return distance


def level_order(starts: Ints, neighbours: Ints, source: int) -> Ints:
    """A lexicographic breadth-first order of a connected graph, from `source`.

    As in Cuthill-McKee, a vertex with an earlier neighbour comes first. Ties go to the next
    earliest neighbour, and so on, which keeps each level in step with the one before.
    """
    order = np.arange(len(starts) - 1)
    order[0], order[source] = order[source], order[0]
    most_groups = len(neighbours) + 2
    partition = _Partition(
        order=order,
        position=order.copy(),  # a swap is its own inverse
        group=np.zeros_like(order),
        front=np.zeros(most_groups, np.int64),
        split=np.zeros(most_groups, np.int64),
        split_by=np.full(most_groups, -1),
    )
    _refine(starts, neighbours, partition)
    return order


# The kernels fill arrays and return none: Numba turns a Ctrl-C during such a return into an error.
@loop
def _fill_distances(
    starts: Ints, neighbours: Ints, source: int, distance: Ints, queue: Ints
) -> None:
    distance[source] = 0
    queue[0] = source
    count = 1
    for head in range(len(queue)):
        v = queue[head]
        for k in range(starts[v], starts[v + 1]):
            u = neighbours[k]
            if distance[u] < 0:
                distance[u] = distance[v] + 1
                queue[count] = u
                count += 1


@loop
def _refine(starts: Ints, neighbours: Ints, partition: _Partition) -> None:
    """Each placed vertex pulls its neighbours to the front of the group that they are tied in."""
    order, position, group, front, split, split_by = partition
    groups = 1
    for p in range(len(order)):
        v = order[p]
        front[group[v]] += 1
        for k in range(starts[v], starts[v + 1]):
            u = neighbours[k]
            if position[u] <= p:
                continue
            old = group[u]
            if split_by[old] != v:  # the first neighbour in this group opens a new one
                split_by[old] = v
                split[old] = groups
                front[groups] = front[old]
                groups += 1
            other = order[front[old]]
            position[u], position[other] = position[other], position[u]
            order[position[u]] = u
            order[position[other]] = other
            group[u] = split[old]
            front[old] += 1
