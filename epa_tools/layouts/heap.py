"""A binary heap of vertices whose keys can be lowered, for use inside kernels.

`heapq` cannot lower a key, and Numba takes seconds to compile it.
"""

from typing import NamedTuple

import numpy as np

from epa_core.arrays import Floats, Ints
from epa_tools.orderings.kernels import step


class Heap(NamedTuple):
    """Slots count from 1, so that those under slot i are 2i and 2i + 1."""

    vertices: Ints  # by slot
    keys: Floats  # by slot
    slots: Ints  # by vertex; 0 for one that is not in the heap
    size: Ints  # one number, in an array so that it can change

    @classmethod
    def empty(cls, n: int) -> "Heap":
        return cls(
            vertices=np.zeros(n + 1, np.int64),
            keys=np.zeros(n + 1),
            slots=np.zeros(n, np.int64),
            size=np.zeros(1, np.int64),
        )


@step
def lower(heap: Heap, v: int, key: float) -> None:
    """Give v a lower key, or put it in if it is not there."""
    slot = heap.slots[v]
    if slot == 0:
        heap.size[0] += 1
        slot = heap.size[0]
    while slot > 1 and heap.keys[slot >> 1] > key:
        _put(heap, slot, heap.vertices[slot >> 1], heap.keys[slot >> 1])
        slot >>= 1
    _put(heap, slot, v, key)


@step
def pop(heap: Heap) -> int:
    """Take out the vertex of least key."""
    least = heap.vertices[1]
    last, key = heap.vertices[heap.size[0]], heap.keys[heap.size[0]]
    size = heap.size[0] - 1
    slot = 1
    while 2 * slot <= size:
        child = 2 * slot
        child += heap.keys[child + 1] < heap.keys[child]  # one past the end still holds `key`
        if heap.keys[child] >= key:
            break
        _put(heap, slot, heap.vertices[child], heap.keys[child])
        slot = child
    _put(heap, slot, last, key)
    heap.slots[least] = 0
    heap.size[0] = size
    return least


@step
def _put(heap: Heap, slot: int, v: int, key: float) -> None:
    heap.vertices[slot] = v
    heap.keys[slot] = key
    heap.slots[v] = slot
