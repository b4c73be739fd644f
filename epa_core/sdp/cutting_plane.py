"""Algorithm 2: solve the SDP with a changing handful of the inequalities (6)."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from epa_core.arrays import Floats
from epa_core.oracle import squared_distances
from epa_core.sdp.certificate import Dual
from epa_core.sdp.cuts import Cut, CutPool, most_violated
from epa_core.sdp.interval import Interval

MAX_ROUNDS = 200


class Relaxation(NamedTuple):
    """A master's answer: Y, the dual point, and for each cut whether it is important."""

    gram: Floats
    dual: Dual
    important: Sequence[bool]


# Solves the SDP with the given cuts in place of (3) and (6), to about the given relative gap.
# None means that it failed.
Master = Callable[[Sequence[Cut], float], Relaxation | None]


def cutting_plane(master: Master, interval: Interval) -> None:
    """Algorithm 2, until `interval` is closed or no round can narrow it."""
    pool = CutPool(interval.graph.n)  # step 1
    accuracy, finest = 0.1, interval.tol / 4
    for _ in range(MAX_ROUNDS):
        relaxation = master(pool.cuts, accuracy)  # steps 2 and 3.2
        if relaxation is None:
            return
        interval.offer(relaxation.gram, relaxation.dual)
        if interval.closed:  # step 3: the repaired Y is feasible, and as good as asked for
            return
        violated = most_violated(squared_distances(relaxation.gram), interval.tol / 10)
        added = pool.update(relaxation.important, list(violated))  # step 3.1
        if not added and accuracy <= finest:
            return
        # A round whose cuts are about to change is not worth solving exactly.
        accuracy = max(finest, min(accuracy, interval.gap / 10) if added else accuracy / 10)
