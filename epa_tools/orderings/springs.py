"""Narrow an ordering by moving all vertices at once, as beads on a line.

An edge is a spring that pulls only beyond a rest length, a little under the present width. The
beads keep their momentum, and are respaced after each step to one in each unit of length. So a
pull crosses the graph as a wave, an edge a step, where swaps could only let it diffuse.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from epa_core.arrays import Ints
from epa_core.graph import Graph
from epa_core.labelling import invert
from epa_tools.compiled import kernel
from epa_tools.orderings.kernels import part

Singles = NDArray[np.float32]
Indices = NDArray[np.uint32]  # unsigned, so that Numba does not test for negative ones

_STEPS_PER_STAGE = 10  # between two choices of the edges that are long enough to matter
_MARGIN = 0.12  # of the width: an edge this much below its rest length sits out a stage
_STEP = 1.4  # a vertex's mean pull, times this, is its acceleration; above 2 is unstable
_LEAST_CELL = 4  # vertices; in smaller cells the pressure is mostly noise
_FIRST_WIDTH = 0.99  # a quantile of the lengths, so that a few stray edges do not set the scale
_SLACK_SHRINKING = 0.98  # of the width, in a step in which no spring pulls
_MEASURED = (0.7, 0.9, 0.95, 1)  # shares of the run; earlier orders are too shaken to be the best
_TINY = 1e-30  # spares an empty cell a division by zero


class Setting(NamedTuple):
    """What changes during a run, from loose and lively to stiff and still."""

    stretch: float  # the share of the width by which a typical pulling spring is stretched
    speed: float  # the most that a vertex moves in a step, as a share of the width
    cells: float  # in one width; pressure and spacing are evened out cell by cell
    leak: float  # the share of a spring's pull that its multiplier does not take over
    friction: float
    learning: float  # how fast a multiplier follows the pull


_FIRST = Setting(stretch=0.5, speed=0.06, cells=10, leak=1.0, friction=0.01, learning=0.02)
_LAST = Setting(stretch=0.03, speed=0.005, cells=40, leak=0.02, friction=0.2, learning=0.3)
# Friction and learning rise late: they end the ringing, but also all large movement.
_LATENESS = Setting(1, 1, 1, 1, friction=3, learning=3)


class _Springs(NamedTuple):
    """Shape (m,): the two ends of each edge, and the lasting part of its pull."""

    tails: Indices
    heads: Indices
    multipliers: Singles


class _Beads(NamedTuple):
    """Shape (n,). A bead's `mobility` is less, the more springs hang on it."""

    place: Singles
    velocity: Singles
    force: Singles
    mobility: Singles
    cell: Indices


def step_work(graph: Graph) -> int:
    """The cost of a step, in the local search's looks at an edge."""
    return 2 * graph.n + graph.m // 3


