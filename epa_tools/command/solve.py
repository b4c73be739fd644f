"""`epa solve`: run one of the solvers, and put its result in the file's own terms."""

import math
from typing import Any, NamedTuple

import numpy as np

import epa_core
import epa_tools
from epa_core.arrays import Ints
from epa_core.graph import Graph
from epa_core.sdp.interval import Step
from epa_tools.command.objectives import OBJECTIVES
from epa_tools.command.progress import progress
from epa_tools.formats.read import GraphFile
from epa_tools.formats.write import diagonals, file_labels

_PLAIN_GAP = 1e-4  # the relative gap at which `--plain` takes the SDP as solved


class Outcome(NamedTuple):
    """The library's result, and the members of the JSON object."""

    result: Any
    report: dict[str, Any]


def solve(graph: GraphFile, objective: str, plain: bool, **settings: Any) -> Outcome:
    """`settings` are the `seed`, the `time_limit` and the `effort`."""
    if objective != "bandwidth":
        result, facts = _layout(graph, objective, plain, settings)
    else:
        result, facts = (_plain if plain else _search)(graph, settings)
        facts = _band(graph, result.indices) | facts
        facts["optimal"] = result.bandwidth == facts["lower_bound"]
    about = {"version": 1, "objective": objective, "read_as": graph.read_as}
    about |= {"n": graph.n, "m": graph.m, "index_base": None if graph.labels else graph.index_base}
    order = facts.pop("order")  # the longest member comes last
    return Outcome(result, about | facts | {"order": order})


def _minimize(graph: Graph, objective: str, settings: dict[str, Any]) -> Any:
    minimize = getattr(epa_tools, OBJECTIVES[objective].function)
    with progress("Searching") as show:

        def callback(now: Any) -> None:
            show(now.done, f"width {now.bandwidth}, lower bound {now.lower_bound}")

        return minimize(graph, callback=callback, **settings)


def _search(graph: GraphFile, settings: dict[str, Any]) -> tuple[Any, dict[str, Any]]:
    result = _minimize(graph, "bandwidth", settings)
    keys = ("lower_bound", "bound_source", "embedding", "status")
    return result, {key: getattr(result, key) for key in keys}


def _plain(graph: GraphFile, settings: dict[str, Any]) -> tuple[Any, dict[str, Any]]:
    with progress("Solving the SDP") as show:

        def callback(step: Step) -> None:
            gap = 1 - step.lower / step.upper if 0 < step.lower <= step.upper else 1.0
            digits = math.log(max(gap, _PLAIN_GAP)) / math.log(_PLAIN_GAP)
            show(abs(digits), f"gap {gap:.1e} of {_PLAIN_GAP:.0e}")

        result = epa_core.embed_and_project(
            graph,
            seed=settings["seed"],
            tol=_PLAIN_GAP,
            time_limit=settings["time_limit"],
            callback=callback,
        )
    open_ends = [f"SDP unconverged ({s.status})" for s in result.solutions if not s.converged]
    status = "interrupted" if result.interrupted else next(iter(open_ends), "finished")
    facts = {"lower_bound": result.lower_bound, "bound_source": "sdp", "embedding": "sdp"}
    return result, facts | {"status": status}


def _band(graph: GraphFile, indices: Ints) -> dict[str, Any]:
    below, above = diagonals(graph, indices)
    return {
        "input_bandwidth": graph.bandwidth(np.arange(graph.n)),
        "bandwidth": graph.bandwidth(np.argsort(indices)),
        "subdiagonals": below,
        "superdiagonals": above,
        "order": file_labels(graph, indices),
    }


def _layout(
    graph: GraphFile, objective: str, plain: bool, settings: dict[str, Any]
) -> tuple[Any, dict[str, Any]]:
    row = OBJECTIVES[objective]
    if plain:
        settings = settings | {"plain": True}
    if "matrix" in row.flags:
        result = _minimize(graph, objective, settings)
        order = file_labels(graph, result.indices)
    else:
        named = Graph(graph.n, graph.edges, tuple(file_labels(graph, np.arange(graph.n))))
        result = _minimize(named, objective, settings)
        order = result.order
    keys = ["width", "lower_bound", "bound_source", "optimal", "status", *row.members]
    return result, {key: getattr(result, key) for key in keys} | {"order": order}


def describe(report: dict[str, Any]) -> str:
    """The report as a few lines for a reader."""
    proven = " (proven optimal)" * report["optimal"]
    lines = ["n = {n}, m = {m}"]
    if report["objective"] == "bandwidth":
        lines += ["bandwidth before: {input_bandwidth}", "bandwidth after:  {bandwidth}" + proven]
    else:
        lines.append(f"{report['objective'].replace('-', ' ') + ':':17} {{width}}{proven}")
    lines.append("lower bound:      {lower_bound} ({bound_source})")
    if "subdiagonals" in report:
        lines += ["subdiagonals:     {subdiagonals}", "superdiagonals:   {superdiagonals}"]
    if "new_vertices" in report:
        lines.append(f"new vertices:     {len(report['new_vertices'])} (--json lists their edges)")
    if report.get("embedding") == "spectral":
        lines.append("The SDP would have taken too long, so a spectral embedding was used.")
    if report["status"] != "finished":
        lines.append("Cut short: {status}. This is the best found so far.")
    return "\n".join(lines).format(**report)
