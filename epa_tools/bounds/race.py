"""The long search: several branching searches race, and if none ends, the ordinary one runs on.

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
# Of the work. The race finds a small tree soon or not at all: more work for its winner closed none
# of nine Harwell-Boeing matrices.
_RACE = 0.4
_REHEARSAL = 0.0012  # of the work: a search that only teaches the impact, before the first split
_REHEARSALS = 3  # for each entrant


def long_search(graph: Graph, width: int, work: int, tick: Callable[[], object] = int) -> Branching:
    """A search on this connected graph that has ended, or else the last one tried.

    The outcome depends on the graph, the width and the work alone. `tick` is called often.
    """
    ended: list[Branching] = []

    def advance(search: Branching, more: float) -> Branching:
        if not ended:
            search.run(round(more), tick)
            if search.decided:
                ended.append(search)
        return search

    impact = first_impact(graph)
    entrants = []
    for offset in _OFFSETS:
        for _ in range(_REHEARSALS):
            advance(Branching(graph, width, impact, offset, LONG_SEARCH), _REHEARSAL * work)
        entrants.append(Branching(graph, width, impact.copy(), offset, LONG_SEARCH))
    tournament(entrants, advance, _share_left, round(_RACE * work), lambda done: None)

    rest = 1 - _RACE - _REHEARSAL * _REHEARSALS * len(_OFFSETS)
    ordinary = advance(Branching(graph, width, first_impact(graph)), rest * work)
    return ended[0] if ended else ordinary


def _share_left(search: Branching) -> float:
    """One that has given up cannot win."""
    return 1.0 if search.ended else search.share_left
