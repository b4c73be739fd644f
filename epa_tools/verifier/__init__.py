"""The independent check of a bound. It imports nothing from the rest of the project.

`archive.py` reads a certificate, and `claims.py` hands it to the argument that it names. Each
objective has a module with its table of arguments. `docs/certificates.md` has the proofs.
"""

from typing import Any

import numpy as np


def require(condition: object, failure: str) -> None:
    """State what must hold, never what must not: a comparison with NaN is then a failure."""
    if not condition:
        raise ValueError(failure)


def all_below(numbers: Any, end: int) -> bool:
    """Whether all lie in range(end). NumPy would take a negative index from the other end."""
    return bool(((numbers >= 0) & (numbers < end)).all())


def subgraph(graph: Any, vertices: Any) -> Any:
    """The sparse matrix on these vertices, numbered in their order, with its rows sorted."""
    is_list = vertices.ndim == 1 and all_below(vertices, graph.shape[0])
    require(is_list and len(np.unique(vertices)) == len(vertices), "bad vertices")
    return graph[vertices][:, vertices].sorted_indices()
