"""Check that no order of a shrunken graph is within a width, by trying all its prefixes."""

from collections import Counter
from typing import Any

import numpy as np

from epa_tools.verifier import all_below, require
from epa_tools.verifier.routing import edge_list

_MOST_KEPT = 4000
_MOST_DEGREE = 2**13  # gains have 16 bits
_PLACED = 2**14  # added to the gain of a vertex in the set
_MOST_IN_LAYER = 2**26  # sets times vertices, for memory
_MOST_IN_ALL = 2**31  # likewise, for time


def lifted(graph: Any, kept: Any, lifts: Any) -> Any:
    """The number of edges between each two kept vertices, after each (u, x, v) of `lifts`.

    A lift replaces the edges ux and xv by uv. No kept vertex may be an x, so each keeps its degree.
    """
    n = graph.shape[0]
    require(kept.ndim == 1 and 0 < len(kept) <= _MOST_KEPT and all_below(kept, n), "bad vertices")
    require(len(np.unique(kept)) == len(kept), "a vertex is kept twice")
    require(lifts.ndim == 2 and lifts.shape[1] == 3 and all_below(lifts, n), "bad lifts")
    require(not np.isin(lifts[:, 1], kept).any(), "a lift passes through a kept vertex")
    involved = np.union1d(kept, lifts)
    pairs = involved[np.column_stack(edge_list(graph[involved][:, involved]))]
    edges = Counter(map(frozenset, pairs.tolist()))
    for u, x, v in lifts.tolist():
        first, second = frozenset((u, x)), frozenset((x, v))
        require(u != v and edges[first] > 0 and edges[second] > 0, "a lift lacks its edges")
        edges.subtract([first, second])
        edges[frozenset((u, v))] += 1

    number = {vertex: k for k, vertex in enumerate(kept.tolist())}
    links = np.zeros((len(kept), len(kept)), np.int64)
    for (u, v), count in edges.items():
        if u in number and v in number:
            links[number[u], number[v]] = links[number[v], number[u]] = count
    return links


def require_no_order(links: Any, surplus: Any, width: int, highest_cut: int) -> None:
    """Every order has a cut above `highest_cut`, or a vertex that does not fit.

    A vertex fits if the cuts on its two sides and its `surplus` add up to at most twice the width.
    """
    n = len(links)
    degrees = links.sum(axis=1)
    require(degrees.max() < _MOST_DEGREE, "a degree is too large")
    # What placing each vertex does to all gains. A gain is what its vertex would add to the cut.
    changes = (_PLACED * np.eye(n, dtype=np.int16) - 2 * links).astype(np.int16)
    gains = degrees[None].astype(np.int16)  # a row for each set of one size
    cuts = np.zeros(1, np.int64)
    work = 0
    for _ in range(n):
        fits = (gains < _MOST_DEGREE) & (gains <= (highest_cut - cuts)[:, None])
        fits &= gains + surplus <= 2 * (width - cuts)[:, None]
        rows, vertices = _moves(gains, fits)
        if not len(rows):
            return
        work += len(rows) * n
        require(len(rows) * n <= _MOST_IN_LAYER and work <= _MOST_IN_ALL, "too many prefixes")
        cuts = cuts[rows] + gains[rows, vertices]
        gains = gains[rows] + changes[vertices]
    raise ValueError("an order fits within the width")


def _moves(gains: Any, fits: Any) -> tuple[Any, Any]:
    """A row and a vertex for each set of the next size.

    If a vertex fits and does not raise the cut, no other need be tried: gains only fall as a set
    grows, so placing it now raises no later cut.
    """
    is_free = fits & (gains <= 0)
    first_free = np.arange(gains.shape[1]) == is_free.argmax(axis=1)[:, None]
    rows, vertices = np.nonzero(np.where(is_free.any(axis=1)[:, None], first_free, fits))

    bits = np.packbits(gains >= _MOST_DEGREE, axis=1)
    sets = np.pad(bits, ((0, 0), (0, -bits.shape[1] % 8)))
    require(len(rows) * sets.shape[1] <= 8 * _MOST_IN_LAYER, "too many prefixes")
    sets = sets[rows]
    sets[np.arange(len(rows)), vertices // 8] |= (128 >> vertices % 8).astype(np.uint8)
    words = sets.view(np.uint64)
    ascending = np.lexsort(words.T)
    is_new = np.ones(len(rows), bool)
    is_new[1:] = (words[ascending[1:]] != words[ascending[:-1]]).any(axis=1)
    return rows[ascending[is_new]], vertices[ascending[is_new]]
