"""The long search: several branching searches race, and the most advanced one runs to the end.

The first splits decide the size of the tree, and what they achieve at once says little about it.
So the way to look ahead is to begin several trees.
"""

from collections.abc import Callable

from epa_core.graph import Graph
from epa_tools.bounds.branching import Branching, first_impact
from epa_tools.bounds.splitting import LONG_SEARCH
from epa_tools.orderings.heats import tournament

# One entrant for each: where its grid of splits lies. Each also has an impact of its own.
_OFFSETS = (0.0, 0.25, 0.5, 0.0, 0.125, 0.375, 0.5, 0.0)
_RACE = 1 / 6  # of the work; the winner keeps its tree, so about half of this is lost
_REHEARSAL = 1 / 2000  # of the work: a search that only teaches the impact, before the first split
_REHEARSALS = 3  # for each entrant
_LEGS = 4  # of the winner's run
# A search is given up if, at the pace of its last leg, it would need so many more. The pace comes
# in bursts, so only a forecast that is far out of reach can be trusted.
_HOPELESS = 100_000


def long_search(graph: Graph, width: int, work: int, tick: Callable[[], object] = int) -> Branching:
    """A search on this connected graph that has ended, or else the one that got furthest.

    The outcome depends on the graph, the width and the work alone. `tick` is called often.
    """
    ended: list[Branching] = []

    def advance(search: Branching, more: float) -> Branching:
        if not ended:
            search.run(int(more), tick)
            if search.decided:
                ended.append(search)
        return search

    impact = first_impact(graph)
    entrants = []
    for offset in _OFFSETS:
        for _ in range(_REHEARSALS):
            advance(Branching(graph, width, impact, offset, LONG_SEARCH), _REHEARSAL * work)
        entrants.append(Branching(graph, width, impact.copy(), offset, LONG_SEARCH))

    winner = tournament(entrants, advance, _share_left, int(_RACE * work), lambda done: None)
    rest = (1 - _RACE - _REHEARSAL * _REHEARSALS * len(_OFFSETS)) * work
    for _ in range(_LEGS):
        before = winner.share_left
        after = advance(winner, rest / _LEGS).share_left
        if after > _HOPELESS * (before - after):
            break
    return ended[0] if ended else winner


def _share_left(search: Branching) -> float:
    """One that has given up cannot win."""
    return 1.0 if search.ended else search.share_left
