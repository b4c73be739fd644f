"""The beam: build an order from the left, keeping only prefixes that stay within a target width.

What can follow a prefix depends only on its set of vertices, so a *layer* holds sets of one size.
The *gain* of a vertex is what placing it next would add to the cut: its edges to vertices not yet
placed, less those to the set. Each layer gives the next in three steps:

1. *Offer* each set with each vertex that fits within the target.
2. *Select* the offers of least rank, if they are more than the beam is wide.
3. *Place* the vertex of each offer that is left.

A search that never has to select is exhaustive: if it fails, no order meets the target.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from epa_core.arrays import Floats, Ints
from epa_core.graph import Graph
from epa_tools.orderings.kernels import loop, step

MOST_VERTICES = 4000  # each set costs a pass over all vertices, and gains have 16 bits
_PLACED = 2**14  # added to the gain of a vertex in the set, to tell it from the others
_HIGHEST_GAIN = _PLACED // 2  # above every degree, and below the gain of every placed vertex
_SLOTS = 16  # for each set of a layer, in the table that spots a set offered twice
_BACKLOG = 2  # beams of offers that may pile up, so that selection is rare
_SCANS_PER_WORK = 4  # vertices that are looked at for one unit of work, as `anneal` counts it
_OFFERS_WORK = 100  # for handling the offers of one set
_WORK_PER_TICK = 10_000_000  # about a twentieth of a second
_HALVINGS = 14  # of the range of ranks, to select; a sort takes far longer to compile


class Network(NamedTuple):
    """A graph, in which edges may be parallel, and the measure of its orders.

    The width at a vertex is the mean of the cuts on its two sides, plus half of its `surplus`.
    If `counts_gaps`, no cut may exceed the target either. The surplus has two uses:

    - In an obstruction it is the number of the vertex's edges that were left out. Each would be
      in one of those two cuts.
    - The two cuts count an edge over the vertex twice, and one at the vertex once. So with a
      surplus of 2 less the degree, the width is the number of edges over the vertex, plus one.
    """

    starts: Ints
    neighbours: Ints
    surplus: Ints
    counts_gaps: bool

    @classmethod
    def of(cls, graph: Graph, modified: bool = False) -> "Network":
        """For the cutwidth, or if `modified` for one more than the edges over any vertex."""
        surplus = 2 - graph.degrees if modified else np.zeros(graph.n, np.int64)
        return cls(*graph.neighbour_lists, surplus, counts_gaps=not modified)

    @property
    def n(self) -> int:
        return len(self.surplus)


class Outcome(NamedTuple):
    """An order within the target or None, whether no set was dropped, and the work done."""

    order: Ints | None
    exhaustive: bool
    work: int


class _Rules(NamedTuple):
    target: int
    highest_cut: int
    guide: Floats  # what each vertex adds to the rank of a set, besides its gain
    keys: Ints  # the hash of a set is the exclusive or of its vertices' keys
    may_select: bool
    sets_per_tick: int


class _Layer(NamedTuple):
    """A row for each set."""

    gains: NDArray[np.int16]
    cut: Ints
    rank: Floats
    hash: Ints

    @classmethod
    def empty(cls, beam: int, n: int) -> "_Layer":
        return cls(
            gains=np.empty((beam, n), np.int16),
            cut=np.zeros(beam, np.int64),
            rank=np.zeros(beam),
            hash=np.zeros(beam, np.int64),
        )


class _Offers(NamedTuple):
    """The *move* that adds vertex v to the set in row s is the number s * n + v."""

    moves: Ints
    ranks: Floats
    seen: Ints  # by hash, the latest move that led to a set, or -1

    @classmethod
    def empty(cls, beam: int, n: int) -> "_Offers":
        room = _BACKLOG * beam + n  # one set makes up to n offers
        return cls(
            moves=np.empty(room, np.int64),
            ranks=np.empty(room),
            seen=np.empty(_SLOTS * beam, np.int64),
        )


class _Reached(NamedTuple):
    """How far a search has come."""

    length: int  # of the prefixes in the latest layer
    sets: int  # in that layer; 0 once the search has failed
    all_sets: int  # in all layers
    exhaustive: bool


def work_per_set(n: int) -> int:
    """In the units of `anneal`: a pass over the vertices, and the handling of the set's offers."""
    return n // _SCANS_PER_WORK + _OFFERS_WORK


