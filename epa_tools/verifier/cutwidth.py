"""The arguments that bound the cutwidth. `docs/layouts.md` has the proofs."""

from collections.abc import Callable
from typing import Any

import numpy as np

from epa_tools.verifier import all_below, require
from epa_tools.verifier.definite import require_definite, require_dense_fits
from epa_tools.verifier.prefixes import lifted, require_no_order
from epa_tools.verifier.routing import checked_routing

_HEAVIEST = 2**25  # its square is the largest term
_LARGEST_TERM = 2**50  # of an entry of the middle cut's matrix, so that their sum is exact


def check_degree(graph: Any, width: int) -> None:
    """The edges of some vertex do not fit into the two gaps beside it."""
    require(int(np.diff(graph.indptr).max()) > 2 * width, "every vertex fits")


def check_core(graph: Any, width: int) -> None:
    """With least degree k, the first j vertices have at least j(k + 1 - j) edges out."""
    least = int(np.diff(graph.indptr).min())
    require((least + 1) ** 2 // 4 > width, "the least degree is too low")


def check_routing(graph: Any, width: int, **arrays: Any) -> None:
    """So few edges cannot carry the traffic that crosses some gap."""
    routing = checked_routing(graph, **arrays)
    require(width * routing.edge_load < routing.traffic, "no contradiction")


def check_middle_cut(
    graph: Any, width: int, weights: Any, multipliers: Any, price: Any, scale: Any
) -> None:
    """M = scale L + price ww' - Diag u is positive definite, but x'Mx <= 0 at the halving gap."""
    n = graph.shape[0]
    require_dense_fits(n)
    shapes = (weights.shape, multipliers.shape, price.shape, scale.shape)
    require(shapes == ((n,), (n,), (), ()), "the arrays do not fit")
    price = int(price)
    scale = int(scale)
    require(all_below(weights, _HEAVIEST) and price >= 0 and scale > 0, "a weight is out of range")
    heaviest = int(weights.max())
    terms = (scale * n, price * max(heaviest, 1) ** 2, *map(abs, multipliers.tolist()))
    require(max(terms) < _LARGEST_TERM, "the weights are too large")

    # The two sides of that gap differ by at most one weight, and have the parity of the total.
    imbalance = heaviest - (heaviest - sum(weights.tolist())) % 2
    at_most = 4 * scale * width + price * imbalance**2 - sum(multipliers.tolist())
    require(at_most <= 0, "no contradiction")
    laplacian = np.diag(np.diff(graph.indptr).astype(np.int64)) - graph.toarray()
    matrix = scale * laplacian + price * np.outer(weights, weights) - np.diag(multipliers)
    require_definite(matrix, "the matrix is not positive definite")


def check_prefixes(graph: Any, width: int, kept: Any, lifts: Any) -> None:
    """No order of the kept vertices is within the width, with their other edges counted too."""
    links = lifted(graph, kept, lifts)
    surplus = np.diff(graph.indptr)[kept] - links.sum(axis=1)
    require_no_order(links, surplus, width, highest_cut=width)


ARGUMENTS: dict[str, Callable[..., None]] = {
    "degree": check_degree,
    "core": check_core,
    "routing": check_routing,
    "middle cut": check_middle_cut,
    "prefixes": check_prefixes,
}
