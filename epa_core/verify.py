"""Check SDP certificates exactly: `python epa_core/verify.py outputs/certificates/*.npz`.

This file stands alone. It needs only NumPy, and computes with Python's integers and fractions,
so nothing is rounded and nothing overflows. `docs/certificates.md` has the format and the proofs.
"""

import json
import sys
from fractions import Fraction
from itertools import accumulate
from pathlib import Path
from typing import Any

import numpy as np

ARRAYS = ("edges", "vectors", "weights", "pairs", "diagonal", "factor")


def require(condition: object, failure: str) -> None:
    if not condition:
        raise ValueError(failure)


def named_graph(name: str) -> tuple[int, list[list[int]]]:
    """The number of vertices and the sorted edges of a path, cycle, tree or caterpillar."""
    symbol, *words = name.split("_")
    sizes = [int(w.partition("x")[0]) for w in words for _ in range(int(w.partition("x")[2] or 1))]
    match symbol, sizes:
        case "P", [n]:
            edges = [[v - 1, v] for v in range(1, n)]
        case "C", [n]:
            edges = [[v - 1, v] for v in range(1, n)] + [[0, n - 1]]
        case "T", [arity, levels]:
            n = sum(arity**level for level in range(levels))
            edges = [[(v - 1) // arity, v] for v in range(1, n)]
        case "cat", _:
            parents = [*range(len(sizes) - 1), *(v for v, k in enumerate(sizes) for _ in range(k))]
            n, edges = len(parents) + 1, [[parent, v] for v, parent in enumerate(parents, 1)]
        case _:
            raise ValueError(f"unknown graph {name}")
    return n, sorted(edges)


def times_transpose(rows: Any) -> Any:
    """rows @ rows.T for a lower triangular matrix, at a sixth of the cost."""
    require(not np.triu(rows, 1).any(), "a factor is not lower triangular")
    product = np.zeros_like(rows)
    for j in range(len(rows)):
        product[j:, j] = product[j, j:] = rows[j:, : j + 1] @ rows[j, : j + 1]
    return product


def upper_bound(n: int, edges: Any, vectors: Any, scale: int) -> Fraction:
    """The longest edge of Y = VV'/scale² with its diagonal raised to n², if that Y is feasible."""
    y, radius = times_transpose(vectors), (n * scale) ** 2
    require((y.diagonal() <= radius).all(), "a vector is too long for constraint (4)")
    require((y >= 0).all(), "constraint (3) fails")
    distances = 2 * (radius - y)
    for i in range(n):
        for k, total in enumerate(accumulate(sorted(np.delete(distances[i], i))), 1):
            require(12 * total >= k * (k + 1) * (k + 2) * scale**2, "constraint (6) fails")
    return Fraction(max(distances[i, j] for i, j in edges), scale**2)


def lower_bound(
    n: int, edges: Any, weights: Any, pairs: Any, diagonal: Any, factor: Any, scale: int
) -> Fraction:
    """Weak duality, with lambda_min(S) bounded by Gershgorin's discs of S - FF'/scale²."""
    require(min(weights) >= 0 < sum(weights), "the edge weights are not nonnegative")
    slack = pairs + pairs.T
    for (i, j), weight in zip(edges, weights, strict=True):
        slack[i, j] = slack[j, i] = slack[i, j] - weight
    slack -= np.diag(slack.sum(axis=1) + diagonal)
    rest = slack * scale**2 - times_transpose(factor)
    least = min(rest[i, i] + abs(rest[i, i]) - sum(abs(rest[i])) for i in range(n))
    four_h = sum(
        entry * (k * (k + 1) if entry > 0 else 8 * n**2)
        for i in range(n)
        for k, entry in enumerate(sorted(np.delete(pairs[i], i), reverse=True), 1)
    )
    total = Fraction(four_h, 4) + n**2 * sum(diagonal) + Fraction(n**3 * least, scale**2)
    return Fraction(total, sum(weights))


def verify(path: Path) -> dict[str, Any]:
    """The certificate's claim, if it is proved. Raises an error if it is not."""
    with np.load(path, allow_pickle=False) as file:
        claim = json.loads(str(file["claim"]))
        require(claim["version"] == 1, f"unknown format version {claim['version']}")
        arrays = [file[name] for name in ARRAYS]
    require(all(array.dtype.kind == "i" for array in arrays), "an array is not of integers")
    n, named_edges = named_graph(claim["instance"])
    m = len(named_edges)
    shapes = [(m, 2), (n, n), (m,), (n, n), (n,), (n, n)]
    require([array.shape for array in arrays] == shapes, "an array has the wrong shape")
    edges, vectors, weights, pairs, diagonal, factor = (array.astype(object) for array in arrays)
    require(edges.tolist() == named_edges, f"the edges are not those of {claim['instance']}")

    lower, upper, excluded = (Fraction(claim[key]) for key in ("lower", "upper", "excludes"))
    attained = upper_bound(n, edges, vectors, int(claim["vector_scale"]))
    require(attained <= upper, "the embedding does not attain the upper bound")
    proved = lower_bound(n, edges, weights, pairs, diagonal, factor, int(claim["factor_scale"]))
    require(proved >= lower, "the dual point does not prove the lower bound")
    require(not lower <= excluded <= upper, "the disputed value lies inside the interval")
    return claim


def main(paths: list[str]) -> int:
    if not paths:
        print(__doc__)
        return 2
    failures = 0
    for path in map(Path, paths):
        try:
            claim = verify(path)
            print("{instance}: {lower} <= OPT_SDP <= {upper}, so not {excludes}".format(**claim))
        except Exception as error:  # whatever is wrong with a file, it proves nothing
            failures += 1
            print(f"{path}: REJECTED: {error}")
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
