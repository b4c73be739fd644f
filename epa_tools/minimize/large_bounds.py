"""The jobs that bound the bandwidth of a large component.

`work` is that of the whole search on the component, in looks at an edge. Each job takes its share.
"""

import numpy as np

from epa_core.arrays import Floats
from epa_core.graph import Graph
from epa_tools.bounds.branching import first_impact
from epa_tools.bounds.counting import ball_bounds
from epa_tools.bounds.covering import covering_bound
from epa_tools.bounds.sparse import SparseSDP
from epa_tools.minimize.proofs import branch
from epa_tools.orderings.traversal import distances_from
from epa_tools.run import Record

_BALLS_SHARE = 0.05
_SEARCHES_PER_ALPHA = 5  # alpha needs only a sample of centres, and gamma's cover gets the rest
_MOST_COVER_SEARCHES = 1000

_SDP_SHARE = 0.1
_ROUND_COST = 10  # of one bundle of the SDP's columns, for each vertex and edge
_MOST_BUNDLES = 4
_ROUNDS_WANTED = (40, 100)  # the range for twice the graph's length; a round carries news an edge
_FEWEST_ROUNDS = 5
_MOST_ROUNDS = 200  # at effort 1
_FLOPS_PER_LOOK = 100  # allowed to the SDP's proof, for each look of the whole work

# Branching adds a few units to a bound, whatever its size, so a high bound is not worth the work.
_BRANCHING_WORK = 1.4e9
_HIGHEST_FOR_BRANCHING = 280


def count_balls(work: float, record: Record) -> None:
    """Alpha from a sample of vertices, and gamma from a cover."""
    graph = record.graph
    search_cost = 2 * graph.n + graph.m / 2  # of one breadth-first search
    searches = 2 + int(_BALLS_SHARE * work / search_cost)
    record.raise_bound(ball_bounds(graph, 1 + searches // _SEARCHES_PER_ALPHA, record.has_time))
    gamma, cover = covering_bound(graph, min(searches, _MOST_COVER_SEARCHES), record.report)
    record.raise_bound({"gamma": gamma}, cover)


def solve_sdp(work: float, start: Floats, rng: np.random.Generator, record: Record) -> SparseSDP:
    """The sparse SDP, from the points `start`, shape (n, d).

    A long graph needs many rounds, and one of small diameter a high rank. So the rounds are paid
    for first, and what is left buys bundles of columns.
    """
    graph: Graph = record.graph
    affordable = _SDP_SHARE * work / (_ROUND_COST * (graph.n + graph.m))  # rounds times bundles
    length = distances_from(*graph.neighbour_lists, 0).max()
    rounds_wanted = np.clip(2 * length, *_ROUNDS_WANTED)
    bundles = int(np.clip(affordable / rounds_wanted, 1, _MOST_BUNDLES))
    most_rounds = _MOST_ROUNDS * max(1, record.run.effort)
    rounds = int(np.clip(affordable / bundles, _FEWEST_ROUNDS, most_rounds))
    relaxation = SparseSDP(graph, start, bundles, rng)
    relaxation.solve(rounds, record.report)
    return relaxation


def prove(work: float, relaxation: SparseSDP | None, record: Record) -> None:
    """Prove the sparse SDP's bound, and let the branching search go on from the best."""
    if relaxation:
        proved = relaxation.prove(record.bound.value, _FLOPS_PER_LOOK * work, record.report)
        if proved:
            value, witness = proved
            record.raise_bound({"sdp": value}, witness, program="sparse")
    effort = record.run.effort
    if record.bound.value <= _HIGHEST_FOR_BRANCHING * effort**0.5:
        allowed = int(_BRANCHING_WORK * effort * record.share)
        branch(record, record.graph, allowed, first_impact(record.graph))