def settle(graph: Graph, order: Ints, steps: int) -> Iterator[Ints | None]:
    """Run so many steps from `order`. Yields often: None, or an order that is worth measuring."""
    springs = _springs_along(graph, order)
    beads = _beads_at_rest(graph.n)
    width = float(np.quantile(springs.heads - springs.tails, _FIRST_WIDTH))
    last = max(1, steps // _STEPS_PER_STAGE - 1)
    measured = {round(share * last) for share in _MEASURED}
    for stage in range(last + 1):
        width = _stage(springs, beads, width, _setting(stage / last))
        yield order[np.argsort(beads.place, kind="stable")] if stage in measured else None


def _springs_along(graph: Graph, order: Ints) -> _Springs:
    """Beads are numbered by their starting position, so that neighbours share cache lines."""
    ends = np.sort(invert(order)[graph.edges], axis=1)
    ends = ends[np.argsort(ends @ [graph.n, 1])]
    tails, heads = np.ascontiguousarray(ends.T, np.uint32)
    return _Springs(tails, heads, multipliers=np.zeros(graph.m, np.float32))


def _beads_at_rest(n: int) -> _Beads:
    return _Beads(
        place=np.arange(n, dtype=np.float32) + 0.5,
        velocity=np.zeros(n, np.float32),
        force=np.zeros(n, np.float32),
        mobility=np.empty(n, np.float32),
        cell=np.empty(n, np.uint32),
    )


def _setting(progress: float) -> Setting:
    """Each member moves geometrically from its first value to its last."""
    shares = progress ** np.array(_LATENESS)
    return Setting(*(_FIRST * np.divide(_LAST, _FIRST) ** shares).tolist())


@kernel(fastmath=True, error_model="numpy")
def _stage(springs: _Springs, beads: _Beads, width: float, setting: Setting) -> float:
    """Some steps, in place. Returns the width: the springs' mean length, weighted by their pull."""
    rest = 1 - setting.leak * setting.stretch
    taut = _choose_springs(springs, beads, (rest - _MARGIN) * width)
    cells = max(2, int(len(beads.place) / max(_LEAST_CELL, width / setting.cells)))
    for _ in range(_STEPS_PER_STAGE):
        width = _pull(taut, springs, beads, width, setting)
        _accelerate(beads, cells, setting.friction)
        _stop_net_flow(beads, cells)
        _advance(beads, cells, setting.speed * width)
        _space_evenly(beads, cells)
    return width


@part
def _choose_springs(springs: _Springs, beads: _Beads, least: float) -> Indices:
    """The numbers of those that are longer than `least`. They set the beads' mobility."""
    tails, heads, multipliers = springs
    place = beads.place
    chosen = np.empty(len(tails), np.uint32)
    count = 0
    for e in range(len(tails)):
        chosen[count] = e  # the next overwrites it unless it is counted, which spares a branch
        count += abs(place[tails[e]] - place[heads[e]]) + multipliers[e] > least
    mobility = beads.mobility
    for v in range(len(place)):
        mobility[v] = 1
    for e in chosen[:count]:
        mobility[tails[e]] += 1
        mobility[heads[e]] += 1
    for v in range(len(place)):
        mobility[v] = 1 / mobility[v]
    return chosen[:count]


@part
def _pull(taut: Indices, springs: _Springs, beads: _Beads, width: float, setting: Setting) -> float:
    """Add the pulls of the `taut` springs to the beads' force, and return the new width.

    As in an augmented Lagrangian, a multiplier takes over a lasting pull, so that in the end a
    spring under much strain is no longer than one under little.
    """
    tails, heads, multipliers = springs
    place, _, force, _, _ = beads
    rest = np.float32(width * (1 - setting.leak * setting.stretch))
    kept = np.float32(1 - setting.leak)
    learning = np.float32(setting.learning)
    total = 0.0
    moment = 0.0
    for e in taut:
        span = place[tails[e]] - place[heads[e]]
        pull = max(abs(span) - rest + multipliers[e], np.float32(0))
        multipliers[e] += learning * (kept * pull - multipliers[e])
        total += np.float64(pull)
        moment += np.float64(pull * abs(span))
        force[tails[e]] -= np.copysign(pull, span)
        force[heads[e]] += np.copysign(pull, span)
    return max(moment / total if total > 0 else _SLACK_SHRINKING * width, 1.0)


# Below, arithmetic and tallies have separate loops, so that the former run in vector registers.
# A tally has a spare cell, for a bead that rounding puts at the very end.


@part
def _accelerate(beads: _Beads, cells: int, friction: float) -> None:
    """Spend the force, and note each bead's cell."""
    place, velocity, force, mobility, cell = beads
    cells_per_place = np.float32(cells / len(place))
    inertia = np.float32(1 - friction)
    for v in range(len(place)):
        velocity[v] = inertia * velocity[v] + np.float32(_STEP) * force[v] * mobility[v]
        force[v] = 0
        cell[v] = np.int32(place[v] * cells_per_place)


@part
def _stop_net_flow(beads: _Beads, cells: int) -> None:
    """A pressure in each cell brings the sum of its velocities to zero."""
    _, velocity, _, mobility, cell = beads
    pressure = np.zeros(cells + 1, np.float32)
    give = np.zeros(cells + 1, np.float32)
    for v in range(len(cell)):
        pressure[cell[v]] += velocity[v]
        give[cell[v]] += mobility[v]
    for c in range(cells + 1):
        pressure[c] /= max(give[c], np.float32(_TINY))
    for v in range(len(cell)):
        velocity[v] -= pressure[cell[v]] * mobility[v]


@part
def _advance(beads: _Beads, cells: int, top_speed: float) -> None:
    """Move the beads, and leave their places in units of a cell."""
    place, velocity, _, _, cell = beads
    n = len(place)
    cells_per_place = np.float32(cells / n)
    top = np.float32(top_speed)
    for v in range(n):
        velocity[v] = min(max(velocity[v], -top), top)
        moved = abs(place[v] + velocity[v])  # both ends of the line reflect
        place[v] = cells_per_place * max(min(moved, np.float32(2 * n) - moved), np.float32(0))
        cell[v] = np.int32(place[v])


@part
def _space_evenly(beads: _Beads, cells: int) -> None:
    """Stretch each cell to the number of its beads."""
    place, _, _, _, cell = beads
    crowd = np.zeros(cells + 1, np.int32)
    before = np.zeros(cells + 1, np.int32)
    for c in cell:
        crowd[c] += 1
    for c in range(cells):
        before[c + 1] = before[c] + crowd[c]
    for v in range(len(place)):
        within = place[v] - np.float32(cell[v])
        place[v] = np.float32(before[cell[v]]) + within * np.float32(crowd[cell[v]])
