"""Povh's Embed and Project Algorithm for graph bandwidth, with certified bounds.

The names exported here are the public interface. The submodules serve the compendium.
"""

from epa_core.graph import Graph
from epa_core.limits import TooLargeError
from epa_core.projection import EPAResult, embed_and_project
from epa_core.sdp.interval import SDPSolution
from epa_core.sdp.solve import solve_sdp

__all__ = ["EPAResult", "Graph", "SDPSolution", "TooLargeError", "embed_and_project", "solve_sdp"]
