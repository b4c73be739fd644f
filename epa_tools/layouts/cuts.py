"""The cuts of an order, and the two widths that are made of them."""

import numpy as np

from epa_core.arrays import Ints
from epa_core.graph import Graph
from epa_core.labelling import invert


def cuts(graph: Graph, order: Ints, modified: bool = False) -> Ints:
    """The edges over the gap after each place, or if `modified` strictly over the place itself."""
    first, last = spans(graph, order)
    opened = np.bincount(first + modified, minlength=graph.n)
    closed = np.bincount(last, minlength=graph.n)
    return (opened - closed).cumsum()


def cut_width(graph: Graph, order: Ints, modified: bool = False) -> int:
    """The cutwidth, or the modified cutwidth plus one, which is the bandwidth of a subdivision."""
    return int(cuts(graph, order, modified).max()) + modified


def cut_widths(graph: Graph, order: Ints, firsts: Ints, modified: bool = False) -> Ints:
    """That of each stretch of `order` that begins at a place in `firsts`."""
    return np.maximum.reduceat(cuts(graph, order, modified), firsts) + modified


def spans(graph: Graph, order: Ints) -> tuple[Ints, Ints]:
    """The places of the left end and of the right end of each edge."""
    tails, heads = invert(order)[graph.edges].T
    return np.minimum(tails, heads), np.maximum(tails, heads)
