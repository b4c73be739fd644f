"""What `epa solve` knows of each objective: one row."""

from typing import NamedTuple


class Row(NamedTuple):
    """How to call an objective, and what to report.

    Attributes
    ----------
    function
        Its name in `epa_tools`. It is imported only once the arguments are checked.
    flags
        Those of `SPECIAL_FLAGS` that it takes. One that takes "matrix" orders the rows: it is given
        the file's graph with its values, and its result has the rows' `indices`.
    members
        Attributes of its result that the JSON object has besides the usual ones.
    """

    function: str
    flags: tuple[str, ...]
    members: tuple[str, ...] = ()

    @property
    def orders_rows(self) -> bool:
        return "matrix" in self.flags


SPECIAL_FLAGS = ("plain", "certificate", "matrix", "picture")
OBJECTIVES = {
    "bandwidth": Row("minimize_bandwidth", SPECIAL_FLAGS, ("embedding",)),
    "cutwidth": Row("minimize_cutwidth", ("certificate", "matrix", "picture")),
    "edge-bandwidth": Row("minimize_edge_bandwidth", ("certificate",)),
    "topological-bandwidth": Row(
        "minimize_topological_bandwidth", ("certificate",), ("new_vertices", "subdivision")
    ),
    "weighted-bandwidth": Row(
        "minimize_weighted_bandwidth", SPECIAL_FLAGS, ("input_width", "embedding")
    ),
}
