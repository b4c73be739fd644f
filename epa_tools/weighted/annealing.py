"""Simulated annealing of the total length by which the edges exceed their limits.

The limits are those of a target below the best width so far. A far target makes all heavy edges
pull, which settles the shape of the order. A near one leaves only those that decide the width.
An excess costs the same on any edge, so a heavy one can stretch for a while as its ends move.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from epa_core.arrays import Floats, Ints
from epa_core.labelling import invert
from epa_tools.orderings.kernels import loop, next_random, random_bits, signed, step, unsigned
from epa_tools.weighted.weights import WeightedGraph

# At the first stage and the last. Among the schedules tried on generated atom arrays and random
# couplings, these were within about 1% of the best.
_TARGETS = 0.5, 0.98  # as shares of the best width
_TEMPERATURES = 2.0, 0.15  # in places of excess
_STAGES = 60
_LONGEST_JUMP = 0.3  # of the line. Jumps are log-uniform, so most are far shorter.
_JUMP_BITS = 8  # that many random bits pick a jump from a table,
_THRESHOLD_BITS = 10  # and that many a threshold
_PROPOSAL_COST = 8  # in looks at an edge
_SLICE = 20_000_000  # work between two turns of the clock


class _Limits(NamedTuple):
    """Neighbour lists of the edges that can be too long, and the greatest length of each."""

    starts: Any
    neighbours: Any
    lengths: Any


class _Draws(NamedTuple):
    """Tables to draw from. A swap is made if it costs less than a threshold."""

    jumps: Ints
    thresholds: Floats


def sweep_work(graph: WeightedGraph) -> int:
    """The most that it costs to propose one swap for each place."""
    return _PROPOSAL_COST * graph.n + 4 * graph.m


def anneal(
    graph: WeightedGraph, start: Ints, rng: np.random.Generator, work: int
) -> Iterator[tuple[float, Ints]]:
    """Yields often: the share of the work that is done, and the best order so far."""
    best = start
    width = graph.width(start)
    order = unsigned(start)
    position = invert(start).astype(np.int32)
    jumps = _jumps(graph.n)
    slices = 1 + work // (_STAGES * _SLICE)
    work_per_slice = work // (_STAGES * slices)
    targets = np.linspace(*_TARGETS, _STAGES)
    temperatures = np.geomspace(*_TEMPERATURES, _STAGES)
    for stage, (target, temperature) in enumerate(zip(targets, temperatures, strict=True), 1):
        limits = _limits_below(graph, target * width)
        draws = _Draws(jumps, rng.exponential(temperature, 2**_THRESHOLD_BITS))
        for _ in range(slices):
            _sweep(limits, order, position, draws, int(rng.integers(2**62)), work_per_slice)
            current = order.astype(np.int64)
            if (reached := graph.width(current)) < width:
                best = current
                width = reached
            yield stage / _STAGES, best


def _jumps(n: int) -> Ints:
    half = 2 ** (_JUMP_BITS - 1)
    lengths = np.geomspace(1, 1 + _LONGEST_JUMP * n, half).astype(np.int64)
    return np.concatenate([lengths, -lengths])


def _limits_below(graph: WeightedGraph, width: float) -> _Limits:
    starts, neighbours = graph.neighbour_lists
    lengths = graph.limits(width)[graph.edge_at]
    can_be_too_long = np.flatnonzero(lengths < graph.n - 1)
    return _Limits(
        starts=unsigned(np.searchsorted(can_be_too_long, starts)),
        neighbours=unsigned(neighbours[can_be_too_long]),
        lengths=lengths[can_be_too_long].astype(np.int32),
    )


@loop
def _sweep(
    limits: _Limits, order: Any, position: Any, draws: _Draws, random: int, work: int
) -> None:
    """In place. Each place in turn proposes a swap with one a random jump away."""
    n = len(order)
    starts = limits.starts
    while work > 0:
        work -= _PROPOSAL_COST * n
        for p in range(n):
            random = next_random(random)
            q = p + draws.jumps[random_bits(random, 0, _JUMP_BITS)]
            if not 0 <= q < n:
                continue
            v, u = order[p], order[q]
            cost = _added_excess(limits, position, v, u) + _added_excess(limits, position, u, v)
            work -= signed(starts[v + 1] - starts[v]) + signed(starts[u + 1] - starts[u])
            if cost < draws.thresholds[random_bits(random, _JUMP_BITS, _THRESHOLD_BITS)]:
                order[p], order[q] = u, v
                position[u], position[v] = p, q


@step
def _added_excess(limits: _Limits, position: Any, v: int, u: int) -> int:
    """What the edges of v gain in excess if it swaps with u. An edge to u keeps its length."""
    old, new = position[v], position[u]
    added = 0
    for k in range(limits.starts[v], limits.starts[v + 1]):
        there = position[limits.neighbours[k]]
        if there != new:
            limit = limits.lengths[k]
            added += max(abs(new - there), limit) - max(abs(old - there), limit)
    return added
