"""What is being solved: the paper's SDP on the sphere, or one like it for points on a line."""

from collections.abc import Callable
from typing import Any, NamedTuple

from epa_core.arrays import Floats
from epa_core.graph import Graph
from epa_core.oracle import increments
from epa_core.sdp.repair import repair_sphere


class Problem(NamedTuple):
    """All that the paper's SDP and the sharpened SDP differ in.

    Attributes
    ----------
    increments
        From n, the c_k whose partial sums constraint (6) asks of each row.
    on_sphere
        Whether the fixed constraints are (3) and (4), or the trace and the spread of all points.
    repair
        A nearby Y that has passed a check of every constraint, or None.
    constraints
        The class of its master problems, if that is not `Constraints`.
    """

    increments: Callable[[int], Floats]
    on_sphere: bool
    repair: Callable[[Graph, Floats], Floats | None]
    constraints: Any = None


SPHERE = Problem(increments, on_sphere=True, repair=repair_sphere)  # the paper's SDP
