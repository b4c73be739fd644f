"""Local search for an ordering in which no edge is longer than a target.

Each overlong edge has a weighted cost. A step takes one such edge, and swaps one of
its ends with the vertex that lowers the cost most. If no swap helps, the edge's weight rises, so
that in time it is mended at the expense of others.
"""

from typing import Any, NamedTuple

import numpy as np

from epa_core.arrays import Ints
from epa_core.graph import Graph
from epa_core.labelling import invert
from epa_tools.orderings.kernels import loop, next_random, random_bits, signed, step, unsigned

# The cost of an overlong edge is its weight times (_BASE_COST + its excess). With a high base,
# mending one edge counts for more than shortening several.
_BASE_COST = 20
_CANDIDATES = 6  # positions tried for each end
_RISES_PER_EDGE = 10  # after that many, all weights are halved, so that old trouble fades
_TRIAL_COST = 8  # of pricing a swap, in looks at an edge, beyond its edges
_STRIDES = 200  # a wide ordering is narrowed by this part of its width at a time
_DRAW_BITS = 31  # so that a draw times its limit fits in 64 bits
_NO_SWAP = 1 << 62  # more than any swap costs
# The entries of `_State.counters`: the generator's state, the rises since the last halving, the
# length of the list, and the work that is left.
_RANDOM, _RISES, _LISTED, _WORK = range(4)


class _State(NamedTuple):
    """A graph, its ordering, and the edges' weights.

    `suspects` lists every overlong edge, and some that have been mended since. `listed` marks them.
    """

    starts: Any
    neighbours: Any
    edge_at: Any
    edges: Any
    order: Any
    position: Any
    weights: Any
    suspects: Any
    listed: Any
    counters: Ints


class Search:
    """One line of search, which can be advanced a little at a time.

    `best` is the narrowest order that it has seen, and is no wider than `width`.
    """

    def __init__(self, graph: Graph, order: Ints, rng: np.random.Generator) -> None:
        # Vertices are renumbered by their starting position, so that neighbours share cache lines.
        self._start = order
        graph = graph.renumbered(invert(order))
        starts, neighbours = graph.neighbour_lists
        self._state = _State(
            starts=unsigned(starts),
            neighbours=unsigned(neighbours),
            edge_at=unsigned(graph.edge_at),
            edges=unsigned(graph.edges),
            order=unsigned(np.arange(graph.n)),
            position=np.arange(graph.n, dtype=np.int32),
            weights=np.ones(graph.m, np.int32),
            suspects=np.empty(graph.m, np.uint32),
            listed=np.zeros(graph.m, np.bool_),
            counters=np.array([rng.integers(2**62), 0, 0, 0]),
        )
        self.best = order
        self.width = graph.bandwidth(np.arange(graph.n))

    def advance(self, work: int, goal: int) -> None:
        """Search for about this many looks at an edge, or until the width is down to `goal`."""
        state = self._state
        state.counters[_WORK] = work
        while state.counters[_WORK] > 0 and self.width > goal:
            target = max(goal, self.width - max(1, self.width // _STRIDES))
            if _mend(state, target):
                self.best = self._start[state.order]
                self.width = target
                state.weights[:] = 1


@loop
def _mend(state: _State, target: int) -> bool:
    """Search in place, while the work lasts. Returns whether the target is met."""
    counters = state.counters
    for e in range(len(state.edges)):
        _list_if_overlong(state, e, _excess(state, e, target))
    counters[_WORK] -= len(state.edges)
    while counters[_LISTED] and counters[_WORK] > 0:
        slot = _draw(state, counters[_LISTED])
        e = signed(state.suspects[slot])
        if _excess(state, e, target) <= 0:
            counters[_LISTED] -= 1
            state.suspects[slot] = state.suspects[counters[_LISTED]]
            state.listed[e] = False
            continue
        cost, v, u = _best_swap(state, e, target)
        if cost >= 0:
            _raise_weight(state, e)
        if cost <= 0:
            _swap(state, v, u, target)
    return counters[_LISTED] == 0


@step
def _draw(state: _State, limit: int) -> int:
    """A random whole number below `limit`."""
    state.counters[_RANDOM] = next_random(state.counters[_RANDOM])
    return random_bits(state.counters[_RANDOM], 0, _DRAW_BITS) * limit >> _DRAW_BITS


@step
def _excess(state: _State, e: int, target: int) -> int:
    return abs(state.position[state.edges[e, 0]] - state.position[state.edges[e, 1]]) - target


@step
def _list_if_overlong(state: _State, e: int, excess: int) -> None:
    if excess > 0 and not state.listed[e]:
        state.suspects[state.counters[_LISTED]] = e
        state.listed[e] = True
        state.counters[_LISTED] += 1


@step
def _best_swap(state: _State, e: int, target: int) -> tuple[int, int, int]:
    """The cheapest of a few swaps that move an end of e inward: its cost, and the two vertices."""
    position = state.position
    last = len(state.order) - 1
    excess = _excess(state, e, target)
    least = _NO_SWAP
    mover = partner = state.order[0]
    for side in range(2):
        v, other = state.edges[e, side], state.edges[e, 1 - side]
        inward = 1 if position[other] > position[v] else -1
        span = max(_room(state, v, inward, target), excess + 1)
        for trial in range(min(_CANDIDATES, span)):
            if span <= _CANDIDATES:
                distance = trial + 1
            elif trial % 2:  # by turns anywhere within the span,
                distance = 1 + _draw(state, span)
            else:  # and just far enough to mend the edge
                distance = excess + trial // 2
            u = state.order[min(max(position[v] + inward * distance, 0), last)]
            cost = _change(state, v, u, target) + _change(state, u, v, target)
            state.counters[_WORK] -= _TRIAL_COST
            if cost < least:
                least = cost
                mover, partner = v, u
    return least, mover, partner


@step
def _room(state: _State, v: int, inward: int, target: int) -> int:
    """How far v can go inward before an edge to the other side, or the line's end, stops it."""
    here = state.position[v]
    room = len(state.order) - 1 - here if inward > 0 else here
    for k in range(state.starts[v], state.starts[v + 1]):
        room = min(room, target + inward * (state.position[state.neighbours[k]] - here))
    return room


@step
def _change(state: _State, v: int, partner: int, target: int) -> int:
    """The change in cost at v if it takes its partner's place. Their own edge keeps its length."""
    here = state.position[v]
    there = state.position[partner]
    total = 0
    for k in range(state.starts[v], state.starts[v + 1]):
        p = state.position[state.neighbours[k]]
        before = _cost(abs(p - here) - target)
        after = _cost(abs(p - there) - target)
        total += state.weights[state.edge_at[k]] * (after - before) * (p != there)
    state.counters[_WORK] -= signed(state.starts[v + 1] - state.starts[v])
    return total


@step
def _cost(excess: int) -> int:
    return (_BASE_COST + excess) * (excess > 0)


@step
def _raise_weight(state: _State, e: int) -> None:
    state.weights[e] += 1
    state.counters[_RISES] += 1
    if state.counters[_RISES] > _RISES_PER_EDGE * len(state.weights):
        state.counters[_RISES] = 0
        for other in range(len(state.weights)):
            state.weights[other] = (state.weights[other] + 1) // 2


@step
def _swap(state: _State, v: int, u: int, target: int) -> None:
    position = state.position
    position[v], position[u] = position[u], position[v]
    for moved in (v, u):
        state.order[position[moved]] = moved
        for k in range(state.starts[moved], state.starts[moved + 1]):
            length = abs(position[state.neighbours[k]] - position[moved])
            _list_if_overlong(state, signed(state.edge_at[k]), length - target)
