"""Povh's Embed and Project Algorithm for graph bandwidth, with certified bounds.

The names exported here are the public interface. The submodules serve the compendium.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from epa_core.formats.read import read_graph as read_graph
    from epa_core.formats.source import GraphFileError as GraphFileError
    from epa_core.graph import Graph as Graph
    from epa_core.limits import TooLargeError as TooLargeError
    from epa_core.minimize.driver import MinimizeResult as MinimizeResult
    from epa_core.minimize.driver import minimize_bandwidth as minimize_bandwidth
    from epa_core.projection import EPAResult as EPAResult
    from epa_core.projection import embed_and_project as embed_and_project
    from epa_core.sdp.interval import SDPSolution as SDPSolution
    from epa_core.sdp.solve import solve_sdp as solve_sdp

# Each name is imported on first use, so that `epa --help` does not wait for NumPy.
_HOMES = {
    "EPAResult": "projection",
    "Graph": "graph",
    "GraphFileError": "formats.source",
    "MinimizeResult": "minimize.driver",
    "SDPSolution": "sdp.interval",
    "TooLargeError": "limits",
    "embed_and_project": "projection",
    "minimize_bandwidth": "minimize.driver",
    "read_graph": "formats.read",
    "solve_sdp": "sdp.solve",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