def widest_beam(n: int, work: float) -> int:
    """The beam that costs about this much on n vertices. It may be zero."""
    return int(work / (n * work_per_set(n))) if n <= MOST_VERTICES else 0


def extend(
    network: Network,
    target: int,
    beam: int,
    guide: Floats | None = None,
    tick: Callable[[], object] = lambda: None,
) -> Outcome:
    """Look for an order within `target`, with at most `beam` sets in a layer.

    The rank of a set is its cut plus its sum of `guide`. Without a guide the search is for a
    proof, and gives up when it would have to select. `tick` gives the clock its turn.
    """
    n = network.n
    rules = _Rules(
        target=target,
        highest_cut=target if network.counts_gaps else len(network.neighbours),
        guide=np.zeros(n) if guide is None else guide,
        keys=np.random.default_rng(0).integers(2**62, size=n),
        may_select=guide is not None,
        sets_per_tick=_WORK_PER_TICK // work_per_set(n),
    )
    even = _Layer.empty(beam, n)  # the layers of even and of odd size take turns in two stores
    odd = _Layer.empty(beam, n)
    even.gains[0] = np.diff(network.starts)  # the empty set, to which a vertex adds its degree
    offers = _Offers.empty(beam, n)
    history = np.empty((n, beam), np.int64)
    reached = _Reached(length=0, sets=1, all_sets=1, exhaustive=True)
    while reached.sets and reached.length < n:
        tick()
        layer, spare = (odd, even) if reached.length % 2 else (even, odd)
        reached = _Reached(*_advance(network, rules, layer, spare, offers, history, reached))
    order = _trace_back(history) if reached.sets else None
    return Outcome(order, reached.exhaustive, reached.all_sets * work_per_set(n))


def _trace_back(history: Ints) -> Ints:
    """`history[p, s]` is the move that filled place p, and so made row s of the next layer."""
    n = len(history)
    order = np.empty(n, np.int64)
    row = 0
    for place in reversed(range(n)):
        row, order[place] = divmod(history[place, row], n)
    return order


@loop
def _advance(
    network: Network, rules: _Rules, layer: _Layer, spare: _Layer,
    offers: _Offers, history: Ints, reached: _Reached,
) -> tuple[int, int, int, bool]:  # fmt: skip
    """Make layers until the search ends or the clock is due. Returns what is then `_Reached`."""
    n, beam = history.shape
    length, sets, all_sets, exhaustive = reached
    while sets and length < n and all_sets - reached.all_sets < rules.sets_per_tick:
        sets, overflowed = _gather(network, rules, layer, sets, offers, beam)
        all_sets += sets
        exhaustive &= not overflowed
        if overflowed and not rules.may_select:
            return length, 0, all_sets, False
        for k in range(sets):
            history[length, k] = offers.moves[k]
            _place(network, rules, layer, offers, k, spare)
        layer, spare = spare, layer
        length += 1
    return length, sets, all_sets, exhaustive


@step
def _gather(
    network: Network, rules: _Rules, layer: _Layer, sets: int, offers: _Offers, beam: int
) -> tuple[int, bool]:
    """Offer and select for a whole layer. Returns the offers left, and whether they overflowed."""
    for slot in range(len(offers.seen)):
        offers.seen[slot] = -1
    offered = 0
    overflowed = False
    bar = np.inf  # an offer of this rank or more would not be selected
    for row in range(sets):
        offered = _offer(network, rules, layer, row, bar, offers, offered)
        is_last = row == sets - 1
        if offered > (beam if is_last else _BACKLOG * beam):
            overflowed = True
            if not rules.may_select:
                break
            offered, bar = _select(offers, offered, beam)
    return offered, overflowed


