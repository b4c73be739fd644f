"""The edges and cuts that the low-rank solver holds, and what it remembers of each."""

from collections.abc import Sequence
from itertools import compress

import numpy as np
from numpy.typing import NDArray

from epa_core.arrays import Floats
from epa_core.graph import Graph
from epa_core.sdp.cutting.cuts import Cut, Inequality, whole_rows
from epa_core.sdp.cutting.edges import NEW_EDGES, first_edges, overlong_edges

_IDLE_STEPS = 4  # without a multiplier, after which a cut leaves; a single one may be chance
# A constraint's penalty doubles in a step in which it lags, and halves in about four others.
_BOOST = 2
_DECAY = 0.83
_MOST_BOOST = 100  # penalties that differ much more undo the preconditioner


class WorkingSet:
    """Each array has an entry for each edge that is held, and then for each cut.

    Attributes
    ----------
    graph, edges
        The graph of the edges that are held, and their numbers in the whole one. These are all
        edges, unless they are scaled: most are then too light to bind, and come in lazily.
    cuts
        The n whole rows, which always stay, and the cuts that the oracle has added.
    multipliers
        y. The constraints are relative ones, so the edges' sum to 1, as the cuts' will.
    boosts
        The factor by which each penalty is raised.
    """

    def __init__(self, whole: Graph) -> None:
        self._whole = whole
        self.edges = np.union1d(*first_edges(whole)) if whole.is_scaled else np.arange(whole.m)
        self.graph = whole.with_edges(self.edges)
        n, m = self.graph.n, self.graph.m
        self.cuts = whole_rows(n)
        self.multipliers = np.append(np.full(m, 1 / m), np.full(n, 1 / n))
        self.boosts = np.ones(m + n)
        self._idle = np.zeros(m + n)  # steps since each last had a multiplier

    @property
    def inequalities(self) -> list[Inequality]:
        return [*self.edges.tolist(), *self.cuts]

    def on_all_edges(self, weights: Floats) -> Floats:
        """Weights for the whole graph, with zero for the edges that are not held."""
        padded = np.zeros(self._whole.m)
        padded[self.edges] = weights
        return padded

    def boost(self, lagging: NDArray[np.bool_]) -> None:
        """Raise the penalties that `lagging` marks, and let the others fall back."""
        self.boosts = np.clip(self.boosts * np.where(lagging, _BOOST, _DECAY), 1, _MOST_BOOST)

    def exchange_cuts(self, violated: Sequence[Cut]) -> None:
        """Drop the cuts that have long been idle, and add the violated ones."""
        n, m = self.graph.n, self.graph.m
        self._idle = np.where(self.multipliers > 0, 0, self._idle + 1)
        stays = self._idle < _IDLE_STEPS
        stays[: m + n] = True
        kept = list(compress(self.cuts, stays[m:]))
        self.cuts = list(dict.fromkeys([*kept, *violated]))  # without repeats
        at_end = (0, len(self.cuts) - len(kept))
        self.multipliers = np.pad(self.multipliers[stays], at_end)
        self.boosts = np.pad(self.boosts[stays], at_end, constant_values=1)
        self._idle = np.pad(self._idle[stays], at_end)

    def add_overlong_edges(self, distances: Floats, b: float) -> None:
        """An edge that has come in never leaves."""
        if self.graph.m == self._whole.m:
            return
        new = np.setdiff1d(overlong_edges(self._whole, distances, b, NEW_EDGES), self.edges)
        places = np.searchsorted(self.edges, new)
        self.edges = np.insert(self.edges, places, new)
        self.graph = self._whole.with_edges(self.edges)
        self.multipliers = np.insert(self.multipliers, places, 0)
        self.boosts = np.insert(self.boosts, places, 1)
        self._idle = np.insert(self._idle, places, 0)
