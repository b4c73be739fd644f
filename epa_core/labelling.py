"""An ordering of the vertices, in the caller's own names."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from epa_core.arrays import Ints
from epa_core.graph import Graph


@dataclass(frozen=True, eq=False, repr=False)
class Labelling:
    """An ordering of a graph.

    Attributes
    ----------
    graph
        The graph, with its vertices numbered in the caller's order.
    indices
        Shape (n,): the number of the vertex at each position.
    """

    graph: Graph
    indices: Ints

    @property
    def order(self) -> Ints | list[Hashable]:
        """The caller's vertex at each position: `A[order][:, order]` is the banded matrix.

        An integer array for a matrix, and a list of labels for a labelled graph.
        """
        labels = self.graph.labels
        return self.indices.copy() if labels is None else [labels[v] for v in self.indices]

    @cached_property
    def position(self) -> Ints | dict[Hashable, int]:
        """`position[v]` is where vertex v stands, from 0: an array, or a dict by label."""
        labels = self.graph.labels
        position = invert(self.indices)
        return position if labels is None else dict(zip(labels, position.tolist(), strict=True))

    @cached_property
    def bandwidth(self) -> int:
        """The length of the longest edge, computed from the ordering."""
        return self.graph.bandwidth(invert(self.indices))


def invert(permutation: Ints) -> Ints:
    """Turn an order into positions, or positions into an order."""
    inverse = np.empty(len(permutation), dtype=np.int64)
    inverse[permutation] = np.arange(len(permutation))
    return inverse


def concatenate(graph: Graph, orders: Iterable[Ints]) -> Ints:
    """The orders of the components one after another, then the isolated vertices."""
    return np.concatenate([*orders, np.flatnonzero(graph.degrees == 0)])
