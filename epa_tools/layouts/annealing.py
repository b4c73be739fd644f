"""Annealing: move single vertices to lower a smooth stand-in for the largest cut.

Each cut has a *price*, exp(cut/softness), and the stand-in is the sum of the prices. A move takes
one vertex out and slides it along the order, which changes each cut that it passes by an amount
known in constant time. It stops where the change in price, less some noise, is least.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from epa_core.arrays import Floats, Ints
from epa_core.graph import Graph
from epa_core.labelling import invert
from epa_tools.layouts.cuts import cuts
from epa_tools.orderings.kernels import loop, step

_STAGES = 24  # each has one softness and one heat
_FINAL_SOFTNESS = 0.01  # as a share of the width
_LEAST_SOFTNESS = 0.7  # in edges: cuts are whole, so less would leave only the largest a price
_FINAL_HEAT = 0.3  # in units of one edge more at a typical gap
_HOPELESS = 6  # a move that costs this many times the heat is all but never made
_EXPONENTS = (-200, 25)  # of a price: no underflow, and no sum so large that it hides the noise
_DRAWS = 4096  # random numbers that a stage goes round, since fresh ones would cost most of it
_PICKS_PER_VERTEX = 8  # so that a stage is unlikely to leave a vertex out
_WORK_PER_MOVE = 12  # besides its neighbours and the places that it passes


class _Line(NamedTuple):
    """The order that is being changed."""

    order: Ints
    position: Ints
    profile: Ints  # the cut in front of each place, and after the last
    trial: Ints  # by place: the cut that the sliding vertex leaves behind there
    beside: Ints  # by vertex: the latest sliding vertex that it is a neighbour of


class _Chances(NamedTuple):
    """What decides the moves of one stage."""

    price: Floats  # by cut
    noise: Floats  # Gumbel: the least cost less noise is then a draw from Boltzmann's law
    picks: Ints  # twice the vertex to move, plus 1 if to the right
    hopeless: float


def anneal(
    graph: Graph, order: Ints, rng: np.random.Generator, work: int, softness: float, heat: float
) -> Iterator[Ints]:
    """The order after each stage, as the softness and the heat fall from those given.

    Work is counted in places that a vertex slides past.
    """
    line = _Line(
        order=order.copy(),
        position=invert(order),
        profile=np.append(0, cuts(graph, order)),
        trial=np.empty(graph.n, np.int64),
        beside=np.full(graph.n, -1),
    )
    softnesses = np.geomspace(softness, _FINAL_SOFTNESS, _STAGES)
    heats = np.geomspace(heat, _FINAL_HEAT, _STAGES)
    picks = max(_DRAWS - 1, _PICKS_PER_VERTEX * graph.n + 1)  # odd: out of step with the noise
    for stage in range(_STAGES):
        chances = _Chances(
            price=_prices(graph, line.profile, softnesses[stage]),
            noise=heats[stage] * rng.gumbel(size=_DRAWS),
            picks=rng.integers(2 * graph.n, size=picks),
            hopeless=_HOPELESS * heats[stage],
        )
        _stage(*graph.neighbour_lists, line, chances, work // _STAGES)
        yield line.order.copy()


def _prices(graph: Graph, profile: Ints, softness: float) -> Floats:
    """Scaled so that one edge more at a gap costs 1 on average."""
    width = profile.max()
    scale = max(softness * width, _LEAST_SOFTNESS)
    price = np.exp(np.clip((np.arange(graph.m + 1) - width) / scale, *_EXPONENTS))
    return price * (scale / price[profile].mean())


@loop
def _stage(starts: Ints, neighbours: Ints, line: _Line, chances: _Chances, work: int) -> None:
    draw = 0
    move = 0
    while work > 0:
        move += 1
        v, right = divmod(chances.picks[move % len(chances.picks)], 2)
        here = line.position[v]
        pull = _pull(starts, neighbours, line, v, right)
        best, passed = _slide(line, chances, v, right, pull, draw)
        _move(line, v, right, best)
        draw = (draw + 1 + passed) % _DRAWS
        degree = starts[v + 1] - starts[v]
        work -= _WORK_PER_MOVE + degree // 2 + passed + abs(best - here)


@step
def _pull(starts: Ints, neighbours: Ints, line: _Line, v: int, right: int) -> int:
    """The neighbours ahead of v, less those behind it. All are marked in `beside`."""
    direction = 2 * right - 1
    here = line.position[v]
    pull = 0
    for k in range(starts[v], starts[v + 1]):
        line.beside[neighbours[k]] = v
        pull += 1 if (line.position[neighbours[k]] - here) * direction > 0 else -1
    return pull


@step
def _slide(
    line: _Line, chances: _Chances, v: int, right: int, pull: int, draw: int
) -> tuple[int, int]:
    """The place where v should stop, and the number of places tried. It fills in `trial`.

    It goes on while the cost is not hopeless, or while the pull may still bring it down.
    """
    direction = 2 * right - 1
    here = place = best = line.position[v]
    cost = 0.0
    draw = (draw + 1) % _DRAWS
    least = -chances.noise[draw]
    while 0 <= place + direction < len(line.order) and (cost < chances.hopeless or pull > 0):
        place += direction
        pull -= 2 * (line.beside[line.order[place]] == v)
        # The gap behind v now parts the vertices as that ahead of it did, but for v itself.
        cut = line.profile[place + right] - pull
        line.trial[place] = cut
        cost += chances.price[cut] - chances.price[line.profile[place + 1 - right]]
        draw = (draw + 1) % _DRAWS
        if cost - chances.noise[draw] < least:
            best = place
            least = cost - chances.noise[draw]
    return best, abs(place - here)


@step
def _move(line: _Line, v: int, right: int, target: int) -> None:
    """Put v at `target`. The vertices that it passes move up by one."""
    direction = 2 * right - 1
    for place in range(line.position[v] + direction, target + direction, direction):
        passed = line.order[place]
        line.order[place - direction] = passed
        line.position[passed] = place - direction
        line.profile[place + 1 - right] = line.trial[place]
    line.order[target] = v
    line.position[v] = target