@step
def _offer(
    network: Network, rules: _Rules, layer: _Layer, row: int, bar: float,
    offers: _Offers, offered: int,
) -> int:  # fmt: skip
    """Append the offers of one set, and return how many there are now."""
    n = len(network.surplus)
    free = _free_vertex(network, rules, layer, row)
    first, end = (0, n) if free < 0 else (free, free + 1)  # all vertices, or the free one alone
    # A quick test that most vertices fail: placed, too wide a cut, or hopeless in rank.
    most_gain = int(min(_HIGHEST_GAIN, rules.highest_cut - layer.cut[row], bar - layer.rank[row]))
    for v in range(max(first, 0), end):  # so Numba need not allow for a negative index
        gain = layer.gains[row, v]
        if gain <= most_gain and _fits(network, rules, layer, row, v):
            rank = layer.rank[row] + gain + rules.guide[v]
            if rank < bar and not _is_repeat(rules, layer, row, v, offers.seen):
                offers.moves[offered] = row * n + v
                offers.ranks[offered] = rank
                offered += 1
    return offered


@step
def _free_vertex(network: Network, rules: _Rules, layer: _Layer, row: int) -> int:
    """A vertex that fits and does not raise the cut, or -1.

    No other need be offered. Gains only fall as a set grows, so placing it now raises no later cut.
    """
    for v in range(len(network.surplus)):
        if layer.gains[row, v] <= 0 and _fits(network, rules, layer, row, v):
            return v
    return -1


@step
def _fits(network: Network, rules: _Rules, layer: _Layer, row: int, v: int) -> bool:
    """Whether the width at v, if it is placed next, is within the target."""
    both_cuts = 2 * layer.cut[row] + layer.gains[row, v]
    return both_cuts + network.surplus[v] <= 2 * rules.target


@step
def _is_repeat(rules: _Rules, layer: _Layer, row: int, v: int, seen: Ints) -> bool:
    """Whether `seen` knows another move to the same set. To miss one only costs time."""
    n = len(rules.keys)
    new_hash = layer.hash[row] ^ rules.keys[v]
    slot = new_hash % len(seen)
    earlier = seen[slot]
    seen[slot] = row * n + v
    if earlier < 0:
        return False
    other_row, u = divmod(earlier, n)
    same = layer.hash[other_row] ^ rules.keys[u] == new_hash
    if same and not rules.may_select:  # a proof does not take the hash's word for it
        for w in range(n):
            in_this = (layer.gains[row, w] > _HIGHEST_GAIN) | (w == v)
            in_other = (layer.gains[other_row, w] > _HIGHEST_GAIN) | (w == u)
            same &= in_this == in_other
    return same


@step
def _select(offers: _Offers, offered: int, beam: int) -> tuple[int, float]:
    """Move nearly `beam` offers of least rank to the front. Returns their number, and the bar."""
    bar = _bar(offers.ranks, offered, beam)
    kept = 0
    for k in range(offered):
        offers.moves[kept] = offers.moves[k]  # overwritten unless it counts, which spares a branch
        offers.ranks[kept] = offers.ranks[k]
        kept += offers.ranks[k] <= bar and kept < beam
    return kept, bar


@step
def _bar(ranks: Floats, offered: int, beam: int) -> float:
    """By bisection, about the highest rank that at most `beam` offers stay within."""
    low = np.inf
    high = -np.inf
    for k in range(offered):
        low = min(low, ranks[k])
        high = max(high, ranks[k])
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        within = 0
        for k in range(offered):
            within += ranks[k] <= middle
        low, high = (middle, high) if within <= beam else (low, middle)
    return low


@step
def _place(
    network: Network, rules: _Rules, layer: _Layer, offers: _Offers, k: int, following: _Layer
) -> None:
    """Make offer k into row k of the following layer."""
    n = len(network.surplus)
    row, v = divmod(offers.moves[k], n)
    following.cut[k] = layer.cut[row] + layer.gains[row, v]
    following.rank[k] = offers.ranks[k]
    following.hash[k] = layer.hash[row] ^ rules.keys[v]
    for u in range(n):
        following.gains[k, u] = layer.gains[row, u]
    following.gains[k, v] += _PLACED
    for j in range(network.starts[v], network.starts[v + 1]):
        following.gains[k, network.neighbours[j]] -= 2  # its edge to v now closes, not opens
