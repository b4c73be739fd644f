"""The true bandwidth and local density of a small graph, by exhaustive search."""

from fractions import Fraction
from functools import cache
from itertools import count

from epa_core.graph import Graph
from epa_lab.stage.parameters import MAX_DENSITY_VERTICES, MAX_SEARCH_VERTICES


def exact_bandwidth(graph: Graph) -> int:
    """OPT_GBP, equation (1)."""
    neighbours = _neighbour_sets(graph, MAX_SEARCH_VERTICES)
    return next(width for width in count(1) if _fits(neighbours, width)) if graph.m else 0


def _fits(neighbours: list[int], width: int) -> bool:
    """Whether the vertices can be placed from left to right with no edge longer than `width`."""

    @cache
    def extend(free: int, due: tuple[int, ...]) -> bool:
        # due[t] is the set of free vertices that must take one of the next t + 1 positions.
        choices = free
        for t in reversed(range(width)):
            if due[t].bit_count() > t + 1:
                return False
            if due[t].bit_count() == t + 1:
                choices = due[t]
        return not free or any(
            extend(
                rest := free ^ 1 << v, tuple(s & rest for s in (*due[1:], due[-1] | neighbours[v]))
            )
            for v in _members(choices)
        )

    return extend((1 << len(neighbours)) - 1, (0,) * width)


def local_density(graph: Graph) -> Fraction:
    """Equation (2). Induced subgraphs suffice, since more edges never lengthen a diameter."""
    neighbours = _neighbour_sets(graph, MAX_DENSITY_VERTICES)
    # A vertex with its neighbours has a diameter of at most 2.
    best = Fraction(int(graph.degrees.max(initial=0)), 2)
    for subset in range(1 << graph.n) if graph.m else ():
        others = subset.bit_count() - 1
        most = (others * best.denominator - 1) // best.numerator  # that would still beat `best`
        if most > 0 and (diameter := _diameter(neighbours, subset, most)):
            best = Fraction(others, diameter)
    return best


def _diameter(neighbours: list[int], subset: int, most: int) -> int | None:
    """The diameter of an induced subgraph, or None if it is above `most` or infinite."""
    diameter = 0
    for source in _members(subset):
        ball, radius = 1 << source, 0
        while ball != subset:
            grown = ball
            for v in _members(ball):
                grown |= neighbours[v] & subset
            if grown == ball or radius == most:
                return None
            ball, radius = grown, radius + 1
        diameter = max(diameter, radius)
    return diameter


def _neighbour_sets(graph: Graph, limit: int) -> list[int]:
    """Sets of vertices are the bits of an integer."""
    if graph.n > limit:
        raise ValueError(f"exhaustive search takes at most {limit} vertices, not {graph.n}")
    neighbours = [0] * graph.n
    for i, j in graph.edges.tolist():
        neighbours[i] |= 1 << j
        neighbours[j] |= 1 << i
    return neighbours


def _members(subset: int) -> list[int]:
    return [v for v in range(subset.bit_length()) if subset >> v & 1]
