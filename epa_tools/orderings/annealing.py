"""Simulated annealing of a smooth stand-in for the bandwidth: the sum of cosh(length/softness).

A vertex that moves by d multiplies each term of that sum by exp(d/softness) or by its inverse. So
two running sums for each vertex price a swap in constant time, whatever the degrees.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from epa_core.arrays import Floats, Ints
from epa_core.graph import Graph
from epa_core.labelling import invert
from epa_tools.orderings.kernels import loop, next_random, random_bits, signed, step, unsigned

_STAGES = 30  # the softness and the temperature fall from one to the next
_FINAL_SOFTNESS = 0.02  # as a share of the width
_LEAST_SCALE = 0.3  # the softness in positions; at this, one more already costs 28 times as much
_TEMPERATURES = (0.1, 0.03)  # first and last; low, since a hot run forgets its start
_LONGEST_JUMP = 25  # in units of the softness; more would magnify the sums' rounding errors
_LARGEST_EXPONENT = 200  # keeps the sums finite
_SWEEPS_BETWEEN_SUMS = 20  # after which the running sums are rid of their rounding errors
# So many random bits pick an entry of each table, which is cheaper than drawing it afresh.
_JUMP_BITS = 8
_THRESHOLD_BITS = 10
# In looks at an edge.
_PROPOSAL_COST = 3
_MOVE_COST = 8


class _Line(NamedTuple):
    """A weighted graph, its ordering, and the two running sums of each vertex.

    `right` sums the terms that shrink when the vertex moves right, and `left` those that grow.
    """

    starts: Any
    neighbours: Any
    weights: Floats
    order: Any
    position: Ints
    right: Floats
    left: Floats


class _Tables(NamedTuple):
    """`growth[n + d]` is exp(d/softness). A swap is made if it costs less than a threshold."""

    growth: Floats
    jumps: Ints
    thresholds: Floats


def anneal(
    graph: Graph, order: Ints, rng: np.random.Generator, work: int, softness: float, hubs: float
) -> Iterator[Ints]:
    """The order after each stage, as the softness falls from the one given.

    An edge weighs the product of its ends' degrees to the power `hubs`.
    """
    # Vertices are renumbered by their starting position, so that neighbours share cache lines.
    graph = graph.renumbered(invert(order))
    line = _line(graph, hubs)
    tails, heads = graph.edges.T
    softnesses = np.geomspace(softness, _FINAL_SOFTNESS, _STAGES)
    temperatures = np.geomspace(*_TEMPERATURES, _STAGES)
    for share, temperature in zip(softnesses, temperatures, strict=True):
        width = np.abs(line.position[tails] - line.position[heads]).max()
        scale = max(share * width, _LEAST_SCALE)
        tables = _Tables(
            growth=_growth(graph.n, scale),
            jumps=_jumps(min(width, _LONGEST_JUMP * scale)),
            thresholds=rng.exponential(temperature / share, 2**_THRESHOLD_BITS),
        )
        _stage(line, tables, int(rng.integers(2**62)), work // _STAGES)
        yield order[line.order]


def _line(graph: Graph, hubs: float) -> _Line:
    starts, neighbours = graph.neighbour_lists
    degree_products = np.repeat(graph.degrees, graph.degrees) * graph.degrees[neighbours]
    return _Line(
        starts=unsigned(starts),
        neighbours=unsigned(neighbours),
        weights=degree_products ** float(hubs),
        order=unsigned(np.arange(graph.n)),
        position=np.arange(graph.n),
        right=np.empty(graph.n),
        left=np.empty(graph.n),
    )


def _growth(n: int, scale: float) -> Floats:
    exponents = np.arange(-n, n + 1) / scale
    return np.exp(exponents.clip(-_LARGEST_EXPONENT, _LARGEST_EXPONENT))


def _jumps(longest: float) -> Ints:
    """In both directions, and evenly spread in their logarithm."""
    half = 2 ** (_JUMP_BITS - 1)
    lengths = ((1 + longest) ** (np.arange(half) / half)).astype(int)
    return np.concatenate([lengths, -lengths])


@loop
def _stage(line: _Line, tables: _Tables, random: int, work: int) -> None:
    """Sweep in place. Each position in turn proposes a swap with one a random jump away."""
    n = len(line.order)
    sweeps = 0
    unit = 0.0  # of the thresholds: the mean of the running sums
    while work > 0:
        if sweeps % _SWEEPS_BETWEEN_SUMS == 0:
            unit = _sum_afresh(line, tables.growth)
            work -= len(line.neighbours)
        sweeps += 1
        work -= _PROPOSAL_COST * n
        for p in range(n):
            random = next_random(random)
            jump = tables.jumps[random_bits(random, 0, _JUMP_BITS)]
            if 0 <= p + jump < n:
                v = line.order[p]
                u = line.order[p + jump]
                threshold = tables.thresholds[random_bits(random, _JUMP_BITS, _THRESHOLD_BITS)]
                if _price(line, tables.growth, v, u, jump) < unit * threshold:
                    work -= _move(line, tables.growth, v, p + jump)
                    work -= _move(line, tables.growth, u, p)


@step
def _sum_afresh(line: _Line, growth: Floats) -> float:
    """Rid the running sums of their rounding errors. Returns their mean."""
    n = len(line.order)
    total = 0.0
    for v in range(n):
        right = left = 0.0
        for k in range(line.starts[v], line.starts[v + 1]):
            length = line.position[line.neighbours[k]] - line.position[v]
            right += line.weights[k] * growth[np.uint32(n + length)]
            left += line.weights[k] * growth[np.uint32(n - length)]
        line.right[v] = right
        line.left[v] = left
        total += right
    return total / n


@step
def _price(line: _Line, growth: Floats, v: int, u: int, jump: int) -> float:
    """The change in the sum if v moves right by `jump`, and u as far to the left.

    An edge between the two is priced as if it shrank, which only makes the swap likelier.
    """
    n = len(line.order)
    shrinking = (line.right[v] + line.left[u]) * (growth[np.uint32(n - jump)] - 1)
    growing = (line.left[v] + line.right[u]) * (growth[np.uint32(n + jump)] - 1)
    return shrinking + growing


@step
def _move(line: _Line, growth: Floats, v: int, new: int) -> int:
    """Put v at a new position, and update the sums at it and around it. Returns the work."""
    n = len(line.order)
    old = line.position[v]
    line.position[v] = new
    line.order[new] = v
    right = left = 0.0
    for k in range(line.starts[v], line.starts[v + 1]):
        u = line.neighbours[k]
        weight = line.weights[k]
        now = new - line.position[u]
        before = old - line.position[u]
        up = growth[np.uint32(n + now)]
        down = growth[np.uint32(n - now)]
        line.right[u] += weight * (up - growth[np.uint32(n + before)])
        line.left[u] += weight * (down - growth[np.uint32(n - before)])
        right += weight * down
        left += weight * up
    line.right[v] = right
    line.left[v] = left
    return _MOVE_COST + 2 * signed(line.starts[v + 1] - line.starts[v])
