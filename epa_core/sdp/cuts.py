"""Single inequalities from (6) and (3), and the rules of section 5.1 for choosing them."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from epa_core.arrays import Floats
from epa_core.oracle import required_sums, separate


class Cut(NamedTuple):
    """A bound on the sum of D_ij over j in S, for one row i.

    With sign 1 it is an inequality of (6): at least |S| alpha(|S|). With sign -1 it is a sum of
    inequalities of (3): at most 2n²|S|. `members` holds one byte for each vertex, 1 if in S.
    """

    row: int
    members: bytes
    sign: int = 1


class CutPool:
    """The cuts in the master problem, and what is remembered of those that left."""

    def __init__(self, n: int) -> None:
        """Step 1 of Algorithm 2: for each row, the one set with |S| = n - 1."""
        everyone = ~np.eye(n, dtype=bool)
        # Each cut maps to the number of rounds since it was last important.
        self._idle = {Cut(i, everyone[i].tobytes()): 0 for i in range(n)}
        self._dropped: set[Cut] = set()

    @property
    def cuts(self) -> list[Cut]:
        return list(self._idle)

    def update(self, important: Sequence[bool], violated: Sequence[Cut]) -> int:
        """Step 3.1. Returns how many cuts are new.

        A cut stays if it was important in one of the last two rounds. One that was dropped and
        is violated again stays for good, so the rounds cannot cycle.
        """
        fresh = [cut for cut in violated if cut not in self._idle]
        for cut, matters in zip(self.cuts, important, strict=True):
            self._idle[cut] = 0 if matters else self._idle[cut] + 1
            if self._idle[cut] >= 2 and cut not in self._dropped:
                del self._idle[cut]
                self._dropped.add(cut)
        self._idle.update(dict.fromkeys(fresh, 0))
        return len(fresh)


def most_violated(distances: Floats, threshold: float) -> Iterator[Cut]:
    """For each row, the worst cuts of (6) in relative and in absolute terms, and one for (3).

    Relative violations up to `threshold` are passed over.
    """
    n = len(distances)
    nearest, shortfall = separate(distances)
    relative = shortfall / required_sums(n)
    shortfall[relative <= threshold] = 0
    for i in np.flatnonzero(shortfall.any(axis=1)):
        for last in sorted({relative[i].argmax(), shortfall[i].argmax()}):
            members = np.zeros(n, dtype=bool)
            members[nearest[i, : last + 1]] = True
            yield Cut(int(i), members.tobytes())
    too_far = distances > 2 * n**2 * (1 + threshold)
    for i in np.flatnonzero(too_far.any(axis=1)):
        yield Cut(int(i), too_far[i].tobytes(), sign=-1)
