"""Work on one named instance, which the chapters now do in their own cells."""

from collections.abc import Mapping
from typing import Any

from epa_core import families
from epa_core.projection import embedding
from epa_core.sdp.solve import solve_sdp
from epa_lab.checks.witness import certificate
from epa_lab.paper.records import best_after
from epa_lab.stage.experiment import interval_columns


def named_graph(name: str) -> tuple[int, list[list[int]]]:
    """The number of vertices and the sorted edges of an instance."""
    graph = families.build(name).graph
    return graph.n, sorted(graph.edges.tolist())


def interval(name: str, **settings: Any) -> dict[str, Any]:
    """The certified interval of an instance."""
    graph = families.build(name).graph
    columns = interval_columns(solve_sdp(graph, **settings))
    kept = {key: columns[key] for key in ("sdp_lower", "sdp_upper", "converged")}
    return {"instance": name, "n": graph.n, **kept}


def best_so_far(name: str, seeds: int, counts: list[int], tol: float) -> list[dict[str, Any]]:
    """For each seed, the bandwidth that Algorithm 1 has reached after each count of projections."""
    instance, rows = families.build(name), []
    solution = solve_sdp(instance.graph, tol=tol)
    vectors = embedding(solution.gram)
    fixed = {"instance": name, "opt_gbp": instance.bandwidth, "converged": solution.converged}
    for seed in range(seeds):
        best = zip(counts, best_after(instance.graph, vectors, counts, seed), strict=True)
        rows += [fixed | {"seed": seed, "projections": k, "bandwidth": width} for k, width in best]
    return rows


def disproof(name: str, disputed: Mapping[str, str], tol: float) -> bytes:
    """A certificate that OPT_SDP of the instance is not its disputed value."""
    graph = families.build(name).graph
    return certificate(name, graph, solve_sdp(graph, tol=tol), disputed[name])
