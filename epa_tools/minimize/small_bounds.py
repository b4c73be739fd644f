"""When each bound on the bandwidth of a small component gets a turn, and for how long."""

from epa_core.arrays import Floats
from epa_tools.bounds.branching import first_impact
from epa_tools.bounds.counting import ball_bounds
from epa_tools.minimize.proofs import branch, branch_long, separate
from epa_tools.run import Record

_WORK_PER_BALL = 20  # for each edge: so much of the whole work buys one breadth-first search

# The turns, as shares of the work. They come on top of it, and the cheap ones come first.
_FIRST_TURN = 1 / 30
_TURN_BY_IMPACT = 1 / 8
_TURN_FROM_THE_ENDS = 1 / 16
_TURN_OF_SEPARATION = 5 / 4
_LONG_TURN = 1 / 2

_SHALLOW = 4  # filling the line from its ends pays only if it is under this many widths long
_CATCHES_UP = 1.1  # a long search gains up to about this factor on a short one
_GROWTH = 8  # a search grows about this much with each width,
WITHIN_REACH = 2  # so only a gap of this many may yet be closed
MOST_CLOSING = 1_500_000_000  # work, for each unit of effort
_LONG_ABOVE = 4  # above this effort, the last turn goes to the long search


class SmallBounds:
    """`work` is that of the search for orders, in looks at an edge."""

    def __init__(self, record: Record, work: int) -> None:
        self._record = record
        self._graph = record.graph
        self._work = work
        self._impact = first_impact(record.graph)  # what the branching search learns, and keeps
        self._searched = 0  # the best bound without an SDP

    def count_balls(self) -> None:
        """Alpha and gamma."""
        searches = 1 + self._work // (_WORK_PER_BALL * self._graph.m)
        self._record.raise_bound(ball_bounds(self._graph, searches, self._record.has_time))

    def first_turn(self) -> None:
        """A short branching search, which often suffices."""
        branch(self._record, self._graph, int(_FIRST_TURN * self._work), self._impact)
        self._searched = self._record.bound.value

    def main_turn(self, sdp: bool) -> None:
        """Each kind of branching gets a short turn, and the better one a long turn."""
        record = self._record
        self._branch(_TURN_BY_IMPACT, self._impact)
        by_impact = record.bound.value
        if self._graph.n < _SHALLOW * record.width:
            self._branch(_TURN_FROM_THE_ENDS, None)
        better_kind = None if record.bound.value > by_impact else self._impact
        if sdp:
            separate(record, self._graph, int(_TURN_OF_SEPARATION * self._work))
        self._branch(_LONG_TURN, better_kind)

    def close_the_gap(self) -> None:
        """A last turn, if the gap is within reach. Above effort 1 it gets most of the work."""
        record = self._record
        effort = record.run.effort
        work = min(self._work * max(effort, 1) ** 2, MOST_CLOSING * effort)
        for gap in range(WITHIN_REACH, 0, -1):
            if record.width - record.goal != gap:
                continue
            allowed = int(work / _GROWTH ** (gap - 1))
            if effort > _LONG_ABOVE:
                branch_long(record, allowed)
            else:
                branch(record, self._graph, allowed, self._impact)

    def _branch(self, share: float, impact: Floats | None) -> None:
        """A turn of the branching search, unless an SDP has left it hopelessly behind."""
        record = self._record
        if record.bound.value <= _CATCHES_UP * self._searched + 1:
            branch(record, self._graph, int(share * self._work), impact)
            if record.bound.source == "search":
                self._searched = record.bound.value
