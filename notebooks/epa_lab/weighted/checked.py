"""A result's lower bound, as the independent verifier confirms it."""

from pathlib import Path
from tempfile import TemporaryDirectory

from epa_tools.certificates import save_certificate, verify_certificate
from epa_tools.weighted.minimize import WeightedBandwidthResult


def verified_bound(result: WeightedBandwidthResult) -> float:
    """Raises a ValueError if the certificate is rejected."""
    if result.status == "interrupted":
        raise KeyboardInterrupt
    with TemporaryDirectory() as folder:
        save_certificate(result, path := Path(folder) / "bound.npz")
        return verify_certificate(path, result.graph, "weighted-bandwidth")
