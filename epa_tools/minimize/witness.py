"""Certificates of lower bounds: writing them, and handing them to the independent verifier."""

import os
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np
from scipy import linalg, sparse

from epa_core.graph import Graph
from epa_core.sdp.certificate import edge_laplacian
from epa_tools.bounds.counting import crowded_centre
from epa_tools.bounds.covering import Cover
from epa_tools.bounds.proof import Proof
from epa_tools.bounds.separation import SeparationBound
from epa_tools.bounds.sparse import SparseBound
from epa_tools.bounds.subsets import SubsetBound
from epa_tools.files import write_atomically
from epa_tools.inputs import GraphSource, load
from epa_tools.minimize.driver import MinimizeResult
from epa_tools.minimize.record import Bound
from epa_tools.verifier import claims

_SCALE = 2**48
_MARGIN = 5e-5  # taken off the sets' weights, so that the slack matrix is safely semidefinite


def save_certificate(result: Any, path: str | os.PathLike[str], name: str = "graph") -> float:
    """Write the proof of a result's lower bound as an `.npz` file, and return the bound proved.

    The result may be that of any objective. The bound is `result.lower_bound`, unless that has no
    compact proof. `python -m epa_tools.verifier` looks for the matrix in `name.mtx`.
    """
    proof = proof_of(result)
    write_atomically(Path(path), proof.certificate(name, result.graph))
    return proof.bound


def proof_of(result: Any) -> Proof:
    """The proof that the certificate of this result holds."""
    if isinstance(result, MinimizeResult):
        return bandwidth_proof(result.graph, result.proof)
    proof: Proof = result.certified()
    return proof


def verify_certificate(
    path: str | os.PathLike[str], graph: GraphSource, objective: str = "bandwidth"
) -> float:
    """The lower bound on this objective of `graph` that the file proves.

    The vertices must come in the same order as when the certificate was made. `objective` is
    spelt as for `epa solve`. A bound on another objective is refused, so that none is mistaken.

    Raises
    ------
    ValueError
        With the reason, if the file is damaged, is about another graph or objective, or proves
        nothing.
    """
    bound: float = verified_claim(path, graph, objective.replace("_", "-"))["bound"]
    return bound


def verified_claim(
    path: str | os.PathLike[str], graph: GraphSource, objective: str | None = None
) -> dict[str, Any]:
    """As `verify_certificate`, but the whole claim. It may be about any objective by default."""
    claim, arrays = claims.read(path)
    claims.require_objective(claim, objective)
    if claim["objective"] == claims.WEIGHTED:
        matrix = import_module("epa_tools.weighted.weights").magnitudes(graph)
    else:
        matrix = load(graph).adjacency
    claims.check(claim, arrays, matrix, objective)
    return claim


def certificate(name: str, graph: Graph, bound: Bound) -> bytes:
    """The `.npz` file of a bound on the bandwidth."""
    return bandwidth_proof(graph, bound).certificate(name, graph)


def bandwidth_proof(graph: Graph, bound: Bound) -> Proof:
    """The bound in the verifier's terms. `bound.vertices` are vertices of `graph`."""
    if bound.value == 0:
        return Proof("bandwidth", 0, "density", bound.vertices, {})
    edges = sparse.coo_array(graph.adjacency[bound.vertices][:, bound.vertices]).coords
    part = Graph.from_pairs(len(bound.vertices), np.column_stack(edges))
    argument, arrays = _argument(part, bound)
    return Proof("bandwidth", bound.value, argument, bound.vertices, arrays)


def _argument(part: Graph, bound: Bound) -> tuple[str, dict[str, Any]]:
    """The name of the verifier's check, and the arrays that it takes."""
    if isinstance(bound.witness, SubsetBound):
        return "weights", _whole_weights(part, bound.witness)
    if isinstance(bound.witness, SeparationBound):
        return "separation", bound.witness.arrays()
    if isinstance(bound.witness, SparseBound | Cover):
        return "cover" if isinstance(bound.witness, Cover) else "inertia", bound.witness._asdict()
    if bound.witness is not None:
        return "splits", {"splits": bound.witness.astype(np.min_scalar_type(part.n))}
    if bound.source in ("degree", "alpha"):
        return "alpha", {"centre": np.array(crowded_centre(part, bound.value))}
    return bound.source, {}


def _whole_weights(graph: Graph, proved: SubsetBound) -> dict[str, Any]:
    ends, sets = np.ceil(proved.ends * _SCALE / proved.ends.sum()), proved.sets
    edges = edge_laplacian(graph, np.bincount(graph.edge_at, ends).astype(float))
    cliques = (sets.T * proved.set_weights) @ sets
    cliques = np.diag(cliques.sum(axis=1)) - cliques
    largest = linalg.eigvalsh(cliques, edges + edges.trace() / graph.n**2)[-1]
    return {
        "ends": ends.astype(np.int64),
        "sets": sets.astype(np.int8),
        "set_weights": (proved.set_weights * (1 - _MARGIN) / largest).astype(np.int64),
    }
