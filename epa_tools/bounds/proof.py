"""The proof of a lower bound on any objective, and the certificate that stores it."""

import io
import json
import zipfile
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from epa_core.arrays import Ints
from epa_core.graph import Graph
from epa_tools.verifier.archive import VERSION

_MOST_FLOWS_FOR_LZMA = 2**21  # it is slow, and a routing is found in seconds


class Proof(NamedTuple):
    """What the verifier needs to confirm a bound: see `docs/certificates.md`.

    `argument` names a check in the objective's module of `epa_tools.verifier`. That check gets
    the subgraph on `vertices`, numbered in their order, and the `arrays` of integers by name.
    """

    objective: str
    bound: float  # whole, except for the weighted bandwidth
    argument: str
    vertices: Ints
    arrays: Mapping[str, Any]

    def certificate(self, name: str, graph: Graph) -> bytes:
        """The content of an `.npz` file. `vertices` are vertices of `graph`."""
        claim = {
            "version": VERSION,
            "name": name,
            "objective": self.objective,
            "n": graph.n,
            "m": graph.m,
            "bound": (float if self.objective == "weighted-bandwidth" else int)(self.bound),
            "argument": self.argument,
        }
        members = {"claim": np.array(json.dumps(claim)), "vertices": self.vertices, **self.arrays}
        return _archive(members)


def _archive(arrays: Mapping[str, Any]) -> bytes:
    """As `np.savez_compressed`, but LZMA saves a third of splits and a quarter of flows."""
    file = io.BytesIO()
    few_flows = "flows" in arrays and np.size(arrays["flows"]) < _MOST_FLOWS_FOR_LZMA
    method = zipfile.ZIP_LZMA if "splits" in arrays or few_flows else zipfile.ZIP_DEFLATED
    with zipfile.ZipFile(file, "w", method) as archive:
        for name, array in arrays.items():
            with archive.open(f"{name}.npy", "w") as member:
                np.save(member, array, allow_pickle=False)
    return file.getvalue()
