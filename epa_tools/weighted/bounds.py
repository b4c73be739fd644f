"""Lower bounds. To be narrower than W, an order must keep each edge within a limit on its length.

A bound shows that no order does, by counting, by search or by an SDP. It is then rounded up to the
next product of a weight and a length. `verifier/weighted_bandwidth.py` checks each argument.
"""

from collections.abc import Callable
from itertools import islice
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse.csgraph import connected_components, dijkstra

from epa_core.arrays import Ints
from epa_core.graph import Graph
from epa_tools.bounds.branching import Branching
from epa_tools.bounds.separation import SeparationSDP
from epa_tools.run import Bound, Record
from epa_tools.weighted.weights import WeightedGraph

_SLICE = 10_000_000  # work between two turns of the clock
_CENTRES = 32  # of balls
_BALL_TRIALS = 10  # of the bisection; each is cheap
_SEPARATION_TRIALS = 6  # each is an SDP
_SEPARATION_STEPS = 24
_SPAN = 0.68  # of the line. On random couplings, 0.6 and 0.7 proved more than 0.5 and 0.8.
_MOST_SEPARATED = 1500  # vertices; a step then takes a second, for which the clock must wait
# Products that are equal on paper can differ in their last digit. A trial this much under the
# width excludes them all, so that the search does not depend on the unit of the weights.
_TIE = 1e-9
# A trial lies a stride above the bound. The cost of a proof grows steeply with the trial, so the
# stride halves whenever one has taken more than the share `_EASY` of the work that was left.
_LONGEST_STRIDE = 0.0731  # no round number, lest a trial hit a product
_SHORTEST_STRIDE = _LONGEST_STRIDE / 8
_EASY = 0.02
_ATTEMPT = 0.4  # the share of the work left for one attempt: the next starts afresh, but wiser
_LAST_ATTEMPT = 0.1  # with less than this share left, an attempt is unlikely to beat the last
_SET_UP = 100  # an attempt's work for each vertex and edge, before its first split


class Witness(NamedTuple):
    """The name of the verifier's argument, and the arrays that it takes."""

    argument: str
    arrays: dict[str, Any]


