"""The arguments that bound the bandwidth of every subdivision. `docs/layouts.md` has the proofs."""

from collections.abc import Callable
from typing import Any

import numpy as np

from epa_tools.verifier import cutwidth, require
from epa_tools.verifier.prefixes import lifted, require_no_order
from epa_tools.verifier.routing import checked_routing


def check_degree(graph: Any, width: int) -> None:
    """The neighbours of some vertex do not fit into the places within reach of it."""
    require(int(np.diff(graph.indptr).max()) > 2 * width, "every vertex fits")


def check_core(graph: Any, width: int) -> None:
    """Each edge of the first old vertex needs one of the `width` places after it."""
    require(int(np.diff(graph.indptr).min()) > width, "the least degree is too low")


def check_routing(graph: Any, width: int, **arrays: Any) -> None:
    """All traffic over a gap passes through at most `width` vertices before it."""
    routing = checked_routing(graph, **arrays)
    require(width * routing.vertex_load < routing.traffic, "no contradiction")


def check_middle_cut(graph: Any, width: int, **arrays: Any) -> None:
    """Some cut is larger than a band can hold: the i-th place of it has i edges over the gap."""
    degree = max(2, int(np.diff(graph.indptr).max()))
    low = min(width, degree)
    room = low * (low + 1) // 2 + (width - low) * degree  # the sum of min(i, degree)
    cutwidth.check_middle_cut(graph, room, **arrays)


def check_prefixes(graph: Any, width: int, kept: Any, lifts: Any) -> None:
    """In every order, `width` edges pass over some vertex.

    Up to degree three that rules the width out, by Makedon, Papadimitriou and Sudborough.
    """
    require(lifts.size == 0, "this argument takes no lifts")
    links = lifted(graph, kept, lifts)
    degrees = links.sum(axis=1)
    require(0 < degrees.max() <= 3, "the greatest degree must be 1, 2 or 3")
    require_no_order(links, 2 - degrees, width, highest_cut=graph.nnz)


ARGUMENTS: dict[str, Callable[..., None]] = {
    "degree": check_degree,
    "core": check_core,
    "routing": check_routing,
    "middle cut": check_middle_cut,
    "prefixes": check_prefixes,
}
