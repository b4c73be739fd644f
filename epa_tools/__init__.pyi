from .certificates import save_certificate as save_certificate
from .certificates import verify_certificate as verify_certificate
from .formats.errors import GraphFileError as GraphFileError
from .formats.read import read_graph as read_graph
from .layouts.minimize import minimize_cutwidth as minimize_cutwidth
from .layouts.minimize import minimize_edge_bandwidth as minimize_edge_bandwidth
from .layouts.minimize import (
    minimize_topological_bandwidth as minimize_topological_bandwidth,
)
from .layouts.result import CutwidthResult as CutwidthResult
from .layouts.result import EdgeBandwidthResult as EdgeBandwidthResult
from .layouts.result import TopologicalResult as TopologicalResult
from .minimize.driver import MinimizeResult as MinimizeResult
from .minimize.driver import minimize_bandwidth as minimize_bandwidth
from .weighted.minimize import WeightedBandwidthResult as WeightedBandwidthResult
from .weighted.minimize import minimize_weighted_bandwidth as minimize_weighted_bandwidth
