"""Check lower bounds: `python -m epa_tools.verifier MATRICES FILE.npz ...`.

MATRICES is the folder with the Matrix Market files. Stored zeros count as edges.
`docs/certificates.md` has the format and the proofs.
"""

import math
import sys
from collections.abc import Callable
from importlib import import_module
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from epa_tools.verifier import require, subgraph
from epa_tools.verifier.archive import read as read
from epa_tools.verifier.matrices import magnitudes
from epa_tools.verifier.matrices import pattern as pattern

# Each has a module of its name, with a table `ARGUMENTS`. None is smaller on a graph than on a
# subgraph of it, so an argument may speak of a subgraph.
OBJECTIVES = (
    "bandwidth",
    "cutwidth",
    "edge-bandwidth",
    "topological-bandwidth",
    "weighted-bandwidth",
)
WEIGHTED = "weighted-bandwidth"  # it alone reads the values, and has bounds that are not whole


class AnotherMatrixError(ValueError):
    """The certificate speaks of other numbers of vertices and edges: `claimed_size`."""

    claimed_size: tuple[int, int]


def verify(
    path: Path | BinaryIO, matrices: Path, objective: str | None = "bandwidth"
) -> dict[str, Any]:
    """The certificate's claim, if it is proved and is about `objective`. None accepts any."""
    claim, arrays = read(path)
    name = claim["name"]
    is_name = isinstance(name, str) and name.isprintable() and Path(name).name == name
    require(is_name, "the name is not that of a matrix")
    file = matrices / f"{name}.mtx"
    whole = magnitudes(file) if claim["objective"] == WEIGHTED else pattern(file)
    try:
        check(claim, arrays, whole, objective)
    except AnotherMatrixError as error:
        require(
            _size(magnitudes(file)) != error.claimed_size,
            f"{error}. It does not count the stored zeros as edges, and this script does: "
            "use `epa verify`, or make the certificate with --keep-zeros",
        )
        raise
    return claim


def check(
    claim: dict[str, Any], arrays: dict[str, Any], whole: Any, objective: str | None = "bandwidth"
) -> None:
    """Raise `ValueError` unless the claim is about `objective`, and holds for the graph `whole`.

    That is a symmetric sparse matrix with an empty diagonal. None accepts any objective.
    """
    require_objective(claim, objective)
    _require_same_size(claim, whole)
    argument = _argument(claim)
    bound = _bound(claim, whole)
    members = dict(arrays)
    graph = subgraph(whole, members.pop("vertices"))
    if bound == 0:
        return
    require(graph.nnz, "the subgraph has no edges")
    if claim["objective"] == WEIGHTED:
        require((np.isfinite(graph.data) & (graph.data > 0)).all(), "a weight is not finite")
        width = bound  # every smaller width is to be ruled out
    else:
        graph = graph.astype(bool).astype(np.int64)
        width = bound - 1
    try:
        argument(graph, width, **members)
    except (TypeError, IndexError, OverflowError) as error:
        raise ValueError(f"the arrays do not fit the argument {claim['argument']}") from error


def require_objective(claim: dict[str, Any], objective: str | None) -> None:
    """A proof for one objective must never pass for another."""
    named = claim["objective"]
    require(named in OBJECTIVES, f"unknown objective {named!r}")
    if objective is not None:
        other = f"the certificate is for the objective {named!r}, and {objective!r} was asked for"
        require(named == objective, other)


def _require_same_size(claim: dict[str, Any], whole: Any) -> None:
    require(type(claim["n"]) is type(claim["m"]) is int, "n and m must be whole numbers")
    n, m = _size(whole)
    if (n, m) != (claim["n"], claim["m"]):
        error = AnotherMatrixError(
            f"the matrix is another one: it has {n} vertices and {m} edges, "
            f"and the certificate speaks of {claim['n']} and {claim['m']}"
        )
        error.claimed_size = claim["n"], claim["m"]
        raise error


def _size(graph: Any) -> tuple[int, int]:
    return graph.shape[0], graph.nnz // 2


def _argument(claim: dict[str, Any]) -> Callable[..., None]:
    """The check that the claim names, from its objective's own table."""
    module = import_module(f"epa_tools.verifier.{claim['objective'].replace('-', '_')}")
    arguments: dict[str, Callable[..., None]] = module.ARGUMENTS
    name = claim["argument"]
    require(isinstance(name, str) and name in arguments, f"unknown argument {name!r}")
    return arguments[name]


def _bound(claim: dict[str, Any], whole: Any) -> Any:
    """The claimed bound, in a range in which the arguments can compute with it."""
    bound = claim["bound"]
    if claim["objective"] == WEIGHTED:
        in_range = type(bound) is float and 0 <= bound < math.inf
    else:
        # Each of the other objectives is at most the number of edges.
        in_range = type(bound) is int and 0 <= bound <= whole.nnz // 2
    require(in_range, "the bound is out of range")
    return bound


def main(arguments: list[str]) -> int:
    if len(arguments) < 2:
        print(__doc__)
        return 2
    matrices, *paths = map(Path, arguments)
    failures = 0
    for path in paths:
        try:
            claim = verify(path, matrices, objective=None)
            print("{name}: {objective} >= {bound}".format(**claim), flush=True)
        except Exception as error:  # whatever is wrong with a file, it proves nothing
            failures += 1
            print(f"{path}: REJECTED: {error}")
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
