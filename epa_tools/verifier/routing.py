"""Check a routing, in integers: traffic that crosses some gap of every order, and its loads."""

from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from epa_tools.verifier import all_below, require

_LIMIT = 2**30  # on each number, and on how many there are, so that no sum or product passes 2^62


class Routing(NamedTuple):
    """Each figure is twice the true one, which keeps it whole."""

    traffic: int  # over some gap of every order
    edge_load: int  # the greatest
    vertex_load: int  # the greatest, with what begins or ends there


def edge_list(graph: Any) -> tuple[Any, Any]:
    """The smaller and the larger end of each edge, in ascending order of the pair."""
    tails, heads = sparse.coo_array(graph).coords
    tails, heads = tails[tails < heads], heads[tails < heads]
    ascending = np.lexsort((heads, tails))
    return tails[ascending].astype(np.int64), heads[ascending].astype(np.int64)


def checked_routing(graph: Any, weights: Any, sources: Any, amounts: Any, flows: Any) -> Routing:
    """Source k must deliver `amounts[k] * weights[v]` to each other vertex v.

    `flows[k, e]` is its flow along edge e, from the smaller end to the larger.
    """
    n = graph.shape[0]
    tails, heads = edge_list(graph)
    require(sources.ndim == 1 and len(sources) and all_below(sources, n), "bad sources")
    require(len(np.unique(sources)) == len(sources), "a source is named twice")
    shapes = (weights.shape, amounts.shape, flows.shape)
    require(shapes == ((n,), sources.shape, (len(sources), len(tails))), "the arrays do not fit")
    require(all_below(weights, _LIMIT) and all_below(amounts, _LIMIT), "a weight is out of range")
    in_range = flows.size < _LIMIT and flows.min() > -_LIMIT and flows.max() < _LIMIT
    require(in_range, "a flow is out of range")

    edge_loads = np.zeros(len(tails), np.int64)
    vertex_loads = np.zeros(n, np.int64)
    for source, amount, flow in zip(sources, amounts, flows, strict=True):
        arriving = np.zeros(n, np.int64)
        np.add.at(arriving, heads, flow)
        np.subtract.at(arriving, tails, flow)
        is_served = (arriving == amount * weights) | (np.arange(n) == source)
        require(is_served.all(), f"the flow from vertex {source} does not deliver its amounts")
        edge_loads += np.abs(flow)
        vertex_loads += np.abs(arriving)
    # Twice the larger of inflow and outflow is their sum plus their difference.
    np.add.at(vertex_loads, tails, edge_loads)
    np.add.at(vertex_loads, heads, edge_loads)

    everything = sum(amounts.tolist()) * sum(weights.tolist())
    traffic = everything - int((amounts * weights[sources]).max())
    return Routing(traffic, 2 * int(edge_loads.max()), int(vertex_loads.max()))