def degree_bound(graph: WeightedGraph) -> Bound:
    """Of the k heaviest edges of a vertex, one is at least k/2 long. There must be an edge."""
    starts, _ = graph.neighbour_lists
    owners = np.repeat(np.arange(graph.n), graph.degrees)
    weights = graph.weights[graph.edge_at]
    heaviest_first = weights[np.lexsort((-weights, owners))]
    products = heaviest_first * (1 + (np.arange(len(owners)) - starts[owners]) // 2)
    witness = Witness("ball", {"centre": np.array(owners[products.argmax()])})
    return Bound(float(products.max()), "degree", np.arange(graph.n), witness)


def count_balls(record: Record) -> None:
    """At most 2r vertices stand within r places of another. Paths of limits say which must."""
    graph: WeightedGraph = record.graph
    centres = record.run.rng.permutation(graph.n)[:_CENTRES].tolist()

    def rules_out(trial: float) -> bool:
        lengths = graph.matrix(graph.limits(trial))
        crowded = []
        for centre in centres:
            record.report()
            nearest_first = np.sort(dijkstra(lengths, indices=centre))
            if (np.arange(graph.n) > 2 * nearest_first).any():
                crowded.append(centre)
        if crowded:
            centres[:] = crowded  # the others cannot rule out more
            witness = Witness("ball", {"centre": np.array(centres[0])})
            record.raise_bound({"alpha": graph.rounded_up(trial)}, witness)
        return bool(crowded)

    _bisect(record, rules_out, _BALL_TRIALS)


def separate(record: Record, work: float) -> None:
    """The separation SDP, on the graph of the pairs that paths of limits keep within a span.

    That graph's plain bandwidth would be at most the span. This wins where a few steps reach most
    vertices, as among random couplings.
    """
    graph: WeightedGraph = record.graph
    span = int(_SPAN * graph.n)

    def rules_out(trial: float) -> bool:
        close = dijkstra(graph.matrix(graph.limits(trial)), limit=span) <= span
        steps_apart = np.where(close, 1, 2) - np.eye(graph.n, dtype=np.int64)
        relaxation = SeparationSDP(steps_apart, reach=1)
        for _ in islice(relaxation.steps(), _SEPARATION_STEPS):
            record.report()
        proved = relaxation.certify()
        if proved.width > span:
            witness = Witness("separation", {"span": np.array(span), **proved.arrays()})
            record.raise_bound({"sdp": graph.rounded_up(trial)}, witness, program="separation")
        return proved.width > span

    cost = (1 + _SEPARATION_TRIALS) * _SEPARATION_STEPS * graph.n**3 / 4  # in looks at an edge
    affordable = cost <= work and graph.n <= _MOST_SEPARATED
    if (
        affordable
        and not record.satisfied
        and rules_out(record.bound.value * (1 + _SHORTEST_STRIDE))
    ):
        _bisect(record, rules_out, _SEPARATION_TRIALS)


def _bisect(record: Record, rules_out: Callable[[float], bool], trials: int) -> None:
    """Seek the greatest width that an argument rules out, between the bound and the width."""
    low, high = record.bound.value, record.width
    for _ in range(trials):
        trial = low + (high - low) * (1 / 2 - _TIE)
        if rules_out(trial):
            low = trial
        else:
            high = trial


class Ladder:
    """The branching search at one trial width after another, from the bound upwards.

    A trial raises the bound, or finds an order below it, or runs out of work.
    """

    def __init__(self, record: Record) -> None:
        self._record = record
        self._graph: WeightedGraph = record.graph
        self._stride = _LONGEST_STRIDE
        # Until splits have been tried, a vertex with heavier edges promises more.
        strengths = self._graph.matrix(self._graph.shares).sum(axis=1)
        self._impact = np.maximum(strengths / strengths.max(), 1 / self._graph.n)

    def climb(self, work: int, report: Callable[[float], None]) -> None:
        """Spend about this much work, in looks at an edge. `report` is told the share spent."""
        set_up = _SET_UP * (self._graph.n + self._graph.m)
        left = work
        while left > max(set_up, _LAST_ATTEMPT * work) and not self._record.satisfied:
            report(1 - left / work)
            used = self._attempt(self._trial(), int(_ATTEMPT * left))
            if used > _EASY * left:
                self._stride = max(self._stride / 2, _SHORTEST_STRIDE)
            left -= used + set_up

    def _trial(self) -> float:
        bound, width = self._record.bound.value, self._record.width
        trial = min(bound * (1 + self._stride), width * (1 - _TIE))
        return float(trial if trial > bound else width)

    def _attempt(self, trial: float, work: int) -> int:
        """Search the vertices that are tied to the widest edge. Returns the work used."""
        record = self._record
        vertices, part = self._tied_to_widest(trial)
        limits = part.limits(trial)
        tight = limits < part.n - 1
        impact = self._impact[vertices]
        search = Branching(Graph(part.n, part.edges[tight]), limits[tight], impact)
        while search.used < work and not search.ended:
            record.report()
            search.advance(min(_SLICE, work - search.used))
        self._impact[vertices] = impact

        if (splits := search.proof) is not None:
            witness = Witness("splits", {"splits": splits.astype(np.min_scalar_type(part.n))})
            record.raise_bound({"search": part.rounded_up(trial)}, witness, vertices)
        elif (order := search.order) is not None:
            others = record.order[~np.isin(record.order, vertices)]
            record.keep(np.concatenate([vertices[order], others]))
        return search.used

    def _tied_to_widest(self, trial: float) -> tuple[Ints, WeightedGraph]:
        """Among the edges that can reach `trial`, the component of the best order's widest."""
        graph = self._graph
        tight = np.flatnonzero(graph.weights * (graph.n - 1) >= trial)
        _, component = connected_components(graph.with_edges(tight).adjacency, directed=False)
        widest = graph.edges[graph.weighted_lengths(self._record.order).argmax()]
        inside = component == component[widest[0]]
        vertices = np.flatnonzero(inside)
        return vertices, graph.part(vertices, tight[inside[graph.edges[tight, 0]]])
