"""Check lower bounds on bandwidths: `python epa_core/verify_bounds.py MATRICES FILE.npz ...`.

MATRICES is the folder with the Matrix Market files. This file imports nothing from the project.
`docs/certificates.md` has the format and the proofs.
"""

import json
import sys
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from numba import njit
from scipy import io, sparse


def require(condition: object, failure: str) -> None:
    if not condition:
        raise ValueError(failure)


def pattern(file: Path) -> Any:
    """The stored entries of A + A' off the diagonal, zeros included."""
    matrix = sparse.coo_array(io.mmread(file))
    apart = matrix.row != matrix.col
    ones = sparse.csr_array(
        (np.ones(apart.sum()), (matrix.row[apart], matrix.col[apart])), matrix.shape
    )
    return ones + ones.T


def check_weights(graph: Any, width: int, ends: Any, sets: Any, set_weights: Any) -> None:
    """The weighted edges are too short, at this width, to spread the sets as a line must."""
    n, sizes = graph.shape[0], sets.sum(axis=1).tolist()
    require(sets.shape == (len(set_weights), n) and np.isin(sets, (0, 1)).all(), "bad sets")
    require(ends.shape == (graph.nnz,), "the weights do not fit the edges")
    require(min(ends.min(), set_weights.min()) >= 0, "a weight is negative")
    weighted = list(zip(set_weights.tolist(), sizes, strict=True))
    require(
        sum(ends.tolist()) + sum(w * s for w, s in weighted) < 2**51, "the weights are too large"
    )

    at_most = sum(
        weight * max(width - j // 2, 0) ** 2
        for star in np.split(ends, graph.indptr[1:-1])
        for j, weight in enumerate(sorted(star.tolist(), reverse=True))
    )
    require(12 * at_most < sum(w * s**2 * (s**2 - 1) for w, s in weighted), "no contradiction")

    half = sparse.csr_array((ends, graph.indices, graph.indptr), graph.shape).toarray()
    slack = (sets.T * set_weights) @ sets - half - half.T
    slack -= np.diag(slack.sum(axis=1))
    # Its rows sum to zero, so adding a constant makes it definite only if it was semidefinite.
    slack += abs(int(slack.trace())) // n**2 + 1
    # These integers are exact as floats. Cholesky's backward error is within a quarter of `shift`.
    shift = 4 * (n + 1) * abs(int(slack.trace())) // 2**53 + 1
    try:
        np.linalg.cholesky(slack - shift * np.eye(n))
    except np.linalg.LinAlgError:
        raise ValueError("the slack matrix is not semidefinite") from None


def check_splits(graph: Any, width: int, splits: Any) -> None:
    """Replay the search. Whatever the splits, its branches cover all orderings."""
    n = graph.shape[0]
    require(splits.ndim == 2 and ((splits >= 0) & (splits < n)).all(), "bad splits")

    def alive(*branches: Any) -> list[Any]:
        return [last for last in branches if consistent(graph.indptr, graph.indices, width, last)]

    # last[0, v] is the last position open to v, and last[1, v] the same in the mirror image.
    branches = alive(np.full((2, n), n - 1))
    for v, p in splits.tolist():
        require(branches, "there are more splits than branches")
        early = branches.pop()
        late = early.copy()
        # If the windows are symmetric, `early` stands for its mirror image too.
        sides = [0, 1] if np.array_equal(*early) else [1]
        late[sides, v] = np.minimum(late[sides, v], n - 2 - p)
        early[0, v] = min(early[0, v], p)
        branches += alive(late, early)
    require(not branches, "a branch is left open")


@njit
def consistent(starts: Any, neighbours: Any, width: int, last: Any) -> bool:
    """Narrow the windows in place, until they stop changing or cannot be met."""
    n, total = last.shape[1], -1
    while last.sum() != total:
        total = last.sum()
        for side in range(2):
            own, mirror = last[side], last[1 - side]
            if (own + mirror).min() < n - 1:
                return False
            order, due = np.empty(n, np.int64), np.bincount(own, minlength=n).cumsum()
            slots, taken = due.copy(), np.zeros(n + 1, np.int64)
            for h in range(n):  # due[h] vertices must stand at or before h
                if due[h] > h + 1:
                    return False
                taken[h + 1] = h + 1 if due[h] == h + 1 else taken[h]
            for v in range(n):
                mirror[v] = min(mirror[v], n - 1 - taken[own[v]])
                slots[own[v]] -= 1
                order[slots[own[v]]] = v
            # If seen[v] + 1 neighbours stand by latest[v], the first stands seen[v] places earlier.
            seen, latest = np.zeros(n, np.int64), np.zeros(n, np.int64)
            for u in order:
                for v in neighbours[starts[u] : starts[u + 1]]:
                    latest[v] = max(latest[v], own[u])
                    own[v] = min(own[v], latest[v] - seen[v] + width)
                    seen[v] += 1
    return True


def verify(path: Path | BinaryIO, matrices: Path) -> dict[str, Any]:
    """The certificate's claim, if it is proved. Raises an error if it is not."""
    with np.load(path, allow_pickle=False) as file:
        claim = json.loads(str(file["claim"]))
        require(claim["version"] == 1, f"unknown format version {claim['version']}")
        arrays = {
            name: file[name].astype(np.int64, casting="safe") for name in set(file) - {"claim"}
        }
    require(Path(claim["name"]).name == claim["name"], "the name is not that of a matrix")
    whole = pattern(matrices / f"{claim['name']}.mtx")
    n, bound, vertices = whole.shape[0], claim["bound"], arrays.pop("vertices")
    require([n, whole.nnz // 2] == [claim["n"], claim["m"]], "the matrix is another one")
    require(isinstance(bound, int) and 0 < bound < n, "the bound is out of range")
    require(len(set(vertices.tolist()) & set(range(n))) == len(vertices), "bad vertices")
    graph = whole[vertices][:, vertices].sorted_indices()
    if "splits" in arrays:
        check_splits(graph, bound - 1, **arrays)
    else:
        check_weights(graph, bound - 1, **arrays)
    return claim


def main(arguments: list[str]) -> int:
    if len(arguments) < 2:
        print(__doc__)
        return 2
    matrices, *paths = map(Path, arguments)
    failures = 0
    for path in paths:
        try:
            print("{name}: bandwidth >= {bound}".format(**verify(path, matrices)), flush=True)
        except Exception as error:  # whatever is wrong with a file, it proves nothing
            failures += 1
            print(f"{path}: REJECTED: {error}")
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
