"""Spend a given amount of work on a lower bound, and put what is proved into the record."""

from itertools import islice

from epa_core.arrays import Floats, Ints
from epa_core.graph import Graph
from epa_tools.bounds.branching import SLICE as SLICE
from epa_tools.bounds.branching import Branching
from epa_tools.bounds.race import long_search
from epa_tools.bounds.separation import SeparationSDP, all_distances, prospects
from epa_tools.run import Record

_LEAST_BRANCHING = 1000  # for each vertex and edge; with less, a search hardly gets started
# A search's size swings tenfold with its first splits. So a width gets some short attempts before
# the long one. Each has a share of the work, and the offset of its aligned splits.
_ATTEMPTS = ((1 / 16, 0.0), (1 / 16, 0.25), (1 / 16, 0.5), (1 / 16, 0.125), (3 / 4, 0.0))
_ONE_ATTEMPT = ((1.0, 0.0),)  # for the search that learns nothing and aligns nothing
_EASY = 100  # a width was easy if the work left pays for more than so many like it
_WIDTHS_PER_STRIDE = 40  # after an easy width, the next is larger by one part in so many

# Of the separation SDP.
_LEAST_STEPS = 12  # fewer do not get far enough to be worth starting
_MOST_STEPS = 96
_STEPS_PER_CHECK = 12  # a check costs about as much as a step
_MOST_VERTICES = 1500  # a step then takes a second, for which the clock and Ctrl-C must wait
_REACHES = 2  # the guess at the best one is rough
# A step takes as long as n²(n + the first)/the second looks, as fitted from 200 to 1,000 vertices.
_STEP_OVERHEAD = 400
_OPERATIONS_PER_LOOK = 12


def branch(record: Record, graph: Graph, work: int, impact: Floats | None) -> None:
    """Rule out one width after another, in longer strides while that is easy."""
    thorough = _ONE_ATTEMPT if impact is None else _ATTEMPTS
    stride = 1
    while work > _LEAST_BRANCHING * (graph.m + graph.n) and not record.satisfied:
        width = min(record.bound.value + stride, record.width) - 1
        allowed = work
        for share, offset in thorough if stride == 1 else _ATTEMPTS[:1]:
            search = Branching(graph, width, impact, offset)
            search.run(int(share * allowed) - search.used, record.report)
            work -= search.used
            if search.ended:
                break
        if not search.decided and stride == 1:
            return
        easy = _note(record, search, width) and _EASY * search.used < work
        stride = max(1, width // _WIDTHS_PER_STRIDE) if easy else 1


def branch_long(record: Record, work: int) -> None:
    """Give all the work to the narrowest width that would still be a gain."""
    width = record.goal
    _note(record, long_search(record.graph, width, work, record.report), width)


def _note(record: Record, search: Branching, width: int) -> bool:
    """Put a search's proof or ordering into the record. Returns whether it was a proof."""
    proof = search.proof
    if proof is not None:
        record.raise_bound({"search": width + 1}, proof)
    elif (order := search.order) is not None:
        record.keep(order)
    return proof is not None


def separate(record: Record, graph: Graph, work: int) -> None:
    """Solve the separation SDP for the reaches that promise a better bound."""
    step_work = graph.n**2 * (graph.n + _STEP_OVERHEAD) // _OPERATIONS_PER_LOOK
    steps = work // step_work
    if graph.n > _MOST_VERTICES or steps < _LEAST_STEPS or record.satisfied:
        return
    distances = all_distances(graph)
    for guess, reach in prospects(distances)[:_REACHES]:
        known = record.bound.value
        if guess <= known or steps < _LEAST_STEPS:
            return
        proved, taken = _solve_separation(record, distances, reach, min(steps, _MOST_STEPS))
        if proved <= known:
            return
        steps -= taken


def _solve_separation(record: Record, distances: Ints, reach: int, steps: int) -> tuple[int, int]:
    """Take at most so many steps. Returns the last bound, and how many were taken."""
    relaxation = SeparationSDP(distances, reach)
    proved = 0
    for number, _ in enumerate(islice(relaxation.steps(), steps), 1):
        record.report()
        if number % _STEPS_PER_CHECK == 0 or number == steps:
            bound = relaxation.certify()
            gain = bound.width - proved
            proved = bound.width
            record.raise_bound({"sdp": proved}, bound, program="separation")
            # The gains shrink, so stop once one more like the last would prove nothing new.
            if proved + gain <= record.bound.value or record.satisfied:
                return proved, number
    return proved, steps
