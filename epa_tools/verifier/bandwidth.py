"""The arguments that bound the bandwidth."""

from collections.abc import Callable

from epa_tools.verifier.counts import check_alpha, check_density, check_gamma
from epa_tools.verifier.cover import check_cover
from epa_tools.verifier.inertia import check_inertia
from epa_tools.verifier.separation import check_separation
from epa_tools.verifier.splits import check_splits
from epa_tools.verifier.weights import check_weights

# Each takes a graph, a width and the certificate's arrays, and fails unless they rule it out.
ARGUMENTS: dict[str, Callable[..., None]] = {
    "density": check_density,
    "alpha": check_alpha,
    "gamma": check_gamma,
    "cover": check_cover,
    "inertia": check_inertia,
    "separation": check_separation,
    "splits": check_splits,
    "weights": check_weights,
}
