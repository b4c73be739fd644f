"""Check SDP certificates exactly: `python epa_core/verify.py outputs/certificates/*.npz`.

This file stands alone. It needs only NumPy, and computes with Python's integers and fractions,
so nothing is rounded and nothing overflows. `docs/certificates.md` has the format and the proofs.
"""

import json
import re
import sys
from fractions import Fraction
from itertools import accumulate
from pathlib import Path
from typing import Any

import numpy as np

ARRAYS = ("edges", "vectors", "weights", "pairs", "diagonal", "factor")
INSTANCE = r"(P|C|T|cat)(_[0-9]+(x[0-9]+)?)+"
NUMBER = r"-?[0-9]+(/[0-9]+|(\.[0-9]*)?([eE][-+]?[0-9]{1,3})?)"


def require(condition: object, failure: str) -> None:
    if not condition:
        raise ValueError(failure)


def named_edges(name: str, n: int) -> list[list[int]]:
    """The sorted edges of a path, cycle, tree or caterpillar, which must have n vertices."""
    require(re.fullmatch(INSTANCE, name), f"unknown graph {name!r}")
    wrong_size = f"{name} does not have the {n} vertices of the arrays' shape"
    symbol, *words = name.split("_")
    sizes: list[int] = []
    for word in words:
        size, _, repeats = word.partition("x")
        # The name is held to the arrays before anything of its size is built.
        require(int(size) <= n and len(sizes) + int(repeats or 1) <= n, wrong_size)
        sizes += [int(size)] * int(repeats or 1)
    match symbol, sizes:
        case "P", [length]:
            require(length == n, wrong_size)
            edges = [[v - 1, v] for v in range(1, n)]
        case "C", [length] if length >= 3:
            require(length == n, wrong_size)
            edges = [[v - 1, v] for v in range(1, n)] + [[0, n - 1]]
        case "T", [arity, levels] if arity >= 2:
            require((arity**levels - 1) // (arity - 1) == n, wrong_size)
            edges = [[(v - 1) // arity, v] for v in range(1, n)]
        case "cat", hairs:
            require(len(hairs) + sum(hairs) == n, wrong_size)
            owners = [v for v, count in enumerate(hairs) for _ in range(count)]
            parents = [*range(len(hairs) - 1), *owners]
            edges = [[parent, v] for v, parent in enumerate(parents, 1)]
        case _:
            raise ValueError(f"unknown graph {name!r}")
    return sorted(edges)


def exact(text: object) -> Fraction:
    """A number of the claim. A JSON number would be rounded, and printed as another one."""
    require(isinstance(text, str) and re.fullmatch(NUMBER, text), f"{text!r} is no decimal string")
    return Fraction(str(text))


def times_transpose(rows: Any) -> Any:
    """rows @ rows.T for a lower triangular matrix, at a sixth of the cost."""
    require(not np.triu(rows, 1).any(), "a factor is not lower triangular")
    product = np.zeros_like(rows)
    for j in range(len(rows)):
        product[j:, j] = product[j, j:] = rows[j:, : j + 1] @ rows[j, : j + 1]
    return product


def upper_bound(n: int, edges: Any, vectors: Any, scale: int) -> Fraction:
    """The longest edge of Y = VV'/scale² with its diagonal raised to n², if that Y is feasible."""
    y = times_transpose(vectors)
    radius = (n * scale) ** 2  # squared
    require((y.diagonal() <= radius).all(), "a vector is too long for constraint (4)")
    require((y >= 0).all(), "constraint (3) fails")
    distances = 2 * (radius - y)
    for i in range(n):
        ascending = sorted(np.delete(distances[i], i))
        for k, total in enumerate(accumulate(ascending), 1):
            require(12 * total >= k * (k + 1) * (k + 2) * scale**2, "constraint (6) fails")
    return Fraction(max(distances[i, j] for i, j in edges), scale**2)


def lower_bound(
    n: int, edges: Any, weights: Any, pairs: Any, diagonal: Any, factor: Any, scale: int
) -> Fraction:
    """Weak duality, with lambda_min(S) bounded by Gershgorin's discs of S - FF'/scale²."""
    require((weights >= 0).all(), "the edge weights are not nonnegative")
    require(sum(weights) > 0, "the edge weights are all zero")
    slack = pairs + pairs.T
    for (i, j), weight in zip(edges, weights, strict=True):
        slack[i, j] = slack[j, i] = slack[i, j] - weight
    slack -= np.diag(slack.sum(axis=1) + diagonal)
    rest = slack * scale**2 - times_transpose(factor)
    least = min(rest[i, i] - sum(abs(np.delete(rest[i], i))) for i in range(n))
    four_h = 0
    for i in range(n):
        descending = sorted(np.delete(pairs[i], i), reverse=True)
        for k, entry in enumerate(descending, 1):
            four_h += entry * (k * (k + 1) if entry > 0 else 8 * n**2)  # from (6), or from (3)
    total = Fraction(four_h, 4) + n**2 * sum(diagonal) + Fraction(n**3 * least, scale**2)
    return Fraction(total, sum(weights))


def read(path: Path) -> tuple[dict[str, Any], list[Any]]:
    """The claim, and the `ARRAYS` in Python's integers, once they fit the graph that it names."""
    with np.load(path, allow_pickle=False) as file:
        claim = json.loads(str(file["claim"]))
        require(claim["version"] == 1, f"unknown format version {claim['version']!r}")
        arrays = [file[name] for name in ARRAYS]
    require(all(array.dtype.kind == "i" for array in arrays), "an array is not of integers")
    for key in ("vector_scale", "factor_scale"):
        require(type(claim[key]) is int and claim[key] > 0, f"{key} is not a positive integer")
    n = arrays[ARRAYS.index("diagonal")].size
    edges = named_edges(claim["instance"], n)
    m = len(edges)
    shapes = [(m, 2), (n, n), (m,), (n, n), (n,), (n, n)]
    require([array.shape for array in arrays] == shapes, "an array has the wrong shape")
    require(m > 0, "the graph has no edges")
    require(arrays[0].tolist() == edges, f"the edges are not those of {claim['instance']}")
    return claim, [array.astype(object) for array in arrays]


def verify(path: Path) -> dict[str, Any]:
    """The certificate's claim, if it is proved. Raises an error if it is not."""
    claim, (edges, vectors, weights, pairs, diagonal, factor) = read(path)
    n = len(diagonal)
    lower, upper, excluded = (exact(claim[key]) for key in ("lower", "upper", "excludes"))
    attained = upper_bound(n, edges, vectors, claim["vector_scale"])
    require(attained <= upper, "the embedding does not attain the upper bound")
    proved = lower_bound(n, edges, weights, pairs, diagonal, factor, claim["factor_scale"])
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
