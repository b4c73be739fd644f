"""What `minimize_bandwidth` found for its bound, put in the terms of the verifier."""

from typing import Any

import numpy as np
from scipy import sparse

from epa_core.graph import Graph
from epa_tools.bounds.counting import crowded_centre
from epa_tools.bounds.covering import Cover
from epa_tools.bounds.proof import Proof
from epa_tools.bounds.separation import SeparationBound
from epa_tools.bounds.sparse import SparseBound
from epa_tools.bounds.subsets import SubsetBound
from epa_tools.run import Bound


def certificate(name: str, graph: Graph, bound: Bound) -> bytes:
    """The `.npz` file of a bound on the bandwidth."""
    return bandwidth_proof(graph, bound).certificate(name, graph)


def bandwidth_proof(graph: Graph, bound: Bound) -> Proof:
    """`bound.vertices` are vertices of `graph`."""
    if bound.value == 0:
        return Proof("bandwidth", 0, "density", bound.vertices, {})
    edges = sparse.coo_array(graph.adjacency[bound.vertices][:, bound.vertices]).coords
    part = Graph.from_pairs(len(bound.vertices), np.column_stack(edges))
    argument, arrays = _argument(part, bound)
    return Proof("bandwidth", bound.value, argument, bound.vertices, arrays)


def _argument(part: Graph, bound: Bound) -> tuple[str, dict[str, Any]]:
    """The name of the verifier's check, and the arrays that it takes."""
    match bound.witness:
        case SubsetBound() as weights:
            return "weights", weights.arrays(part)
        case SeparationBound() as separation:
            return "separation", separation.arrays()
        case SparseBound() as inertia:
            return "inertia", inertia._asdict()
        case Cover() as cover:
            return "cover", cover._asdict()
        case np.ndarray() as splits:
            return "splits", {"splits": splits.astype(np.min_scalar_type(part.n))}
    if bound.source in ("degree", "alpha"):
        return "alpha", {"centre": np.array(crowded_centre(part, bound.value))}
    return bound.source, {}  # density and gamma need no arrays
